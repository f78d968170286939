//! Telling what an input is, and the decoder for it.

use lzmakit::filters::Stored;
use lzmakit::lzip::{LzipDecoder, LzipDecoderOptions};
use lzmakit::lzma::{Header, LzmaDecoder, LzmaDecoderOptions};
use lzmakit::xz::{
    ChainDecoder, ChainDecoderOptions, Check, Compression, XzDecoder, XzDecoderOptions,
};
use lzmakit::{Decode, Foreign, Threads};

use super::random_access::useful_threads;
use crate::files::{Source, is_named_as};
use crate::machine;
use crate::report::{Fault, Reporter, Result};
use crate::settings::{Format, Operation, Settings};

pub(crate) enum Decoder {
    Xz(Box<XzDecoder>),
    Lzma(Box<LzmaDecoder>),
    Lzip(Box<LzipDecoder>),
    Raw(Box<ChainDecoder>),
    /// `-dcf` on data that is not compressed.
    Copy(Stored),
}

impl Decoder {
    pub(crate) fn machine(&mut self) -> &mut dyn Decode {
        match self {
            Self::Xz(decoder) => decoder,
            Self::Lzma(decoder) => decoder,
            Self::Lzip(decoder) => decoder,
            Self::Raw(decoder) => decoder,
            Self::Copy(decoder) => decoder,
        }
    }

    pub(crate) fn unverified_check(&self) -> Option<Check> {
        if let Self::Xz(decoder) = self { decoder.unverified_check() } else { None }
    }

    fn format(&self) -> Option<Format> {
        match self {
            Self::Xz(_) => Some(Format::Xz),
            Self::Lzma(_) => Some(Format::Lzma),
            Self::Lzip(_) => Some(Format::Lzip),
            Self::Raw(_) => Some(Format::Raw),
            Self::Copy(_) => None,
        }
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
            self.last.machine().reset();
            return Ok(&mut self.last);
        }
        // The old window goes first, so that the two never add up.
        (self.last, self.last_threads) = (Decoder::Copy(Stored::default()), threads);
        self.last = match format {
            Some(Format::Xz) => {
                Decoder::Xz(Box::new(XzDecoder::new(&xz_options(settings).with_threads(threads))?))
            }
            Some(Format::Lzma) => {
                Decoder::Lzma(Box::new(LzmaDecoder::new(&lzma_options(settings))?))
            }
            Some(Format::Lzip) => Decoder::Lzip(Box::new(LzipDecoder::new(
                &lzip_options(settings).with_threads(threads),
            )?)),
            _ => return Ok(&mut self.last),
        };
        Ok(&mut self.last)
    }
}

/// The format to decode, or `None` to copy the input as it is.
fn recognize(prefix: &[u8], source: &Source, settings: &Settings) -> Result<Option<Format>> {
    let (wanted, detected) = (settings.format, detect(prefix));
    if wanted == Format::Raw {
        return Ok(Some(wanted));
    }
    if detected.is_some_and(|detected| wanted == Format::Auto || wanted == detected) {
        return Ok(detected);
    }
    if settings.operation == Operation::Decompress && settings.to_stdout && settings.force {
        return Ok(None);
    }
    // .lzma has no signature, so an unusual header is believed only if the user or the name says so.
    let is_named_lzma = source.path().is_some_and(|path| is_named_as(path, Format::Lzma));
    let is_said_to_be_lzma = wanted == Format::Lzma || (wanted == Format::Auto && is_named_lzma);
    let is_known = detected.is_some() || Foreign::detect(prefix).is_some();
    if is_said_to_be_lzma && !is_known && Header::parse(prefix).is_ok() {
        return Ok(Some(Format::Lzma));
    }
    Err(unrecognized(prefix, "leave out -F"))
}

pub(super) fn detect(prefix: &[u8]) -> Option<Format> {
    match lzmakit::Format::detect(prefix)? {
        lzmakit::Format::Xz => Some(Format::Xz),
        lzmakit::Format::Lzma => Some(Format::Lzma),
        lzmakit::Format::Lzip => Some(Format::Lzip),
        _ => None,
    }
}

/// Says what the input is instead, with `advice` if it is another of our formats.
pub(super) fn unrecognized(prefix: &[u8], advice: &str) -> Fault {
    let fault = Fault::error("File format not recognized");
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

pub(super) fn xz_options(settings: &Settings) -> XzDecoderOptions {
    let options = XzDecoderOptions::new()
        .with_limits(settings.decoding_limits())
        .with_threads(settings.threads())
        .with_threading_memory(machine::decoding_budget(settings.memory));
    let options = if settings.single_stream { options.with_single_stream() } else { options };
    if settings.ignore_check { options.with_ignored_check() } else { options }
}

pub(super) fn lzip_options(settings: &Settings) -> LzipDecoderOptions {
    let options = LzipDecoderOptions::new()
        .with_limits(settings.decoding_limits())
        .with_threads(settings.threads())
        .with_threading_memory(machine::decoding_budget(settings.memory));
    let options = if settings.single_stream { options.with_single_stream() } else { options };
    if settings.ignore_check { options.with_ignored_check() } else { options }
}

fn lzma_options(settings: &Settings) -> LzmaDecoderOptions {
    let options = LzmaDecoderOptions::new().with_limits(settings.decoding_limits());
    if settings.single_stream { options.with_single_stream() } else { options }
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
        .with_threading_memory(machine::decoding_budget(settings.memory));
    Ok(pipeline.filters.into_iter().fold(options, ChainDecoderOptions::with_filter))
}
