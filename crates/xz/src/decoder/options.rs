use lzmakit_stream::{CommonOptions, decoder_options};

/// The limits and threads of an .xz decoder, and how strict it is.
///
/// By default it reads every stream, verifies checks, and uses one thread with no limits.
#[derive(Clone, Debug)]
pub struct XzDecoderOptions {
    pub(crate) common: CommonOptions,
}

impl XzDecoderOptions {
    /// The default options.
    pub const fn new() -> Self {
        Self { common: CommonOptions::DEFAULT }
    }

    decoder_options!(limits, threads, single_stream, check, unknown_check);
}

impl Default for XzDecoderOptions {
    fn default() -> Self {
        Self::new()
    }
}
