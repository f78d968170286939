//! A row of streams, as the `lzma` module reads it: each of any format, and then any other data.

use std::mem;

use lzmakit::lzip::LzipDecoder;
use lzmakit::xz;
use lzmakit::{Decode, Error, ErrorKind, Format, Input, Result, Status, Step};

use crate::errors::shifted;
use crate::options::{Container, Decoding};

/// Decodes all of them. What follows the last stream is ignored unless it starts as a stream does.
pub(crate) struct Streams {
    decoding: Decoding,
    /// For all streams together. The decoders themselves have no such limit.
    max_output: u64,
    /// Stops after one stream, and is reset for the next.
    decoder: Box<dyn Decode + Send>,
    stage: Stage,
    /// The format of the current stream, or of the last one between streams.
    format: Option<Format>,
    /// Where the current stream starts, in the input and in the output.
    start: Position,
    position: Position,
}

#[derive(Clone, Copy, Default)]
struct Position {
    input: u64,
    output: u64,
}

#[derive(Clone, Copy)]
enum Stage {
    BeforeStream,
    InStream,
    Ended(Result<Status>),
}

impl Streams {
    pub(crate) fn new(decoding: &Decoding) -> Result<Self> {
        let (max_output, mut decoding) = (decoding.limits.output(), decoding.clone());
        decoding.limits = decoding.limits.with_output(u64::MAX);
        Ok(Self {
            decoder: decoding.single_stream()?,
            decoding,
            max_output,
            stage: Stage::BeforeStream,
            format: None,
            start: Position::default(),
            position: Position::default(),
        })
    }

    /// As [`Decode::decode`], with two differences. `NeedsInput` may leave a few bytes
    /// unread, to be given again with more. `NeedsOutput` only asks for another call.
    pub(crate) fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let step = match self.stage {
            Stage::BeforeStream => self.begin_stream(input, end),
            Stage::InStream => self.continue_stream(input, output, end),
            Stage::Ended(status) => Step { read: 0, written: 0, status },
        };
        if matches!(step.status, Ok(Status::Done) | Err(_)) {
            self.stage = Stage::Ended(step.status);
        }
        step
    }

    fn begin_stream(&mut self, input: &[u8], end: Input) -> Step {
        let may_be_padded = self.format == Some(Format::Xz);
        let padding = input.iter().take_while(|&&byte| may_be_padded && byte == 0).count();
        let prefix = &input[padding..];
        self.position.input += padding as u64;
        let needed = if self.decoding.container == Container::Raw { 1 } else { Format::PREFIX_LEN };
        // lzip allows any data after its members. But appending to the file may have added .xz.
        let is_lzip_trailer = self.format == Some(Format::Lzip)
            && self.decoding.format_of(prefix) != Some(Format::Xz);
        let status = if prefix.len() < needed && end == Input::Continues {
            Ok(Status::NeedsInput)
        } else if is_lzip_trailer || (prefix.is_empty() && self.position.input > 0) {
            Ok(Status::Done)
        } else {
            self.prepare_decoder(prefix).map(|()| Status::NeedsOutput)
        };
        Step { read: padding, written: 0, status }
    }

    fn prepare_decoder(&mut self, prefix: &[u8]) -> Result<()> {
        let previous = mem::replace(&mut self.format, self.decoding.format_of(prefix));
        (self.stage, self.start) = (Stage::InStream, self.position);
        if self.format == Some(Format::Lzip) {
            // This one takes all members, side by side, and has lzip's rule for what follows.
            self.decoder = Box::new(LzipDecoder::new(&self.decoding.lzip())?);
        } else if previous == Some(Format::Lzip) {
            self.decoder = self.decoding.single_stream()?;
        } else if self.start.input > 0 {
            self.decoder.reset();
        }
        Ok(())
    }

    fn continue_stream(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let limit = self.max_output;
        let allowed = usize::try_from(limit - self.position.output).unwrap_or(usize::MAX);
        // One byte more shows whether the data exceeds the limit or just reaches it.
        let room = output.len().min(allowed.saturating_add(1));
        let input = match (self.format, end) {
            (Some(Format::Lzip), Input::Continues) => without_start_of_xz(input),
            _ => input,
        };
        let mut step = self.decoder.decode(input, &mut output[..room], end);
        if step.written > allowed {
            step.written = allowed;
            step.status = Err(Error::new(ErrorKind::OutputLimit { limit }, ""));
        }
        self.position.input += step.read as u64;
        self.position.output += step.written as u64;
        step.status = match step.status {
            Ok(Status::Done) => {
                self.stage = Stage::BeforeStream;
                Ok(Status::NeedsOutput)
            }
            Err(error) if self.is_trailing_data(error) => Ok(Status::Done),
            status => status.map_err(|error| shifted(error, self.start.input)),
        };
        step
    }

    /// Whether `error` only shows that what follows a stream is not another. With no magic bytes
    /// to go by, that is so if it fails before its first byte of output.
    fn is_trailing_data(&self, error: Error) -> bool {
        let has_magic = matches!(self.format, Some(Format::Xz | Format::Lzip));
        self.start.input > 0
            && match error.kind() {
                ErrorKind::NotThisFormat => true,
                ErrorKind::Corrupt => !has_magic && self.position.output == self.start.output,
                _ => false,
            }
    }
}

/// The .lz decoder keeps the first bytes after its last member if its input ends among them.
fn without_start_of_xz(input: &[u8]) -> &[u8] {
    (1..xz::MAGIC.len()).find_map(|len| input.strip_suffix(&xz::MAGIC[..len])).unwrap_or(input)
}
