use std::boxed::Box;

use super::process::MakeDecoder;
use super::{
    CONCATENATED, Check, Error, Filters, IGNORE_CHECK, LzmaOptions, Stream, TELL_ANY_CHECK,
    TELL_NO_CHECK, TELL_UNSUPPORTED_CHECK,
};
use crate::lzma::LzmaEncoder;
use crate::machine::BoxedDecoder;
use crate::xz::{ChainDecoder, ChainEncoder, XzEncoder, XzOptions};
use crate::{AutoDecoder, AutoDecoderOptions, Format, Level};

const TELL_FLAGS: u32 = TELL_NO_CHECK | TELL_UNSUPPORTED_CHECK | TELL_ANY_CHECK;

impl Stream {
    /// An .xz encoder at a level from 0 to 9.
    ///
    /// # Errors
    /// [`Error::Options`] for any other preset.
    pub fn new_easy_encoder(preset: u32, check: Check) -> Result<Self, Error> {
        let options = XzOptions::from(Level::new(preset)?).with_check(check.native());
        Self::encoder(XzEncoder::new(&options))
    }

    /// An .xz encoder with a filter chain.
    ///
    /// # Errors
    /// [`Error::Options`] if the chain is invalid or does not end in LZMA2.
    pub fn new_stream_encoder(filters: &Filters, check: Check) -> Result<Self, Error> {
        Self::encoder(XzEncoder::new(&XzOptions::new(filters.for_xz()?).with_check(check.native())))
    }

    /// A .lzma encoder.
    ///
    /// # Errors
    /// [`Error::Options`] if an option is out of range.
    pub fn new_lzma_encoder(options: &LzmaOptions) -> Result<Self, Error> {
        Self::encoder(LzmaEncoder::new(&options.native()?.into()))
    }

    /// An encoder of a filter chain with no container.
    ///
    /// # Errors
    /// [`Error::Options`] if the chain is invalid.
    pub fn new_raw_encoder(filters: &Filters) -> Result<Self, Error> {
        let (chain, compression) = filters.for_encoder()?;
        Self::encoder(ChainEncoder::new(&chain, compression))
    }

    /// A decoder of .xz, .lzma or .lz, whichever the data starts as.
    ///
    /// # Errors
    /// [`Error::Options`] for an unknown flag.
    pub fn new_auto_decoder(memlimit: u64, flags: u32) -> Result<Self, Error> {
        Self::of_format(None, memlimit, flags)
    }

    /// An .xz decoder.
    ///
    /// # Errors
    /// [`Error::Options`] for an unknown flag.
    pub fn new_stream_decoder(memlimit: u64, flags: u32) -> Result<Self, Error> {
        Self::of_format(Some(Format::Xz), memlimit, flags)
    }

    /// A .lzma decoder.
    ///
    /// # Errors
    /// None; the signature is xz2's.
    pub fn new_lzma_decoder(memlimit: u64) -> Result<Self, Error> {
        Self::of_format(Some(Format::Lzma), memlimit, 0)
    }

    /// An .lz decoder.
    ///
    /// # Errors
    /// [`Error::Options`] for an unknown flag.
    pub fn new_lzip_decoder(memlimit: u64, flags: u32) -> Result<Self, Error> {
        Self::of_format(Some(Format::Lzip), memlimit, flags)
    }

    /// A decoder of a filter chain with no container.
    ///
    /// # Errors
    /// [`Error::Options`] if the chain is invalid.
    pub fn new_raw_decoder(filters: &Filters) -> Result<Self, Error> {
        Ok(Self::raw_decoder(ChainDecoder::new(&filters.for_decoder()?)?))
    }

    fn of_format(format: Option<Format>, memlimit: u64, flags: u32) -> Result<Self, Error> {
        if flags & !(TELL_FLAGS | CONCATENATED | IGNORE_CHECK) != 0 {
            return Err(Error::Options);
        }
        let mut options = AutoDecoderOptions::new();
        if flags & CONCATENATED == 0 {
            options = options.with_single_stream();
        }
        if flags & IGNORE_CHECK != 0 {
            options = options.with_ignored_check();
        }
        let make: MakeDecoder = Box::new(move |limits| {
            let options = options.clone().with_limits(limits);
            match format {
                Some(format) => BoxedDecoder::holding(options.decoder(format)),
                None => BoxedDecoder::new(AutoDecoder::new(&options)),
            }
        });
        let tell = if format == Some(Format::Lzma) { 0 } else { flags & TELL_FLAGS };
        Ok(Self::decoder(make, memlimit, tell))
    }
}
