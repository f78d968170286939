//! With a person watching.

use std::fs::File;
use std::io::Read;

use rustix::fs::{Mode, OFlags};
use rustix::process::Signal;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::interruptions::{dies_of, with_endless_file};
use crate::sandbox::*;

/// A pseudo-terminal: the person's side, and the program's.
fn terminal() -> (File, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and(unlockpt(&screen)).unwrap();
    let path = ptsname(&screen, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    (screen.into(), rustix::fs::open(&*path, flags, Mode::empty()).unwrap().into())
}

#[test]
fn compressed_data_stays_off_the_terminal() {
    let dir = Sandbox::new().with("a", "data").with("b.xz", xz(b"data"));
    let (_screen, tty) = terminal();
    let tty = || tty.try_clone().unwrap();
    for arguments in ["", "-c a", "-cf a", "-k a -"] {
        Outcome::of(dir.command(arguments).stdout(tty())).fails("written to a terminal");
    }
    Outcome::of(dir.command("-d").stdin(tty())).fails("read from a terminal");
    Outcome::of(dir.command("-dc b.xz").stdout(tty())).succeeds();
}

#[test]
fn long_work_shows_a_bar() {
    let dir = with_endless_file();
    let (mut screen, tty) = terminal();
    let child = dir.command("-0 a").env("TERM", "xterm").stderr(tty).spawn().unwrap();
    let mut shown = Vec::new();
    while !shown.ends_with(b" left") {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        shown.extend(byte);
    }
    dies_of(child, Signal::TERM);
    let shown = String::from_utf8(shown).unwrap();
    assert!(["\ra [", "%", "B/s"].iter().all(|part| shown.contains(part)), "{shown:?}");
}
