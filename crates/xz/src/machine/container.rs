use lzmakit_lzma_core::Transfer;
use lzmakit_stream::{Input, Result, Status};

use super::{StreamParser, Verify};
use crate::format::{Check, Fault, MAX_FILTERS};

/// Turns the compressed data of blocks into their decoded bytes: LZMA2, then the filters.
pub(crate) trait Payload<const FILTERS: usize = MAX_FILTERS> {
    /// Gets ready for the block whose header `parser` has just read.
    fn start(&mut self, parser: &StreamParser<FILTERS>) -> Result<()>;

    /// Moves `transfer` on. `Done` comes right after the last byte of the block's data.
    fn run(&mut self, transfer: &mut Transfer<'_>) -> Result<Status>;
}

/// Decodes a file, given a [`Payload`] for its blocks. It keeps no offsets, and is not to be run
/// again after any error but `OutOfMemory`.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct Container<V, const FILTERS: usize = MAX_FILTERS> {
    pub(crate) parser: StreamParser<FILTERS>,
    pub(crate) is_single_stream: bool,
    pub(crate) verifier: V,
}

impl<V: Verify, const FILTERS: usize> Container<V, FILTERS> {
    pub(crate) const fn new() -> Self {
        Self { parser: StreamParser::new(), is_single_stream: false, verifier: V::NEW }
    }

    /// Moves `transfer` on as far as it can go. A faulty byte of the framing is not read.
    /// `NeedsInput` at the end of the input is not an error here: the caller reports the truncation.
    pub(crate) fn run(
        &mut self,
        payload: &mut impl Payload<FILTERS>,
        transfer: &mut Transfer<'_>,
        end: Input,
    ) -> Result<Status> {
        let fault = loop {
            let outcome = if self.parser.is_in_data() {
                match self.run_data(payload, transfer)? {
                    Status::Done => self.parser.end_data(),
                    // If the data has already run past the size in its header, that is the fault to
                    // report, and not the truncation.
                    Status::NeedsInput if end == Input::Ends => match self.parser.allow_data() {
                        Ok(()) => return Ok(Status::NeedsInput),
                        overrun => overrun,
                    },
                    status => return Ok(status),
                }
            } else if self.parser.is_after_stream()
                && (self.is_single_stream || (transfer.input.is_empty() && end == Input::Ends))
            {
                match self.parser.end_padding() {
                    Ok(()) => return Ok(Status::Done),
                    misaligned => misaligned,
                }
            } else {
                let Some((&byte, rest)) = transfer.input.split_first() else {
                    return Ok(Status::NeedsInput);
                };
                let mut outcome = self.parser.push(byte, &self.verifier);
                if outcome.is_ok() {
                    transfer.input = rest;
                    if self.parser.is_in_data() {
                        outcome = self.start_verifier();
                        payload.start(&self.parser)?;
                    }
                }
                outcome
            };
            if let Err(fault) = outcome {
                break fault;
            }
        };
        Err(fault.into())
    }

    /// Starts the check of the block whose header has just been read.
    pub(crate) fn start_verifier(&mut self) -> core::result::Result<(), Fault> {
        let id = self.parser.check_id();
        let is_known = self.verifier.start(id) || id == Check::None.id();
        Fault::unsupported("the stream's check is unknown, or not in this build").unless(is_known)
    }

    fn run_data(
        &mut self,
        payload: &mut impl Payload<FILTERS>,
        transfer: &mut Transfer<'_>,
    ) -> Result<Status> {
        let (unread, written) = (transfer.input.len(), transfer.written);
        let status = payload.run(transfer);
        let decoded = transfer.output.get(written..transfer.written).unwrap_or_default();
        self.verifier.update(decoded);
        self.parser.count_data(unread - transfer.input.len(), decoded.len() as u64);
        status
    }
}
