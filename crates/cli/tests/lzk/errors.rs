//! Bad input: a message that names the file and the cause, and no output left behind.

use lzmakit_checks::Crc32;

use crate::sandbox::*;

#[test]
fn other_formats_are_named() {
    let gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0";
    let dir = Sandbox::new().with("a.xz", gzip).with("b.7z", b"7z\xbc\xaf\x27\x1c\0\x04");
    let dir = dir.with("c.xz", "").with("d.lz", filter("-F lzip", b"data"));
    dir.run("-d a.xz").fails("a.xz: File format not recognized; this is a gzip file: use gzip");
    dir.run("-t b.7z").fails("this is a 7z archive: use lzk7z");
    dir.run("-l b.7z").fails("use lzk7z");
    dir.run("-d c.xz").fails("it is empty");
    dir.run("-dF xz d.lz").fails("this is a .lz file: leave out -F");
    dir.run("-l d.lz").fails("this is a .lz file: --list reads only .xz");
    assert_eq!(dir.names(), "a.xz b.7z c.xz d.lz");
}

#[test]
fn only_dcf_passes_other_data_through() {
    for plain in [Vec::new(), b"short".to_vec(), vec![0; 100], text(400_000)] {
        assert!(filter("-dcf", &plain) == plain);
        for arguments in ["-dc", "-df", "-tf"] {
            Sandbox::new().feed(arguments, &plain).fails("not recognized").prints(b"");
        }
    }
}

#[test]
fn trailing_data_is_an_error_except_after_lzip() {
    let with_tail = |format| [filter(format, b"data"), b"and more bytes".to_vec()].concat();
    let dir = Sandbox::new();
    dir.feed("-d", &with_tail("-F xz")).fails("after the stream").prints(b"data");
    dir.feed("-d", &with_tail("-F lzma")).fails("after the stream").prints(b"data");
    dir.feed("-d", &with_tail("-F lzip")).succeeds().prints(b"data");
}

#[test]
fn a_wrong_check_can_be_ignored() {
    let mut packed = xz(b"data");
    // The check ends before an index of 8 bytes and a footer of 12.
    let last_check_byte = packed.len() - 21;
    packed[last_check_byte] ^= 1;
    Sandbox::new().feed("-t", &packed).fails("check failed");
    assert_eq!(filter("-d --ignore-check", &packed), b"data");
}

#[test]
fn an_unknown_check_is_a_warning() {
    let mut packed = filter("-C crc32", b"data");
    let footer = packed.len() - 12;
    (packed[7], packed[footer + 9]) = (2, 2);
    for (covered, at) in [(6..8, 8), (footer + 4..footer + 10, footer)] {
        let crc = Crc32::of(&packed[covered]);
        packed[at..at + 4].copy_from_slice(&crc.to_le_bytes());
    }
    let dir = Sandbox::new().with("a.xz", &packed).with("b.xz", xz(b""));
    dir.run("-dc a.xz").warns("a.xz: The data was not verified").prints(b"data");
    dir.run("-dc --range=1:2 a.xz").warns("not verified").prints(b"at");
    dir.run("-tq a.xz").warns("");
    dir.run("-tQ a.xz b.xz").exits(0, "not verified");
    dir.run("-t --ignore-check a.xz").succeeds();
}
