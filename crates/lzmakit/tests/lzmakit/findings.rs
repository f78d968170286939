//! What readers and writers tell about their input.

use std::io::{self, Cursor, Write};

use lzmakit::stream::Stream;
use lzmakit::xz::{Check, SeekDecoder};
use lzmakit::{AutoDecoderOptions, Error, ErrorKind, Format, Threads, bufread, read, write};

use crate::codecs::{LZIP, LZMA, LZMA2, XZ};

/// "hello" in a stream whose check has the reserved ID 2.
const UNKNOWN_CHECK: &[u8] = b"\
    \xFD\x37\x7A\x58\x5A\x00\x00\x02\xD3\x73\xD7\xAF\x02\x00\x21\x01\x16\x00\x00\x00\
    \x74\x2F\xE5\xA3\x01\x00\x04\x68\x65\x6C\x6C\x6F\x00\x00\x00\x00\x86\xA6\x10\x36\
    \x00\x01\x19\x05\xBC\xE8\xEC\xCB\x2A\x13\x90\x94\x01\x00\x00\x00\x00\x02\x59\x5A";

#[test]
fn readers_and_writers_name_the_format_and_the_check() {
    let unknown = Some(Check::Unknown(2));
    for (file, expected) in [
        (XZ.encode(b"hello"), (Some(Format::Xz), Some(Check::Crc64), None)),
        (LZIP.encode(b"hello"), (Some(Format::Lzip), Some(Check::Crc32), None)),
        (LZMA.encode(b"hello"), (Some(Format::Lzma), Some(Check::None), None)),
        (UNKNOWN_CHECK.to_vec(), (Some(Format::Xz), unknown, unknown)),
    ] {
        macro_rules! findings {
            ($decoder:expr) => {
                ($decoder.format(), $decoder.check(), $decoder.unverified_check())
            };
        }
        macro_rules! check_readers {
            ($($reader:expr),+) => {$(
                let mut reader = $reader;
                assert_eq!(findings!(reader), (None, None, None));
                assert_eq!(io::read_to_string(&mut reader).unwrap(), "hello");
                assert_eq!(findings!(reader), expected);
            )+};
        }
        let stream = Stream::new_auto_decoder(u64::MAX, 0).unwrap();
        check_readers!(
            read::AutoDecoder::new(&file[..]),
            bufread::AutoDecoder::new_parallel(&file[..]),
            read::XzDecoder::new_multi_decoder(&file[..]),
            bufread::XzDecoder::new_multi_decoder(&file[..]),
            read::XzDecoder::new_stream(&file[..], stream)
        );
        let mut writer = write::AutoDecoder::new(Vec::new());
        writer.write_all(&file).unwrap();
        assert_eq!(findings!(writer), expected);
    }
    let raw = LZMA2.encode(b"hello");
    let reader = read::Lzma2Decoder::new(&raw[..], 4096);
    assert_eq!((reader.format(), reader.check()), (None, Some(Check::None)));
}

#[test]
fn an_unknown_check_can_be_refused_before_any_of_its_data() {
    let file = [&XZ.encode(b"first"), UNKNOWN_CHECK].concat();
    let kind = |error: io::Error| Error::from_io(&error).unwrap().kind();
    let refusing = AutoDecoderOptions::new().with_unknown_check_refused();
    for threads in [1, 2] {
        let options = refusing.clone().with_threads(Threads::new(threads));
        let mut reader = read::AutoDecoder::with_options(&file[..], &options).unwrap();
        let mut plain = Vec::new();
        assert_eq!(kind(io::copy(&mut reader, &mut plain).unwrap_err()), ErrorKind::Unsupported);
        assert_eq!(plain, b"first");
    }
    let seeker = SeekDecoder::with_options(Cursor::new(&file), &refusing.for_xz()).unwrap();
    assert_eq!(kind(io::read_to_string(seeker).unwrap_err()), ErrorKind::Unsupported);

    let ignoring = refusing.with_ignored_check();
    let reader = read::AutoDecoder::with_options(&file[..], &ignoring).unwrap();
    assert_eq!(io::read_to_string(reader).unwrap(), "firsthello");
}

#[test]
fn new_multi_decoder_reads_the_formats_that_it_reads_in_liblzma() {
    for codec in [XZ, LZMA] {
        let file = codec.encode(b"hello");
        let theirs = io::read_to_string(liblzma::read::XzDecoder::new_multi_decoder(&file[..]));
        let ours = io::read_to_string(read::XzDecoder::new_multi_decoder(&file[..]));
        assert_eq!(ours.unwrap(), theirs.unwrap());
        let theirs = liblzma::write::XzDecoder::new_multi_decoder(Vec::new()).write_all(&file);
        let ours = write::XzDecoder::new_multi_decoder(Vec::new()).write_all(&file);
        assert_eq!(ours.is_ok(), theirs.is_ok(), "{}", codec.name);
    }
}

#[test]
fn a_given_format_is_the_only_one_read_and_needs_no_detection() {
    let mut unusual = LZMA.encode(b"hello");
    unusual[1..5].copy_from_slice(&0x0123_4567_u32.to_le_bytes());
    let read_as = |format, file: &[u8]| {
        let options = AutoDecoderOptions::new().with_format(format);
        io::read_to_string(read::AutoDecoder::with_options(file, &options).unwrap()).ok()
    };
    assert_eq!(read_as(Format::Lzma, &unusual).as_deref(), Some("hello"));
    assert_eq!(read_as(Format::Lzip, &XZ.encode(b"hello")), None);
}
