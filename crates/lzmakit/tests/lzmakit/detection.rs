use lzmakit::{AutoDecoder, AutoDecoderOptions, Decode, ErrorKind, Foreign, Format};
use lzmakit_testkit::{Rng, Split, data, decode, decode_every_way};

use crate::codecs::{LZIP, LZMA, XZ};

#[test]
fn one_decoder_detects_each_format_in_turn_and_leaves_what_follows() {
    let mut decoder = AutoDecoder::new(&AutoDecoderOptions::new().with_single_stream()).unwrap();
    for (codec, format) in [(XZ, Format::Xz), (LZMA, Format::Lzma), (LZIP, Format::Lzip)] {
        for plain in [&b""[..], b"hello"] {
            let file = codec.encode(plain);
            assert_eq!(Format::detect(&file[..Format::PREFIX_LEN]), Some(format));
            assert_eq!(format.to_string(), codec.name);
            decoder.reset();
            assert_eq!(decoder.format(), None);
            let decoded = decode_every_way(&mut decoder, &file.repeat(2));
            assert_eq!((decoded.read, &decoded.unwrap()[..]), (file.len(), plain));
            assert_eq!(decoder.format(), Some(format));
            assert_eq!(lzmakit::decode_all(&file[..]).unwrap(), plain);
        }
    }
}

#[test]
fn foreign_formats_are_named() {
    let starts: [(&[u8], _); 7] = [
        (b"\x1F\x8B\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0", Foreign::Gzip),
        (b"BZh9\x17\x72\x45\x38\x50\x90\0\0\0\0", Foreign::Bzip2),
        (b"\x28\xB5\x2F\xFD\x24\0\x01\0\0\x99\xE9\xD8\x51", Foreign::Zstd),
        (b"\x04\x22\x4D\x18\x64\x40\xA7", Foreign::Lz4),
        (b"PK\x05\x06\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", Foreign::Zip),
        (b"7z\xBC\xAF\x27\x1C\0\x04", Foreign::SevenZ),
        (b"Rar!\x1A\x07\x01\0", Foreign::Rar),
    ];
    for (start, foreign) in starts {
        assert_eq!((Foreign::detect(start), Format::detect(start)), (Some(foreign), None));
        let error = decode_every_way(&mut AutoDecoder::default(), start).result.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotThisFormat);
        assert!(error.detail().contains(foreign.name()), "{error}");
    }
}

#[test]
fn plain_data_is_not_taken_for_a_format() {
    let rng = &mut Rng::new(1);
    for plain in [data::text(rng, 20_000), data::random(rng, 20_000), vec![0; 13]] {
        assert!(plain.windows(Format::PREFIX_LEN).all(|start| Format::detect(start).is_none()));
    }
    for short in ["hi\n", "hello, world"] {
        let result = decode(&mut AutoDecoder::default(), short.as_bytes(), Split::Bytes).result;
        assert_eq!(result.unwrap_err().kind(), ErrorKind::NotThisFormat, "{short}");
    }
}

#[test]
fn the_check_can_be_ignored() {
    for (codec, check_from_end) in [(XZ, 21), (LZIP, 20)] {
        let mut file = codec.encode(b"hello");
        let at = file.len() - check_from_end;
        file[at] ^= 1;
        let with = |options| lzmakit::decode_to_vec(&mut AutoDecoder::new(&options)?, &file);
        assert_eq!(with(AutoDecoderOptions::new()).unwrap_err().kind(), ErrorKind::CheckMismatch);
        assert_eq!(with(AutoDecoderOptions::new().with_ignored_check()).unwrap(), b"hello");
    }
}
