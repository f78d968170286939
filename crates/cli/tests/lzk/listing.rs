//! `--list`. The expected texts are what xz 5.8 prints for the same bytes.

use crate::sandbox::*;

/// A stream of nine stored bytes, padding, and an empty stream.
fn two_streams() -> Sandbox {
    let bytes = [xz(b"123456789"), vec![0; 8], xz(b"")].concat();
    Sandbox::new().with("a.xz", bytes)
}

#[test]
fn the_brief_list_has_a_line_for_each_file_and_totals() {
    let expected = "\
Strms  Blocks   Compressed Uncompressed  Ratio  Check   Filename
    2       1        108 B          9 B    ---  CRC64   a.xz
    2       1        108 B          9 B    ---  CRC64   a.xz
-------------------------------------------------------------------------------
    4       2        216 B         18 B    ---  CRC64   2 files
";
    assert_eq!(two_streams().run("-l a.xz missing a.xz").fails("missing").text(), expected);
}

#[test]
fn the_robot_list_has_streams_and_blocks() {
    let expected = "\
name a.xz
file 2 1 108 9 --- CRC64 8
stream 1 1 0 0 68 9 7.556 CRC64 8
stream 2 0 76 9 32 0 --- CRC64 0
block 1 1 1 12 0 36 9 4.000 CRC64
totals 2 1 108 9 --- CRC64 8 1
";
    assert_eq!(
        two_streams().run("--robot -lv a.xz").succeeds().text(),
        expected.replace(' ', "\t")
    );
}

#[test]
fn details_name_the_check_value_and_the_oldest_reader() {
    let listing = two_streams().run("-lvv a.xz").succeeds().text();
    for part in ["a.xz (1/1)\n", " 995dc9bbdf1939fa ", "--lzma2=dict=1MiB\n", "version: 5.0.0\n"] {
        assert!(listing.contains(part), "{part} is not in {listing}");
    }
    let dir = Sandbox::new().with("a.xz", filter("--riscv --lzma2", b"data"));
    let listing = dir.run("-lvv a.xz").succeeds().text();
    assert!(listing.ends_with("Yes\n  Minimum XZ Utils version: 5.6.0\n"), "{listing}");
}

#[test]
fn only_whole_xz_files_are_listed() {
    let packed = xz(b"data");
    let dir = Sandbox::new().with("cut.xz", &packed[..packed.len() - 4]);
    dir.run("-l cut.xz").fails("cut.xz: ").prints(b"");
    dir.feed("-l", &packed).fails("not standard input");
    dir.run("-lF lzma cut.xz").fails("only .xz");
}
