use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use crate::support::Sandbox;

fn set_time(dir: &Sandbox, name: &str, seconds: u64) {
    let file = File::options().write(true).open(dir.path(name)).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
}

#[test]
fn a_tree_is_packed_tested_and_extracted() {
    let dir = Sandbox::with(&["t/a", "t/d/b"]);
    assert!(dir.succeed("a new t").ends_with("Everything is Ok\n"));
    assert_eq!(dir.entries("new.7z"), "t t/a t/d t/d/b");
    let tested = dir.succeed("t new");
    assert!(tested.starts_with("\nlzk7z "), "{tested}");
    assert!(
        tested.contains("Everything is Ok\n\nFolders: 2\nFiles: 2\nSize:       8\n"),
        "{tested}"
    );
    dir.succeed("x *.7z -oout/*");
    assert_eq!(dir.read("out/new/t/d/b"), "t/d/b");
    assert_eq!(dir.succeed("e new.7z -oflat -bso0"), "");
    assert_eq!(dir.children("flat"), "a b d t");
    assert_eq!(dir.succeed("x -so new.7z"), "t/at/d/b");
}

#[test]
fn listings_have_the_layout_of_7z() {
    let dir = Sandbox::with(&["a.txt"]);
    set_time(&dir, "a.txt", 1_000_000_000);
    dir.succeed("a -mx0 a.7z a.txt");
    let row = dir.succeed("l -ba a.7z");
    assert!(
        cfg!(windows) || row == "2001-09-09 01:46:40 ....A            5            5  a.txt\n",
        "{row}"
    );
    assert!(dir.succeed("l a.7z").ends_with("            5            5  1 files\n"));
    let properties = dir.succeed("l -slt a.7z");
    for line in ["----------\nPath = a.txt\nSize = 5\n", "CRC = C1EBF7BA\n", "Method = Copy\n"] {
        assert!(properties.contains(line), "{properties}");
    }
}

#[test]
fn a_replaces_u_takes_only_what_is_newer_and_d_deletes() {
    let dir = Sandbox::with(&["newer", "older", "same"]);
    ["newer", "older", "same"].iter().for_each(|name| set_time(&dir, name, 2000));
    dir.succeed("a a.7z");
    for (name, seconds) in [("newer", 3000), ("older", 1000), ("same", 2000), ("added", 1)] {
        dir.write(name, name.to_uppercase());
        set_time(&dir, name, seconds);
    }
    let contents = || {
        ["added", "newer", "older", "same"].map(|name| dir.succeed(&format!("e -so a.7z {name}")))
    };
    dir.succeed("u a.7z");
    assert_eq!(contents(), ["ADDED", "NEWER", "older", "same"]);
    dir.succeed("a a.7z older");
    dir.succeed("d a.7z n*");
    assert_eq!(contents(), ["ADDED", "", "OLDER", "same"]);
    assert_eq!(dir.entries("a.7z"), "added older same");
    assert_eq!(dir.children(""), "a.7z added newer older same");
}

#[test]
fn standard_input_is_added() {
    let dir = Sandbox::with(&[]);
    dir.feed("a a.7z -sid/name", "first", 0);
    dir.feed("a a.7z -si", "second", 0);
    assert_eq!(dir.entries("a.7z"), "a d/name");
    assert_eq!(dir.succeed("x -so a.7z d"), "first");
}

#[test]
fn volumes_are_written_read_and_never_changed() {
    let dir = Sandbox::with(&["a", "b"]);
    dir.succeed("a -v40b -v1k out/v.7z a b");
    assert_eq!(dir.children("out"), "v.7z.001 v.7z.002");
    assert_eq!(dir.succeed("x -so out/v.7z.001"), "ab");
    dir.fail("a -v1k out/v.7z a", 2, "exists");
    dir.fail("d out/v.7z.001 a", 2, "cannot be changed");
    fs::remove_file(dir.path("out/v.7z.002")).unwrap();
    dir.fail("t out/v.7z.001", 2, "v.7z.002 is missing");
}

#[test]
fn an_update_keeps_the_stub_of_a_self_extractor() {
    let dir = Sandbox::with(&["a", "b"]);
    dir.succeed("a a.7z a");
    dir.write("setup.exe", [&b"MZ stub"[..], &fs::read(dir.path("a.7z")).unwrap()].concat());
    dir.succeed("a setup.exe b");
    assert_eq!(dir.entries("setup.exe"), "a b");
    assert!(fs::read(dir.path("setup.exe")).unwrap().starts_with(b"MZ stub7z"));
}

#[test]
fn passwords_are_given_or_asked_for() {
    let dir = Sandbox::with(&["a", "b"]);
    dir.feed("a -p -mhe -mx1 s.7z a", "Sesame\n", 0);
    dir.fail("l s.7z", 2, "a password is needed");
    dir.fail("l -psesame s.7z", 2, "wrong password");
    assert_eq!(dir.feed("x -so s.7z", "Sesame\n", 0).stdout, "a");
    // The header stays encrypted without -mhe.
    dir.feed("a s.7z b", "Sesame\n", 0);
    dir.fail("l s.7z", 2, "a password is needed");
    assert!(!dir.succeed("l -slt -pSesame s.7z").contains("Encrypted = -"));
    dir.fail("a -p other.7z a", 2, "no password was given");
}

#[test]
fn a_missing_file_is_a_warning_and_a_missing_archive_an_error() {
    let dir = Sandbox::with(&["a"]);
    dir.fail("a a.7z a missing", 1, "warning: missing: ");
    assert_eq!(dir.entries("a.7z"), "a");
    for command in ["x", "l", "t", "d"] {
        dir.fail(&format!("{command} missing.7z a"), 2, "missing.7z: cannot open");
    }
}
