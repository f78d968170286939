//! Building the example programs for the microcontroller, and running them in the emulator.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use crate::process::Run;
use crate::tool::find_program;
use crate::{toolchain, workspace};

const TARGET: &str = "thumbv7em-none-eabi";
/// A program that faults or loops never exits by itself.
const PATIENCE: Duration = Duration::from_secs(60);
/// Under `-icount shift=0` an instruction takes a nanosecond, and the board's clock has 25 MHz.
const INSTRUCTIONS_PER_TICK: u64 = 40;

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
    pub(super) instructions: u64,
}

/// The two builds of the decoder that link no panic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Build {
    Default,
    Balanced,
}

impl Build {
    pub(super) const BOTH: [Self; 2] = [Self::Default, Self::Balanced];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Balanced => "balanced",
        }
    }

    /// Builds `programs` for the format that `feature` names. They last until the next build.
    pub(super) fn programs<const N: usize>(
        self,
        programs: [&str; N],
        feature: &str,
    ) -> Result<[Image; N]> {
        let mut cargo = self.cargo()?;
        cargo.args(["--features", feature]);
        cargo.args(programs.map(|program| format!("--bin={program}"))).run()?;
        let load = |program| Image::load(built(program));
        let images = programs.into_iter().map(load).collect::<Result<Vec<_>>>()?;
        images.try_into().ok().context("a program is missing")
    }

    /// Builds the static library of the C example.
    pub(super) fn static_library(self) -> Result<PathBuf> {
        self.cargo()?.arg("--package=unpack").run()?;
        Ok(built("libunpack.a"))
    }

    fn cargo(self) -> Result<Command> {
        let mut cargo = toolchain::cargo_for(TARGET, "build", "core")?;
        cargo.args(["--quiet", "--release", "--manifest-path"]).arg(example().join("Cargo.toml"));
        cargo.arg("--target-dir").arg(target_dir()).env_remove("RUSTFLAGS");
        if self == Self::Balanced {
            cargo.arg("--features=balanced");
        }
        if let Some(linker) = toolchain::bundled_linker()? {
            cargo.env("CARGO_TARGET_THUMBV7EM_NONE_EABI_LINKER", linker);
        }
        Ok(cargo)
    }
}

/// The folder of the example programs.
pub(super) fn example() -> PathBuf {
    workspace::root().join("crates/decoder/firmware")
}

pub(super) fn target_dir() -> PathBuf {
    workspace::target_dir().join("firmware")
}

fn built(name: &str) -> PathBuf {
    target_dir().join(TARGET).join("release").join(name)
}

impl Image {
    pub(super) fn load(path: PathBuf) -> Result<Self> {
        Ok(Self { elf: fs::read(&path)?, path })
    }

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

    pub(super) fn run(&self, input: &[u8]) -> Result<Report> {
        let qemu = find_program("qemu-system-arm").context("qemu-system-arm is not installed")?;
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("input"), input)?;
        let mut emulator = Command::new(qemu);
        emulator.args(["-M", "mps2-an386", "-semihosting", "-nic", "none", "-display", "none"]);
        emulator.args(["-icount", "shift=0,sleep=off"]);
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
        let (&[stack, state, ticks], []) = report.as_chunks() else {
            bail!("the report is malformed")
        };
        let [stack, state, ticks] = [stack, state, ticks].map(u32::from_le_bytes);
        ensure!(stack > 0, "the stack was not measured");
        let output = fs::read(folder.path().join("output"))?;
        let instructions = u64::from(ticks) * INSTRUCTIONS_PER_TICK;
        Ok(Report { outcome, output, stack, state, instructions })
    }
}
