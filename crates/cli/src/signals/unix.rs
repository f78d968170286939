//! A handler only sets a flag. A thread of ours acts on the flags, and if the system refuses that
//! thread, the working thread polls them.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Once};
use std::{io, process, thread};

use lzmakit_arch::process::{is_ignored, was_sigpipe_ignored_at_start};
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ};
use signal_hook::flag;
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::{cleanup, status_line};

/// The signals that end the program, less those that the parent (`nohup`, say) had us ignore.
static FATAL: LazyLock<Vec<i32>> = LazyLock::new(|| {
    [SIGHUP, SIGINT, SIGTERM, SIGXCPU].into_iter().filter(|&signal| !is_ignored(signal)).collect()
});

/// The fatal signal that has arrived, or zero.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static WANTS_PROGRESS: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Whether a handler may end the program by itself, because there is nothing to clean up.
static MAY_EXIT_AT_ONCE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
static IS_POLLED: AtomicBool = AtomicBool::new(false);
/// The count of [`CleanupNeeded`] values.
static CLEANUPS: AtomicUsize = AtomicUsize::new(0);

/// Sets up what is needed from the start, without the cost of a thread.
pub(crate) fn install() {
    // Registering fails only for a signal that cannot be caught, here and below.
    let _ = flag::register(SIGUSR1, WANTS_PROGRESS.clone());
    // Once this is caught, the write that raised it fails like any other.
    let _ = flag::register(SIGXFSZ, Arc::default());
    if is_init() {
        for &signal in &*FATAL {
            let status = exit_status_for(signal);
            let _ = flag::register_conditional_shutdown(signal, status, MAY_EXIT_AT_ONCE.clone());
        }
    }
}

/// From the first call on, a fatal signal cleans up first, and `SIGUSR1` gets a line of progress.
pub(crate) fn watch() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        for &signal in &*FATAL {
            let _ = flag::register_usize(signal, RECEIVED.clone(), signal as usize);
        }
        if start_thread().is_ok() {
            return MAY_EXIT_AT_ONCE.store(false, SeqCst);
        }
        IS_POLLED.store(true, SeqCst);
        for &signal in FATAL.iter().filter(|_| !is_init()) {
            let _ = flag::register_conditional_default(signal, MAY_EXIT_AT_ONCE.clone());
        }
    });
}

fn start_thread() -> io::Result<()> {
    let mut signals = Signals::new(FATAL.iter().chain(&[SIGUSR1]))?;
    let serve = move || {
        act_on_flags();
        signals.forever().for_each(|_| act_on_flags());
    };
    thread::Builder::new().stack_size(128 << 10).spawn(serve).map(drop)
}

fn act_on_flags() {
    match RECEIVED.load(SeqCst) {
        0 if WANTS_PROGRESS.swap(false, SeqCst) => status_line::print_current_work(),
        0 => {}
        signal => die_of(signal as i32),
    }
}

/// Whether signals wait for [`poll_signals`], so that the program must not block for long.
pub(crate) fn is_polled() -> bool {
    IS_POLLED.load(SeqCst)
}

/// Acts on the signals that have arrived, if no thread does. Long work calls this often.
pub fn poll_signals() {
    if is_polled() {
        act_on_flags();
    }
}

/// Whether a fatal signal has arrived. This is for work that removes its own unfinished files:
/// it should do so and return. The program ends when the work's [`Partial`](crate::Partial) does.
pub fn is_interrupted() -> bool {
    RECEIVED.load(SeqCst) != 0
}

/// While one exists, no signal ends the program without cleaning up.
#[derive(Debug)]
pub(crate) struct CleanupNeeded(());

impl CleanupNeeded {
    pub(crate) fn new() -> Self {
        watch();
        CLEANUPS.fetch_add(1, SeqCst);
        MAY_EXIT_AT_ONCE.store(false, SeqCst);
        Self(())
    }
}

impl Drop for CleanupNeeded {
    fn drop(&mut self) {
        if CLEANUPS.fetch_sub(1, SeqCst) == 1 && is_polled() {
            MAY_EXIT_AT_ONCE.store(true, SeqCst);
        }
        // Otherwise the program could finish normally before the thread acts on the signal.
        if is_interrupted() {
            act_on_flags();
        }
    }
}

/// Ends the program as a closed pipe ends a C program: silently, by `SIGPIPE`. Shells and `tar`
/// tell that apart from a failure.
///
/// Returns if the parent process ignores that signal. The caller then reports the failed write.
pub fn exit_for_broken_pipe() {
    if !was_sigpipe_ignored_at_start() {
        die_of(SIGPIPE);
    }
}

fn die_of(signal: i32) -> ! {
    cleanup::remove_all_before_exit();
    status_line::erase_before_exit();
    if !is_init() {
        let _ = emulate_default_handler(signal);
    }
    process::exit(exit_status_for(signal))
}

/// The kernel drops any signal that the first process of a container does not catch. That process
/// cannot die of one, so it exits with the status that a shell would show.
fn is_init() -> bool {
    process::id() == 1
}

fn exit_status_for(signal: i32) -> i32 {
    128 + signal
}
