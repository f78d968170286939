//! Modes, links, special files, holes and names that are not text.

use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::sandbox::*;

#[test]
fn modes_and_owners_are_kept_without_special_bits() {
    let dir = Sandbox::new().with("a", "data");
    if rustix::process::geteuid().is_root() {
        // Root in a user namespace may lack these IDs; the owner is then compared as it is.
        let _ = chown(dir.path("a"), Some(12), Some(34));
    }
    fs::set_permissions(dir.path("a"), Permissions::from_mode(0o4751)).unwrap();
    let before = fs::metadata(dir.path("a")).unwrap();
    dir.run("a").warns("setuid");
    dir.run("-f a").succeeds();
    let after = fs::metadata(dir.path("a.xz")).unwrap();
    assert_eq!(
        (after.mode() & 0o7777, after.uid(), after.gid()),
        (0o751, before.uid(), before.gid())
    );
}

#[test]
fn links_need_keep_or_force() {
    let dir = Sandbox::new().with("a", "data");
    symlink("a", dir.path("soft")).unwrap();
    fs::hard_link(dir.path("a"), dir.path("hard")).unwrap();
    dir.run("soft").warns("soft: Is a symbolic link");
    dir.run("hard").warns("hard: Has more than one hard link");
    dir.run("-k soft hard").succeeds();
    dir.run("-f soft hard").succeeds();
    assert_eq!(dir.names(), "a hard.xz soft.xz");
    assert_eq!(unpack(&dir.read("soft.xz")), b"data");
}

#[test]
fn output_never_goes_through_a_link() {
    let dir = Sandbox::new().with("a", "data").with("precious", "mine");
    symlink("precious", dir.path("a.xz")).unwrap();
    dir.run("a").fails("File exists");
    dir.run("-f a").succeeds();
    assert_eq!(dir.read("precious"), b"mine");
    assert_eq!(unpack(&dir.read("a.xz")), b"data");
}

#[test]
fn a_named_pipe_is_read_only_with_stdout() {
    let dir = Sandbox::new();
    Outcome::of(&mut dir.shell("mkfifo p; $LZK -f p")).warns("p: Not a regular file");
    Outcome::of(&mut dir.shell("printf data >p & $LZK -c p | $LZK -d")).succeeds().prints(b"data");
}

#[test]
#[cfg_attr(target_vendor = "apple", ignore = "APFS refuses names that are not UTF-8")]
fn names_need_not_be_text() {
    let (plain, packed) = (OsStr::from_bytes(b"caf\xe9"), OsStr::from_bytes(b"caf\xe9.\xff"));
    let dir = Sandbox::new().with(plain, "data");
    let suffix = OsStr::from_bytes(b"--suffix=.\xff");
    Outcome::of(dir.command("").args([suffix, plain])).succeeds();
    assert_eq!(unpack(&dir.read(packed)), b"data");
    let dir = dir.with("list", b"caf\xe9.\xff\n");
    Outcome::of(dir.command("-d --files=list").arg(suffix)).succeeds();
    assert_eq!(dir.read(plain), b"data");
}

#[test]
fn names_in_messages_cannot_steer_the_terminal() {
    let name = OsStr::from_bytes(b"\x1b[2J\n\xe9");
    Outcome::of(Sandbox::new().command("").arg(name)).fails(r"lzk: \x1b[2J\n\xe9: ");
}

fn mostly_zeros() -> Vec<u8> {
    [vec![0; 70_000], text(10_001), vec![0; 3_000_000], vec![1], vec![0; 2_000_003]].concat()
}

#[test]
fn runs_of_zeros_become_holes() {
    let plain = mostly_zeros();
    let dir = Sandbox::new().with("a.xz", xz(&plain));
    let allocated = |script: &str| {
        Outcome::of(&mut dir.shell(&format!("rm -f a; {script}"))).succeeds();
        assert!(dir.read("a") == plain, "{script}");
        fs::metadata(dir.path("a")).unwrap().blocks() * 512
    };
    let dense = allocated("$LZK -dk --no-sparse a.xz");
    let sparse = ["$LZK -dk -T1 a.xz", "$LZK -dk -T2 a.xz", "$LZK -dc a.xz >a"].map(allocated);
    // Only Linux reliably makes holes of this size, and a compressing file system hides them.
    if cfg!(target_os = "linux") && dense >= plain.len() as u64 {
        assert!(sparse.iter().all(|&bytes| bytes < dense / 10), "{sparse:?} of {dense}");
    }
}

#[test]
fn zeros_are_right_when_appending_overwriting_or_failing() {
    let plain = mostly_zeros();
    let packed = xz(&plain);
    let dir = Sandbox::new().with("a.xz", &packed).with("cut.xz", &packed[..packed.len() - 1]);
    let dir = dir.with("appended", "x").with("overwritten", vec![9; plain.len()]);
    let script =
        "$LZK -dc a.xz >>appended; $LZK -dc a.xz 1<>overwritten; $LZK -dc a.xz a.xz >twice";
    Outcome::of(&mut dir.shell(script)).succeeds();
    Outcome::of(&mut dir.shell("$LZK -dc cut.xz >cut")).fails("Unexpected end");
    assert!(dir.read("appended") == [b"x", &plain[..]].concat());
    assert!(dir.read("overwritten") == plain && dir.read("cut") == plain);
    assert!(dir.read("twice") == plain.repeat(2));
}

#[test]
fn other_names_select_other_defaults() {
    let dir = Sandbox::new().with("a", "data");
    for name in ["xzcat", "unxz", "lzma", "lzcat", "unlzma"] {
        symlink(LZK, dir.path(name)).unwrap();
    }
    let script =
        "$LZK a && ./xzcat a.xz && ./unxz a.xz && ./lzma a && ./lzcat a.lzma && ./unlzma a.lzma";
    Outcome::of(&mut dir.shell(script)).succeeds().prints(b"datadata");
    assert_eq!(dir.names(), "a lzcat lzma unlzma unxz xzcat");
    Outcome::of(&mut dir.shell("./unxz -z <a | ./lzcat")).fails("lzcat: (stdin): File format not");
}
