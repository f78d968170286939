//! Dying tidily, and of the right cause.

use std::io;
use std::sync::{Mutex, PoisonError};

use crate::{partial, progress};

/// From the first call on, a signal that ends the program tidies up first, and `SIGUSR1` gets
/// a line of progress.
pub(crate) fn watch() -> io::Result<()> {
    static WATCHING: Mutex<bool> = Mutex::new(false);
    let mut watching = WATCHING.lock().unwrap_or_else(PoisonError::into_inner);
    if !*watching {
        platform::watch()?;
        *watching = true;
    }
    Ok(())
}

fn tidy_up() {
    partial::remove_all_for_good();
    progress::erase_for_good();
}

/// Ends the program as a closed pipe ends a C program: silently, by `SIGPIPE`. Shells and `tar`
/// tell that apart from a failure.
pub fn exit_for_broken_pipe() -> ! {
    tidy_up();
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGPIPE);
    std::process::exit(1)
}

#[cfg(unix)]
mod platform {
    use std::io::{self, IsTerminal};
    use std::{fs, process, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    pub(super) fn watch() -> io::Result<()> {
        let ignored = ignored_signals();
        let wanted = [SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ];
        let mut signals = Signals::new(wanted.into_iter().filter(|&s| ignored & bit(s) == 0))?;
        thread::Builder::new().stack_size(128 << 10).spawn(move || {
            for signal in signals.forever() {
                match signal {
                    SIGUSR1 => crate::progress::tell(),
                    // Once this is caught, the write that raised it fails like any other.
                    SIGXFSZ => {}
                    _ => {
                        super::tidy_up();
                        let _ = emulate_default_handler(signal);
                        process::exit(128 + signal);
                    }
                }
            }
        })?;
        Ok(())
    }

    fn bit(signal: i32) -> u64 {
        1 << (signal - 1)
    }

    /// The signals that the parent, such as `nohup`, told us to ignore. Safe Rust can ask only
    /// Linux; elsewhere a program with no terminal is taken to be meant to outlive it.
    fn ignored_signals() -> u64 {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        mask.and_then(|hex| u128::from_str_radix(hex.trim(), 16).ok())
            .map_or_else(|| if io::stderr().is_terminal() { 0 } else { bit(SIGHUP) }, |m| m as u64)
    }
}

#[cfg(windows)]
mod platform {
    use std::{io, process};

    pub(super) fn watch() -> io::Result<()> {
        let on_interrupt = || {
            super::tidy_up();
            process::exit(1);
        };
        ctrlc::set_handler(on_interrupt).map_err(io::Error::other)
    }
}
