//! Turns a folder's tree of coders into a tree of readers.

use std::io::BufReader;

use lzmakit_filters::{ByteSwap, Chain, Convert, FilteredDecoder, Stored};
use lzmakit_lzma_core::{RawDecoder, RawDecoderOptions};
use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions};
use lzmakit_stream::io::DecodeReader;
use lzmakit_stream::{Decode, ErrorKind as FormatKind, Limits, Threads};

use super::bcj2::Bcj2Reader;
use super::exact::{Exact, Tail};
use super::source::Source;
use super::{ArchiveOptions, Stage, buffer_size, foreign};
use crate::header::{Coder, Feed, Folder};
use crate::method::MethodId;
use crate::{Error, Result};

/// What the decoders of one archive share.
pub(crate) struct Resources {
    pub(crate) source: Source,
    pub(crate) options: ArchiveOptions,
    #[cfg(feature = "aes")]
    keys: crate::cipher::Keys,
}

impl Resources {
    pub(super) fn new(source: Source, options: &ArchiveOptions) -> Self {
        Self {
            source,
            options: options.clone(),
            #[cfg(feature = "aes")]
            keys: Default::default(),
        }
    }

    /// A reader of the folder's output that takes at most `memory` bytes.
    pub(super) fn decode(&self, folder: &Folder, threads: Threads, memory: u64) -> Result<Stage> {
        let need = memory_usage(folder);
        Limits::NONE.with_memory(memory).allow_memory(need)?;
        // No method doubles the size of its input, so a larger inner stream is damage. Without this
        // check, nested coders could work for ever on a few bytes.
        let ceiling = folder.size().saturating_mul(2).saturating_add(1 << 20);
        if folder.coders.iter().any(|coder| coder.size > ceiling) {
            let detail = "a stream inside a block is far larger than the block";
            return Err(Error::format(FormatKind::Corrupt, detail, folder.packs[0].offset));
        }
        let spare_memory = (memory - need) / folder.coders.len() as u64;
        Builder { resources: self, folder, threads, spare_memory }.stage(Feed::Coder(folder.root))
    }
}

/// What decoding `folder` on one thread takes.
pub(crate) fn memory_usage(folder: &Folder) -> u64 {
    let of_coder = |coder: &Coder| {
        let state = match coder.coding.id {
            MethodId::LZMA => lzma_options(coder).map(|it| RawDecoder::memory_usage(&it)),
            MethodId::LZMA2 => lzma2_options(coder).map(|it| Lzma2Decoder::memory_usage(&it)),
            _ => foreign::memory_usage(coder),
        };
        state.unwrap_or(0) + (coder.inputs.len() as u64 + 1) * buffer_size(coder.size) as u64
    };
    folder.coders.iter().map(of_coder).sum()
}

fn lzma_options(coder: &Coder) -> Option<RawDecoderOptions> {
    let (properties, dictionary_size) = coder.coding.lzma()?;
    Some(RawDecoderOptions::new(properties, dictionary_size).with_size(coder.size))
}

fn lzma2_options(coder: &Coder) -> Option<Lzma2DecoderOptions> {
    Some(Lzma2DecoderOptions::new(coder.coding.lzma2()?).with_size_bound(coder.size))
}

struct Builder<'a> {
    resources: &'a Resources,
    folder: &'a Folder,
    threads: Threads,
    /// What each coder may take beyond its need, for threads.
    spare_memory: u64,
}

impl Builder<'_> {
    fn stage(&self, feed: Feed) -> Result<Stage> {
        let offset = self.folder.offset_of(feed);
        let exact = match feed {
            Feed::Pack(index) => {
                let pack = self.folder.packs[index];
                let section = self.resources.source.section(pack.offset, pack.size);
                Exact::new(Box::new(section), pack.size, Tail::Ignored, pack.crc, offset)
            }
            Feed::Coder(index) => {
                let coder = &self.folder.coders[index];
                let tail = match coder.coding.id {
                    MethodId::AES | MethodId::PPMD => Tail::Ignored,
                    _ => Tail::Refused,
                };
                let crc = self.folder.crc.filter(|_| index == self.folder.root);
                Exact::new(self.decoder(coder, offset)?, coder.size, tail, crc, offset)
            }
        };
        Ok(Box::new(exact))
    }

    fn buffered(&self, feed: Feed) -> Result<BufReader<Stage>> {
        let size = match feed {
            Feed::Pack(index) => self.folder.packs[index].size,
            Feed::Coder(index) => self.folder.coders[index].size,
        };
        Ok(BufReader::with_capacity(buffer_size(size), self.stage(feed)?))
    }

    fn decoder(&self, coder: &Coder, offset: u64) -> Result<Stage> {
        let unsupported = |detail| Error::format(FormatKind::Unsupported, detail, offset);
        let bad_properties = || unsupported("a coder's properties have an unknown form");
        let (coding, input) = match (coder.coding.id, &coder.inputs[..]) {
            (MethodId::BCJ2, &[main, calls, jumps, flags]) => {
                let [main, calls, jumps, flags] =
                    [main, calls, jumps, flags].map(|it| self.buffered(it));
                return Ok(Box::new(Bcj2Reader::new([main?, calls?, jumps?, flags?], coder.size)));
            }
            (id, &[input]) if id != MethodId::BCJ2 => (&coder.coding, input),
            _ => return Err(unsupported("a coder has an unknown count of inputs")),
        };
        if let Some(filter) = coding.filter() {
            return self.convert(input, Chain::new(&[filter]).map_err(|_| bad_properties())?);
        }
        match coding.id {
            MethodId::COPY => self.stage(input),
            MethodId::SWAP2 => self.convert(input, ByteSwap::Two),
            MethodId::SWAP4 => self.convert(input, ByteSwap::Four),
            MethodId::LZMA => self
                .drive(input, RawDecoder::new(&lzma_options(coder).ok_or_else(bad_properties)?)?),
            MethodId::LZMA2 => {
                let options = lzma2_options(coder).ok_or_else(bad_properties)?;
                let memory = Lzma2Decoder::memory_usage(&options).saturating_add(self.spare_memory);
                let options = options.with_limits(Limits::NONE.with_memory(memory));
                self.drive(input, Lzma2Decoder::new(&options.with_threads(self.threads))?)
            }
            #[cfg(feature = "aes")]
            MethodId::AES => {
                let Resources { keys, options, .. } = self.resources;
                Ok(Box::new(keys.decrypt(
                    self.stage(input)?,
                    &coding.properties,
                    offset,
                    options,
                )?))
            }
            _ => foreign::decoder(coder, self.buffered(input)?, offset),
        }
    }

    fn drive(&self, input: Feed, decoder: impl Decode + Send + 'static) -> Result<Stage> {
        Ok(Box::new(DecodeReader::new(self.buffered(input)?, decoder)))
    }

    fn convert(&self, input: Feed, converter: impl Convert + Send + 'static) -> Result<Stage> {
        self.drive(input, FilteredDecoder::new(Stored::default(), converter))
    }
}
