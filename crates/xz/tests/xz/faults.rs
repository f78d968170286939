//! Every truncation and every flipped bit of a small file, through each way of reading it.

use std::io::{Cursor, ErrorKind as Io, Read, Write};

use lzmakit_stream::io::{DecodeReader, EncodeWriter};
use lzmakit_stream::{ErrorKind, Threads};
use lzmakit_testkit::{FaultyIo, Rng, Split, data};
use lzmakit_xz::{Architecture, Check, Index, SeekDecoder, XzDecoder, XzDecoderOptions, XzEncoder};

use crate::reference::*;

/// Two streams with two blocks each, with and without sizes; and where the first stream ends.
fn small_file() -> (Vec<u8>, Vec<u8>, usize) {
    let data = data::text(&mut Rng::new(3), 400);
    let first = encode(&quick().with_block_size(100).with_check(Check::Sha256), &data[..200]);
    let second = their_stream(data[200..].chunks(100), &[Architecture::X86.into()], Check::Crc32);
    ([&first[..], &second].concat(), data, first.len())
}

fn read_by_seeking(file: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    SeekDecoder::new(Cursor::new(file))?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[test]
fn every_proper_prefix_is_truncated() {
    let (file, data, first_end) = small_file();
    for len in (0..file.len()).filter(|&len| len != first_end) {
        let decoded = decode(&file[..len]);
        let error = decoded.result.unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, len as u64));
        assert!(data.starts_with(&decoded.bytes));
        assert_eq!(decode_with(&XzDecoderOptions::new(), &file[..len], Split::Bytes), decoded);
        assert!(Index::read(&mut Cursor::new(&file[..len])).is_err());
    }
}

#[test]
fn every_flipped_bit_gets_the_verdict_of_liblzma() {
    let (good, data, _) = small_file();
    for bit in 0..good.len() * 8 {
        let mut file = good.clone();
        file[bit / 8] ^= 1 << (bit % 8);
        let decoded = decode(&file);
        assert_eq!(decoded.result.is_ok(), their_verdict(&file).1, "bit {bit}");
        assert!(decoded.result.is_err() || decoded.bytes == data, "bit {bit}");
        assert_eq!(decode_with(&on_threads(2), &file, Split::Bytes), decoded, "bit {bit}");
        assert_eq!(
            read_by_seeking(&file).ok(),
            decoded.result.ok().map(|()| data.clone()),
            "bit {bit}"
        );
    }
}

#[test]
fn a_failing_source_or_sink_gives_its_error() {
    let data = data::periodic(&mut Rng::new(4), 20_000, 1_500_000);
    let options = quick().with_block_size(300_000);
    let file = encode(&options, &data);
    for threads in [1, 3] {
        for call in 0..file.len() / 8000 {
            let source = std::io::BufReader::new(FaultyIo::failing_from(&file[..], call, 8000));
            let mut reader =
                DecodeReader::new(source, XzDecoder::new(&on_threads(threads)).unwrap());
            assert_eq!(reader.read_to_end(&mut Vec::new()).unwrap_err().kind(), Io::BrokenPipe);

            let encoder =
                XzEncoder::new(&options.clone().with_threads(Threads::new(threads))).unwrap();
            let mut writer =
                EncodeWriter::new(FaultyIo::failing_from(Vec::new(), call, 8000), encoder);
            let outcome = writer.write_all(&data).and_then(|()| writer.try_finish());
            assert_eq!(outcome.unwrap_err().kind(), Io::BrokenPipe);
        }
    }
}
