use alloc::boxed::Box;
use core::fmt;
use core::ops::Range;

use crate::{
    Decode, Error, ErrorKind, Foreign, Format, Input, Limits, Result, Status, Step, Threads,
};

/// The options of an [`AutoDecoder`]: those that the formats have in common.
#[derive(Clone, Debug)]
pub struct AutoDecoderOptions {
    limits: Limits,
    threads: Threads,
    threading_memory: u64,
    single_stream: bool,
    ignore_check: bool,
}

impl AutoDecoderOptions {
    /// Every stream, verified, on one thread and with no limits.
    pub const fn new() -> Self {
        Self {
            limits: Limits::NONE,
            threads: Threads::ONE,
            threading_memory: u64::MAX,
            single_stream: false,
            ignore_check: false,
        }
    }

    /// Caps memory and output.
    #[must_use]
    pub const fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the most threads to use. A .lzma file needs only one.
    #[must_use]
    pub const fn with_threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Uses only as many threads as fit in `bytes` of memory. Unlike the memory limit, this never
    /// makes decoding fail.
    #[must_use]
    pub const fn with_threading_memory(self, bytes: u64) -> Self {
        Self { threading_memory: bytes, ..self }
    }

    /// Stops on the last byte of the first stream and leaves what follows unread.
    #[must_use]
    pub const fn with_single_stream(self) -> Self {
        Self { single_stream: true, ..self }
    }

    /// Skips the integrity check of the data, for salvaging.
    #[must_use]
    pub const fn with_ignored_check(self) -> Self {
        Self { ignore_check: true, ..self }
    }

    /// The caps on memory and output.
    pub const fn limits(&self) -> Limits {
        self.limits
    }

    /// The most threads to use.
    pub const fn threads(&self) -> Threads {
        self.threads
    }

    /// The memory beyond which no more threads are used.
    pub const fn threading_memory(&self) -> u64 {
        self.threading_memory
    }

    /// Whether decoding stops after one stream.
    pub const fn is_single_stream(&self) -> bool {
        self.single_stream
    }

    /// Whether the integrity check is skipped.
    pub const fn ignores_check(&self) -> bool {
        self.ignore_check
    }

    /// The decoder of one format, with these options.
    pub(crate) fn decoder(&self, format: Format) -> Result<Box<dyn Decode + Send>> {
        /// Sets the switches that are on. The formats' options share these names but no trait.
        #[allow(unused_macros, reason = "a build may have no format")]
        macro_rules! switched {
            ($options:expr, $($switch:ident => $setter:ident),+) => {{
                let options = $options.with_limits(self.limits);
                $(let options = if self.$switch { options.$setter() } else { options };)+
                options
            }};
        }
        match format {
            #[cfg(feature = "xz")]
            Format::Xz => Ok(Box::new(crate::xz::XzDecoder::new(&switched!(
                crate::xz::XzDecoderOptions::new()
                    .with_threads(self.threads)
                    .with_threading_memory(self.threading_memory),
                single_stream => with_single_stream,
                ignore_check => with_ignored_check
            ))?)),
            #[cfg(feature = "lzip")]
            Format::Lzip => Ok(Box::new(crate::lzip::LzipDecoder::new(&switched!(
                crate::lzip::LzipDecoderOptions::new()
                    .with_threads(self.threads)
                    .with_threading_memory(self.threading_memory),
                single_stream => with_single_stream,
                ignore_check => with_ignored_check
            ))?)),
            #[cfg(feature = "lzma")]
            Format::Lzma => Ok(Box::new(crate::lzma::LzmaDecoder::new(&switched!(
                crate::lzma::LzmaDecoderOptions::new(),
                single_stream => with_single_stream
            ))?)),
            #[allow(unreachable_patterns, reason = "a build may have every format")]
            _ => Err(Error::new(ErrorKind::Unsupported, "this format was left out of the build")),
        }
    }
}

impl Default for AutoDecoderOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// Decodes .xz, .lzma or .lz, whichever the input starts as. For a [`Foreign`] format its error
/// says which.
///
/// ```
/// use lzmakit::{AutoDecoder, decode_to_vec};
///
/// let error = decode_to_vec(&mut AutoDecoder::default(), b"\x1F\x8B\x08\0").unwrap_err();
/// assert_eq!(error.to_string(), "file format not recognized: this is a gzip file");
/// ```
#[derive(Default)]
pub struct AutoDecoder {
    options: AutoDecoderOptions,
    /// Shorter than a whole stream of any format, so none of it is ever owed back to the caller.
    prefix: [u8; Format::PREFIX_LEN],
    /// The part of the prefix that has come and that the decoder has not read.
    unread: Range<usize>,
    verdict: Option<Result<Format>>,
    /// Outlives a reset, in case the next input is of the same format.
    decoder: Option<(Format, Box<dyn Decode + Send>)>,
}

impl AutoDecoder {
    /// A decoder with these options.
    ///
    /// # Errors
    /// None: all options are valid. Later versions may add some that can fail.
    pub fn new(options: &AutoDecoderOptions) -> Result<Self> {
        Ok(Self { options: options.clone(), ..Self::default() })
    }

    /// The format, once enough input has come to tell.
    pub fn format(&self) -> Option<Format> {
        self.verdict?.ok()
    }

    fn choose_decoder(&mut self) -> Result<Format> {
        let prefix = &self.prefix[..self.unread.end];
        let format = Format::detect(prefix).ok_or_else(|| unrecognised(prefix))?;
        let mut decoder = match self.decoder.take() {
            Some((kept, decoder)) if kept == format => decoder,
            _ => self.options.decoder(format)?,
        };
        decoder.reset();
        self.decoder = Some((format, decoder));
        Ok(format)
    }
}

fn unrecognised(prefix: &[u8]) -> Error {
    match Foreign::detect(prefix) {
        Some(foreign) => foreign.error(),
        None if Format::may_be_cut_short(prefix) => {
            Error::new(ErrorKind::Truncated, "too short for any format").at(prefix.len() as u64)
        }
        None => Error::new(ErrorKind::NotThisFormat, ""),
    }
}

impl Decode for AutoDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let mut read = 0;
        if self.verdict.is_none() {
            read = input.len().min(Format::PREFIX_LEN - self.unread.end);
            self.prefix[self.unread.end..][..read].copy_from_slice(&input[..read]);
            self.unread.end += read;
            if self.unread.end == Format::PREFIX_LEN || end == Input::Ends {
                self.verdict = Some(self.choose_decoder());
            }
        }
        match (self.verdict, &mut self.decoder) {
            (Some(Ok(_)), Some((_, decoder))) => {
                let mut written = 0;
                if !self.unread.is_empty() {
                    let prefix = &self.prefix[self.unread.clone()];
                    let step = decoder.decode(prefix, output, Input::Continues);
                    self.unread.start += step.read;
                    if step.status != Ok(Status::NeedsInput) {
                        return Step { read, ..step };
                    }
                    written = step.written;
                }
                let step = decoder.decode(&input[read..], &mut output[written..], end);
                Step { read: read + step.read, written: written + step.written, ..step }
            }
            (Some(Err(error)), _) => Step { read, written: 0, status: Err(error) },
            _ => Step { read, written: 0, status: Ok(Status::NeedsInput) },
        }
    }

    fn reset(&mut self) {
        (self.unread, self.verdict) = (0..0, None);
    }
}

impl fmt::Debug for AutoDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AutoDecoder").field("format", &self.format()).finish_non_exhaustive()
    }
}
