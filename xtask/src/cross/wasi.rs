//! wasm32-wasip1, which runs here under Node.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::process::Run;
use crate::tool::find_program;
use crate::{toolchain, workspace};

pub(super) const TARGET: &str = "wasm32-wasip1";
/// Its tests compare with the threaded coders of liblzma, which cannot be built for WASI.
pub(super) const UNTESTED_LIBRARY: &str = "lzmakit-liblzma";
/// Where Debian's wasi-libc is.
const LIBC: &str = "/usr/lib/wasm32-wasi";

pub(super) fn cargo(subcommand: &str) -> Result<Command> {
    for program in ["node", "clang", "llvm-ar"] {
        find_program(program).with_context(|| format!("{program} is not installed"))?;
    }
    ensure!(Path::new(LIBC).is_dir(), "Debian's wasi-libc is not installed");
    let here = workspace::root().join("xtask/src/cross");
    let mut cargo = super::cargo(TARGET, subcommand)?;
    let runner = here.join("run_wasi.mjs");
    // Node 20 crashes in its fast calls to WASI when a program's memory grows.
    let node = "'node','--no-warnings','--no-turbo-fast-api-calls'";
    cargo.arg(format!("--config=target.{TARGET}.runner=[{node},{runner:?}]"));
    // For liblzma, which the tests compare with.
    cargo.env("CC_wasm32_wasip1", "clang").env("AR_wasm32_wasip1", "llvm-ar");
    cargo.env("CFLAGS_wasm32_wasip1", CLANG_FLAGS.join(" "));

    // rustup's standard library comes with a C library; one built from source does not.
    if !toolchain::has_standard_library(TARGET)? {
        let stubs = super::target_dir().join("wasi_stubs.o");
        std::fs::create_dir_all(super::target_dir())?;
        let mut clang = Command::new("clang");
        clang.args(CLANG_FLAGS).arg("-c").arg(here.join("wasi_stubs.c"));
        clang.arg("-o").arg(&stubs).run()?;
        let flags = [
            "-Clink-self-contained=no".into(),
            format!("-Clink-arg={LIBC}/crt1-command.o"),
            format!("-Lnative={LIBC}"),
            format!("-Clink-arg={}", stubs.display()),
        ];
        cargo.arg(format!("--config=target.{TARGET}.rustflags={flags:?}"));
        let linker = toolchain::bundled_linker()?.context("this toolchain has no rust-lld")?;
        cargo.arg(format!("--config=target.{TARGET}.linker={linker:?}"));
    }
    Ok(cargo)
}

const CLANG_FLAGS: [&str; 2] = ["--target=wasm32-wasi", "--sysroot=/usr"];
