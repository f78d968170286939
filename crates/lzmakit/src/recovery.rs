use std::io::{self, Read, Seek, Write};
use std::vec::Vec;

use crate::{Error, ErrorKind, Finding, Foreign, Format, Limits};

/// Decodes all that can be decoded of a damaged .xz or .lz file, which is all of `source`. Returns
/// the count of bytes written to `sink`.
///
/// Damage is no error: decoding goes on at the next block or member. What was decoded before the
/// damage is kept, and where the lost length is known, zeros take its place. `on_finding` is told
/// of each range that is lost or not verified. The format is found even if the start of the file
/// is destroyed; where it is known, the `recover` of [`xz`](crate::xz) or [`lzip`](crate::lzip)
/// saves the search.
///
/// ```
/// use std::io::Cursor;
/// use lzmakit::xz::{XzEncoder, XzOptions};
/// use lzmakit::{FindingKind, Limits};
///
/// let mut encoder = XzEncoder::new(&XzOptions::default().with_block_size(1000))?;
/// let mut file = lzmakit::encode_to_vec(&mut encoder, &[7; 3000])?;
/// file[..40].fill(0);
///
/// let (mut data, mut lost) = (Vec::new(), Vec::new());
/// lzmakit::recover(Cursor::new(file), &mut data, Limits::NONE, |finding| {
///     if finding.kind == FindingKind::Zeroed {
///         lost.push(finding.output);
///     }
/// })?;
/// assert_eq!(lost, [0..1000]);
/// assert_eq!(data[1000..], [7; 2000]);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Those of `sink`, and those of `source` but for unreadable sectors. An [`Error`] inside an I/O
/// error is `NotThisFormat` if nothing of either format was found, and then nothing has been
/// written; `OutputLimit`; or `MemoryLimit` if the list of blocks is too large.
pub fn recover(
    mut source: impl Read + Seek,
    mut sink: impl Write,
    limits: Limits,
    mut on_finding: impl FnMut(Finding),
) -> io::Result<u64> {
    let mut prefix = Vec::new();
    // The first sector may be the one that cannot be read. Any other error will come again.
    let _ = source
        .rewind()
        .and_then(|()| (&mut source).take(Format::PREFIX_LEN as u64).read_to_end(&mut prefix));
    let formats: &[Format] = match Format::detect(&prefix) {
        Some(Format::Xz) => &[Format::Xz],
        Some(Format::Lzip) => &[Format::Lzip],
        // An archive of another format may hold files of ours, and those are not what it decodes to.
        _ if Foreign::detect(&prefix).is_some() => &[],
        // .xz comes first, because it can hold an .lz file as it is, and .lz cannot hold an .xz.
        _ => &[Format::Xz, Format::Lzip],
    };
    for format in formats {
        let outcome = match format {
            #[cfg(feature = "xz")]
            Format::Xz => crate::xz::recover(&mut source, &mut sink, limits, &mut on_finding),
            #[cfg(feature = "lzip")]
            Format::Lzip => crate::lzip::recover(&mut source, &mut sink, limits, &mut on_finding),
            _ => continue,
        };
        let error = outcome.as_ref().err().and_then(Error::from_io);
        if error.is_none_or(|error| error.kind() != ErrorKind::NotThisFormat) {
            return outcome;
        }
    }
    Err(Error::new(ErrorKind::NotThisFormat, "no part of an .xz or .lz file was found").into())
}
