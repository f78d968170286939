//! Nothing of the user's is lost, and nothing of the archive's is trusted.

use std::fs::{self, File};

use lzmakit_7z::{ArchiveWriter, NewEntry, WriterOptions};

use crate::support::Desk;

#[test]
fn nothing_is_overwritten_unasked() {
    for (switch, answers, status, expected, children) in [
        ("", "", 2, "mine mine", "a b"),
        ("", "what\ny\nn\n", 0, "a mine", "a b"),
        ("", "a\n", 0, "a b", "a b"),
        ("", "s\n", 0, "mine mine", "a b"),
        ("", "y\nq\n", 255, "mine mine", "a b"),
        ("-y", "", 0, "a b", "a b"),
        ("-aoa", "", 0, "a b", "a b"),
        ("-y -aos", "", 0, "mine mine", "a b"),
        ("-aou", "", 0, "mine mine", "a a_1 b b_1"),
        ("-aot", "", 0, "a b", "a a_1 b b_1"),
    ] {
        let desk = Desk::with(&["a", "b"]);
        desk.succeed("a -mx0 x.7z");
        ["out/a", "out/b"].iter().for_each(|name| desk.write(name, "mine"));
        desk.feed(&format!("x x.7z -oout {switch}"), answers, status);
        let found = format!("{} {}", desk.read("out/a"), desk.read("out/b"));
        assert_eq!((&*found, &*desk.children("out")), (expected, children), "{switch} {answers}");
    }
}

#[test]
fn names_are_escaped_and_confined() {
    let desk = Desk::with(&[]);
    let mut writer =
        ArchiveWriter::new(File::create(desk.path("x.7z")).unwrap(), &WriterOptions::new(0))
            .unwrap();
    writer.add(NewEntry::file("../\x1B[2J\nPath = fake"), &b"x"[..]).unwrap();
    writer.finish().unwrap();
    for text in [
        desk.succeed("l x.7z"),
        desk.succeed("l -slt x.7z"),
        desk.feed("x x.7z -oout", "", 2).stderr,
    ] {
        assert!(
            text.contains("[2J") && !text.contains('\x1B') && !text.contains("\nPath = fake"),
            "{text}"
        );
    }
    assert_eq!((&*desk.children(""), &*desk.children("out")), ("out x.7z", ""));
}

#[test]
fn a_damaged_file_is_named_and_a_failed_update_leaves_the_archive() {
    let desk = Desk::with(&["first", "second", "third"]);
    desk.succeed("a -mx0 -ms=2f x.7z");
    let mut bytes = fs::read(desk.path("x.7z")).unwrap();
    bytes[32] ^= 1;
    desk.write("x.7z", &bytes);
    desk.fail("t x.7z", 2, "x.7z: first: integrity check failed");
    desk.fail("x x.7z -oout", 2, "x.7z: first: integrity check failed");
    assert_eq!(desk.children("out"), "second third");

    desk.fail("d x.7z second", 2, "first: integrity check failed");
    assert_eq!(fs::read(desk.path("x.7z")).unwrap(), bytes);
    desk.fail("a -t7z ./first third", 2, "not recognized");
    assert_eq!(
        (&*desk.read("first"), &*desk.children("")),
        ("first", "first out second third x.7z")
    );
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_the_old_archive_and_no_draft() {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::{Pid, Signal, kill_process};

    let desk = Desk::with(&["a"]);
    desk.succeed("a x.7z a");
    let mut child = desk.command("a -mx0 x.7z -sib").spawn().unwrap();
    // More than a pipe holds, so the draft is being written once this returns.
    let mut input = child.stdin.take().unwrap();
    input.write_all(&vec![0; 3 << 20]).unwrap();
    assert_ne!(desk.children(""), "a x.7z");
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    assert_eq!((&*desk.children(""), &*desk.entries("x.7z")), ("a x.7z", "a"));
}

#[cfg(unix)]
#[test]
fn an_updated_archive_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;

    let desk = Desk::with(&["a", "b"]);
    desk.succeed("a x.7z a");
    fs::set_permissions(desk.path("x.7z"), fs::Permissions::from_mode(0o600)).unwrap();
    desk.succeed("a x.7z b");
    assert_eq!(desk.path("x.7z").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
