//! The arguments of the `lzma` module's functions, checked as it checks them.

use lzmakit::lzip::{LzipDecoder, LzipDecoderOptions, LzipEncoder, LzipOptions};
use lzmakit::lzma::{LzmaDecoder, LzmaDecoderOptions, LzmaEncoder};
use lzmakit::xz::{
    ChainDecoder, ChainDecoderOptions, ChainEncoder, Check, Compression, FilterChain, XzDecoder,
    XzDecoderOptions, XzEncoder, XzOptions,
};
use lzmakit::{
    AutoDecoder, AutoDecoderOptions, Decode, Encode, ErrorKind, Format, Level, Limits, LzmaOptions,
    Properties, Threads,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{LZMAError, Result};
use crate::filters::Chain;

const FORMATS: [(&str, Container); 5] = [
    ("FORMAT_AUTO", Container::Auto),
    ("FORMAT_XZ", Container::Known(Format::Xz)),
    ("FORMAT_ALONE", Container::Known(Format::Lzma)),
    ("FORMAT_RAW", Container::Raw),
    ("FORMAT_LZIP", Container::Known(Format::Lzip)),
];
const CHECKS: [(&str, Check); 4] = [
    ("CHECK_NONE", Check::None),
    ("CHECK_CRC32", Check::Crc32),
    ("CHECK_CRC64", Check::Crc64),
    ("CHECK_SHA256", Check::Sha256),
];
const CHECK_ID_MAX: u8 = 15;
pub(crate) const CHECK_UNKNOWN: u8 = CHECK_ID_MAX + 1;
/// The `check` argument that asks for the format's usual one.
const USUAL_CHECK: i32 = -1;

pub(crate) fn add_constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
    FORMATS.iter().enumerate().try_for_each(|(number, (name, _))| module.add(*name, number))?;
    CHECKS.iter().try_for_each(|(name, check)| module.add(*name, check.id()))?;
    module.add("CHECK_ID_MAX", CHECK_ID_MAX)?;
    module.add("CHECK_UNKNOWN", CHECK_UNKNOWN)?;
    module.add("PRESET_DEFAULT", Level::DEFAULT.number())?;
    module.add("PRESET_EXTREME", Level::EXTREME_FLAG)
}

/// Whether this kind of integrity check can be written and verified.
#[pyfunction]
#[pyo3(signature = (check_id, /))]
pub(crate) fn is_check_supported(check_id: i32) -> bool {
    known_check(check_id).is_some()
}

pub(crate) fn known_check(id: i32) -> Option<Check> {
    CHECKS.iter().map(|&(_, check)| check).find(|check| i32::from(check.id()) == id)
}

/// The `format` argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    Auto,
    Known(Format),
    Raw,
}

impl Container {
    fn from_number(number: i32) -> PyResult<Self> {
        let found = usize::try_from(number).ok().and_then(|index| FORMATS.get(index));
        let unknown = || PyValueError::new_err(format!("Invalid container format: {number}"));
        found.map(|&(_, container)| container).ok_or_else(unknown)
    }
}

/// The `threads` and `memlimit` arguments.
#[derive(Clone, Copy)]
pub(crate) struct Resources {
    pub(crate) threads: Threads,
    memlimit: Option<u64>,
}

impl Resources {
    pub(crate) fn new(threads: isize, memlimit: Option<u64>) -> PyResult<Self> {
        let threads = usize::try_from(threads)
            .map_err(|_| PyValueError::new_err("threads must be a count, or 0 for all cores"))?;
        Ok(Self { threads: Threads::new(threads), memlimit })
    }

    pub(crate) fn limits(self, max_output: Option<u64>) -> Limits {
        let limits = Limits::NONE.with_memory(self.memlimit.unwrap_or(u64::MAX));
        limits.with_output(max_output.unwrap_or(u64::MAX))
    }

    /// The memory beyond which fewer threads are used: the caller's limit, or what `lzk` allows.
    pub(crate) fn threading_memory(self) -> u64 {
        match self.memlimit {
            Some(limit) => limit,
            None if self.threads == Threads::ONE => u64::MAX,
            None => lzmakit_cli::threading_budget(),
        }
    }

    /// Makes an encoder from a thread count and a memory limit. Only the caller's own limit can
    /// make that fail.
    pub(crate) fn fit<T>(self, mut make: impl FnMut(Threads, u64) -> Result<T>) -> Result<T> {
        match make(self.threads, self.threading_memory()) {
            Err(error)
                if self.memlimit.is_none()
                    && matches!(error.format_kind(), Some(ErrorKind::MemoryLimit { .. })) =>
            {
                make(Threads::ONE, u64::MAX)
            }
            made => made,
        }
    }
}

/// What to write.
pub(crate) enum Encoding {
    Xz(XzOptions),
    Lzma(LzmaOptions),
    Lzip(LzipOptions),
    Raw(FilterChain, Compression),
}

impl Encoding {
    pub(crate) fn new(
        format: i32,
        check: i32,
        preset: Option<u32>,
        filters: Option<&Bound<'_, PyAny>>,
        block_size: Option<u64>,
    ) -> Result<Self> {
        let refuse = |message: &'static str| Err(PyValueError::new_err(message).into());
        let container = Container::from_number(format)?;
        let is_check_possible = match container {
            Container::Known(Format::Xz) => true,
            Container::Known(Format::Lzip) => known_check(check) == Some(Check::Crc32),
            _ => known_check(check) == Some(Check::None),
        };
        if check != USUAL_CHECK && !is_check_possible {
            return refuse("only FORMAT_XZ has a choice of checks");
        }
        let lone_lzma1 = || match Strength::new(preset, filters)? {
            Strength::Filters(chain) => chain.lone_lzma1(),
            Strength::Preset(level) => {
                Ok(LzmaOptions::new(level).with_properties(Properties::DEFAULT))
            }
        };
        match (container, block_size) {
            (Container::Known(Format::Xz), _) => {
                xz_options(check, preset, filters, block_size).map(Self::Xz)
            }
            (Container::Known(Format::Lzip), _) => {
                let options = LzipOptions::new(lone_lzma1()?);
                Ok(Self::Lzip(match block_size {
                    None => options,
                    Some(0) => options.with_single_member(),
                    Some(size) => options.with_member_size(size),
                }))
            }
            (Container::Auto, _) => refuse("FORMAT_AUTO is for reading; choose a format to write"),
            (_, Some(_)) => refuse("only FORMAT_XZ and FORMAT_LZIP have blocks"),
            (Container::Known(_), None) => Ok(Self::Lzma(lone_lzma1()?)),
            (Container::Raw, None) => match Strength::new(preset, filters)? {
                Strength::Filters(chain) => {
                    chain.for_encoder().map(|(chain, last)| Self::Raw(chain, last))
                }
                Strength::Preset(_) => refuse("FORMAT_RAW needs filters"),
            },
        }
    }

    pub(crate) fn encoder(&self, threads: Threads, memory: u64) -> Result<Box<dyn Encode + Send>> {
        let limited =
            |lzma: &LzmaOptions| lzma.clone().with_threads(threads).with_memory_limit(memory);
        Ok(match self {
            Self::Xz(options) => Box::new(XzEncoder::new(
                &options.clone().with_threads(threads).with_memory_limit(memory),
            )?),
            Self::Lzip(options) => Box::new(LzipEncoder::new(
                &options.clone().with_threads(threads).with_memory_limit(memory),
            )?),
            Self::Lzma(lzma) => Box::new(LzmaEncoder::new(&limited(lzma).into())?),
            Self::Raw(chain, compression) => {
                let last = FilterChain::new(limited(chain.lzma()));
                let chain = chain.filters().iter().copied().fold(last, FilterChain::with_filter);
                Box::new(ChainEncoder::new(&chain, *compression)?)
            }
        })
    }
}

/// The `preset` and `filters` arguments, which exclude each other.
enum Strength {
    Preset(Level),
    Filters(Chain),
}

impl Strength {
    fn new(preset: Option<u32>, filters: Option<&Bound<'_, PyAny>>) -> Result<Self> {
        match (preset, filters) {
            (Some(_), Some(_)) => {
                Err(PyValueError::new_err("give a preset or filters, not both").into())
            }
            (_, Some(filters)) => Chain::parse(filters).map(Self::Filters),
            (_, None) => Ok(Self::Preset(preset.map_or(Ok(Level::DEFAULT), Level::new)?)),
        }
    }
}

pub(crate) fn xz_options(
    check: i32,
    preset: Option<u32>,
    filters: Option<&Bound<'_, PyAny>>,
    block_size: Option<u64>,
) -> Result<XzOptions> {
    let options = match Strength::new(preset, filters)? {
        Strength::Preset(level) => XzOptions::new(level),
        Strength::Filters(chain) => XzOptions::new(chain.for_xz()?),
    };
    let unknown = || LZMAError::new_err(format!("unsupported integrity check: {check}"));
    let options = match check {
        USUAL_CHECK => options,
        id => options.with_check(known_check(id).ok_or_else(unknown)?),
    };
    Ok(match block_size {
        None => options,
        Some(0) => options.with_single_block(),
        Some(size) => options.with_block_size(size),
    })
}

/// What to read.
#[derive(Clone)]
pub(crate) struct Decoding {
    pub(crate) container: Container,
    /// The chain of `FORMAT_RAW`.
    raw: Option<ChainDecoderOptions>,
    pub(crate) limits: Limits,
    threads: Threads,
    threading_memory: u64,
}

impl Decoding {
    pub(crate) fn new(
        format: i32,
        memlimit: Option<u64>,
        filters: Option<&Bound<'_, PyAny>>,
        threads: isize,
        max_output: Option<u64>,
    ) -> Result<Self> {
        let refuse = |message: &'static str| Err(PyValueError::new_err(message).into());
        let container = Container::from_number(format)?;
        let raw = match (container, filters) {
            (Container::Raw, _) if memlimit.is_some() => {
                return refuse("FORMAT_RAW takes no memlimit; its filters fix the memory");
            }
            (Container::Raw, Some(filters)) => Some(Chain::parse(filters)?.for_decoder()?),
            (Container::Raw, None) => return refuse("FORMAT_RAW needs filters"),
            (_, Some(_)) => return refuse("only FORMAT_RAW takes filters to decompress"),
            (_, None) => None,
        };
        // A bad filter is an error now, and not at the first read.
        raw.as_ref().map(ChainDecoder::new).transpose()?;
        let resources = Resources::new(threads, memlimit)?;
        let (threads, threading_memory) = (resources.threads, resources.threading_memory());
        Ok(Self { container, raw, limits: resources.limits(max_output), threads, threading_memory })
    }

    /// The format of the stream that starts with `prefix`; `None` if it is raw or unknown.
    pub(crate) fn format_of(&self, prefix: &[u8]) -> Option<Format> {
        match self.container {
            Container::Auto => Format::detect(prefix),
            Container::Known(format) => Some(format),
            Container::Raw => None,
        }
    }

    pub(crate) fn xz(&self) -> XzDecoderOptions {
        let options = XzDecoderOptions::new().with_limits(self.limits).with_threads(self.threads);
        options.with_threading_memory(self.threading_memory)
    }

    pub(crate) fn lzip(&self) -> LzipDecoderOptions {
        let options = LzipDecoderOptions::new().with_limits(self.limits).with_threads(self.threads);
        options.with_threading_memory(self.threading_memory)
    }

    /// A decoder that stops on the last byte of the first stream.
    pub(crate) fn single_stream(&self) -> lzmakit::Result<Box<dyn Decode + Send>> {
        let Self { limits, threads, threading_memory, .. } = *self;
        Ok(match (self.container, &self.raw) {
            (_, Some(chain)) => {
                let options = chain.clone().with_limits(limits).with_threads(threads);
                Box::new(ChainDecoder::new(&options.with_threading_memory(threading_memory))?)
            }
            (Container::Known(Format::Xz), _) => {
                Box::new(XzDecoder::new(&self.xz().with_single_stream())?)
            }
            (Container::Known(Format::Lzip), _) => {
                Box::new(LzipDecoder::new(&self.lzip().with_single_stream())?)
            }
            (Container::Known(_), _) => Box::new(LzmaDecoder::new(
                &LzmaDecoderOptions::new().with_limits(limits).with_single_stream(),
            )?),
            _ => {
                let options = AutoDecoderOptions::new().with_limits(limits).with_threads(threads);
                let options = options.with_threading_memory(threading_memory);
                Box::new(AutoDecoder::new(&options.with_single_stream())?)
            }
        })
    }
}
