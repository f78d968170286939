//! Whether a file has work for more than one decoding thread.

use std::io::{BufReader, Seek};
use std::ops::Range;

use lzmakit::xz::has_work_for_threads;
use lzmakit::{Format, Threads, lzip};

use crate::files::Source;
use crate::report::Result;
use crate::settings::Settings;

/// The files that are looked at first. A smaller one seldom gets as far as starting a thread, and
/// for a larger one the cost of a needless thread is too small to measure.
const SURVEYED_SIZES: Range<u64> = 16 << 10..32 << 20;
const SURVEY_BUFFER: usize = 32 << 10;

/// The threads to decode with: one for a file that turns out to be a single piece.
pub(super) fn useful_threads(
    source: &Source,
    format: Option<Format>,
    settings: &Settings,
) -> Result<Threads> {
    let threads = settings.threads();
    let is_worth_a_look = threads > Threads::ONE
        && source.is_whole_file()
        && source.size().is_some_and(|size| SURVEYED_SIZES.contains(&size));
    if !is_worth_a_look {
        return Ok(threads);
    }
    let is_one_piece = source.keeping_position(|mut file| match format {
        Some(Format::Xz) => {
            let input = |file| BufReader::with_capacity(SURVEY_BUFFER, file);
            (file.rewind().and_then(|()| has_work_for_threads(input(file)))).is_ok_and(|has| !has)
        }
        Some(Format::Lzip) => lzip::Index::read_with_limits(&mut file, settings.decoding_limits())
            .is_ok_and(|index| index.members().len() == 1),
        _ => false,
    })?;
    Ok(if is_one_piece { Threads::ONE } else { threads })
}
