use std::io::{ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use lzmakit_stream::io::{DecodeWriter, EncodeWriter};
use lzmakit_testkit::{FaultyIo, for_seeds, unblocked, write_patiently};

use crate::toy::{Packer, Unpacker, packed, runs};

#[test]
fn stalls_and_short_writes_lose_nothing_and_repeat_no_flush() {
    for_seeds(40, |rng| {
        let halves = [runs(rng), runs(rng)];
        let mut encoder =
            EncodeWriter::new(FaultyIo::stalling(vec![], rng.bits()), Packer::default());
        write_patiently(&mut encoder, &halves[0], rng);
        unblocked(|| encoder.flush());
        let mut expected = packed(&halves[0]);
        *expected.last_mut().unwrap() = 1;
        assert_eq!(encoder.get_ref().inner, expected);
        write_patiently(&mut encoder, &halves[1], rng);
        unblocked(|| encoder.try_finish());
        let stream = encoder.finish().unwrap().inner;
        assert_eq!(stream, [expected, packed(&halves[1])].concat());

        let sink = FaultyIo::stalling(vec![], rng.bits());
        let mut decoder = DecodeWriter::new(sink, Unpacker::default());
        write_patiently(&mut decoder, &stream, rng);
        unblocked(|| decoder.flush());
        assert_eq!(decoder.get_ref().inner, halves.concat());
        unblocked(|| decoder.try_finish());
    });
}

#[test]
fn a_write_completes_an_abandoned_flush_first() {
    for_seeds(20, |rng| {
        let plain: Vec<u8> = (0..200_000).map(|i| i as u8).collect();
        let mut encoder =
            EncodeWriter::new(FaultyIo::stalling(vec![], rng.bits()), Packer::default());
        for piece in plain.chunks(50_000) {
            write_patiently(&mut encoder, piece, rng);
            let _ = encoder.end_block();
        }
        unblocked(|| encoder.try_finish());
        let stream = encoder.abort().inner;
        assert_eq!(lzmakit_stream::decode_to_vec(&mut Unpacker::default(), &stream), Ok(plain));
    });
}

#[test]
fn drop_finishes_and_abort_does_not() {
    let mut sink = Vec::new();
    EncodeWriter::new(&mut sink, Packer::default()).write_all(b"aaa").unwrap();
    assert_eq!(sink, b"\x03a\0\0");

    let mut writer = EncodeWriter::new(Vec::new(), Packer::default());
    writer.write_all(b"aaa").unwrap();
    assert_eq!(writer.abort(), b"");
}

#[test]
#[cfg_attr(target_os = "wasi", ignore = "a panic aborts on WASI")]
fn drop_does_not_finish_during_a_panic() {
    let mut sink = Vec::new();
    let panicked = catch_unwind(AssertUnwindSafe(|| {
        let mut writer = EncodeWriter::new(&mut sink, Packer::default());
        writer.write_all(b"aaa").unwrap();
        panic!("the producer gave up");
    }));
    assert!(panicked.is_err());
    assert_eq!(sink, b"");
}

#[test]
fn drop_does_not_touch_a_sink_that_failed() {
    let mut sink = FaultyIo::failing_from(Vec::new(), 0, 1);
    let mut writer = EncodeWriter::new(&mut sink, Packer::default());
    writer.write_all(b"aaa").unwrap();
    assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::BrokenPipe);
    drop(writer);
    assert_eq!(sink.calls, 1);
}

/// Fails its first call.
#[derive(Default)]
struct FailsOnce {
    bytes: Vec<u8>,
    has_failed: bool,
}

impl Write for FailsOnce {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.flush().and_then(|()| self.bytes.write(bytes))
    }

    fn flush(&mut self) -> std::io::Result<()> {
        let is_first = !std::mem::replace(&mut self.has_failed, true);
        if is_first { Err(ErrorKind::TimedOut.into()) } else { Ok(()) }
    }
}

#[test]
fn drop_finishes_once_the_call_that_failed_has_been_repeated() {
    type Call = fn(&mut dyn Write) -> std::io::Result<()>;
    let (write, flush, nothing): (Call, Call, Call) = (
        |writer| writer.write_all(b"c"),
        |writer| writer.flush(),
        |writer| writer.write(b"").map(drop),
    );
    for (failing, next, expected) in [
        (write, write, Some(&b"abc"[..])),
        (flush, flush, Some(b"ab")),
        (flush, write, Some(b"abc")),
        // The "c" is missing from these, so they must not look whole.
        (write, flush, None),
        (write, nothing, None),
    ] {
        let mut sink = FailsOnce::default();
        let mut writer = EncodeWriter::new(&mut sink, Packer::default());
        writer.write_all(b"ab").unwrap();
        assert_eq!(failing(&mut writer).unwrap_err().kind(), ErrorKind::TimedOut);
        next(&mut writer).unwrap();
        drop(writer);
        let decoded = lzmakit_stream::decode_to_vec(&mut Unpacker::default(), &sink.bytes);
        assert_eq!(decoded.ok().as_deref(), expected);
    }
}

#[test]
fn a_full_sink_is_an_error() {
    let mut room = [0; 3];
    let mut writer = EncodeWriter::new(&mut room[..], Packer::default());
    writer.write_all(b"aaa").unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn reset_finishes_one_stream_and_starts_the_next() {
    let mut writer = EncodeWriter::new(Vec::new(), Packer::default());
    writer.write_all(b"aa").unwrap();
    assert_eq!(writer.reset(Vec::new()).unwrap(), b"\x02a\0\0");
    writer.write_all(b"b").unwrap();
    assert_eq!(writer.total_in(), 1);
    assert_eq!(writer.finish().unwrap(), b"\x01b\0\0");
}

#[test]
fn a_decoder_delivers_its_bytes_before_its_error() {
    let mut writer = DecodeWriter::new(Vec::new(), Unpacker::default());
    assert_eq!(writer.write(b"\x03a\0\x09").unwrap_err().kind(), ErrorKind::InvalidData);
    assert_eq!(writer.get_ref(), b"aaa");

    let mut writer = DecodeWriter::new(Vec::new(), Unpacker::default());
    writer.write_all(b"\x03a").unwrap();
    assert_eq!(writer.try_finish().unwrap_err().kind(), ErrorKind::UnexpectedEof);
    assert_eq!(writer.get_ref(), b"aaa");
}

#[test]
fn a_decoder_takes_nothing_past_its_stream() {
    let mut writer = DecodeWriter::new(Vec::new(), Unpacker::default());
    assert_eq!(writer.write(b"\x03a\0\0rest").unwrap(), 4);
    assert_eq!(writer.write(b"rest").unwrap(), 0);
    assert_eq!(writer.finish().unwrap(), b"aaa");
}
