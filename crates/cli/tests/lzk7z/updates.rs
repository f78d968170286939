//! Changing archives, where the result is not simply that of 7-Zip.

use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use lzmakit_7z::{ArchiveWriter, NewEntry, WriterOptions};

use crate::support::Sandbox;

#[test]
fn the_new_content_wins_however_the_old_name_is_spelled() {
    let future = UNIX_EPOCH + Duration::from_secs(1 << 33);
    for names in [&["./d/f"][..], &["/d//f"], &[r"d\f"], &[r"C:\d\f"], &["d/f", "./d/f"]] {
        let dir = Sandbox::with(&["d/f"]);
        let mut writer =
            ArchiveWriter::new(File::create(dir.path("x.7z")).unwrap(), &WriterOptions::new(0))
                .unwrap();
        // An entry that a later one hides has no say, although it is newer than the file.
        for (name, time) in names.iter().zip(&[future, UNIX_EPOCH][2 - names.len()..]) {
            writer.add(NewEntry::file(*name).with_modified(*time), &b"old"[..]).unwrap();
        }
        writer.finish().unwrap();
        dir.succeed("u x.7z d/f");
        assert_eq!(
            (&*dir.entries("x.7z"), &*dir.succeed("x -so x.7z")),
            ("d/f", "d/f"),
            "{names:?}"
        );
    }
}

#[test]
fn no_7z_is_written_under_the_name_of_another_format() {
    let dir = Sandbox::with(&["a"]);
    for extension in ["jar", "DOCX", "tar.gz", "tbz2", "sha256", "zst"] {
        dir.fail(&format!("a x.{extension} a"), 7, "-t7z");
    }
    assert_eq!(dir.children(""), "a");
    dir.succeed("a -t7z x.jar a");
    dir.succeed("a x.lzma a");
    assert_eq!(fs::read(dir.path("x.lzma")).unwrap()[0], 0x5D);
    assert_eq!(dir.succeed("x -so x.lzma"), "a");
}

#[test]
fn a_password_locks_only_what_is_new_and_mixing_is_warned_of() {
    let dir = Sandbox::with(&["a", "b", "c", "d"]);
    dir.succeed("a x.7z a b");
    dir.succeed("a -pone x.7z a");
    assert_eq!(dir.succeed("x -so x.7z b"), "b");
    dir.succeed("a -pone x.7z c");
    dir.fail("a x.7z d", 0, "the new files are not");
    dir.fail("a -ptwo x.7z d", 0, "another password");
}

#[test]
fn files_are_deleted_only_once_they_are_in_the_archive() {
    let dir = Sandbox::with(&["a", "b", "junk.7z"]);
    dir.fail("a -sdel junk.7z a", 2, "not recognized");
    dir.fail("a -sdel -wmissing x.7z a", 2, "x.7z");
    dir.succeed("a x.7z b");
    dir.succeed("u -sdel x.7z a b x.7z");
    assert_eq!((&*dir.children(""), &*dir.entries("x.7z")), ("b junk.7z x.7z", "a b"));
}

#[test]
fn a_damaged_file_is_kept_on_request() {
    let dir = Sandbox::with(&["first"]);
    dir.succeed("a -mx0 x.7z first");
    let mut bytes = fs::read(dir.path("x.7z")).unwrap();
    bytes[32] = b'F';
    dir.write("x.7z", bytes);
    dir.fail("x x.7z -oout --keep-damaged", 2, "ERROR: CRC Failed : first\n");
    assert_eq!(dir.read("out/first"), "First");
}
