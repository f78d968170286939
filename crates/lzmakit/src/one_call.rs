use std::io::{self, Read, Write};
use std::vec::Vec;

use crate::adapter::BUFFER_SIZE;
use crate::{AutoDecoderOptions, Limits, read};

const FIRST_ROOM: usize = 8 << 10;

/// Decodes all of `source`, which may be .xz, .lzma or .lz. There is no limit on the output: for
/// untrusted data, use [`decode_all_with_limits`].
///
/// # Errors
/// Those of the source, and an [`Error`](crate::Error) if the data is not valid.
pub fn decode_all<R: Read>(source: R) -> io::Result<Vec<u8>> {
    collect(read::AutoDecoder::new(source))
}

/// As [`decode_all`], within `limits`. The memory limit is the decoder's: the returned vector is
/// bounded by the output limit.
///
/// # Errors
/// As [`decode_all`], and if the data exceeds a limit.
pub fn decode_all_with_limits<R: Read>(source: R, limits: Limits) -> io::Result<Vec<u8>> {
    let options = AutoDecoderOptions::new().with_limits(limits);
    collect(read::AutoDecoder::with_options(source, &options)?)
}

/// Decodes all of `source`, which may be .xz, .lzma or .lz, into `sink`.
///
/// # Errors
/// As [`decode_all`], and those of the sink.
///
/// ```
/// let mut text = Vec::new();
/// lzmakit::copy_decode(&lzmakit::encode_all(&b"hello"[..], 6)?[..], &mut text)?;
/// assert_eq!(text, b"hello");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn copy_decode<R: Read, W: Write>(source: R, sink: W) -> io::Result<()> {
    copy(read::AutoDecoder::new(source), sink)
}

/// Compresses all of `source` to .xz at `level`, from 0 to 9.
///
/// # Errors
/// Those of the source, and `InvalidInput` for any other level.
#[cfg(all(feature = "encoder", feature = "xz"))]
pub fn encode_all<R: Read>(source: R, level: u32) -> io::Result<Vec<u8>> {
    collect(read::XzEncoder::new(source, level))
}

/// Compresses all of `source` into `sink`, as .xz at `level`.
///
/// # Errors
/// As [`encode_all`], and those of the sink.
///
/// ```
/// let mut file = Vec::new();
/// lzmakit::copy_encode(&b"hello"[..], &mut file, 6)?;
/// assert_eq!(lzmakit::uncompressed_size(std::io::Cursor::new(file))?, 5);
/// # Ok::<(), std::io::Error>(())
/// ```
#[cfg(all(feature = "encoder", feature = "xz"))]
pub fn copy_encode<R: Read, W: Write>(source: R, sink: W, level: u32) -> io::Result<()> {
    copy(read::XzEncoder::new(source, level), sink)
}

/// The size that an .xz file decodes to, according to its indexes.
///
/// # Errors
/// As [`Index::read`](crate::xz::Index::read).
#[cfg(feature = "xz")]
pub fn uncompressed_size<R: Read + io::Seek>(mut source: R) -> io::Result<u64> {
    Ok(crate::xz::Index::read(&mut source)?.uncompressed_size())
}

fn collect(mut reader: impl Read) -> io::Result<Vec<u8>> {
    // Into an empty vector `read_to_end` starts with 32 bytes, too few for a decoder's fast loop.
    let mut bytes = Vec::with_capacity(FIRST_ROOM);
    reader.read_to_end(&mut bytes)?;
    bytes.shrink_to(2 * bytes.len());
    Ok(bytes)
}

fn copy(mut reader: impl Read, mut sink: impl Write) -> io::Result<()> {
    // It doubles whenever it fills, so that small data pays for a small buffer.
    let mut buffer = std::vec![0; FIRST_ROOM];
    loop {
        let count = reader.read(&mut buffer)?;
        if count == 0 {
            return Ok(());
        }
        sink.write_all(&buffer[..count])?;
        if count == buffer.len() {
            buffer.resize(BUFFER_SIZE.min(2 * count), 0);
        }
    }
}
