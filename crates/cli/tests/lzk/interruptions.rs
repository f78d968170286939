//! Full disks, closed pipes and signals leave the input whole and no partial output.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::*;

const ENDLESS: u64 = 1 << 36;

/// With a file `a` that is one hole, too large to be done with before a test interferes.
pub(crate) fn with_endless_file() -> Sandbox {
    let dir = Sandbox::new();
    File::create(dir.path("a")).unwrap().set_len(ENDLESS).unwrap();
    dir
}

/// Returns once `command` has created a file.
fn start(dir: &Sandbox, command: &mut Command) -> Child {
    let before = dir.names();
    let mut child = command.spawn().unwrap();
    while dir.names() == before {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(1));
    }
    child
}

pub(crate) fn dies_of(mut child: Child, signal: Signal) {
    kill_process(Pid::from_child(&child), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

/// A test run under `nohup` or in the background passes ignored signals on, and lzk respects that.
fn is_deliverable(signal: Signal) -> bool {
    let script = format!("kill -{} $$", signal.as_raw());
    Sandbox::new().shell(&script).status().unwrap().signal().is_some()
}

#[test]
fn a_signal_removes_the_partial_output() {
    let hangup = cfg!(target_os = "linux").then_some(Signal::HUP);
    let optional = [Signal::INT].into_iter().chain(hangup).filter(|&signal| is_deliverable(signal));
    for signal in optional.chain([Signal::TERM]) {
        let dir = with_endless_file().with("b.xz", xz(&vec![0; 4 << 20]).repeat(5000));
        for arguments in ["-0 -T1 a", "-0 -T2 a", "-d b.xz"] {
            dies_of(start(&dir, &mut dir.command(arguments)), signal);
            assert_eq!(dir.names(), "a b.xz", "{arguments}");
        }
        assert_eq!(dir.path("a").metadata().unwrap().len(), ENDLESS);
    }
}

#[test]
fn a_signal_spares_the_file_that_was_to_be_replaced() {
    let dir = with_endless_file().with("a.xz", "old");
    dies_of(start(&dir, &mut dir.command("-0f a")), Signal::TERM);
    assert_eq!((dir.names(), dir.read("a.xz")), ("a a.xz".into(), b"old".into()));
}

#[test]
fn a_hangup_stays_ignored_under_nohup() {
    let dir = with_endless_file();
    let child = start(&dir, &mut dir.shell("trap '' HUP; exec $LZK -0 a"));
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    dies_of(child, Signal::TERM);
}

#[test]
fn sigusr1_asks_for_progress() {
    let dir = with_endless_file();
    let mut child = start(&dir, &mut dir.command("-0 a"));
    // The work has begun once there is output.
    while dir.path("a.xz").metadata().unwrap().len() == 0 {
        thread::sleep(Duration::from_millis(1));
    }
    kill_process(Pid::from_child(&child), Signal::USR1).unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    dies_of(child, Signal::TERM);
    assert!(line.starts_with("a [") && line.contains("B/s"), "{line}");
}

#[test]
fn a_full_disk_keeps_the_input() {
    let dir = Sandbox::new().with("a", noise(300_000)).with("b.xz", xz(&text(3000).repeat(2000)));
    // The largest limit strikes after writing has moved to its own thread.
    for (blocks, arguments) in [(0, "a"), (100, "a"), (100, "-d -T1 b.xz"), (4000, "-d -T2 b.xz")] {
        let script = format!("ulimit -f {blocks}; exec $LZK {arguments}");
        Outcome::of(&mut dir.shell(&script)).fails("Write error");
        assert_eq!(dir.names(), "a b.xz");
    }
    assert!(dir.read("a") == noise(300_000));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_an_error() {
    let dir = Sandbox::new().with("a.xz", xz(b"data"));
    for arguments in ["-c a.xz", "-dc a.xz", "-l a.xz", "--help"] {
        let full = File::create("/dev/full").unwrap();
        Outcome::of(dir.command(arguments).stdout(full)).fails("(stdout): Write error: No space");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_silently() {
    let dir = Sandbox::new().with("a", noise(1 << 20)).with("b.xz", xz(&vec![1; 8 << 20]));
    for (arguments, taken) in [("-c0 a", 1), ("-dc -T1 b.xz", 1), ("-dc -T2 b.xz", 3 << 20)] {
        let mut child = dir.command(arguments).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut vec![0; taken]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.signal(), output.stderr), (Some(Signal::PIPE.as_raw()), vec![]));
    }
    assert_eq!(dir.names(), "a b.xz");
}

#[test]
fn an_input_that_changes_meanwhile_is_kept() {
    let dir = with_endless_file();
    let child = start(&dir, &mut dir.command("-0 a"));
    File::options().write(true).open(dir.path("a")).unwrap().set_len(1).unwrap();
    Outcome(child.wait_with_output().unwrap()).warns("a: Changed or moved");
    assert_eq!(dir.names(), "a a.xz");
}
