use lzmakit_filters::{Architecture, Chain, Delta, FilteredDecoder, FilteredEncoder, Stored, X86};
use lzmakit_stream::{Decode, Encode, Error, ErrorKind, Flush, Input, Status, Step};
use lzmakit_testkit::{Rng, Split, decode, encode, encode_with, for_seeds};

use crate::cases;

#[test]
fn streaming_equals_in_place_for_every_split() {
    for_seeds(400, |rng| {
        let filters = cases::chain(rng);
        let largest = if rng.one_in(20) { 400_000 } else { 3000 };
        let len = rng.size(largest) - 1;
        let data = cases::code(rng, filters[0], len);
        let expected = cases::encoded(&filters, &data);
        let chain = Chain::new(&filters).unwrap();
        let mut encoder = FilteredEncoder::new(Stored::new(), chain.clone());
        let mut decoder = FilteredDecoder::new(Stored::new(), chain);
        for split in [Split::Whole, Split::Bytes, Split::Random(rng.bits())] {
            assert!(encode(&mut encoder, &data, split) == expected, "{filters:?} {split:?}");
            assert!(
                decode(&mut decoder, &expected, split).unwrap() == data,
                "{filters:?} {split:?}"
            );
            Encode::reset(&mut encoder);
            Decode::reset(&mut decoder);
        }
    });
}

/// Copies its input, and then says that it was cut short.
struct EndsBadly;

impl Decode for EndsBadly {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let mut step = Stored::new().decode(input, output, end);
        if step.status == Ok(Status::Done) {
            step.status = Err(Error::new(ErrorKind::Truncated, ""));
        }
        step
    }

    fn reset(&mut self) {}
}

#[test]
fn only_right_bytes_come_before_an_error() {
    for_seeds(300, |rng| {
        let filters = cases::chain(rng);
        let data = cases::code(rng, filters[0], 600);
        let cut = &cases::encoded(&filters, &data)[..rng.within(0..=600)];
        let run = |split| {
            decode(&mut FilteredDecoder::new(EndsBadly, Chain::new(&filters).unwrap()), cut, split)
        };
        let whole = run(Split::Whole);
        assert_eq!(whole.result.unwrap_err().kind(), ErrorKind::Truncated);
        assert!(data.starts_with(&whole.bytes) && whole.bytes.len() + 48 > cut.len());
        assert_eq!(run(Split::Bytes), whole);
        assert_eq!(run(Split::Random(rng.bits())), whole);
    });
}

#[test]
fn a_sync_flush_does_not_change_what_a_filter_writes() {
    let filter = Architecture::X86.into();
    let data = cases::code(&mut Rng::new(1), filter, 500);
    let mut encoder = FilteredEncoder::new(Stored::new(), X86::new(0));
    let mut written = Vec::new();
    for piece in data.chunks(7) {
        written.extend(encode_with(&mut encoder, piece, Split::Bytes, Flush::Sync));
    }
    written.extend(encode(&mut encoder, &[], Split::Bytes));
    assert_eq!(written, cases::encoded(&[filter], &data));
}

#[test]
fn a_sync_flush_empties_the_delta_filter() {
    let mut encoder = FilteredEncoder::new(Stored::new(), Delta::BYTES);
    assert_eq!(encode_with(&mut encoder, &[3, 4], Split::Whole, Flush::Sync), [3, 1]);
}

#[test]
fn input_after_the_end_is_an_error_that_latches() {
    let mut encoder = FilteredEncoder::new(Stored::new(), Delta::BYTES);
    encode(&mut encoder, b"all", Split::Whole);
    for input in [&b"more"[..], b""] {
        let step = encoder.encode(input, &mut [0; 8], Flush::Finish);
        assert_eq!(step.status.unwrap_err().kind(), ErrorKind::InvalidOption);
    }
}
