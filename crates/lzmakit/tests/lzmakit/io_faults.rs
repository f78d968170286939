use std::io::{self, Cursor, Read};

use futures_lite::future::block_on;
use futures_lite::io::{AssertAsync, BufReader};
use futures_lite::{AsyncReadExt, AsyncWrite, AsyncWriteExt};
use lzmakit::io::{AsyncDecodeWriter, AsyncEncodeWriter, DecodeReader, EncodeReader};
use lzmakit::{lzip, xz};
use lzmakit_testkit::{FaultyIo, Rng, data};

use crate::codecs::{self, BLOCK_SIZE, fastest, on_threads};
use crate::failing::{fail_each_call, fail_everywhere};

#[test]
fn the_error_comes_back_on_one_thread() {
    codecs::formats().for_each(|codec| fail_everywhere(&codec, 1, || {}));
}

#[test]
fn the_one_call_helpers_report_both_sides() {
    let file = codecs::XZ.encode(b"hello");
    let source = |bytes, call| FaultyIo::failing_from(bytes, call, 9);
    let sink = |call| FaultyIo::failing_from(Vec::new(), call, 2);
    let failures = [
        fail_each_call(|call| lzmakit::decode_all(source(&file[..], call)).map(drop)),
        fail_each_call(|call| lzmakit::encode_all(source(&file[..], call), 0).map(drop)),
        fail_each_call(|call| lzmakit::copy_decode(&file[..], sink(call))),
        fail_each_call(|call| lzmakit::copy_encode(&b"hello"[..], sink(call), 0)),
    ];
    let reads = file.len().div_ceil(9) + 1;
    assert_eq!(failures, [reads, reads, 3, file.len() / 2]);
}

#[test]
fn the_error_comes_back_from_asynchronous_readers_and_writers() {
    async fn send(mut writer: impl AsyncWrite + Unpin, bytes: &[u8]) -> io::Result<()> {
        writer.write_all(bytes).await?;
        writer.close().await
    }
    let plain = data::periodic(&mut Rng::new(1), 2000, 2 * BLOCK_SIZE as usize + 9);
    let file = codecs::XZ.encode(&plain);
    let source = |bytes, call| {
        let failing = FaultyIo::failing_from(bytes, call, <[u8]>::len(bytes) / 4);
        BufReader::with_capacity(1 << 20, AssertAsync::new(failing))
    };
    let sink =
        |len: usize, call| AssertAsync::new(FaultyIo::failing_from(Vec::new(), call, len / 4));
    for threads in [1, 3] {
        let encoder = || (codecs::XZ.encoders.machine)(&fastest(threads));
        let decoder = || (codecs::XZ.decoders.machine)(&on_threads(threads));
        let failures = [
            fail_each_call(|call| {
                let mut reader = EncodeReader::new(source(&plain[..], call), encoder());
                block_on(reader.read_to_end(&mut Vec::new())).map(|len| assert_eq!(len, file.len()))
            }),
            fail_each_call(|call| {
                let mut reader = DecodeReader::new(source(&file[..], call), decoder());
                block_on(reader.read_to_end(&mut Vec::new()))
                    .map(|len| assert_eq!(len, plain.len()))
            }),
            fail_each_call(|call| {
                block_on(send(AsyncEncodeWriter::new(sink(file.len(), call), encoder()), &plain))
            }),
            fail_each_call(|call| {
                block_on(send(AsyncDecodeWriter::new(sink(plain.len(), call), decoder()), &file))
            }),
        ];
        assert!(failures.iter().all(|&count| count >= 4), "{failures:?}");
    }
}

#[test]
fn the_error_comes_back_from_seeking_decoders() {
    let plain = data::text(&mut Rng::new(2), 300);
    let [xz, lzip] = [codecs::XZ, codecs::LZIP].map(|codec| codec.encode(&plain).repeat(2));
    let source = |file, call| FaultyIo::failing_from(Cursor::new(file), call, 50);
    let check = |reader: &mut dyn Read| {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).map(|_| assert_eq!(bytes, plain.repeat(2)))
    };
    let failures = [
        fail_each_call(|call| check(&mut xz::SeekDecoder::new(source(&xz, call))?)),
        fail_each_call(|call| check(&mut lzip::SeekDecoder::new(source(&lzip, call))?)),
    ];
    assert!(failures.iter().all(|&count| count > lzip.len() / 50), "{failures:?}");
}
