//! Runs one part of a stream through its chain of codecs.
//!
//! A part is what [`BlockEncoder`](lzmakit_blocks::encode::BlockEncoder) calls a block: a whole
//! stream, or a stretch of an LZMA2 stream that starts with a new dictionary. In this crate "block"
//! always means a solid block.

use std::sync::Arc;

use lzmakit_blocks::encode::{BlockOutput, BlockWriter};
use lzmakit_filters::{Convert, Stored};
use lzmakit_lzma_core::RawEncoder;
use lzmakit_lzma2::{Lzma2Encoder, dictionary_size_from_byte, dictionary_size_to_byte};
use lzmakit_stream::{Encode, Flush, Input, Result, Threads};

use super::Codec;
use super::chains::Chain;
use super::foreign::ForeignEncoder;
use crate::method::{Coding, MethodId};

#[derive(Clone)]
pub(super) struct PartSettings {
    pub(super) chain: Arc<Chain>,
    /// The bytes of the stream that are in earlier parts.
    pub(super) offset: u64,
    /// The size of the stream, if it is known beforehand.
    pub(super) stream_size: Option<u64>,
}

pub(super) struct PartSummary {
    /// The bytes of the stream up to the end of this part.
    pub(super) end: u64,
    /// The size of this part's output.
    pub(super) written: u64,
    /// If the stream ends here: its coders in the order of decoding, with the size of each one's
    /// output.
    pub(super) coders: Vec<(Coding, u64)>,
}

enum Encoder {
    Copy,
    /// With the bytes that the filter cannot finish until it sees more.
    Filter(Box<dyn Convert + Send>, Vec<u8>),
    Lzma(Box<RawEncoder>),
    Lzma2(Box<Lzma2Encoder>),
    Foreign(ForeignEncoder),
}

struct Stage {
    encoder: Encoder,
    /// Its input since the start of the stream.
    read: u64,
}

/// An LZMA2 part has no end marker, since another part may follow. The stream's writer adds it.
#[derive(Default)]
pub(super) struct PartWriter {
    settings: Option<PartSettings>,
    stages: Vec<Stage>,
    written: u64,
}

impl PartWriter {
    fn run(&mut self, input: &[u8], flush: Flush, output: &mut BlockOutput<'_>) -> Result<()> {
        let Some((last, earlier)) = self.stages.split_last_mut() else {
            output.bytes().extend_from_slice(input);
            self.written += input.len() as u64;
            return Ok(());
        };
        let mut between = None::<Vec<u8>>;
        for stage in earlier {
            let mut bytes = Vec::new();
            let input = between.as_deref().unwrap_or(input);
            stage.run(input, flush, &mut BlockOutput::new(&mut bytes, Threads::ONE))?;
            between = Some(bytes);
        }
        self.written += last.run(between.as_deref().unwrap_or(input), flush, output)?;
        Ok(())
    }
}

impl BlockWriter for PartWriter {
    type Settings = PartSettings;
    type Summary = PartSummary;

    fn begin(&mut self, settings: PartSettings, _: &mut BlockOutput<'_>) -> Result<()> {
        if self.settings.take().is_none_or(|old| !Arc::ptr_eq(&old.chain, &settings.chain)) {
            self.stages.clear();
        }
        let mut kept = std::mem::take(&mut self.stages).into_iter().map(|stage| stage.encoder);
        for codec in &settings.chain.codecs {
            let encoder = match kept.next().and_then(Encoder::recycle) {
                Some(encoder) => encoder,
                None => Encoder::new(codec, &settings)?,
            };
            self.stages.push(Stage { encoder, read: settings.offset });
        }
        (self.settings, self.written) = (Some(settings), 0);
        Ok(())
    }

    fn write(&mut self, input: &[u8], output: &mut BlockOutput<'_>) -> Result<()> {
        self.run(input, Flush::None, output)
    }

    fn end(&mut self, output: &mut BlockOutput<'_>) -> Result<PartSummary> {
        self.run(&[], Flush::Finish, output)?;
        let chain = self.settings.as_ref().map(|settings| &settings.chain);
        if chain.is_some_and(|chain| chain.part_size.is_some()) {
            output.bytes().pop();
            self.written -= 1;
        }
        let codecs = chain.map_or(&[][..], |chain| &chain.codecs);
        let coders = self.stages.iter().zip(codecs).rev();
        Ok(PartSummary {
            end: self.stages.first().map_or(self.written, |stage| stage.read),
            written: self.written,
            coders: coders.map(|(stage, codec)| (stage.coding(codec), stage.read)).collect(),
        })
    }
}

impl Encoder {
    fn new(codec: &Codec, settings: &PartSettings) -> Result<Self> {
        if let Some(converter) = codec.converter()? {
            return Ok(Self::Filter(converter, Vec::new()));
        }
        Ok(match codec {
            Codec::Copy => Self::Copy,
            Codec::Lzma(lzma) => {
                Self::Lzma(Box::new(RawEncoder::new(lzma, settings.chain.lzma_ending)?))
            }
            Codec::Lzma2(lzma) => Self::Lzma2(Box::new(Lzma2Encoder::new(lzma)?)),
            _ => Self::Foreign(ForeignEncoder::new(codec, settings.stream_size)?),
        })
    }

    /// The same encoder at the start of a stream, if its allocations are worth keeping.
    fn recycle(mut self) -> Option<Self> {
        match &mut self {
            Self::Lzma(lzma) => lzma.reset(),
            Self::Lzma2(lzma2) => lzma2.reset(),
            _ => return None,
        }
        Some(self)
    }
}

impl Stage {
    /// Returns the count of bytes put out.
    fn run(&mut self, input: &[u8], flush: Flush, output: &mut BlockOutput<'_>) -> Result<u64> {
        self.read += input.len() as u64;
        match &mut self.encoder {
            Encoder::Copy => output.encode(&mut Stored::default(), input, flush),
            Encoder::Filter(converter, pending) => {
                pending.extend_from_slice(input);
                let end = if flush == Flush::Finish { Input::Ends } else { Input::Continues };
                let finished = converter.encode(pending, end);
                output.encode(&mut Stored::default(), pending.drain(..finished).as_slice(), flush)
            }
            Encoder::Lzma(lzma) => output.encode(lzma, input, flush),
            Encoder::Lzma2(lzma2) => output.encode(lzma2, input, flush),
            Encoder::Foreign(foreign) => output.encode(foreign, input, flush),
        }
    }

    /// How a header names `codec`, which this stage has run to the end.
    fn coding(&self, codec: &Codec) -> Coding {
        // The data's size, rounded up to 2^n or 3 * 2^n: some readers take no other dictionary.
        let needed = self.read.min(codec.window_size().unwrap_or(0).into()) as u32;
        let byte = dictionary_size_to_byte(needed);
        match &self.encoder {
            Encoder::Copy | Encoder::Filter(..) => {
                codec.filter_coding().unwrap_or(Coding::plain(MethodId::COPY))
            }
            Encoder::Lzma(lzma) => {
                let dictionary = dictionary_size_from_byte(byte).unwrap_or(needed).to_le_bytes();
                let model = lzma.properties().unwrap_or_default().to_byte();
                Coding { id: MethodId::LZMA, properties: [&[model][..], &dictionary].concat() }
            }
            Encoder::Lzma2(_) => Coding { id: MethodId::LZMA2, properties: vec![byte] },
            Encoder::Foreign(foreign) => foreign.coding.clone(),
        }
    }
}
