use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use crate::support::Desk;

fn set_time(desk: &Desk, name: &str, seconds: u64) {
    let file = File::options().write(true).open(desk.path(name)).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
}

#[test]
fn a_tree_is_packed_tested_and_extracted() {
    let desk = Desk::with(&["t/a", "t/d/b"]);
    assert!(desk.succeed("a new t").ends_with("Everything is Ok\n"));
    assert_eq!(desk.entries("new.7z"), "t t/a t/d t/d/b");
    assert_eq!(
        desk.succeed("t new"),
        "new.7z: tested 2 files, 2 folders, 8 bytes\nEverything is Ok\n"
    );
    desk.succeed("x *.7z -oout/*");
    assert_eq!(desk.read("out/new/t/d/b"), "t/d/b");
    assert_eq!(desk.succeed("e new.7z -oflat -bso0"), "");
    assert_eq!(desk.children("flat"), "a b d t");
    assert_eq!(desk.succeed("x -so new.7z"), "t/at/d/b");
}

#[test]
fn listings_have_the_layout_of_7z() {
    let desk = Desk::with(&["a.txt"]);
    set_time(&desk, "a.txt", 1_000_000_000);
    desk.succeed("a -mx0 a.7z a.txt");
    let row = desk.succeed("l -ba a.7z");
    assert!(
        cfg!(windows) || row == "2001-09-09 01:46:40 ....A            5            5  a.txt\n",
        "{row}"
    );
    assert!(desk.succeed("l a.7z").ends_with("            5            5  1 files\n"));
    let properties = desk.succeed("l -slt a.7z");
    for line in ["----------\nPath = a.txt\nSize = 5\n", "CRC = C1EBF7BA\n", "Method = Copy\n"] {
        assert!(properties.contains(line), "{properties}");
    }
}

#[test]
fn a_replaces_u_takes_only_what_is_newer_and_d_deletes() {
    let desk = Desk::with(&["newer", "older", "same"]);
    ["newer", "older", "same"].iter().for_each(|name| set_time(&desk, name, 2000));
    desk.succeed("a a.7z");
    for (name, seconds) in [("newer", 3000), ("older", 1000), ("same", 2000), ("added", 1)] {
        desk.write(name, name.to_uppercase());
        set_time(&desk, name, seconds);
    }
    let contents = || {
        ["added", "newer", "older", "same"].map(|name| desk.succeed(&format!("e -so a.7z {name}")))
    };
    desk.succeed("u a.7z");
    assert_eq!(contents(), ["ADDED", "NEWER", "older", "same"]);
    desk.succeed("a a.7z older");
    desk.succeed("d a.7z n*");
    assert_eq!(contents(), ["ADDED", "", "OLDER", "same"]);
    assert_eq!(desk.entries("a.7z"), "added older same");
    assert_eq!(desk.children(""), "a.7z added newer older same");
}

#[test]
fn standard_input_is_added() {
    let desk = Desk::with(&[]);
    desk.feed("a a.7z -sid/name", "first", 0);
    desk.feed("a a.7z -si", "second", 0);
    assert_eq!(desk.entries("a.7z"), "a d/name");
    assert_eq!(desk.succeed("x -so a.7z d"), "first");
}

#[test]
fn volumes_are_written_read_and_never_changed() {
    let desk = Desk::with(&["a", "b"]);
    desk.succeed("a -v40b -v1k out/v.7z a b");
    assert_eq!(desk.children("out"), "v.7z.001 v.7z.002");
    assert_eq!(desk.succeed("x -so out/v.7z.001"), "ab");
    desk.fail("a -v1k out/v.7z a", 2, "exists");
    desk.fail("d out/v.7z.001 a", 2, "cannot be changed");
    fs::remove_file(desk.path("out/v.7z.002")).unwrap();
    desk.fail("t out/v.7z.001", 2, "v.7z.002 is missing");
}

#[test]
fn an_update_keeps_the_stub_of_a_self_extractor() {
    let desk = Desk::with(&["a", "b"]);
    desk.succeed("a a.7z a");
    desk.write("setup.exe", [&b"MZ stub"[..], &fs::read(desk.path("a.7z")).unwrap()].concat());
    desk.succeed("a setup.exe b");
    assert_eq!(desk.entries("setup.exe"), "a b");
    assert!(fs::read(desk.path("setup.exe")).unwrap().starts_with(b"MZ stub7z"));
}

#[test]
fn passwords_are_given_or_asked_for() {
    let desk = Desk::with(&["a", "b"]);
    desk.feed("a -p -mhe -mx1 s.7z a", "Sesame\n", 0);
    desk.fail("l s.7z", 2, "a password is needed");
    desk.fail("l -psesame s.7z", 2, "wrong password");
    assert_eq!(desk.feed("x -so s.7z", "Sesame\n", 0).stdout, "a");
    // The header stays encrypted without -mhe.
    desk.feed("a s.7z b", "Sesame\n", 0);
    desk.fail("l s.7z", 2, "a password is needed");
    assert!(!desk.succeed("l -slt -pSesame s.7z").contains("Encrypted = -"));
    desk.fail("a -p other.7z a", 2, "no password was given");
}

#[test]
fn a_missing_file_is_a_warning_and_a_missing_archive_an_error() {
    let desk = Desk::with(&["a"]);
    desk.fail("a a.7z a missing", 1, "warning: missing: ");
    assert_eq!(desk.entries("a.7z"), "a");
    for command in ["x", "l", "t", "d"] {
        desk.fail(&format!("{command} missing.7z a"), 2, "missing.7z: cannot open");
    }
}
