//! Wildcards, exclusions and list files. The expected names are those that 7-Zip stores.

use std::fs;

use crate::support::Sandbox;

const TREE: [&str; 5] = ["a.txt", "b.c", "d/a.txt", "d/e/f.txt", "d/g.c"];

#[test]
fn names_choose_files_as_in_7z() {
    let dir = Sandbox::with(&TREE);
    for (names, expected) in [
        ("*.txt", "a.txt"),
        ("?.c d/*.txt", "b.c d/a.txt"),
        ("-r *.txt", "a.txt d/a.txt d/e/f.txt"),
        ("-r a.txt", "a.txt d/a.txt"),
        ("-r0 a.txt *.c", "a.txt b.c d/g.c"),
        ("-r d/*.txt", "d/a.txt d/e/f.txt"),
        ("*/a.txt", "d/a.txt"),
        ("d/e/ d/e", "d/e d/e/f.txt"),
        ("./d/e", "e e/f.txt"),
        ("./d/* -x!e", "a.txt g.c"),
        ("d/e/.", "f.txt"),
        (". -x!d", "a.txt b.c"),
        ("-x!*.txt -x!d/e", "b.c d d/a.txt d/g.c"),
        ("-xr!*.txt -xr!e", "b.c d d/g.c"),
        ("./d/e -x!./d/e/f.txt", "e"),
        ("-ir!*.c", "b.c d/g.c"),
        ("d -xr!a.txt/ -xr!e/", "d d/a.txt d/g.c"),
        ("d/*/", "d/e d/e/f.txt"),
    ] {
        dir.succeed(&format!("a -mx0 x.7z {names}"));
        assert_eq!(dir.entries("x.7z"), expected, "{names}");
        fs::remove_file(dir.path("x.7z")).unwrap();
    }
    dir.fail("a x.7z a.txt ./d/a.txt", 2, "would get the same name");
}

#[test]
fn names_choose_entries_as_in_7z() {
    let dir = Sandbox::with(&TREE);
    dir.succeed("a x.7z");
    for (names, expected) in [
        ("*.txt", "a.txt"),
        ("-r *.c", "b.cd/g.c"),
        ("d/e", "d/e/f.txt"),
        ("d -xr!*.txt", "d/g.c"),
        ("*/*/*f*t*", "d/e/f.txt"),
        ("-spd *.txt", ""),
    ] {
        assert_eq!(dir.succeed(&format!("x -so x.7z {names}")), expected, "{names}");
    }
}

#[test]
fn after_two_dashes_a_name_is_only_a_name() {
    let dir = Sandbox::with(&["-y", "@list"]);
    dir.succeed("a x.7z -- -y @list");
    assert_eq!(dir.entries("x.7z"), "-y @list");
}

#[test]
fn list_files_are_read_however_they_were_saved() {
    let dir = Sandbox::with(&["a b", "日本", "other"]);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let lists: [(Vec<u8>, &str); 7] = [
        ("a b\n日本".into(), ""),
        ("\u{FEFF}a b\r\n\r\n日本\r\n".into(), ""),
        ("a b\r日本\r".into(), ""),
        ("  \"a b\" \n\t日本 \n \n".into(), ""),
        (utf16("\u{FEFF}a b\r\n日本\r\n", u16::to_le_bytes), ""),
        (utf16("\u{FEFF}a b\n日本", u16::to_be_bytes), ""),
        (utf16("a b\n日本", u16::to_le_bytes), "-scsUTF-16LE"),
    ];
    for (number, (list, switch)) in lists.iter().enumerate() {
        dir.write("list", list);
        dir.succeed(&format!("a -mx0 {number}.7z @list {switch}"));
        assert_eq!(dir.entries(&format!("{number}.7z")), "a b 日本");
    }
    dir.fail("a x.7z @list", 7, "line 1 is not UTF-8");
    dir.write("list", b"other\ncaf\xE9\n");
    dir.fail("a x.7z @list", 7, "line 2 is not UTF-8");
    dir.write("café", "");
    for (list, charset) in [
        (&b"caf\xE9"[..], "1252"),
        (b"caf\x82", "850"),
        (b"caf\xE9", "WIN"),
        (b"\x93\xFA\x96\x7B", "932"),
    ] {
        dir.write("list", list);
        let output =
            dir.command(&format!("a -bb1 -scs{charset} {charset}.7z @list")).output().unwrap();
        assert!(output.status.success(), "{charset}");
        assert_eq!(
            dir.entries(&format!("{charset}.7z")),
            if charset == "932" { "日本" } else { "café" }
        );
    }
    for (charset, ending) in
        [("850", &b" caf\x82\n"[..]), ("1252", b" caf\xE9\n"), ("932", b" caf?\n")]
    {
        let listing = dir.command(&format!("l -ba -scc{charset} 850.7z")).output().unwrap().stdout;
        assert!(listing.ends_with(ending), "{charset}");
    }
    dir.fail("a x.7z @missing", 7, "list file missing");
}

#[test]
fn an_empty_list_file_means_nothing_and_not_everything() {
    let dir = Sandbox::with(&["a"]);
    dir.succeed("a x.7z a");
    dir.write("list", "");
    dir.succeed("d x.7z @list");
    dir.succeed("a x.7z @list");
    assert_eq!(dir.entries("x.7z"), "a");
}

#[cfg(unix)]
#[test]
fn links_are_followed_or_stored_and_circles_end() {
    let dir = Sandbox::with(&["t/a"]);
    std::os::unix::fs::symlink("a", dir.path("t/link")).unwrap();
    std::os::unix::fs::symlink(".", dir.path("t/circle")).unwrap();
    dir.fail("a followed.7z t", 1, "leads in a circle");
    assert_eq!(dir.succeed("x -so followed.7z t/link"), "t/a");
    dir.succeed("a -snl stored.7z t");
    dir.succeed("x stored.7z -oout");
    assert_eq!(fs::read_link(dir.path("out/t/link")).unwrap().to_str(), Some("a"));
}
