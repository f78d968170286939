//! `--recover`.

use crate::sandbox::*;

const BLOCK: usize = 20_000;

/// Five blocks in `format`, with a sector of zeros in the middle of the third.
fn damaged(format: &str) -> Vec<u8> {
    let mut file = filter(&format!("-0 -F {format} --block-size={BLOCK}"), &text(5 * BLOCK));
    let middle = file.len() / 2;
    file[middle..][..512].fill(0);
    file
}

#[track_caller]
fn assert_only_the_third_block_differs(output: &[u8]) {
    let plain = text(5 * BLOCK);
    assert_eq!(output.len(), plain.len());
    assert!(output[..2 * BLOCK + 5000] == plain[..2 * BLOCK + 5000]);
    assert!(output[3 * BLOCK..] == plain[3 * BLOCK..]);
}

#[test]
fn a_loss_is_reported_and_both_files_are_kept() {
    for (format, name) in [("xz", "a.xz"), ("lzip", "a.lz")] {
        let dir = Sandbox::new().with(name, damaged(format));
        let report = format!("{name}: Output bytes 40000 to ");
        dir.run(&format!("-t --recover {name}")).fails(&report).prints(b"");
        assert_eq!(dir.names(), name);
        dir.run(&format!("-d --recover -Q {name}")).fails(&report);
        assert_eq!(dir.names(), format!("a {name}"));
        assert_only_the_third_block_differs(&dir.read("a"));
    }
}

#[test]
fn a_pipe_is_recovered_too_and_the_format_found_without_its_magic() {
    for format in ["xz", "lzip"] {
        let mut file = damaged(format);
        file[..4].fill(0);
        let run = Sandbox::new().feed("-d --recover", &file).fails("Damage that has cost no data");
        assert_only_the_third_block_differs(&run.0.stdout);
    }
}

#[test]
fn an_intact_file_decodes_silently_and_is_kept() {
    let dir = Sandbox::new().with("a.xz", xz(b"data"));
    dir.run("-d --recover a.xz").succeeds();
    assert_eq!((dir.names(), dir.read("a")), ("a a.xz".into(), b"data".into()));
}

#[test]
fn the_start_of_a_stream_without_blocks_is_kept() {
    let (plain, file) = (text(BLOCK), filter("-F lzma", &text(BLOCK)));
    let dir = Sandbox::new().with("a.lzma", &file[..file.len() / 2]);
    dir.run("-d --recover a.lzma").fails("the output so far is kept");
    assert!(dir.read("a").len() > BLOCK / 3 && plain.starts_with(&dir.read("a")));
    assert_eq!(dir.names(), "a a.lzma");
}

#[test]
fn what_cannot_be_recovered_leaves_no_output() {
    let dir = Sandbox::new().with("a.xz", noise(5000)).with("b.xz", damaged("xz"));
    let dir = dir.with("c.xz", b"\x1F\x8B\x08 and so on, and so on");
    dir.run("-d --recover a.xz").fails("no part of an .xz or .lz file was found");
    dir.run("-d --recover --max-output=99999 b.xz").fails("Output limit");
    dir.run("-d --recover c.xz").fails("this is a gzip file");
    dir.run("--recover b.xz").fails("--recover goes with -d or -t");
    dir.run("-dc --recover --range=0:1 b.xz").fails("does not go with --range");
    assert_eq!(dir.names(), "a.xz b.xz c.xz");
}
