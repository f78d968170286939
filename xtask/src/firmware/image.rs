//! Building the example programs for the microcontroller, and running them in the emulator.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use crate::process::Run;
use crate::{toolchain, workspace};

const TARGET: &str = "thumbv7em-none-eabi";
/// A program that faults or loops never exits by itself.
const PATIENCE: Duration = Duration::from_secs(60);

/// A linked program.
pub(super) struct Image {
    path: PathBuf,
    elf: Vec<u8>,
}

/// The exit statuses of the example's board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Decoded,
    BadData,
    TooLittleMemory,
}

/// What one run left behind.
pub(super) struct Report {
    pub(super) outcome: Outcome,
    pub(super) output: Vec<u8>,
    pub(super) stack: u32,
    pub(super) state: u32,
}

/// Builds `programs` for the format that `feature` names. They last until the next build.
pub(super) fn build<const N: usize>(programs: [&str; N], feature: &str) -> Result<[Image; N]> {
    let target_dir = workspace::target_dir().join("firmware");
    let mut cargo = toolchain::cargo_for(TARGET, "build", "core")?;
    cargo.args(["--quiet", "--release", "--manifest-path=crates/decoder/firmware/Cargo.toml"]);
    cargo.args(["--features", feature, "--target-dir"]).arg(&target_dir);
    cargo.args(programs.map(|program| format!("--bin={program}"))).env_remove("RUSTFLAGS");
    if let Some(linker) = bundled_linker()? {
        cargo.env("CARGO_TARGET_THUMBV7EM_NONE_EABI_LINKER", linker);
    }
    cargo.run()?;
    let load = |program: &str| {
        let path = target_dir.join(TARGET).join("release").join(program);
        Ok(Image { elf: fs::read(&path)?, path })
    };
    let images = programs.into_iter().map(load).collect::<Result<Vec<_>>>()?;
    images.try_into().ok().context("a program is missing")
}

/// The `rust-lld` of the running toolchain. Debian's compiler comes without one.
fn bundled_linker() -> Result<Option<PathBuf>> {
    let hosts = fs::read_dir(toolchain::sysroot()?.join("lib/rustlib"))?;
    Ok(hosts.flatten().map(|host| host.path().join("bin/rust-lld")).find(|path| path.is_file()))
}

impl Image {
    /// The bytes that go into flash: code, constants and the first values of statics.
    pub(super) fn flash(&self) -> Result<u32> {
        // Places in a 32-bit ELF file's header, and in each of its segment headers.
        const SEGMENTS_START: u32 = 0x1C;
        const SEGMENT_COUNT: u32 = 0x2C;
        const SEGMENT_LEN: u32 = 32;
        const FILE_SIZE: u32 = 16;
        const LOADED: u32 = 1;

        let word = |at: u32| {
            let bytes = self.elf.get(at as usize..).and_then(<[u8]>::first_chunk);
            bytes.map(|&bytes| u32::from_le_bytes(bytes)).context("the ELF file is cut short")
        };
        let mut flash = 0;
        for index in 0..word(SEGMENT_COUNT)? & 0xFFFF {
            let segment = word(SEGMENTS_START)? + index * SEGMENT_LEN;
            if word(segment)? == LOADED {
                flash += word(segment + FILE_SIZE)?;
            }
        }
        Ok(flash)
    }

    /// Whether any symbol is that of panicking or of `core::fmt`.
    pub(super) fn can_panic_or_format(&self) -> bool {
        let has = |name: &[u8]| self.elf.windows(name.len()).any(|bytes| bytes == name);
        has(b"panic_") || has(b"panicking") || has(b"rust_begin_unwind") || has(b"4core3fmt")
    }

    pub(super) fn run(&self, qemu: &Path, input: &[u8]) -> Result<Report> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("input"), input)?;
        let mut emulator = Command::new(qemu);
        emulator.args(["-M", "mps2-an386", "-semihosting", "-nic", "none", "-display", "none"]);
        emulator.args(["-serial", "none", "-monitor", "none", "-kernel"]).arg(&self.path);
        // The board has a network chip, and the emulator warns that nothing is plugged into it.
        emulator.current_dir(&folder).stdin(Stdio::null()).stderr(Stdio::piped());

        let (mut child, start) = (emulator.spawn()?, Instant::now());
        while child.try_wait()?.is_none() {
            if start.elapsed() > PATIENCE {
                child.kill()?;
            }
            sleep(Duration::from_millis(5));
        }
        let ended = child.wait_with_output()?;
        let outcome = match ended.status.code() {
            Some(0) => Outcome::Decoded,
            Some(2) => Outcome::BadData,
            Some(3) => Outcome::TooLittleMemory,
            _ => {
                let complaint = String::from_utf8_lossy(&ended.stderr);
                bail!("the program crashed or hung ({}): {complaint}", ended.status)
            }
        };
        let report = fs::read(folder.path().join("report"))?;
        let ([stack, state], []) = report.as_chunks() else { bail!("the report is malformed") };
        let (stack, state) = (u32::from_le_bytes(*stack), u32::from_le_bytes(*state));
        ensure!(stack > 0, "the stack was not measured");
        Ok(Report { outcome, output: fs::read(folder.path().join("output"))?, stack, state })
    }
}
