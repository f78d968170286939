//! Nothing of the user's is lost, and nothing of the archive's is trusted.

use std::fs::{self, File};

use lzmakit_7z::{ArchiveWriter, NewEntry, WriterOptions};

use crate::support::Sandbox;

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
        let dir = Sandbox::with(&["a", "b"]);
        dir.succeed("a -mx0 x.7z");
        ["out/a", "out/b"].iter().for_each(|name| dir.write(name, "mine"));
        dir.feed(&format!("x x.7z -oout {switch}"), answers, status);
        let found = format!("{} {}", dir.read("out/a"), dir.read("out/b"));
        assert_eq!((&*found, &*dir.children("out")), (expected, children), "{switch} {answers}");
    }
}

#[test]
fn names_break_no_line_and_are_confined() {
    let dir = Sandbox::with(&[]);
    let mut writer =
        ArchiveWriter::new(File::create(dir.path("x.7z")).unwrap(), &WriterOptions::new(0))
            .unwrap();
    writer.add(NewEntry::file("../\x1B[2J\nPath = fake"), &b"x"[..]).unwrap();
    writer.finish().unwrap();
    // Into a pipe, only what would break the line is escaped.
    for text in
        [dir.succeed("l x.7z"), dir.succeed("l -slt x.7z"), dir.feed("x x.7z -oout", "", 2).stderr]
    {
        assert!(text.contains("[2J\\nPath = fake") && !text.contains("\nPath = fake"), "{text}");
    }
    assert_eq!((&*dir.children(""), &*dir.children("out")), ("out x.7z", ""));
}

#[test]
fn a_damaged_file_is_named_and_a_failed_update_leaves_the_archive() {
    let dir = Sandbox::with(&["first", "second", "third"]);
    dir.succeed("a -mx0 -ms=2f x.7z");
    let mut bytes = fs::read(dir.path("x.7z")).unwrap();
    bytes[32] ^= 1;
    dir.write("x.7z", &bytes);
    dir.fail("t x.7z", 2, "x.7z: first: integrity check failed");
    dir.fail("x x.7z -oout", 2, "x.7z: first: integrity check failed");
    assert_eq!(dir.children("out"), "second third");

    dir.fail("d x.7z second", 2, "first: integrity check failed");
    assert_eq!(fs::read(dir.path("x.7z")).unwrap(), bytes);
    dir.fail("a -sae ./first third", 2, "not recognized");
    assert_eq!((&*dir.read("first"), &*dir.children("")), ("first", "first out second third x.7z"));
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_the_old_archive_and_no_draft() {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::{Pid, Signal, kill_process};

    let dir = Sandbox::with(&["a"]);
    dir.succeed("a x.7z a");
    let mut child = dir.command("a -mx0 x.7z -sib").spawn().unwrap();
    // More than a pipe holds, so the draft is being written once this returns.
    let mut input = child.stdin.take().unwrap();
    input.write_all(&vec![0; 3 << 20]).unwrap();
    assert_ne!(dir.children(""), "a x.7z");
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    assert_eq!((&*dir.children(""), &*dir.entries("x.7z")), ("a x.7z", "a"));
}

#[cfg(unix)]
#[test]
fn an_updated_archive_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;

    let dir = Sandbox::with(&["a", "b"]);
    dir.succeed("a x.7z a");
    fs::set_permissions(dir.path("x.7z"), fs::Permissions::from_mode(0o600)).unwrap();
    dir.succeed("a x.7z b");
    assert_eq!(dir.path("x.7z").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
