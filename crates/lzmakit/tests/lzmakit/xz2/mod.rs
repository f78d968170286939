//! One program, compiled against the liblzma crate and against lzmakit, must see the same things.

mod with_liblzma {
    use liblzma as xz2;
    include!("program.rs");
}

mod with_lzmakit {
    use lzmakit as xz2;
    include!("program.rs");
}

use lzmakit_testkit::{Rng, data};

#[test]
fn each_reads_what_the_other_writes() {
    let plain = data::mixed(&mut Rng::new(1), 40_000);
    for files in [with_liblzma::write_every_way(&plain), with_lzmakit::write_every_way(&plain)] {
        with_liblzma::read_every_way(&files, &plain);
        with_lzmakit::read_every_way(&files, &plain);
    }
    let raws = [with_liblzma::raw_streams(&plain), with_lzmakit::raw_streams(&plain)];
    for streams in raws {
        with_liblzma::read_raw_streams(&streams, &plain);
        with_lzmakit::read_raw_streams(&streams, &plain);
    }
}

#[test]
fn statuses_errors_and_constants_agree() {
    let files = with_liblzma::write_every_way(b"hello, hello");
    let (theirs, ours) = (with_liblzma::observe(&files), with_lzmakit::observe(&files));
    assert_eq!(theirs.len(), ours.len());
    theirs.iter().zip(&ours).for_each(|(theirs, ours)| assert_eq!(ours, theirs));
}
