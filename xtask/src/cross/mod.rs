//! `cargo xtask cross`: other word sizes, byte orders and operating systems.

mod arm64;
mod emulated;
mod wasi;
mod windows;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, bail, ensure};
use pico_args::Arguments;

pub(crate) use self::arm64::{Counted, InstructionCounter};
use self::emulated::{ARM64, Emulated, POWERPC};
use crate::process::Run;
use crate::workspace::{self, Package};
use crate::{fingerprint, toolchain};

pub(crate) const USAGE: &str = "\
Run the library tests and the vectors on ARM64, big-endian PowerPC, WASI and Wine; type-check the rest

  --only PARTS    from: vectors, bytes (the encoders write the same as here), tests,
                  instructions (CRCs, SHA-256 and AES use those of ARM64),
                  programs (lzk.exe, and lzk7z.exe against 7z.exe),
                  types (Windows with MSVC and macOS, and the libraries for wasm32)
  --target WORD   only the targets whose name has WORD in it
  --package NAME  only the tests of this library; may be repeated

Needs Debian's qemu-user, gcc-aarch64-linux-gnu, libc6-dev-arm64-cross, gcc-powerpc-linux-gnu and
libc6-dev-powerpc-cross; for WASI, Node 20 and Debian's clang, llvm and wasi-libc;
for Windows, npm and Debian's wine, wine64 and gcc-mingw-w64-x86-64;
and rustup's targets, or Debian's rustc-web, cargo-web and rust-web-src.";

const PARTS: [&str; 6] = ["vectors", "bytes", "tests", "instructions", "programs", "types"];

const EMULATED: [Emulated; 2] = [ARM64, POWERPC];
const WASM: &str = "wasm32-unknown-unknown";
const TYPE_CHECKED: [&str; 3] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", WASM];

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let only: Option<String> = arguments.opt_value_from_str("--only")?;
    let word: String = arguments.opt_value_from_str("--target")?.unwrap_or_default();
    let chosen: Vec<String> = arguments.values_from_str("--package")?;
    crate::no_more(arguments)?;
    let parts = only.as_ref().map_or(PARTS.into(), |list| list.split(',').collect::<Vec<_>>());
    let mut libraries = Package::libraries()?;
    libraries.retain(|library| chosen.is_empty() || chosen.contains(&library.name));
    ensure!(libraries.len() >= chosen.len(), "not all of {chosen:?} are libraries");
    let libraries: Vec<_> = libraries.iter().map(Package::flag).collect();

    let mut outcomes = Vec::new();
    for part in parts {
        let emulated = EMULATED.iter().filter(|machine| machine.target.contains(&word));
        let mut on_each = |check: &dyn Fn(&Emulated) -> Result<()>| {
            outcomes.extend(emulated.clone().map(|machine| (part, machine.target, check(machine))));
        };
        match part {
            "vectors" => {
                on_each(&|machine| machine.xtask()?.args(["conformance", "--only=vectors"]).run());
                if windows::TARGET.contains(&word) {
                    outcomes.push((part, windows::TARGET, windows::vectors()));
                }
            }
            "bytes" => on_each(&same_bytes),
            "tests" => {
                let test_some = |cargo: Result<Command>, libraries: &[String]| {
                    cargo?.args(["--tests", "--no-fail-fast"]).args(libraries).run()
                };
                let test = |cargo| test_some(cargo, &libraries);
                on_each(&|machine| test(machine.cargo("test")));
                if wasi::TARGET.contains(&word) {
                    let mut libraries = libraries.clone();
                    libraries.retain(|flag| !flag.ends_with(wasi::UNTESTED_LIBRARY));
                    outcomes.push((part, wasi::TARGET, test_some(wasi::cargo("test"), &libraries)));
                }
                if windows::TARGET.contains(&word) {
                    outcomes.push((part, windows::TARGET, test(windows::tests(chosen.is_empty()))));
                }
            }
            "instructions" if ARM64.target.contains(&word) => {
                outcomes.push((part, ARM64.target, arm64::check_special_instructions()));
            }
            "programs" if windows::TARGET.contains(&word) => {
                outcomes.push((part, windows::TARGET, windows::programs()));
            }
            "instructions" | "programs" => {}
            "types" => {
                let targets = TYPE_CHECKED.into_iter().filter(|target| target.contains(&word));
                outcomes
                    .extend(targets.map(|target| (part, target, type_check(target, &libraries))));
            }
            _ => bail!("the parts are {PARTS:?}"),
        }
    }

    for (part, target, outcome) in &outcomes {
        let verdict =
            outcome.as_ref().map_or_else(|error| format!("FAILED: {error:#}"), |()| "ok".into());
        println!("{part:<14}{target:<28}{verdict}");
    }
    ensure!(!outcomes.is_empty(), "no target has `{word}` in its name");
    ensure!(outcomes.iter().all(|(.., outcome)| outcome.is_ok()), "a check failed");
    Ok(())
}

fn cargo(target: &str, subcommand: &str) -> Result<Command> {
    // Only wasm32 aborts on a panic, and the standard library has to be told.
    let library = if target.starts_with("wasm32") { "std,panic_abort" } else { "std" };
    let mut cargo = toolchain::cargo_for(target, subcommand, library)?;
    cargo.args(["--quiet", "--target-dir"]).arg(target_dir());
    Ok(cargo)
}

fn target_dir() -> PathBuf {
    workspace::target_dir().join("cross")
}

fn same_bytes(machine: &Emulated) -> Result<()> {
    let (ours, theirs) = (fingerprint::listing()?, machine.xtask()?.arg("fingerprint").text()?);
    if let Some((here, there)) =
        ours.lines().zip(theirs.lines()).find(|(here, there)| here != there)
    {
        bail!("here `{here}`, there `{there}`");
    }
    ensure!(ours == theirs, "the listing is cut short");
    Ok(())
}

fn type_check(target: &str, libraries: &[String]) -> Result<()> {
    let mut check = cargo(target, "check")?;
    if target == WASM { check.args(libraries) } else { check.arg("--workspace") }.run()
}
