use lzmakit_filters::Architecture;
use lzmakit_lzma_alone::{Framing, LzmaDecoderOptions};
use lzmakit_stream::{ErrorKind, Limits};
use lzmakit_testkit::{Rng, data};

use crate::{decode, encode, fastest};

/// A small stream in each framing, with the options that read it.
fn samples(plain: &[u8]) -> Vec<(LzmaDecoderOptions, Vec<u8>)> {
    use Framing::*;
    let size = plain.len() as u64;
    let sized = [Standard, NoSize, Size32, Lzma86, Zip, Micro, Bare].map(|framing| {
        let mut options = fastest().with_framing(framing).with_size(size);
        if framing == Lzma86 {
            options = options.with_filter(Architecture::X86);
        }
        (LzmaDecoderOptions::new().with_framing(framing).with_size(size), encode(&options, plain))
    });
    sized.into_iter().chain([(LzmaDecoderOptions::new(), encode(&fastest(), plain))]).collect()
}

#[test]
fn every_proper_prefix_is_truncated() {
    let plain = data::text(&mut Rng::new(1), 120);
    for (options, file) in samples(&plain) {
        for len in 0..file.len() {
            let decoded = decode(&options, &file[..len]);
            let error = decoded.result.unwrap_err();
            assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, len as u64));
            assert!(plain.starts_with(&decoded.bytes));
        }
    }
}

#[test]
fn every_bit_flip_ends_alike_in_every_split() {
    for (options, mut file) in samples(&data::text(&mut Rng::new(2), 40)) {
        let options = options.with_limits(Limits::NONE.with_output(1000).with_memory(1 << 20));
        let mut refused = 0;
        for bit in 0..8 * file.len() {
            file[bit / 8] ^= 1 << (bit % 8);
            refused += usize::from(decode(&options, &file).result.is_err());
            file[bit / 8] ^= 1 << (bit % 8);
        }
        // With no checksum some flips pass, but the range coder's end catches most.
        assert!(refused > 4 * file.len(), "{options:?}");
    }
}

#[test]
fn limits_are_exact() {
    let file = encode(&fastest(), &[7; 5000]);
    let with = |limits| decode(&LzmaDecoderOptions::new().with_limits(limits), &file);
    assert_eq!(with(Limits::NONE.with_output(5000)).unwrap().len(), 5000);
    let cut = with(Limits::NONE.with_output(4999));
    assert_eq!(cut.result.unwrap_err().kind(), ErrorKind::OutputLimit { limit: 4999 });
    assert_eq!(cut.bytes.len(), 4999);

    let refused = with(Limits::NONE.with_memory(1000));
    let ErrorKind::MemoryLimit { need, limit: 1000 } = refused.result.unwrap_err().kind() else {
        panic!("{refused:?}");
    };
    assert_eq!(refused.read, 13);
    assert!(with(Limits::NONE.with_memory(need - 1)).result.is_err());
    assert!(with(Limits::NONE.with_memory(need)).result.is_ok());
}
