//! The Linux targets that run here under qemu.

use std::process::Command;

use anyhow::{Context, Result};
use lzmakit_arch::BackEnd;

use crate::tool::find_program;

pub(super) struct Emulated {
    pub(super) target: &'static str,
    gnu_name: &'static str,
    /// The emulator, and the arguments that choose its processor.
    qemu: &'static [&'static str],
}

/// On a common server core. qemu's default has SVE, which few machines have.
pub(super) const ARM64: Emulated = Emulated {
    target: "aarch64-unknown-linux-gnu",
    gnu_name: "aarch64-linux-gnu",
    qemu: &["qemu-aarch64", "-cpu", "neoverse-n1"],
};

pub(super) const POWERPC: Emulated = Emulated {
    target: "powerpc-unknown-linux-gnu",
    gnu_name: "powerpc-linux-gnu",
    qemu: &["qemu-ppc"],
};

impl Emulated {
    pub(super) fn cargo(&self, subcommand: &str) -> Result<Command> {
        let Self { target, gnu_name, qemu } = self;
        let gcc = format!("{gnu_name}-gcc");
        for program in [&gcc, qemu[0]] {
            find_program(program).with_context(|| format!("{program} is not installed"))?;
        }
        let mut cargo = super::cargo(target, subcommand)?;
        cargo.arg(format!("--config=target.{target}.linker='{gcc}'"));
        cargo.arg(format!("--config=target.{target}.runner='{}'", self.runner().join(" ")));
        cargo.env_remove(BackEnd::VARIABLE);
        Ok(cargo)
    }

    pub(super) fn xtask(&self) -> Result<Command> {
        let mut cargo = self.cargo("run")?;
        cargo.args(["--package=xtask", "--"]);
        Ok(cargo)
    }

    /// The words that go before a program's name to run it.
    pub(super) fn runner(&self) -> Vec<String> {
        let words = self.qemu.iter().map(|&word| word.into());
        words.chain(["-L".into(), format!("/usr/{}", self.gnu_name)]).collect()
    }
}
