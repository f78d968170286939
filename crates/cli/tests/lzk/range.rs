//! `--range`.

use crate::sandbox::*;

#[test]
fn a_range_is_that_slice_of_the_data() {
    let plain = text(600_000);
    for format in ["xz", "lzip", "lzma"] {
        let packed = filter(&format!("-0 -F {format} --block-size=100000"), &plain);
        let dir = Sandbox::new().with("a", &packed);
        for (range, expected) in [
            ("0:0", 0..0),
            ("0:1", 0..1),
            ("99999:2", 99_999..100_001),
            ("256k:300000", 262_144..562_144),
            ("599990:1MiB", 599_990..600_000),
            ("500000:", 500_000..600_000),
            ("600000:5", 0..0),
        ] {
            let expected = &plain[expected];
            dir.run(&format!("-dc --range={range} a")).succeeds().prints(expected);
            dir.feed(&format!("-d --range={range}"), &packed).succeeds().prints(expected);
        }
        dir.run("-dc --range=600001:1 a").fails("the data ends at 600000");
        dir.feed("-d --range=600001:1", &packed).fails("the data ends at 600000");
    }
}

#[test]
fn blocks_outside_the_range_are_not_decoded() {
    let plain = text(30_000);
    for format in ["xz", "lzip"] {
        let mut packed = filter(&format!("-F {format} --block-size=10000"), &plain);
        packed[100] ^= 1;
        let dir = Sandbox::new().with("a", packed);
        dir.run("-dc --range=10000:20000 a").succeeds().prints(&plain[10_000..]);
        dir.run("-dc --range=9999:2 a").fails("a: ");
    }
}

#[test]
fn a_range_never_takes_the_place_of_the_file() {
    let dir = Sandbox::new().with("a.xz", xz(b"data"));
    for operation in ["-d", "-dk", "-c", "-t", "-l"] {
        dir.run(&format!("{operation} --range=0:1 a.xz")).fails("use it with -dc");
    }
    dir.run("-dc --range=5 a.xz").fails("is not START:LENGTH");
    assert_eq!(dir.names(), "a.xz");
}
