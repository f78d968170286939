//! Valid streams, however they are written and read.

use std::io::{self, BufReader, Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};

use lzmakit::{Flush, bufread, read, write};
use lzmakit_testkit::{
    FaultyIo, Rng, Split, data, encode, for_seeds, read_patiently, unblocked, write_patiently,
};

use crate::codecs::{self, BLOCK_SIZE, fastest, on_threads};
use crate::front_ends::decode_everywhere;

#[test]
fn empty_tiny_and_ordinary_inputs_are_read_everywhere_and_by_liblzma() {
    for codec in codecs::all() {
        for len in [0, 1, 20_000] {
            let plain = data::mixed(&mut Rng::new(1), len);
            let file = codec.encode(&plain);
            assert_eq!(codec.liblzma_decode(&file), plain);
            let decoded = decode_everywhere(&codec, &on_threads(1), &file);
            assert_eq!((decoded.read, decoded.unwrap()), (file.len(), plain));
        }
    }
}

#[test]
fn stalls_write_patterns_and_threads_change_no_byte() {
    for codec in codecs::formats() {
        for_seeds(3, |rng| {
            let mut plain = data::mixed(rng, 30_000);
            plain.extend(data::periodic(rng, 5000, 2 * BLOCK_SIZE as usize));
            let (file, threads) = (codec.encode(&plain), rng.pick(&[1, 3]));
            let (lzma, reading) = (fastest(threads), on_threads(threads));
            let split = Split::Random(rng.bits());
            assert!(encode(&mut (codec.encoders.machine)(&lzma), &plain, split) == file);
            let mut from_buf = Vec::new();
            let mut machine = (codec.encoders.machine)(&lzma);
            let step =
                lzmakit::encode_buf(&mut machine, &mut &*plain, &mut from_buf, Flush::Finish);
            assert!(step.status.is_ok() && from_buf == file);

            let mut source = FaultyIo::stalling(&plain[..], rng.bits());
            assert!(read_patiently(&mut (codec.encoders.read)(&mut source, &lzma), rng) == file);
            let mut source = BufReader::new(FaultyIo::stalling(&plain[..], rng.bits()));
            assert!(read_patiently(&mut (codec.encoders.bufread)(&mut source, &lzma), rng) == file);
            let mut source = FaultyIo::stalling(&file[..], rng.bits());
            assert!(
                read_patiently(&mut (codec.decoders.read)(&mut source, &reading), rng) == plain
            );

            let mut sinks = [1, 2].map(|_| FaultyIo::stalling(Vec::new(), rng.bits()));
            let [encoded, decoded] = &mut sinks;
            for (mut writer, input) in [
                ((codec.encoders.write)(encoded, &lzma), &plain),
                ((codec.decoders.write)(decoded, &reading), &file),
            ] {
                write_patiently(&mut writer, input, rng);
                unblocked(|| writer.try_finish());
            }
            assert!(sinks.map(|sink| sink.inner) == [file, plain]);
        });
    }
}

#[test]
fn a_flush_after_every_byte_makes_it_decodable() {
    let plain = data::text(&mut Rng::new(2), 60);
    for (codec, threads) in codecs::formats().zip([3, 3, 1, 3]).chain(codecs::formats().zip([1; 4]))
    {
        let (mut encoder, mut file) = ((codec.encoders.machine)(&fastest(threads)), Vec::new());
        let mut writer = lzmakit::io::EncodeWriter::new(&mut file, &mut encoder);
        for len in 1..=plain.len() {
            writer.write_all(&plain[len - 1..len]).unwrap();
            writer.flush().unwrap();
            if codec.can_flush {
                let mut decoder = (codec.decoders.machine)(&on_threads(1));
                let so_far = lzmakit_testkit::decode(&mut decoder, writer.get_ref(), Split::Whole);
                assert_eq!(so_far.bytes, plain[..len]);
            }
        }
        drop(writer);
        assert_eq!(codec.liblzma_decode(&file), plain);
    }
}

#[test]
fn concatenated_streams_are_joined_at_any_buffer_edge() {
    for codec in codecs::all().filter(|codec| codec.is_container) {
        let first = codec.encode(b"one ");
        let file = [&first[..], &codec.encode(b"two"), &codec.encode(b"")].concat();
        assert_eq!(decode_everywhere(&codec, &on_threads(1), &file).unwrap(), b"one two");
        let mut source = BufReader::with_capacity(first.len(), &file[..]);
        let reader = (codec.decoders.bufread)(&mut source, &on_threads(1));
        assert_eq!(io::read_to_string(reader).unwrap(), "one two");
    }
}

#[test]
fn a_writer_discards_what_follows_lzip_unless_it_is_wanted() {
    let member = codecs::LZIP.encode(b"hello");
    let file = [&member[..], b"signature"].concat();
    for codec in codecs::all().filter(|codec| codec.name.ends_with("lzip")) {
        let mut plain = Vec::new();
        (codec.decoders.write)(&mut plain, &on_threads(1)).write_all(&file).unwrap();
        assert_eq!(plain, b"hello");
    }
    let options = lzmakit::lzip::LzipDecoderOptions::new().with_single_stream();
    let mut writer = write::LzipDecoder::with_options(Vec::new(), &options).unwrap();
    assert_eq!([writer.write(&file).unwrap(), writer.write(b"more").unwrap()], [member.len(), 0]);
}

#[test]
fn a_bad_level_is_an_error_at_first_use() {
    let results = [
        write::XzEncoder::new(Vec::new(), 10).write(b"x").map(drop),
        write::LzipEncoder::new(Vec::new(), 10).finish().map(drop),
        read::LzmaEncoder::new(&b"x"[..], 10).read(&mut [0]).map(drop),
        bufread::Lzma2Encoder::new(&b""[..], u32::MAX).read(&mut [0]).map(drop),
        lzmakit::encode_all(&b""[..], 10).map(drop),
    ];
    for result in results {
        assert_eq!(result.unwrap_err().kind(), io::ErrorKind::InvalidInput);
    }
}

#[test]
fn end_block_starts_a_block_and_reset_a_stream() {
    let mut encoder = write::XzEncoder::new(Vec::new(), 0);
    encoder.write_all(b"one").unwrap();
    encoder.end_block().unwrap();
    encoder.write_all(b"two").unwrap();
    let first = encoder.reset(Vec::new()).unwrap();
    assert_eq!(lzmakit::xz::Index::read(&mut io::Cursor::new(&first)).unwrap().blocks().len(), 2);
    encoder.write_all(b"three").unwrap();
    let second = encoder.into_inner().unwrap();
    assert_eq!(second, lzmakit::encode_all(&b"three"[..], 0).unwrap());

    let mut decoder = read::XzDecoder::new(&first[..20]);
    assert!(io::read_to_string(&mut decoder).is_err());
    decoder.reset(&second);
    assert_eq!(io::read_to_string(&mut decoder).unwrap(), "three");
    assert_eq!((decoder.total_in(), decoder.total_out()), (second.len() as u64, 5));
}

/// Holds if it compiles.
const _: fn() = || {
    fn goes_anywhere<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    goes_anywhere::<(write::XzEncoder<Vec<u8>>, write::XzDecoder<Vec<u8>>)>();
    goes_anywhere::<lzmakit::stream::Stream>();
    fn is_shared<T: Send + Sync>() {}
    is_shared::<(read::XzEncoder<&[u8]>, bufread::AutoDecoder<&[u8]>)>();
};
