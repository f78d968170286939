use std::vec::Vec;

use super::{Error, LzmaOptions};
use crate::Properties;
use crate::filters::{Architecture, Filter};
use crate::xz::{ChainDecoderOptions, Compression, FilterChain};

/// A filter chain: up to three filters, then LZMA1 or LZMA2. It is checked when a stream is made.
#[derive(Clone, Debug, Default)]
pub struct Filters(Vec<Link>);

#[derive(Clone, Debug)]
enum Link {
    Filter(Filter),
    Compressor(Compression, LzmaOptions),
}

macro_rules! branch_filters {
    ($($plain:ident, $with_properties:ident: $architecture:ident;)+) => {$(
        #[doc = concat!("Adds the filter of [`Architecture::", stringify!($architecture), "`].")]
        pub fn $plain(&mut self) -> &mut Self {
            self.push(Link::Filter(Architecture::$architecture.into()))
        }

        #[doc = concat!("As [`", stringify!($plain), "`](Self::", stringify!($plain), "), with")]
        /// its stored properties: nothing, or a 4-byte start offset.
        ///
        /// # Errors
        /// [`Error::Options`] for any other length.
        pub fn $with_properties(&mut self, properties: &[u8]) -> Result<&mut Self, Error> {
            self.branch(Architecture::$architecture, properties)
        }
    )+};
}

impl Filters {
    /// An empty chain.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds LZMA1, which only raw streams can hold.
    pub fn lzma1(&mut self, options: &LzmaOptions) -> &mut Self {
        self.push(Link::Compressor(Compression::Lzma1, options.clone()))
    }

    /// Adds LZMA1 with its five stored bytes: the properties and the dictionary size.
    ///
    /// # Errors
    /// [`Error::Options`] if they are not that.
    pub fn lzma1_properties(&mut self, properties: &[u8]) -> Result<&mut Self, Error> {
        let [byte, size @ ..] = <[u8; 5]>::try_from(properties).map_err(|_| Error::Options)?;
        let properties = Properties::from_byte(byte).ok_or(Error::Options)?;
        Ok(self.lzma1(&LzmaOptions::stored(properties, u32::from_le_bytes(size))))
    }

    /// Adds LZMA2.
    pub fn lzma2(&mut self, options: &LzmaOptions) -> &mut Self {
        self.push(Link::Compressor(Compression::Lzma2, options.clone()))
    }

    /// Adds LZMA2 with its one stored byte, the dictionary size.
    ///
    /// # Errors
    /// [`Error::Options`] if it is not that.
    pub fn lzma2_properties(&mut self, properties: &[u8]) -> Result<&mut Self, Error> {
        let &[byte] = properties else { return Err(Error::Options) };
        let size = crate::lzma2::dictionary_size_from_byte(byte).ok_or(Error::Options)?;
        Ok(self.lzma2(&LzmaOptions::stored(Properties::DEFAULT, size)))
    }

    /// Adds the delta filter, with a distance of one byte.
    pub fn delta(&mut self) -> &mut Self {
        self.push(Link::Filter(Filter::Delta { distance: 1 }))
    }

    /// Adds the delta filter with its one stored byte, the distance less one.
    ///
    /// # Errors
    /// [`Error::Options`] for any other length.
    pub fn delta_properties(&mut self, properties: &[u8]) -> Result<&mut Self, Error> {
        let &[byte] = properties else { return Err(Error::Options) };
        Ok(self.push(Link::Filter(Filter::Delta { distance: u32::from(byte) + 1 })))
    }

    branch_filters! {
        x86, x86_properties: X86;
        arm, arm_properties: Arm;
        arm_thumb, arm_thumb_properties: ArmThumb;
        arm64, arm64_properties: Arm64;
        riscv, riscv_properties: RiscV;
        powerpc, powerpc_properties: PowerPc;
        sparc, sparc_properties: Sparc;
        ia64, ia64_properties: Ia64;
    }

    /// The default size of an .xz block with this chain; `u64::MAX` if .xz cannot hold the chain.
    pub fn mt_block_size(&self) -> u64 {
        match self.split() {
            Ok((_, Compression::Lzma2, lzma)) => {
                (3 * u64::from(lzma.dictionary_size())).max(1 << 20)
            }
            _ => u64::MAX,
        }
    }

    fn push(&mut self, link: Link) -> &mut Self {
        self.0.push(link);
        self
    }

    fn branch(&mut self, architecture: Architecture, stored: &[u8]) -> Result<&mut Self, Error> {
        let start_offset = match stored {
            [] => 0,
            bytes => u32::from_le_bytes(bytes.try_into().map_err(|_| Error::Options)?),
        };
        Ok(self.push(Link::Filter(Filter::Branch { architecture, start_offset })))
    }

    /// The filters, and the compressor that has to end the chain.
    fn split(&self) -> Result<(Vec<Filter>, Compression, &LzmaOptions), Error> {
        let (last, others) = self.0.split_last().ok_or(Error::Program)?;
        let Link::Compressor(compression, lzma) = last else { return Err(Error::Options) };
        let filters = others.iter().map(|link| match link {
            Link::Filter(filter) => Ok(*filter),
            Link::Compressor(..) => Err(Error::Options),
        });
        Ok((filters.collect::<Result<_, _>>()?, *compression, lzma))
    }

    pub(super) fn for_encoder(&self) -> Result<(FilterChain, Compression), Error> {
        let (filters, compression, lzma) = self.split()?;
        let chain = FilterChain::new(lzma.native()?);
        Ok((filters.into_iter().fold(chain, FilterChain::with_filter), compression))
    }

    pub(super) fn for_xz(&self) -> Result<FilterChain, Error> {
        match self.for_encoder()? {
            (chain, Compression::Lzma2) => Ok(chain),
            _ => Err(Error::Options),
        }
    }

    pub(super) fn for_decoder(&self) -> Result<ChainDecoderOptions, Error> {
        let (filters, compression, lzma) = self.split()?;
        let options = match compression {
            Compression::Lzma2 => ChainDecoderOptions::lzma2(lzma.dictionary_size()),
            _ => ChainDecoderOptions::lzma1(lzma.properties()?, lzma.dictionary_size()),
        };
        Ok(filters.into_iter().fold(options, ChainDecoderOptions::with_filter))
    }
}
