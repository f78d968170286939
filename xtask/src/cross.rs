//! `cargo xtask cross`: other word sizes, byte orders and operating systems.

use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use pico_args::Arguments;

use crate::process::Run;
use crate::tool::find_program;
use crate::workspace::{self, Package};
use crate::{fingerprint, toolchain};

pub(crate) const USAGE: &str = "\
Run the library tests and the vectors on ARM64 and 32-bit big-endian PowerPC; type-check the rest

  --only PARTS    from: vectors, bytes (the encoders write the same as here), tests,
                  types (Windows and macOS, and the libraries for wasm32)
  --target WORD   only the targets whose name has WORD in it

Needs Debian's qemu-user, gcc-aarch64-linux-gnu, libc6-dev-arm64-cross, gcc-powerpc-linux-gnu and
libc6-dev-powerpc-cross; and rustup's targets, or Debian's rustc-web, cargo-web and rust-web-src.";

const PARTS: [&str; 4] = ["vectors", "bytes", "tests", "types"];

/// A Linux target that runs here under qemu.
struct Emulated {
    target: &'static str,
    gnu_name: &'static str,
    qemu: &'static str,
}

const EMULATED: [Emulated; 2] = [
    Emulated {
        target: "aarch64-unknown-linux-gnu",
        gnu_name: "aarch64-linux-gnu",
        qemu: "qemu-aarch64",
    },
    Emulated {
        target: "powerpc-unknown-linux-gnu",
        gnu_name: "powerpc-linux-gnu",
        qemu: "qemu-ppc",
    },
];
const WASM: &str = "wasm32-unknown-unknown";
/// The GNU flavour of Windows would need MinGW's dlltool even to be checked.
const TYPE_CHECKED: [&str; 3] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", WASM];

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let only: Option<String> = arguments.opt_value_from_str("--only")?;
    let word: String = arguments.opt_value_from_str("--target")?.unwrap_or_default();
    crate::no_more(arguments)?;
    let parts = only.as_ref().map_or(PARTS.into(), |list| list.split(',').collect::<Vec<_>>());
    let libraries: Vec<_> = Package::libraries()?.iter().map(Package::flag).collect();

    let mut outcomes = Vec::new();
    for part in parts {
        let emulated = EMULATED.iter().filter(|machine| machine.target.contains(&word));
        let mut on_each = |check: &dyn Fn(&Emulated) -> Result<()>| {
            outcomes.extend(emulated.clone().map(|machine| (part, machine.target, check(machine))));
        };
        match part {
            "vectors" => {
                on_each(&|machine| machine.xtask()?.args(["conformance", "--only=vectors"]).run())
            }
            "bytes" => on_each(&same_bytes),
            "tests" => on_each(&|machine| {
                machine.cargo("test")?.args(["--tests", "--no-fail-fast"]).args(&libraries).run()
            }),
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
        println!("{part:<9}{target:<28}{verdict}");
    }
    ensure!(!outcomes.is_empty(), "no target has `{word}` in its name");
    ensure!(outcomes.iter().all(|(.., outcome)| outcome.is_ok()), "a check failed");
    Ok(())
}

fn cargo(target: &str, subcommand: &str) -> Result<Command> {
    // Only wasm32 aborts on a panic, and the standard library has to be told.
    let library = if target == WASM { "std,panic_abort" } else { "std" };
    let mut cargo = toolchain::cargo_for(target, subcommand, library)?;
    cargo.args(["--quiet", "--target-dir"]).arg(workspace::target_dir().join("cross"));
    Ok(cargo)
}

impl Emulated {
    fn cargo(&self, subcommand: &str) -> Result<Command> {
        let Self { target, gnu_name, qemu } = self;
        let gcc = format!("{gnu_name}-gcc");
        for program in [&gcc, *qemu] {
            find_program(program).with_context(|| format!("{program} is not installed"))?;
        }
        let mut cargo = cargo(target, subcommand)?;
        cargo.arg(format!("--config=target.{target}.linker='{gcc}'"));
        cargo.arg(format!("--config=target.{target}.runner='{qemu} -L /usr/{gnu_name}'"));
        Ok(cargo)
    }

    fn xtask(&self) -> Result<Command> {
        let mut cargo = self.cargo("run")?;
        cargo.args(["--package=xtask", "--"]);
        Ok(cargo)
    }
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
