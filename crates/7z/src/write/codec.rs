//! The steps that turn a stream into a pack.

use lzmakit_filters::{ByteSwap, Chain, Convert, Filter};
use lzmakit_lzma_core::{LzmaOptions, RawEncoder};
use lzmakit_lzma2::Lzma2Encoder;

use super::invalid_option;
use crate::Result;
use crate::method::{Coding, MethodId};

/// A method or a filter with its settings: one step of
/// [`WriterOptions::with_codecs`](crate::WriterOptions::with_codecs).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Codec {
    /// Leaves the data as it is.
    Copy,
    /// LZMA. The threads and the memory limit are those of the writer.
    Lzma(LzmaOptions),
    /// LZMA2. The threads and the memory limit are those of the writer.
    Lzma2(LzmaOptions),
    /// PPMd, with the feature `ppmd`.
    Ppmd {
        /// The bytes of context, from 2 to 32.
        order: u32,
        /// The size of the model, from 64 KiB on. Decoding needs as much.
        memory: u32,
    },
    /// BZip2, with the feature `bzip2`.
    Bzip2 {
        /// The size of a block in units of 100,000 bytes, from 1 to 9.
        level: u32,
    },
    /// Deflate, with the feature `deflate`.
    Deflate {
        /// From 0 to 9, as in zlib.
        level: u32,
    },
    /// A branch or delta filter. Only ARM64 and RISC-V may have a start offset.
    Filter(Filter),
    /// Swaps the bytes of each pair.
    Swap2,
    /// Reverses each four bytes.
    Swap4,
}

impl Codec {
    pub(super) fn validate(&self) -> Result<()> {
        let require = |holds: bool, rule| if holds { Ok(()) } else { Err(invalid_option(rule)) };
        match self {
            Self::Copy | Self::Swap2 | Self::Swap4 => Ok(()),
            Self::Lzma(lzma) | Self::Lzma2(lzma) => {
                lzma.validate()?;
                let fits_lzma2 = lzma.properties().is_none_or(|it| it.fits_lzma2());
                require(
                    fits_lzma2 || matches!(self, Self::Lzma(_)),
                    "in LZMA2, lc + lp is at most 4",
                )?;
                require(lzma.preset_dictionary().is_empty(), ".7z has no preset dictionaries")
            }
            Self::Ppmd { order, memory } => {
                require(cfg!(feature = "ppmd"), "PPMd needs the ppmd feature")?;
                require((2..=32).contains(order), "the order of PPMd is from 2 to 32")?;
                require(
                    (64 << 10..=0xFFFF_FF00).contains(memory),
                    "the memory of PPMd is from 64 KiB to under 4 GiB",
                )
            }
            Self::Bzip2 { level } => {
                require(cfg!(feature = "bzip2"), "BZip2 needs the bzip2 feature")?;
                require((1..=9).contains(level), "the level of BZip2 is from 1 to 9")
            }
            Self::Deflate { level } => {
                require(cfg!(feature = "deflate"), "Deflate needs the deflate feature")?;
                require(*level <= 9, "the level of Deflate is from 0 to 9")
            }
            Self::Filter(filter) => {
                filter.validate()?;
                require(
                    self.filter_coding().is_some(),
                    "in .7z only ARM64 and RISC-V take a start offset",
                )
            }
        }
    }

    /// The same, with `change` applied to the options of LZMA or LZMA2.
    pub(super) fn map_lzma(self, change: impl FnOnce(LzmaOptions) -> LzmaOptions) -> Self {
        match self {
            Self::Lzma(lzma) => Self::Lzma(change(lzma)),
            Self::Lzma2(lzma) => Self::Lzma2(change(lzma)),
            other => other,
        }
    }

    /// How far back in the data a compressor can look; `None` for a step that does not compress.
    pub(super) fn window_size(&self) -> Option<u32> {
        match self {
            Self::Lzma(lzma) | Self::Lzma2(lzma) => Some(lzma.dictionary_size()),
            Self::Ppmd { memory, .. } => Some(*memory),
            Self::Bzip2 { level } => Some(level.saturating_mul(100_000)),
            Self::Deflate { .. } => Some(32 << 10),
            Self::Copy | Self::Filter(_) | Self::Swap2 | Self::Swap4 => None,
        }
    }

    pub(super) fn memory_usage(&self) -> lzmakit_stream::Result<u64> {
        Ok(match self {
            Self::Lzma(lzma) => RawEncoder::memory_usage(lzma)?,
            Self::Lzma2(lzma2) => Lzma2Encoder::memory_usage(lzma2)?,
            Self::Ppmd { memory, .. } => (*memory).into(),
            // As bzip2's manual gives it: 400 KB, and eight bytes for each of a block's.
            Self::Bzip2 { level } => 400_000 + 800_000 * u64::from(*level),
            Self::Deflate { .. } => 512 << 10,
            Self::Copy | Self::Filter(_) | Self::Swap2 | Self::Swap4 => 0,
        })
    }

    /// The code that applies it, if it is a filter.
    pub(super) fn converter(&self) -> lzmakit_stream::Result<Option<Box<dyn Convert + Send>>> {
        Ok(Some(match self {
            Self::Filter(filter) => Box::new(Chain::new(&[*filter])?),
            Self::Swap2 => Box::new(ByteSwap::Two),
            Self::Swap4 => Box::new(ByteSwap::Four),
            _ => return Ok(None),
        }))
    }

    /// How a header names it, if it is a filter that 7-Zip reads.
    pub(super) fn filter_coding(&self) -> Option<Coding> {
        match self {
            Self::Filter(filter) => Coding::for_filter(*filter),
            Self::Swap2 => Some(Coding::plain(MethodId::SWAP2)),
            Self::Swap4 => Some(Coding::plain(MethodId::SWAP4)),
            _ => None,
        }
    }
}
