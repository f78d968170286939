use lzmakit_blocks::decode::{PieceDecoder, SerialOrParallel};
use lzmakit_filters::{Chain, Convert, FilteredDecoder};
use lzmakit_lzma_core::Transfer;
use lzmakit_lzma2::{Lzma2DecoderOptions, ResetSplitter};
use lzmakit_stream::{Decode, Input, Limits, Result, Status, Step};

use super::XzDecoderOptions;
use super::inner_threads::InnerThreads;
use crate::machine::{AnyCheck, Container, Payload, StreamParser, Verify};

/// Decodes a file from its start, or from any place whose framing is known. It gives errors their
/// offsets, but neither latches them nor limits the output.
#[derive(Debug)]
pub(crate) struct SerialDecoder {
    container: Container<AnyCheck>,
    payload: HeapPayload,
    /// The offset in the file of the next input.
    position: u64,
    /// The decoder was put at the start of a block's data, and has yet to act on the header.
    is_start_due: bool,
}

#[derive(Debug)]
struct HeapPayload {
    decoder: Option<FilteredDecoder<SerialOrParallel<ResetSplitter>>>,
    limits: Limits,
    /// For the next block only.
    inner_threads: Option<InnerThreads>,
    /// That of the current call.
    end: Input,
    /// The count of bytes that LZMA2 has read in this block.
    read: u64,
    /// How far LZMA2's threads had read past the error that they found.
    read_past_error: u64,
}

impl SerialDecoder {
    pub(crate) fn new(options: &XzDecoderOptions) -> Self {
        let container = Container {
            parser: StreamParser::new(),
            is_single_stream: options.is_single_stream(),
            verifier: AnyCheck::with_options(&options.common),
        };
        let payload = HeapPayload {
            decoder: None,
            limits: Limits::NONE.with_memory(options.limits().memory()),
            inner_threads: None,
            end: Input::Continues,
            read: 0,
            read_past_error: 0,
        };
        Self { container, payload, position: 0, is_start_due: false }
    }

    /// Goes to the place `position`, where the parser is in the state `parser`. That is not
    /// inside a block's data, but may be at its start.
    pub(crate) fn resume(&mut self, parser: StreamParser, position: u64) {
        self.is_start_due = parser.is_in_data();
        self.container.parser = parser;
        self.position = position;
        self.payload.inner_threads = None;
    }

    pub(super) fn use_in_next_block(&mut self, inner_threads: Option<InnerThreads>) {
        self.payload.inner_threads = inner_threads;
    }

    pub(crate) fn parser(&self) -> &StreamParser {
        &self.container.parser
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }
}

impl Decode for SerialDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        (self.payload.end, self.payload.read_past_error) = (end, 0);
        let mut step = Transfer::step(input, output, end, |transfer| {
            if core::mem::take(&mut self.is_start_due) {
                self.container.start_verifier()?;
                self.payload.start(&self.container.parser)?;
            }
            self.container.run(&mut self.payload, transfer, end)
        });
        self.position += step.read as u64;
        step.status =
            step.status.map_err(|error| error.at(self.position - self.payload.read_past_error));
        step
    }

    fn take_ready(&mut self) -> &[u8] {
        let Container { parser, verifier, .. } = &mut self.container;
        let is_plain_data =
            parser.is_in_data() && !self.is_start_due && parser.header().filters().is_empty();
        let Some(decoder) = self.payload.decoder.as_mut().filter(|_| is_plain_data) else {
            return &[];
        };
        let ready = decoder.get_mut().take_ready();
        verifier.update(ready);
        parser.count_data(0, ready.len() as u64);
        ready
    }

    fn reset(&mut self) {
        self.resume(StreamParser::new(), 0);
    }
}

impl PieceDecoder for SerialDecoder {}

impl Payload for HeapPayload {
    fn start(&mut self, parser: &StreamParser) -> Result<()> {
        let header = parser.header();
        let mut options = Lzma2DecoderOptions::new(header.dictionary_size).with_limits(self.limits);
        if let Some(size) = header.uncompressed_size() {
            options = options.with_size_bound(size);
        }
        if let Some(inner_threads) = self.inner_threads.take() {
            options = inner_threads.offer(parser, options);
        }
        let splitter = ResetSplitter::new(options);
        let decoder = match &mut self.decoder {
            Some(decoder) => {
                decoder.get_mut().restart(splitter);
                decoder
            }
            none => {
                none.insert(FilteredDecoder::new(SerialOrParallel::new(splitter), Chain::EMPTY))
            }
        };
        decoder.converter_mut().configure(header.filters())?;
        decoder.restart();
        self.read = 0;
        Ok(())
    }

    fn run(&mut self, transfer: &mut Transfer<'_>) -> Result<Status> {
        let Some(decoder) = &mut self.decoder else { return Ok(Status::NeedsInput) };
        loop {
            // Only the container can tell truncation from a wrong size in the block's header.
            let room = &mut transfer.output[transfer.written..];
            let step = decoder.decode(transfer.input, room, Input::Continues);
            transfer.input = &transfer.input[step.read..];
            transfer.written += step.written;
            self.read += step.read as u64;
            let may_hold_output = self.end == Input::Ends && step.read + step.written > 0;
            match step.status {
                // Threads deliver what they still hold when they are called with no input.
                Ok(Status::NeedsInput) if may_hold_output => {}
                Ok(status) => return Ok(status),
                Err(error) => {
                    self.read_past_error = self.read.saturating_sub(error.offset());
                    return Err(error);
                }
            }
        }
    }
}
