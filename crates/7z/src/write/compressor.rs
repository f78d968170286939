//! Compresses one stream after another, a slice at a time.

use lzmakit_lzma_core::{Ending, Level, LzmaOptions, Properties, RawEncoder};
use lzmakit_lzma2::{Lzma2Encoder, dictionary_size_from_byte, dictionary_size_to_byte};
use lzmakit_stream::{Encode, Flush, Result, Status};

use super::{Method, WriterOptions};
use crate::method::{Coding, MethodId};

const OUTPUT_STEP: usize = 64 << 10;
const LZMA2_END: u8 = 0;

/// What a stream holds, which decides how it is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Data,
    /// Data after a branch filter other than x86's. In LZMA it gets an end marker, without which
    /// libarchive never flushes the filter.
    Code,
    /// The targets of calls or of jumps, from BCJ2.
    Addresses,
    Header,
    /// Bytes that go out as they are.
    Verbatim,
}

impl Role {
    /// Whether it is coded by the method that the options name.
    pub(super) fn is_main(self) -> bool {
        matches!(self, Self::Data | Self::Code)
    }
}

/// What ends with a [`Slice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ends {
    Nothing,
    /// A part of an LZMA2 stream that is coded on its own.
    Piece,
    Stream,
}

pub(super) struct Slice {
    pub(super) role: Role,
    pub(super) bytes: Vec<u8>,
    pub(super) ends: Ends,
}

pub(super) struct Compressed {
    pub(super) bytes: Vec<u8>,
    /// The size of the slice that they came from.
    pub(super) read: usize,
    pub(super) role: Role,
    pub(super) ends: Ends,
    /// What an LZMA encoder has settled on.
    pub(super) properties: Option<Properties>,
}

/// The method and the encoder's options for each [`Role`].
#[derive(Clone)]
pub(super) struct Recipes {
    pub(super) method: Method,
    pub(super) data: LzmaOptions,
}

impl Recipes {
    pub(super) fn new(options: &WriterOptions) -> Self {
        Self { method: options.method(), data: options.lzma().clone() }
    }

    fn get(&self, role: Role) -> Result<(Method, LzmaOptions)> {
        let lzma = |level, dictionary_size, properties| {
            let options = LzmaOptions::new(level).with_threads(self.data.threads());
            (
                Method::Lzma,
                options.with_dictionary_size(dictionary_size).with_properties(properties),
            )
        };
        Ok(match role {
            Role::Data | Role::Code => (self.method, self.data.clone()),
            // Each is four bytes, so a byte's place in it says more than the byte before.
            Role::Addresses => lzma(self.data.level(), 1 << 20, Properties::new(0, 2, 2)?),
            Role::Header => {
                let dictionary_size = self.data.dictionary_size().clamp(1 << 20, 16 << 20);
                lzma(Level::DEFAULT, dictionary_size, Properties::DEFAULT)
            }
            Role::Verbatim => (Method::Copy, LzmaOptions::default()),
        })
    }

    /// How a header names the coder of a stream of `size` bytes; `None` if there is none.
    pub(super) fn coding(&self, last: &Compressed, size: u64) -> Result<Option<Coding>> {
        let (method, options) = self.get(last.role)?;
        // The data's size, rounded up to 2^n or 3 * 2^n: some readers take no other dictionary.
        let needed = size.min(options.dictionary_size().into()) as u32;
        let byte = dictionary_size_to_byte(needed);
        Ok(match method {
            Method::Copy => (last.role != Role::Verbatim).then(|| Coding::plain(MethodId::COPY)),
            Method::Lzma2 => Some(Coding { id: MethodId::LZMA2, properties: vec![byte] }),
            Method::Lzma => {
                let dictionary = dictionary_size_from_byte(byte).unwrap_or(needed).to_le_bytes();
                let model = last.properties.unwrap_or_default().to_byte();
                Some(Coding {
                    id: MethodId::LZMA,
                    properties: [&[model][..], &dictionary].concat(),
                })
            }
        })
    }
}

enum Encoder {
    Copy,
    Lzma(Box<RawEncoder>),
    Lzma2(Box<Lzma2Encoder>),
}

pub(super) struct Compressor {
    recipes: Recipes,
    /// Kept from stream to stream while the role stays, for its allocations.
    current: Option<(Role, Encoder)>,
    scratch: Vec<u8>,
}

impl Compressor {
    pub(super) fn new(recipes: Recipes) -> Self {
        Self { recipes, current: None, scratch: vec![0; OUTPUT_STEP] }
    }

    pub(super) fn compress(&mut self, Slice { role, bytes, ends }: Slice) -> Result<Compressed> {
        let kept = self.current.take().filter(|(kept_role, _)| *kept_role == role);
        let mut encoder = kept.map_or_else(|| self.encoder(role), |(_, encoder)| Ok(encoder))?;
        let (read, mut properties) = (bytes.len(), None);
        let bytes = match (&mut encoder, ends) {
            (Encoder::Copy, _) => bytes,
            (Encoder::Lzma(lzma), Ends::Nothing) => self.run(lzma, &bytes, Flush::None)?,
            (Encoder::Lzma2(lzma2), Ends::Nothing) => self.run(lzma2, &bytes, Flush::None)?,
            (Encoder::Lzma(lzma), _) => {
                let output = self.run(lzma, &bytes, Flush::Finish)?;
                properties = lzma.properties();
                lzma.reset();
                output
            }
            (Encoder::Lzma2(lzma2), _) => {
                // A piece is a stream without its end, so any encoder can take the next one.
                let mut output = self.run(lzma2, &bytes, Flush::Finish)?;
                output.pop_if(|last| ends == Ends::Piece && *last == LZMA2_END);
                lzma2.reset();
                output
            }
        };
        self.current = Some((role, encoder));
        Ok(Compressed { bytes, read, role, ends, properties })
    }

    fn encoder(&self, role: Role) -> Result<Encoder> {
        let (method, options) = self.recipes.get(role)?;
        let ending = if role == Role::Code { Ending::Marker } else { Ending::NoMarker };
        Ok(match method {
            Method::Copy => Encoder::Copy,
            Method::Lzma => Encoder::Lzma(Box::new(RawEncoder::new(&options, ending)?)),
            Method::Lzma2 => Encoder::Lzma2(Box::new(Lzma2Encoder::new(&options)?)),
        })
    }

    fn run(&mut self, encoder: &mut dyn Encode, mut input: &[u8], flush: Flush) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        loop {
            let step = encoder.encode(input, &mut self.scratch, flush);
            input = &input[step.read..];
            output.extend(&self.scratch[..step.written]);
            if step.status? != Status::NeedsOutput {
                return Ok(output);
            }
        }
    }
}
