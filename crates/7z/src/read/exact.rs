use std::io::{self, Read};

use lzmakit_checks::Crc32;
use lzmakit_stream::ErrorKind as FormatKind;

use super::Stage;
use crate::{Error, ErrorKind, Result};

/// What a stage may put out after the size that the header gives it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tail {
    /// Nothing: the method marks its own end, which must be at that size.
    Refused,
    /// Anything: the method does not mark its end, and goes on to decode padding.
    Ignored,
}

/// Holds a stage to its size and CRC, and gives its errors their place in the archive.
///
/// If the size or the CRC is wrong at the end, the last byte is withheld and the error returned in
/// its place. So a reader of all the bytes sees the error, and entries that end earlier are whole.
pub(super) struct Exact {
    stage: Stage,
    left: u64,
    tail: Tail,
    crc: Option<(Crc32, u32)>,
    /// Where the stage's input starts in the archive.
    offset: u64,
    failure: Option<Error>,
}

impl Exact {
    pub(super) fn new(stage: Stage, size: u64, tail: Tail, crc: Option<u32>, offset: u64) -> Self {
        let crc = crc.map(|expected| (Crc32::new(), expected));
        Self { stage, left: size, tail, crc, offset, failure: None }
    }

    fn pull(&mut self, output: &mut [u8]) -> Result<usize> {
        self.stage.read(output).map_err(|error| match lzmakit_stream::Error::from_io(&error) {
            Some(own) => own.at(self.offset.saturating_add(own.offset())).into(),
            None => place_foreign(error, self.offset),
        })
    }

    fn advance(&mut self, output: &mut [u8]) -> Result<usize> {
        let wanted = self.left.min(output.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.pull(&mut output[..wanted])?;
        if count == 0 {
            let detail = "a coder's output is shorter than the header says";
            return Err(Error::format(FormatKind::Corrupt, detail, self.offset));
        }
        if let Some((crc, _)) = &mut self.crc {
            crc.update(&output[..count]);
        }
        self.left -= count as u64;
        if self.left == 0
            && let Err(error) = self.check_end()
        {
            self.failure = Some(error.clone());
            return if count > 1 { Ok(count - 1) } else { Err(error) };
        }
        Ok(count)
    }

    fn check_end(&mut self) -> Result<()> {
        if self.tail == Tail::Refused && self.pull(&mut [0])? > 0 {
            let detail = "a coder's output is longer than the header says";
            return Err(Error::format(FormatKind::Corrupt, detail, self.offset));
        }
        match &self.crc {
            Some((crc, expected)) if crate::crc_differs(crc.finish(), Some(*expected)) => {
                let detail = "a block does not match its CRC";
                Err(Error::format(FormatKind::CheckMismatch, detail, self.offset))
            }
            _ => Ok(()),
        }
    }
}

impl Read for Exact {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone().into());
        }
        Ok(self.advance(output).inspect_err(|error| self.failure = Some(error.clone()))?)
    }
}

/// Errors from the stages below carry an [`Error`]. Any other comes from the decoder of
/// another crate, and means that its input is damaged.
pub(super) fn place_foreign(error: io::Error, offset: u64) -> Error {
    error.downcast().unwrap_or_else(|error| match error.kind() {
        io::ErrorKind::OutOfMemory => Error::new(ErrorKind::Limit, "out of memory"),
        _ => Error::format(FormatKind::Corrupt, "a block does not decode", offset),
    })
}
