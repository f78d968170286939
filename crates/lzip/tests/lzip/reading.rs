use lzmakit_stream::{ErrorKind, Limits, Threads};
use lzmakit_testkit::{Rng, data, for_seeds};

use crate::{DEFAULT, decode, liblzma_decode, member};

fn two_members() -> (Vec<u8>, usize) {
    let first = member(1, b"hello, hello, ");
    ([&first[..], &member(1, b"world")].concat(), first.len())
}

#[test]
fn members_of_both_versions_and_empty_ones_are_joined() {
    for_seeds(10, |rng| {
        let (mut file, mut plain) = (Vec::new(), Vec::new());
        for _ in 0..rng.within(1..=5) {
            let len = rng.pick(&[0, 1, 500, 9000]);
            let part = data::mixed(rng, len);
            file.extend(member(rng.pick(&[0, 1]), &part));
            plain.extend(part);
        }
        assert_eq!(liblzma_decode(&file), plain);
        let decoded = decode(&DEFAULT, &file);
        assert_eq!((decoded.read, decoded.unwrap()), (file.len(), plain));
    });
}

#[test]
fn trailing_data_is_tolerated_or_refused() {
    let (file, _) = two_members();
    let cases =
        [(&b"\0\0\0\0"[..], 0), (b"signature", 0), (b"Lorem", 3), (b"LZIMA", 5), (b"LX", 2)];
    for (trailing, taken) in cases {
        let image = [&file, trailing].concat();
        let decoded = decode(&DEFAULT, &image);
        assert_eq!(decoded.read, file.len() + taken, "{trailing:?}");
        assert_eq!(decoded.unwrap(), b"hello, hello, world");
        let refused = decode(&DEFAULT.with_trailing_data_refused(), &image);
        assert_eq!(refused.result.unwrap_err().kind(), ErrorKind::TrailingData);
        assert_eq!(refused.bytes, b"hello, hello, world");
    }
    assert!(decode(&DEFAULT.with_trailing_data_refused(), &file).result.is_ok());
}

#[test]
fn a_single_stream_ends_on_its_last_byte() {
    let (file, first_len) = two_members();
    let decoded = decode(&DEFAULT.with_single_stream(), &file);
    assert_eq!((decoded.read, &decoded.unwrap()[..]), (first_len, &b"hello, hello, "[..]));
}

#[test]
fn every_cut_inside_a_member_is_truncated() {
    let (file, first_len) = two_members();
    for len in (0..file.len()).filter(|&len| len != first_len) {
        let error = decode(&DEFAULT, &file[..len]).result.unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, len as u64));
    }
}

#[test]
fn every_bit_flip_gives_an_error_or_the_right_bytes() {
    let (mut file, _) = two_members();
    for bit in 0..8 * file.len() {
        file[bit / 8] ^= 1 << (bit % 8);
        let decoded = decode(&DEFAULT, &file);
        assert!(decoded.result.is_err() || decoded.bytes == b"hello, hello, world", "bit {bit}");
        file[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn each_damaged_field_has_its_kind() {
    let file = member(1, b"hello");
    let trailer = file.len() - 20;
    let cases = [
        (0, b'M', ErrorKind::NotThisFormat),
        (4, 2, ErrorKind::Unsupported),
        (5, 11, ErrorKind::Corrupt),
        (5, 0x20 | 12, ErrorKind::Corrupt),
        (5, 30, ErrorKind::Corrupt),
        (6, 1, ErrorKind::Corrupt),
        (trailer, 0, ErrorKind::CheckMismatch),
        (trailer + 11, 1, ErrorKind::Corrupt),
        (trailer + 19, 1, ErrorKind::Corrupt),
    ];
    for (at, byte, kind) in cases {
        let mut damaged = file.clone();
        damaged[at] = byte;
        assert_eq!(decode(&DEFAULT, &damaged).result.unwrap_err().kind(), kind, "byte {at}");
        let salvaged = decode(&DEFAULT.with_ignored_check(), &damaged);
        assert_eq!(salvaged.result.is_ok(), kind == ErrorKind::CheckMismatch);
    }
}

#[test]
fn limits_span_all_members() {
    let (mut file, first_len) = two_members();
    let cut = decode(&DEFAULT.with_limits(Limits::NONE.with_output(18)), &file);
    assert_eq!(cut.result.unwrap_err().kind(), ErrorKind::OutputLimit { limit: 18 });
    assert_eq!(cut.bytes, b"hello, hello, worl");

    file[first_len + 5] = 29;
    let refused = decode(&DEFAULT.with_limits(Limits::NONE.with_memory(1 << 20)), &file);
    let kind = refused.result.unwrap_err().kind();
    assert!(matches!(kind, ErrorKind::MemoryLimit { need, .. } if need >> 20 == 512), "{kind}");
    assert_eq!(refused.bytes, b"hello, hello, ");
}

#[test]
fn a_data_size_that_looks_like_the_member_size_is_not_taken_for_it() {
    // Each zero adds a byte of data and next to nothing to the member, so the two sizes cross.
    let mut data = data::random(&mut Rng::new(1), 100);
    while member(1, &data).len() != data.len() + 8 {
        assert!(data.len() < 300, "the sizes never met");
        data.push(0);
    }
    let file = member(1, &data).repeat(2);
    for threads in [1, 2] {
        let options = DEFAULT.with_threads(Threads::new(threads));
        assert_eq!(decode(&options, &file).unwrap(), data.repeat(2));
    }
}
