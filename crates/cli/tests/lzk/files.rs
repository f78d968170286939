//! Which files are made, kept and removed.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::sandbox::*;

#[test]
fn a_file_is_replaced_by_its_compressed_form_and_back() {
    let plain = text(10_000);
    for (options, name) in
        [("", "a.xz"), ("-F lzma", "a.lzma"), ("-F lzip", "a.lz"), ("-S _z", "a_z")]
    {
        let dir = Sandbox::new().with("a", &plain);
        dir.run(&format!("{options} a")).succeeds().prints(b"");
        assert_eq!(dir.names(), name);
        assert!(unpack(&dir.read(name)) == plain);
        dir.run(&format!("-d --no-sync {options} {name}")).succeeds();
        assert_eq!(dir.names(), "a");
        assert!(dir.read("a") == plain);
    }
}

#[test]
fn some_options_keep_the_input() {
    for (options, names) in
        [("-dk", "a a.xz"), ("-dc", "a.xz"), ("-t", "a.xz"), ("-d --single-stream", "a a.xz")]
    {
        let dir = Sandbox::new().with("a.xz", xz(b"data"));
        dir.run(&format!("{options} a.xz")).succeeds();
        assert_eq!(dir.names(), names, "{options}");
    }
}

#[test]
fn tar_suffixes_expand_and_wrong_suffixes_are_skipped() {
    let packed = xz(b"data");
    let dir = Sandbox::new().with("a.txz", &packed).with("b.tlz", &packed).with("c", &packed);
    let dir = dir.with(".xz", &packed);
    dir.run("a.txz").warns("a.txz: Already has the suffix '.txz'");
    dir.run("-d c").warns("c: Unknown suffix");
    dir.run("-d ./.xz").warns("Unknown suffix");
    dir.run("-d a.txz b.tlz").succeeds();
    assert_eq!(dir.names(), ".xz a.tar b.tar c");
}

#[test]
fn only_force_replaces_a_file_and_only_by_a_complete_one() {
    let packed = xz(&text(5000));
    let dir = Sandbox::new().with("a", "old").with("a.xz", &packed[..packed.len() - 1]);
    dir.run("-d a.xz").fails("a: File exists");
    dir.run("-df a.xz").fails("a.xz: Unexpected end of input");
    assert_eq!((dir.names(), dir.read("a")), ("a a.xz".into(), b"old".into()));

    let dir = dir.with("a.xz", packed);
    dir.run("-df a.xz").succeeds();
    assert_eq!((dir.names(), dir.read("a")), ("a".into(), text(5000)));
}

#[test]
fn directories_are_neither_read_nor_replaced() {
    let dir = Sandbox::new().with("a", "data");
    fs::create_dir(dir.path("a.xz")).unwrap();
    dir.run("-cf a.xz").warns("a.xz: Is a directory, skipping");
    dir.run("-f a").fails("a.xz: Is a directory");
    assert_eq!(dir.names(), "a a.xz");
}

#[test]
fn a_failure_does_not_stop_later_files_and_outranks_a_warning() {
    let dir = Sandbox::new().with("bad.xz", "no").with("plain", xz(b"1")).with("good.xz", xz(b"2"));
    dir.run("-d missing.xz bad.xz plain good.xz").fails("missing.xz: ");
    assert_eq!(dir.names(), "bad.xz good plain");
}

#[test]
fn times_are_kept() {
    let dir = Sandbox::new().with("a", "data");
    let then = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_700);
    File::options().write(true).open(dir.path("a")).unwrap().set_modified(then).unwrap();
    let stored = fs::metadata(dir.path("a")).unwrap().modified().unwrap();
    dir.run("a").succeeds();
    dir.run("-d a.xz").succeeds();
    assert_eq!(fs::metadata(dir.path("a")).unwrap().modified().unwrap(), stored);
}

#[test]
fn names_come_from_lists() {
    let files = || Sandbox::new().with("a", "1").with("b c", "2").with("-", "3");
    let lists: [(&str, &[u8]); 3] = [
        ("--files", b"a\n\nb c\n-\n"),
        ("--files0", b"a\0\0b c\0-\0"),
        ("--files", b"\xef\xbb\xbfa\r\n\r\nb c\r\n-\r\n"),
    ];
    for (option, list) in lists {
        let dir = files();
        dir.feed(option, list).succeeds();
        assert_eq!(dir.names(), "-.xz a.xz b c.xz");
        let dir = files().with("list", list);
        dir.run(&format!("{option}=list list -k")).succeeds();
        assert_eq!(dir.names(), "- -.xz a a.xz b c b c.xz list list.xz");
    }
}

#[test]
fn broken_lists_are_refused() {
    let dir = Sandbox::new().with("a", "1");
    dir.feed("--files", b"a").fails("does not end with a newline");
    dir.feed("--files", b"a\0").fails("use --files0");
    dir.feed("--files", b"\xff\xfea\0\n\0").fails("UTF-16");
    dir.feed("--files0", b"a\n").fails("does not end with a NUL");
    dir.feed("--files -", b"").fails("both data and the list");
    dir.run("--files=missing a").fails("missing: ");
    dir.run("--files --files0").fails("only one list");
    assert_eq!(dir.names(), "a");
}

#[test]
fn a_read_only_input_is_replaced_by_a_read_only_output() {
    let dir = Sandbox::new().with("a", "data");
    let mut permissions = dir.path("a").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(dir.path("a"), permissions).unwrap();
    for (arguments, name) in [("a", "a.xz"), ("-d a.xz", "a")] {
        dir.run(arguments).succeeds();
        assert_eq!(dir.names(), name);
        assert!(dir.path(name).metadata().unwrap().permissions().readonly());
    }
}
