//! Valid members whose compressed bytes hold something like a trailer.

use std::io::{Cursor, Read};

use lzmakit_lzip::{LzipDecoder, SeekDecoder};
use lzmakit_stream::Threads;
use lzmakit_testkit::{Rng, Split, data};

use crate::{DEFAULT, liblzma_decode, member};

/// Data that liblzma compresses to a member with a false trailer, and `after` behind that.
///
/// The wanted bytes are patched into a member of random data. What that decodes to, up to a little
/// past the patch, compresses to the same bytes again unless a match was decoded on the way.
fn data_with_false_trailer(rng: &mut Rng, len: usize, after: &[u8]) -> Vec<u8> {
    const AT: usize = 2000;
    let claimed_sizes = [600_000, AT as u64 + 16].map(u64::to_le_bytes).concat();
    let patch = [&claimed_sizes, after].concat();
    loop {
        let mut patched = member(1, &data::random(rng, 2 * AT));
        patched[AT..][..patch.len()].copy_from_slice(&patch);
        let mut decoder = LzipDecoder::default();
        let mut plain = lzmakit_testkit::decode(&mut decoder, &patched, Split::Whole).bytes;
        plain.truncate(AT + 20);
        plain.extend(data::periodic(rng, 40_000, len));
        if member(1, &plain)[AT..].starts_with(&patch) {
            return plain;
        }
    }
}

#[test]
fn a_false_trailer_is_decoded_through_on_any_number_of_threads() {
    let rng = &mut Rng::new(1);
    let ordinary = data::periodic(rng, 30_000, 600_000);
    let afters: [&[u8]; 5] =
        [b"text", b"LZIP\x01\x12", b"LZIP\x01\x1D", b"LZIP\0\x12", b"LZIP\x07"];
    for after in afters {
        let tricky = data_with_false_trailer(rng, 700_000, after);
        let parts = [&ordinary, &tricky].map(|plain| (&plain[..], member(1, plain)));
        for order in [&[1][..], &[1, 0, 0], &[0, 1, 0, 1], &[0, 0, 0, 1]] {
            let plain = order.iter().map(|&part| parts[part].0).collect::<Vec<_>>().concat();
            let file = order.iter().map(|&part| &parts[part].1[..]).collect::<Vec<_>>().concat();
            assert!(liblzma_decode(&file) == plain);
            for threads in 1..=3 {
                let options = DEFAULT.with_threads(Threads::new(threads));
                let mut decoder = LzipDecoder::new(&options).unwrap();
                let split = if threads == 2 { Split::Whole } else { Split::Random(rng.bits()) };
                let decoded = lzmakit_testkit::decode(&mut decoder, &file, split);
                assert_eq!((decoded.result, decoded.read), (Ok(()), file.len()), "{order:?}");
                assert!(decoded.bytes == plain, "{after:?} {order:?} on {threads} threads");
            }
            let (mut seeker, mut sought) = (SeekDecoder::new(Cursor::new(file)).unwrap(), vec![]);
            assert_eq!(seeker.index().members().len(), order.len());
            seeker.read_to_end(&mut sought).unwrap();
            assert!(sought == plain);
        }
    }
}
