//! Every way into a decoder.

use std::io::{self, BufReader, Read};

use futures_lite::future::block_on;
use lzmakit::io::{AsyncDecodeWriter, DecodeReader};
use lzmakit::{Error, Input};
use lzmakit_testkit::{Decoded, decode_every_way};

use crate::codecs::{Codec, Reading};

/// Decodes `file` through each front end, checks that all give the same bytes and the same error,
/// and returns those.
#[track_caller]
pub(crate) fn decode_everywhere(codec: &Codec, reading: &Reading, file: &[u8]) -> Decoded {
    let machine = || (codec.decoders.machine)(reading);
    let expected = decode_every_way(&mut machine(), file);
    // A writer is offered only what the decoder takes, or `write_all` would report the rest.
    let taken = if expected.result.is_ok() { &file[..expected.read] } else { file };
    let check = |name: &str, run: &dyn Fn(&mut Vec<u8>) -> io::Result<()>| {
        let mut bytes = Vec::new();
        let result = run(&mut bytes).map_err(|error| Error::from_io(&error).unwrap());
        assert_eq!((result, &bytes), (expected.result, &expected.bytes), "{name}");
    };
    check("read", &|bytes| {
        (codec.decoders.read)(&mut &*file, reading).read_to_end(bytes).map(drop)
    });
    check("bufread", &|bytes| {
        let mut source = BufReader::with_capacity(7, file);
        let result = (codec.decoders.bufread)(&mut source, reading).read_to_end(bytes);
        assert_eq!(source.buffer().len() + source.get_ref().len(), file.len() - expected.read);
        result.map(drop)
    });
    check("write", &|bytes| {
        let mut writer = (codec.decoders.write)(bytes, reading);
        taken.chunks(11).try_for_each(|piece| writer.write_all(piece))?;
        writer.try_finish()
    });
    check("bytes", &|bytes| {
        let step = lzmakit::decode_buf(&mut machine(), &mut &*file, bytes, Input::Ends);
        Ok(step.status.map(drop)?)
    });
    check("tokio read", &|bytes| {
        let mut reader = DecodeReader::new(file, machine());
        block_on(tokio::io::AsyncReadExt::read_to_end(&mut reader, bytes)).map(drop)
    });
    check("tokio write", &|bytes| {
        let mut writer = AsyncDecodeWriter::new(bytes, machine());
        block_on(tokio::io::AsyncWriteExt::write_all(&mut writer, taken))?;
        block_on(tokio::io::AsyncWriteExt::shutdown(&mut writer))
    });
    check("futures read", &|bytes| {
        let mut reader = DecodeReader::new(file, machine());
        block_on(futures_lite::AsyncReadExt::read_to_end(&mut reader, bytes)).map(drop)
    });
    check("futures write", &|bytes| {
        let mut writer = AsyncDecodeWriter::new(bytes, machine());
        block_on(futures_lite::AsyncWriteExt::write_all(&mut writer, taken))?;
        block_on(futures_lite::AsyncWriteExt::close(&mut writer))
    });
    let in_one_call = lzmakit::decode_to_vec(&mut machine(), file);
    assert_eq!(in_one_call, expected.result.map(|()| expected.bytes.clone()));
    expected
}
