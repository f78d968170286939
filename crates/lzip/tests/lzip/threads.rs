use std::sync::LazyLock;

use lzmakit_lzip::{LzipDecoder, LzipDecoderOptions};
use lzmakit_stream::{Limits, Threads};
use lzmakit_testkit::{Decoded, Rng, Split, data, for_seeds};

use crate::{DEFAULT, member};

/// Members long enough to get a thread each, and short ones between them.
static MEMBERS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let rng = &mut Rng::new(1);
    let lens = [600_000, 0, 700_000, 10, 550_000, 600_000];
    lens.map(|len| member(1, &data::periodic(rng, 3000, len))).into()
});

/// Checks that threads give what one thread does, and returns that.
fn decode_alike(options: &LzipDecoderOptions, file: &[u8], split: Split) -> Decoded {
    let [serial, threaded] = [1, 3].map(|threads| {
        let options = options.clone().with_threads(Threads::new(threads));
        lzmakit_testkit::decode(&mut LzipDecoder::new(&options).unwrap(), file, split)
    });
    assert_eq!(threaded.result, serial.result);
    assert!(threaded.bytes == serial.bytes, "the bytes differ");
    if serial.result.is_ok() {
        let whole =
            lzmakit_testkit::decode(&mut LzipDecoder::new(options).unwrap(), file, Split::Whole);
        assert_eq!(threaded.allowing_lzip_overread(file, &whole).read, whole.read);
    }
    serial
}

#[test]
fn whole_files_and_trailing_data_end_alike() {
    for trailing in [&b""[..], b"\0\0", b"Lorem", b"LZ", b"LZIP\x02", b"LZIQ\x01\x10"] {
        let file = [&MEMBERS.concat(), trailing].concat();
        for options in [DEFAULT, DEFAULT.with_trailing_data_refused()] {
            assert_eq!(decode_alike(&options, &file, Split::Random(1)).bytes.len(), 2_450_010);
        }
    }
}

#[test]
fn version_0_among_the_members_is_read() {
    let file = [MEMBERS[..3].concat(), member(0, b"old"), MEMBERS[3..].concat()].concat();
    assert_eq!(decode_alike(&DEFAULT, &file, Split::Whole).unwrap().len(), 2_450_013);
}

#[test]
fn damage_near_the_cuts_ends_alike() {
    for_seeds(60, |rng| {
        let mut file = MEMBERS.concat();
        let cut = MEMBERS[..rng.within(1..=5)].concat().len();
        let at = rng.within(cut - 36..=cut + 12);
        if rng.one_in(5) {
            file.truncate(at);
        } else {
            file[at] ^= 1 << rng.within(0..=7);
        }
        decode_alike(&DEFAULT, &file, Split::Random(rng.bits()));
    });
}

#[test]
fn a_member_cut_short_by_a_trailer_ends_alike() {
    let mut cut_short = MEMBERS[2][..1000].to_vec();
    cut_short.extend([600_000, 1016_u64].map(u64::to_le_bytes).concat());
    let file = [&MEMBERS[0][..], &cut_short, &MEMBERS[4]].concat();
    assert!(decode_alike(&DEFAULT, &file, Split::Random(1)).result.is_err());
}

#[test]
fn limits_hold_with_threads() {
    let file = MEMBERS.concat();
    let tight = DEFAULT.with_limits(Limits::NONE.with_memory(400_000));
    for options in [tight, DEFAULT.with_threading_memory(1)] {
        assert_eq!(decode_alike(&options, &file, Split::Whole).unwrap().len(), 2_450_010);
    }

    let options = DEFAULT.with_limits(Limits::NONE.with_output(2_000_000));
    let cut = decode_alike(&options, &file, Split::Whole);
    let kind = lzmakit_stream::ErrorKind::OutputLimit { limit: 2_000_000 };
    assert_eq!((cut.bytes.len(), cut.result.unwrap_err().kind()), (2_000_000, kind));
}
