//! What the index of a file on disk makes possible: listing, sizes in advance, and ranges.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::ops::Range;

use lzmakit::xz::{Check, Index, SeekDecoder, has_work_for_threads};
use lzmakit::{Format, Threads, lzip};

use super::Decoder;
use super::decoder::{decoder_options, unrecognized};
use crate::files::Source;
use crate::report::Result;
use crate::settings::Settings;

/// Smaller files seldom come to start a thread, and in larger ones a start in vain does not show.
const SURVEYED_SIZES: Range<u64> = 16 << 10..32 << 20;
const SURVEY_BUFFER: usize = 32 << 10;

pub(crate) fn read_index(source: &Source, settings: &Settings) -> Result<Index> {
    let mut prefix = Vec::new();
    source.file().take(Format::PREFIX_LEN as u64).read_to_end(&mut prefix)?;
    if Format::detect(&prefix) != Some(Format::Xz) {
        return Err(unrecognized(&prefix, "--list reads only .xz"));
    }
    Ok(Index::read_with_limits(&mut source.file(), settings.decoding_limits())?)
}

/// The decoded size, if the index of the file gives it. Damage is left for the decoder to report.
pub(crate) fn declared_size(
    source: &Source,
    decoder: &Decoder,
    settings: &Settings,
) -> Result<Option<u64>> {
    if !source.is_whole_file() || settings.single_stream {
        return Ok(None);
    }
    let limits = settings.decoding_limits().with_output(u64::MAX);
    source.keeping_position(|mut file| match decoder.format() {
        Some(Format::Xz) => {
            Index::read_with_limits(&mut file, limits).ok().map(|index| index.uncompressed_size())
        }
        Some(Format::Lzip) => lzip::Index::read_with_limits(&mut file, limits)
            .ok()
            .map(|index| index.uncompressed_size()),
        _ => None,
    })
}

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

/// Decodes only the blocks that are read from.
pub(crate) enum RangeReader<'a> {
    Xz(Box<SeekDecoder<&'a File>>),
    Lzip(Box<lzip::SeekDecoder<&'a File>>),
}

pub(crate) trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

impl<'a> RangeReader<'a> {
    /// `None` if there is no usable index, so that the input has to be decoded from its start.
    pub(crate) fn open(
        source: &'a Source,
        decoder: &Decoder,
        settings: &Settings,
    ) -> Result<Option<Self>> {
        if !source.is_whole_file() || settings.single_stream {
            return Ok(None);
        }
        // The caller holds the range to the output limit; the whole file may well exceed it.
        let limits = settings.decoding_limits().with_output(u64::MAX);
        Ok(match decoder.format() {
            Some(Format::Xz) => {
                let options = decoder_options(settings).with_limits(limits).for_xz();
                Some(Self::Xz(Box::new(SeekDecoder::with_options(source.file(), &options)?)))
            }
            Some(Format::Lzip) => {
                let options = decoder_options(settings).with_limits(limits).for_lzip();
                Some(Self::Lzip(Box::new(lzip::SeekDecoder::with_options(
                    source.file(),
                    &options,
                )?)))
            }
            _ => None,
        })
    }

    pub(crate) fn reader(&mut self) -> &mut dyn ReadSeek {
        match self {
            Self::Xz(reader) => reader,
            Self::Lzip(reader) => reader,
        }
    }

    pub(crate) fn unverified_check(&self) -> Option<Check> {
        if let Self::Xz(reader) = self { reader.unverified_check() } else { None }
    }
}
