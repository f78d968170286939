//! Finding where members lie, by their headers and by the sizes in their trailers.

use core::ops::Range;
use std::io;
use std::vec::Vec;

use lzmakit_blocks::recover::DamagedFile;
use lzmakit_stream::Limits;

use crate::trailer::Trailer;
use crate::{Header, MAGIC};

/// lzip's limit.
const MAX_MEMBER_SIZE: u64 = 2 << 50;

/// Where a member seems to be. Only decoding it can confirm that.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub(super) range: Range<u64>,
    /// The size of its data, if a credible trailer gives one.
    pub(super) size: Option<u64>,
    /// A trailer says that the range is one member and nothing more.
    pub(super) is_delimited: bool,
}

/// The members from `start` up to the next header, or the one that a trailer says starts there.
/// They come last first, there is at least one, and they leave no gap.
pub(super) fn locate(
    file: &mut DamagedFile<'_>,
    start: u64,
    limits: Limits,
) -> io::Result<Vec<Candidate>> {
    let is_member_size = |offset: u64, bytes: &[u8; 8]| {
        let size = offset + 8 - start;
        u64::from_le_bytes(*bytes) == size && size >= Trailer::MIN_MEMBER_SIZE
    };
    // The byte after a header, the range coder's first, is always zero.
    let is_header = |bytes: &[u8; 8]| {
        bytes.starts_with(&MAGIC) && Header::parse(bytes).is_ok() && bytes[Header::LEN] == 0
    };
    let mut is_delimited = false;
    let found = file.find(start + 1..file.size(), |offset, bytes| {
        is_delimited = is_member_size(offset, bytes);
        is_delimited || is_header(bytes)
    })?;
    if let Some(end) = found.filter(|_| is_delimited).map(|offset| offset + 8) {
        let size = credible_trailer(file, start..end)?.map(|trailer| trailer.data_size);
        return Ok(std::vec![Candidate { range: start..end, size, is_delimited }]);
    }

    // The first member has lost its trailer. Any after it have lost their headers, and each
    // trailer leads to the one before.
    let (mut candidates, mut end) = (Vec::new(), found.unwrap_or(file.size()));
    while end > start {
        let trailer = credible_trailer(file, start..end)?;
        let stated_start =
            trailer.and_then(|it| end.checked_sub(it.member_size)).filter(|&it| it >= start);
        let range = stated_start.unwrap_or(start)..end;
        end = range.start;
        limits.allow_memory(2 * (size_of::<Candidate>() * (candidates.len() + 1)) as u64)?;
        candidates.try_reserve(1).map_err(|_| io::ErrorKind::OutOfMemory)?;
        let size = trailer.map(|trailer| trailer.data_size);
        candidates.push(Candidate { range, size, is_delimited: stated_start.is_some() });
    }
    Ok(candidates)
}

/// The trailer at the end of `range`, if its two sizes go together.
fn credible_trailer(file: &mut DamagedFile<'_>, range: Range<u64>) -> io::Result<Option<Trailer>> {
    if range.end - range.start < Trailer::LEN as u64 {
        return Ok(None);
    }
    let trailer = file.array(range.end - Trailer::LEN as u64)?.map(|bytes| Trailer::parse(&bytes));
    Ok(trailer.filter(|&Trailer { data_size, member_size, .. }| {
        // No encoder doubles the size of its data.
        (Trailer::MIN_MEMBER_SIZE..=MAX_MEMBER_SIZE).contains(&member_size)
            && ((member_size - Trailer::MIN_MEMBER_SIZE) / 2..=member_size * Trailer::MAX_RATIO)
                .contains(&data_size)
    }))
}
