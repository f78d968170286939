use lzmakit_stream::{CommonOptions, decoder_options};

/// The options of an .lz decoder. The default reads every member on one thread, verifies it, and
/// stops at trailing data.
#[derive(Clone, Debug)]
pub struct LzipDecoderOptions {
    pub(crate) common: CommonOptions,
}

impl LzipDecoderOptions {
    /// The default options.
    pub const fn new() -> Self {
        Self { common: CommonOptions::DEFAULT }
    }

    decoder_options!(limits, threads, single_stream, check, trailing_data);
}

impl Default for LzipDecoderOptions {
    fn default() -> Self {
        Self::new()
    }
}
