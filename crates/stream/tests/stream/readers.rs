use std::io::{self, BufReader, ErrorKind, Read};

use lzmakit_stream::io::{DecodeReader, EncodeReader};
use lzmakit_testkit::{FaultyIo, for_seeds, read_patiently};

use crate::toy::{Packer, Unpacker, packed, runs};

#[test]
fn stalls_and_short_reads_lose_nothing() {
    for_seeds(40, |rng| {
        let plain = runs(rng);
        let source = BufReader::new(FaultyIo::stalling(&plain[..], rng.bits()));
        let mut encoder = EncodeReader::new(source, Packer::default());
        let stream = read_patiently(&mut encoder, rng);
        assert_eq!(stream, packed(&plain));
        let totals = (plain.len() as u64, stream.len() as u64);
        assert_eq!((encoder.total_in(), encoder.total_out()), totals);

        let source = BufReader::new(FaultyIo::stalling(&stream[..], rng.bits()));
        let mut decoder = DecodeReader::new(source, Unpacker::default());
        assert_eq!(read_patiently(&mut decoder, rng), plain);
        assert_eq!((decoder.total_out(), decoder.total_in()), totals);
    });
}

#[test]
fn the_source_is_left_after_the_stream_and_reset_starts_afresh() {
    let mut reader = DecodeReader::new(&b"\x02a\0\0rest"[..], Unpacker::default());
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "aa");
    assert_eq!(reader.reset(b"\x01b\0\0"), b"rest");
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "b");
    assert_eq!((reader.total_in(), reader.total_out()), (4, 1));
}

#[test]
fn bytes_come_before_the_error_and_the_error_repeats() {
    let cases =
        [(&b"\x03a\0\x09"[..], ErrorKind::InvalidData), (b"\x03a", ErrorKind::UnexpectedEof)];
    for (stream, kind) in cases {
        let (mut reader, mut bytes) = (DecodeReader::new(stream, Unpacker::default()), Vec::new());
        for _ in 0..2 {
            assert_eq!(reader.read_to_end(&mut bytes).unwrap_err().kind(), kind);
            assert_eq!(bytes, b"aaa");
        }
    }
}

#[test]
fn the_source_is_not_asked_while_the_decoder_holds_output_or_is_done() {
    for stream in [&b"\xC8a"[..], b"\xC8a\0\0"] {
        let source = BufReader::new(FaultyIo::failing_from(stream, 1, 100));
        let mut reader = DecodeReader::new(source, Unpacker::default());
        for _ in 0..200 {
            assert_eq!(reader.read(&mut [0]).unwrap(), 1);
        }
        assert_eq!(reader.get_ref().get_ref().calls, 1);
        let expected = if stream.len() == 4 { Ok(0) } else { Err(ErrorKind::BrokenPipe) };
        assert_eq!(reader.read(&mut [0]).map_err(|error| error.kind()), expected);
    }
}
