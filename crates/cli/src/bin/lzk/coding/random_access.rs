//! What the index of a file on disk makes possible: listing, sizes in advance, and ranges.

use std::fs::File;
use std::io::{Read, Seek};

use lzmakit::xz::{Check, Index, SeekDecoder};
use lzmakit::{Format, lzip};

use super::decoder::{Decoder, decoder_options, unrecognized};
use crate::files::Source;
use crate::report::Result;
use crate::settings::Settings;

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
