use alloc::boxed::Box;
use core::fmt;
use core::ops::Range;

use crate::inspect::{AnyDecoder, Findings, Inspect, findings_getters};
use crate::{
    AutoDecoderOptions, Decode, Error, ErrorKind, Foreign, Format, Input, Result, Status, Step,
};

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
    /// The bytes that were taken for detection. Every whole stream is longer, so none of them can
    /// belong to what follows it.
    prefix: [u8; Format::PREFIX_LEN],
    /// The part of the prefix that has come and that the decoder has not read.
    unread: Range<usize>,
    detected: Option<Result<Format>>,
    /// Outlives a reset, in case the next input is of the same format.
    decoder: Option<(Format, Box<dyn AnyDecoder>)>,
}

impl AutoDecoder {
    /// A decoder with these options.
    ///
    /// # Errors
    /// None: all options are valid. Later versions may add some that can fail.
    pub fn new(options: &AutoDecoderOptions) -> Result<Self> {
        Ok(Self { options: options.clone(), ..Self::default() })
    }

    findings_getters!();

    fn choose_decoder(&mut self) -> Result<Format> {
        let prefix = &self.prefix[..self.unread.end];
        let format = self.options.format().or_else(|| Format::detect(prefix));
        let format = format.ok_or_else(|| unrecognised(prefix))?;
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
        if self.detected.is_none() && self.options.format().is_some() {
            self.detected = Some(self.choose_decoder());
        } else if self.detected.is_none() {
            read = input.len().min(Format::PREFIX_LEN - self.unread.end);
            self.prefix[self.unread.end..][..read].copy_from_slice(&input[..read]);
            self.unread.end += read;
            if self.unread.end == Format::PREFIX_LEN || end == Input::Ends {
                self.detected = Some(self.choose_decoder());
            }
        }
        match (self.detected, &mut self.decoder) {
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

    fn take_ready(&mut self) -> &[u8] {
        match (self.detected, &mut self.decoder) {
            (Some(Ok(_)), Some((_, decoder))) => decoder.take_ready(),
            _ => &[],
        }
    }

    fn reset(&mut self) {
        (self.unread, self.detected) = (0..0, None);
    }
}

impl Inspect for AutoDecoder {
    fn findings(&self) -> Findings {
        match (self.detected, &self.decoder) {
            (Some(Ok(_)), Some((_, decoder))) => decoder.findings(),
            _ => Findings::default(),
        }
    }
}

impl fmt::Debug for AutoDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AutoDecoder").field("format", &self.format()).finish_non_exhaustive()
    }
}
