//! Finds the archive in its source, and loads its header.

use std::io::Read;

use lzmakit_checks::Crc32;
use lzmakit_stream::{ErrorKind as FormatKind, Threads};

use super::decoders::Resources;
use crate::header::{Budget, Folder, Header, Place, SIGNATURE, StartHeader};
use crate::{Error, ErrorKind, Result};

/// How far into a self-extracting file the archive may start.
const MAX_STUB_SIZE: u64 = 64 << 20;
const SCAN_STEP: u64 = 1 << 20;
/// Each try may read a header, so their count is capped.
const MAX_TRIES: usize = 16;
/// How far from the end a header is sought when the start header is blank.
const RECOVERY_RANGE: u64 = 512;

const START_LEN: u64 = StartHeader::LEN as u64;

#[derive(Debug, Default)]
pub(crate) struct Located {
    pub(crate) header: Header,
    /// Where the archive starts and ends in its source.
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) is_header_encrypted: bool,
    pub(super) is_recovered: bool,
}

pub(super) fn locate(resources: &Resources) -> Result<Located> {
    let source = &resources.source;
    let first = source.read_vec(0, START_LEN)?;
    match first.first_chunk() {
        Some(bytes) if first.starts_with(&SIGNATURE) => match StartHeader::parse(bytes, 0)? {
            Some(start) => load(resources, 0, start),
            None => recover(resources),
        },
        None if first.iter().zip(SIGNATURE).all(|(byte, wanted)| *byte == wanted) => {
            let detail = "the file ends inside the start header";
            Err(Error::format(FormatKind::Truncated, detail, source.len))
        }
        _ => scan(resources),
    }
}

/// A stub holds the signature too, so only one whose CRCs agree counts.
fn scan(resources: &Resources) -> Result<Located> {
    let mut failures = Vec::new();
    'scan: for base in (0..resources.source.len.min(MAX_STUB_SIZE)).step_by(SCAN_STEP as usize) {
        let bytes = resources.source.read_vec(base, SCAN_STEP + START_LEN - 1)?;
        for (position, window) in (base..).zip(bytes.windows(StartHeader::LEN)) {
            let signed = window.first_chunk().filter(|_| window.starts_with(&SIGNATURE));
            let Some(Ok(Some(start))) = signed.map(|bytes| StartHeader::parse(bytes, position))
            else {
                continue;
            };
            match load(resources, position, start) {
                Err(error) if error.format_kind().is_some() => failures.push(error),
                found => return found,
            }
            if failures.len() == MAX_TRIES {
                break 'scan;
            }
        }
    }
    let not_found = || Error::format(FormatKind::NotThisFormat, "there is no 7z signature", 0);
    Err(failures.pop().unwrap_or_else(not_found))
}

fn load(resources: &Resources, position: u64, start: StartHeader) -> Result<Located> {
    let (source, data) = (&resources.source, position + START_LEN);
    let offset = data.saturating_add(start.offset);
    let end = offset.saturating_add(start.size);
    if end > source.len {
        let detail = "the header lies past the end of the file";
        return Err(Error::format(FormatKind::Truncated, detail, source.len));
    }
    if start.size == 0 {
        return Ok(Located { start: position, end, ..Located::default() });
    }
    let budget = Budget::new(&resources.options);
    budget.spend(start.size)?;
    let bytes = source.read_vec(offset, start.size)?;
    if crate::crc_differs(Crc32::of(&bytes), Some(start.crc)) {
        let detail = "the header does not match its CRC";
        return Err(Error::format(FormatKind::CheckMismatch, detail, offset));
    }
    parse(resources, &bytes, Place { data, header: offset, end: source.len }, &budget)
}

/// A writer that stopped just before its last step left the header at the end, with no pointer.
fn recover(resources: &Resources) -> Result<Located> {
    let end = resources.source.len;
    let base = end.saturating_sub(RECOVERY_RANGE).max(START_LEN);
    let tail = resources.source.read_vec(base, RECOVERY_RANGE)?;
    let budget = Budget::new(&resources.options);
    let starts = (0..tail.len()).rev().filter(|&at| Header::may_start_with(&tail[at..]));
    for at in starts.take(MAX_TRIES) {
        let place = Place { data: START_LEN, header: base + at as u64, end };
        match parse(resources, &tail[at..], place, &budget) {
            Err(error) if matches!(error.kind(), ErrorKind::Format(_) | ErrorKind::Limit) => {}
            found => return Ok(Located { is_recovered: true, ..found? }),
        }
    }
    Err(Error::format(FormatKind::Truncated, "the archive was never completed", end))
}

fn parse(resources: &Resources, bytes: &[u8], place: Place, budget: &Budget) -> Result<Located> {
    let mut is_header_encrypted = false;
    let mut unpack = |folder: &Folder| {
        is_header_encrypted |= folder.is_encrypted();
        let (mut bytes, memory) = (Vec::new(), resources.options.limits().memory());
        resources.decode(folder, Threads::ONE, memory)?.read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let parsed = Header::parse(bytes, place, budget, &mut unpack);
    Ok(Located {
        header: parsed.map_err(|e| if is_header_encrypted { e.under_encryption() } else { e })?,
        start: place.data - START_LEN,
        end: place.header + bytes.len() as u64,
        is_header_encrypted,
        is_recovered: false,
    })
}
