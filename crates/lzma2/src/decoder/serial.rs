use alloc::boxed::Box;

use lzmakit_blocks::decode::PieceDecoder;
use lzmakit_lzma_core::{HeapLiterals, HeapWindow};
use lzmakit_stream::{Decode, Input, Result, Step};

use super::{Lzma2DecoderOptions, Lzma2Machine};

/// A chunk that resets the dictionary, where decoding can start afresh.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// The count of input bytes before it.
    pub(super) offset: u64,
    /// What those decode to.
    pub(super) size: u64,
}

/// Decodes a stream from its start or from a [`Cut`]. It gives errors their offsets, and has no
/// limit on output.
#[derive(Debug)]
pub struct SerialDecoder {
    machine: Box<Lzma2Machine<HeapLiterals>>,
    window: HeapWindow,
    offset: u64,
    started: Result<()>,
}

impl SerialDecoder {
    /// A decoder that is yet to be started.
    pub(super) fn new() -> Self {
        Self { machine: Box::default(), window: HeapWindow::new(), offset: 0, started: Ok(()) }
    }

    pub(super) fn start(&mut self, options: &Lzma2DecoderOptions, cut: Option<Cut>) {
        let (info, preset) = options.stream_info();
        let (size_bound, preset) = match cut {
            Some(cut) => (options.size_bound().map(|size| size.saturating_sub(cut.size)), &[][..]),
            None => (info.size(), preset),
        };
        self.offset = cut.map_or(0, |cut| cut.offset);
        self.started = (options.allow_memory())
            .and_then(|()| self.machine.start(&mut self.window, info.dictionary_size(), size_bound))
            .and_then(|()| self.machine.preload(&mut self.window, preset));
    }
}

impl Decode for SerialDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        if let Err(error) = self.started {
            return Step { read: 0, written: 0, status: Err(error) };
        }
        let step = self.machine.decode(&mut self.window, input, output, end);
        self.offset += step.read as u64;
        Step { status: step.status.map_err(|error| error.at(self.offset)), ..step }
    }

    /// Its owners call [`start`](Self::start), which needs the options.
    fn reset(&mut self) {}
}

impl PieceDecoder for SerialDecoder {}
