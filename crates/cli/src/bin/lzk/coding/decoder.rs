//! Telling what an input is, and the decoder for it.

use lzmakit::filters::Stored;
use lzmakit::xz::{ChainDecoder, ChainDecoderOptions, Check, Compression};
use lzmakit::{AutoDecoder, AutoDecoderOptions, Decode, Foreign, Threads};

use super::decoder_threads::useful_threads;
use crate::files::{Source, is_named_as};
use crate::interface::Interface;
use crate::report::{Fault, Reporter, Result};
use crate::settings::{Format, Operation, Settings, TrailingData};

pub(crate) enum Decoder {
    Detected(lzmakit::Format, Box<AutoDecoder>),
    Raw(Box<ChainDecoder>),
    /// `-dcf` on data that is not compressed.
    Copy(Stored),
}

impl Decoder {
    pub(crate) fn coder(&mut self) -> &mut dyn Decode {
        match self {
            Self::Detected(_, decoder) => decoder,
            Self::Raw(decoder) => decoder,
            Self::Copy(decoder) => decoder,
        }
    }

    pub(crate) fn unverified_check(&self) -> Option<Check> {
        if let Self::Detected(_, decoder) = self { decoder.unverified_check() } else { None }
    }

    pub(super) fn format(&self) -> Option<lzmakit::Format> {
        if let Self::Detected(format, _) = self { Some(*format) } else { None }
    }
}

/// Keeps the last decoder, with its window and its threads, for the next file of that format.
pub(crate) struct Decoders<'a> {
    settings: &'a Settings,
    last: Decoder,
    last_threads: Threads,
}

impl<'a> Decoders<'a> {
    pub(crate) fn new(settings: &'a Settings, report: &Reporter) -> Result<Self> {
        let last = match settings.format {
            Format::Raw => {
                Decoder::Raw(Box::new(ChainDecoder::new(&raw_options(settings, report)?)?))
            }
            _ => Decoder::Copy(Stored::default()),
        };
        Ok(Self { settings, last, last_threads: settings.threads() })
    }

    /// A fresh decoder for the input that starts with `prefix`.
    pub(crate) fn choose(&mut self, prefix: &[u8], source: &Source) -> Result<&mut Decoder> {
        let settings = self.settings;
        let format = recognize(prefix, source, settings)?;
        let threads = useful_threads(source, format, settings)?;
        if format == self.last.format() && threads == self.last_threads {
            self.last.coder().reset();
            return Ok(&mut self.last);
        }
        // The old decoder is freed first, so that two windows are never in memory at once.
        (self.last, self.last_threads) = (Decoder::Copy(Stored::default()), threads);
        if let Some(format) = format {
            let options = decoder_options(settings).with_format(format).with_threads(threads);
            self.last = Decoder::Detected(format, Box::new(AutoDecoder::new(&options)?));
        }
        Ok(&mut self.last)
    }
}

/// The format to decode; `None` for a raw stream, or to copy the input as it is.
fn recognize(
    prefix: &[u8],
    source: &Source,
    settings: &Settings,
) -> Result<Option<lzmakit::Format>> {
    let wanted = match settings.format {
        Format::Raw => return Ok(None),
        Format::Auto => None,
        Format::Xz => Some(lzmakit::Format::Xz),
        Format::Lzma => Some(lzmakit::Format::Lzma),
        Format::Lzip => Some(lzmakit::Format::Lzip),
    };
    let is_lzip = settings.interface == Interface::Lzip;
    let copies_the_rest = !is_lzip
        && settings.operation == Operation::Decompress
        && settings.to_stdout
        && settings.force;
    // .lzma has no signature, so an unusual header is believed only if the user or the name says so.
    let is_named_lzma = source.path().is_some_and(|path| is_named_as(path, Format::Lzma));
    let detected = if !copies_the_rest && (settings.format == Format::Lzma || is_named_lzma) {
        lzmakit::Format::detect_expecting_lzma(prefix)
    } else {
        lzmakit::Format::detect(prefix)
    };
    match detected.filter(|&detected| wanted.is_none_or(|wanted| wanted == detected)) {
        None if !copies_the_rest => {
            Err(unrecognized(prefix, if is_lzip { "use lzk" } else { "leave out -F" }))
        }
        format => Ok(format),
    }
}

/// Says what the input is instead, with `advice` if it is another of our formats.
pub(super) fn unrecognized(prefix: &[u8], advice: &str) -> Fault {
    let fault = Fault::bad_data("File format not recognized");
    match (Foreign::detect(prefix), lzmakit::Format::detect(prefix)) {
        (Some(foreign), _) => {
            let noun = if foreign == Foreign::SevenZ { "archive" } else { "file" };
            let (name, program) = (foreign.name(), foreign.program());
            fault.advise(format_args!("this is a {name} {noun}: use {program}"))
        }
        (None, Some(ours)) => {
            fault.advise(format_args!("this is a .{} file: {advice}", ours.extension()))
        }
        (None, None) if prefix.is_empty() => fault.advise("it is empty"),
        (None, None) => fault,
    }
}

pub(super) fn decoder_options(settings: &Settings) -> AutoDecoderOptions {
    let options = AutoDecoderOptions::new()
        .with_limits(settings.decoding_limits())
        .with_threads(settings.threads())
        .with_threading_memory(settings.decoding_budget());
    let options = if settings.single_stream { options.with_single_stream() } else { options };
    let options = match settings.trailing_data {
        TrailingData::Checked => options,
        TrailingData::Loose => options.with_loose_trailing_data(),
        TrailingData::Refused => options.with_trailing_data_refused(),
    };
    if settings.ignore_check { options.with_ignored_check() } else { options }
}

fn raw_options(settings: &Settings, report: &Reporter) -> Result<ChainDecoderOptions> {
    let pipeline = settings.pipeline(0, report)?;
    let dictionary_size = pipeline.lzma.dictionary_size();
    let options = if pipeline.compression == Compression::Lzma1 {
        ChainDecoderOptions::lzma1(pipeline.lzma.properties().unwrap_or_default(), dictionary_size)
    } else {
        ChainDecoderOptions::lzma2(dictionary_size)
    };
    let options = options
        .with_limits(settings.decoding_limits())
        .with_threads(settings.threads())
        .with_threading_memory(settings.decoding_budget());
    Ok(pipeline.filters.into_iter().fold(options, ChainDecoderOptions::with_filter))
}
