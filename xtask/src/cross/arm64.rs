//! Counting the instructions that release builds for ARM64 run under qemu.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use lzmakit_testkit::{Rng, data};

use super::emulated::ARM64;
use crate::process::Run;
use crate::tool;
use crate::workspace::{self, Package, Programs};

/// Runs programs for ARM64, and counts their instructions.
pub(crate) struct InstructionCounter {
    programs: Programs,
    plugin: PathBuf,
}

/// What one run wrote, and what it counted.
pub(crate) struct Counted {
    pub(crate) output: Vec<u8>,
    /// `KIND=COUNT` for each kind in `count_instructions.c`.
    counts: String,
}

impl InstructionCounter {
    /// Builds the plugin, `lzk` and `lzk7z`.
    pub(crate) fn build() -> Result<Self> {
        ARM64.cargo("build")?.args(["--release", "--package", Package::PROGRAMS]).run()?;
        let plugin = super::target_dir().join("count_instructions.so");
        let source = workspace::root().join("xtask/src/cross/count_instructions.c");
        Command::new("cc")
            .args(["-O2", "-shared", "-fPIC", "-o"])
            .arg(&plugin)
            .arg(source)
            .run()?;
        let programs = Programs(super::target_dir().join(ARM64.target).join("release"));
        Ok(Self { programs, plugin })
    }

    /// Also builds `peer`, which has liblzma.
    pub(crate) fn with_peer(self) -> Result<Self> {
        ARM64.cargo("build")?.args(workspace::PEER_BUILD).run()?;
        Ok(self)
    }

    /// The command that runs `program`. Give it its arguments, and then to [`Counted::run`].
    pub(crate) fn command(&self, program: &str) -> Command {
        let runner = ARM64.runner();
        let mut qemu = tool::command(Path::new(&runner[0]));
        qemu.args(&runner[1..]).arg("-plugin").arg(&self.plugin).arg(self.programs.path(program));
        qemu
    }
}

impl Counted {
    pub(crate) fn run(command: &mut Command) -> Result<Self> {
        let ended = command.attempt(&[])?;
        let complaints = String::from_utf8_lossy(&ended.stderr);
        ensure!(ended.status.success(), "{command:?} failed ({}): {complaints}", ended.status);
        let counts = complaints.lines().last().unwrap_or_default().into();
        Ok(Self { output: ended.stdout, counts })
    }

    pub(crate) fn instructions(&self) -> Result<u64> {
        self.of_kind("all")
    }

    fn of_kind(&self, kind: &str) -> Result<u64> {
        let count =
            self.counts.split(' ').find_map(|word| word.strip_prefix(kind)?.strip_prefix('='));
        Ok(count.with_context(|| format!("qemu did not count `{kind}`"))?.parse()?)
    }
}

/// Checks that the CRCs, SHA-256 and AES run on the processor's own instructions.
pub(super) fn check_special_instructions() -> Result<()> {
    const LEN: u64 = 1 << 20;
    let (counter, folder) = (InstructionCounter::build()?, tempfile::tempdir()?);
    fs::write(folder.path().join("data"), data::random(&mut Rng::new(1), LEN as usize))?;
    // Each instruction named takes at most 16 bytes, so all of the data needs this many.
    let least = LEN / 16;
    let cases: [(&str, &str, &str, &[&str]); 5] = [
        ("CRC32", "lzk", "-0c -T1 --check=crc32 data", &["crc32", "pmull"]),
        ("CRC64", "lzk", "-0c -T1 --check=crc64 data", &["pmull"]),
        ("SHA-256", "lzk", "-0c -T1 --check=sha256 data", &["sha256h"]),
        ("AES encryption", "lzk7z", "a -mx0 -psecret data.7z data", &["aese"]),
        ("AES decryption", "lzk7z", "t -psecret data.7z", &["aesd"]),
    ];
    for (name, program, arguments, kinds) in cases {
        let mut command = counter.command(program);
        let counted = Counted::run(command.args(arguments.split(' ')).current_dir(&folder))?;
        let count = kinds.iter().map(|kind| counted.of_kind(kind)).sum::<Result<u64>>()?;
        println!("{name}: {count} of {} for {LEN} bytes", kinds.join(" and "));
        ensure!(count >= least, "{name} does not use the processor's instructions");
    }
    Ok(())
}
