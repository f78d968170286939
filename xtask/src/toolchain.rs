//! Finding a Rust toolchain that can build for another target.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::process::Run;
use crate::workspace;

const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_LIBRARY_SOURCE: &str = "/usr/lib/rustlib/src/rust/library";

/// The sysroot of the toolchain that runs this task.
pub(crate) fn sysroot() -> Result<PathBuf> {
    Ok(Command::new("rustc").args(["--print", "sysroot"]).text()?.trim().into())
}

/// The `rust-lld` of the running toolchain. Debian's compiler comes without one.
pub(crate) fn bundled_linker() -> Result<Option<PathBuf>> {
    let hosts = fs::read_dir(sysroot()?.join("lib/rustlib"))?;
    Ok(hosts.flatten().map(|host| host.path().join("bin/rust-lld")).find(|path| path.is_file()))
}

/// Whether rustup has installed the standard library for `target`.
pub(crate) fn has_standard_library(target: &str) -> Result<bool> {
    Ok(sysroot()?.join("lib/rustlib").join(target).join("lib").is_dir())
}

/// `cargo SUBCOMMAND --target TARGET`, with rustup's standard library for the target if that is
/// installed. Otherwise Debian's toolchain builds `library` ("core" or "std") from source.
pub(crate) fn cargo_for(target: &str, subcommand: &str, library: &str) -> Result<Command> {
    let mut cargo = workspace::cargo();
    if has_standard_library(target)? {
        cargo.args([subcommand, "--target", target]);
        return Ok(cargo);
    }
    ensure!(
        [DEBIAN_CARGO, DEBIAN_LIBRARY_SOURCE].iter().all(|path| Path::new(path).exists()),
        "no standard library for {target}: run `rustup target add {target}`, \
         or install Debian's rustc-web, cargo-web and rust-web-src"
    );
    cargo = Command::new(DEBIAN_CARGO);
    cargo.current_dir(workspace::root());
    cargo.args([subcommand, "--target", target, &format!("-Zbuild-std={library}")]);
    cargo.env("RUSTC", DEBIAN_RUSTC).env("RUSTC_BOOTSTRAP", "1");
    // Keep rustup's compiler and libraries away from this one.
    cargo.env_remove("LD_LIBRARY_PATH").env_remove("CARGO");
    Ok(cargo)
}
