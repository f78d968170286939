//! The time and memory of a whole process.
//!
//! Linux charges a child with the peak memory of the process that started it, so a fresh and small
//! `xtask measure` does the starting.

use std::env;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use pico_args::Arguments;
use wait4::Wait4;

pub(crate) const USAGE: &str = "\
Run a program, and print its seconds, CPU seconds and peak bytes on standard error

  cargo xtask measure PROGRAM [ARGUMENT...]";

pub(crate) fn run(arguments: Arguments) -> Result<()> {
    let words = arguments.finish();
    let (program, words) = words.split_first().context(USAGE)?;
    let start = Instant::now();
    let ended = Command::new(program).args(words).spawn()?.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(ended.status.success(), "{program:?} failed ({})", ended.status);
    let cpu_seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    eprintln!("\n{seconds} {cpu_seconds} {}", ended.rusage.maxrss);
    Ok(())
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) cpu_seconds: f64,
    pub(crate) peak_bytes: f64,
}

impl Cost {
    /// The cost of `self` and then `next`.
    pub(crate) fn then(self, next: Self) -> Self {
        Self {
            seconds: self.seconds + next.seconds,
            cpu_seconds: self.cpu_seconds + next.cpu_seconds,
            peak_bytes: self.peak_bytes.max(next.peak_bytes),
        }
    }

    pub(crate) fn peak_mib(self) -> f64 {
        self.peak_bytes / f64::from(1 << 20)
    }

    /// Waits for a child that [`measured`] made.
    pub(crate) fn of(child: Child) -> Result<Self> {
        let output = child.wait_with_output()?;
        let printed = String::from_utf8_lossy(&output.stderr);
        let last_line = printed.lines().last().unwrap_or_default();
        match last_line.split(' ').flat_map(str::parse).collect::<Vec<_>>()[..] {
            [seconds, cpu_seconds, peak_bytes] if output.status.success() => {
                Ok(Self { seconds, cpu_seconds, peak_bytes })
            }
            _ => bail!("{}", printed.trim()),
        }
    }
}

/// `command`, made to report its [`Cost`]. Its input and output are still to be chosen.
pub(crate) fn measured(command: &Command) -> Result<Command> {
    let mut outer = crate::tool::command(&env::current_exe()?);
    outer.arg("measure").arg(command.get_program()).args(command.get_args());
    outer.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    if let Some(folder) = command.get_current_dir() {
        outer.current_dir(folder);
    }
    outer.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    Ok(outer)
}
