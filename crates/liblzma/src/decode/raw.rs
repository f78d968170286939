use lzmakit_filters::{Convert, FilteredDecoder};
use lzmakit_lzma_core::{EndMarker, HeapLiterals, LzmaMachine, StreamInfo};
use lzmakit_lzma2::Lzma2Machine;
use lzmakit_stream::{Decode, Input, Step};

use super::window::AnyWindow;
use crate::abi::LZMA_VLI_UNKNOWN;
use crate::boundary::Allocator;
use crate::coder::{Action, Buffers, Coder, MemoryLimit, Outcome};
use crate::error::{Error, Result};
use crate::filters::{Chain, LzmaKind};

/// Runs a filter chain on input that has nothing around it.
pub(crate) struct RawDecoder(FilteredDecoder<Decompressor>);

struct Decompressor {
    machine: Machine,
    window: AnyWindow,
}

enum Machine {
    Lzma1(Box<LzmaMachine<HeapLiterals>>),
    Lzma2(Box<Lzma2Machine<HeapLiterals>>),
}

impl Decode for Decompressor {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        match &mut self.machine {
            Machine::Lzma1(machine) => machine.decode(&mut self.window, input, output, end),
            Machine::Lzma2(machine) => machine.decode(&mut self.window, input, output, end),
        }
    }

    /// Its owner calls [`RawDecoder::start`], which needs the chain.
    fn reset(&mut self) {}
}

impl RawDecoder {
    /// A decoder that is yet to be started.
    pub(super) fn idle(allocator: Allocator) -> Self {
        let machine = Machine::Lzma2(Box::default());
        let decompressor = Decompressor { machine, window: AnyWindow::new(allocator) };
        Self(FilteredDecoder::new(decompressor, lzmakit_filters::Chain::EMPTY))
    }

    pub(crate) fn new(chain: &Chain, allocator: Allocator) -> Result<Self> {
        let mut decoder = Self::idle(allocator);
        decoder.start(chain).map(|()| decoder)
    }

    pub(crate) fn memory_usage(chain: &Chain) -> Result<u64> {
        if chain.kind != LzmaKind::Lzma2 {
            chain.lzma.properties().ok_or(Error::Options)?;
        }
        // No LZMA1 stream that liblzma accepts needs more than LZMA2 may.
        Ok(MemoryLimit::BASE_USAGE + lzmakit_lzma2::heap_usage(chain.lzma.dictionary_size, None))
    }

    /// Goes to the start of a stream, keeping the window's memory.
    pub(super) fn start(&mut self, chain: &Chain) -> Result<()> {
        self.0.converter_mut().configure(&chain.filters)?;
        self.0.restart();
        let Decompressor { machine, window } = self.0.get_mut();
        let lzma = &chain.lzma;
        let preset = lzma.preset_dictionary.as_deref().unwrap_or_default();
        if chain.kind == LzmaKind::Lzma2 {
            let info = StreamInfo::new(Default::default(), lzma.dictionary_size);
            let mut lzma2 = Box::<Lzma2Machine<_>>::default();
            lzma2.start(window, lzma.dictionary_size, None)?;
            lzma2.preload(window, info.after_preset(preset).1)?;
            *machine = Machine::Lzma2(lzma2);
            return Ok(());
        }
        let mut info =
            StreamInfo::new(lzma.properties().ok_or(Error::Program)?, lzma.dictionary_size);
        if chain.kind == LzmaKind::Lzma1Ext {
            let may_have_marker = lzma.allows_end_marker()?;
            if lzma.ext_size != LZMA_VLI_UNKNOWN {
                let marker =
                    if may_have_marker { EndMarker::Optional } else { EndMarker::Forbidden };
                info = info.with_size(lzma.ext_size).with_end_marker(marker);
            }
        }
        let (info, preset) = info.after_preset(preset);
        let mut lzma1 = Box::<LzmaMachine<_>>::default();
        lzma1.start(window, &info)?;
        lzma1.preload(window, preset)?;
        *machine = Machine::Lzma1(lzma1);
        Ok(())
    }
}

impl Coder for RawDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, _: Action) -> Result<Outcome> {
        // To liblzma, input that is cut short is only a lack of progress.
        buffers.step(|input, output| self.0.decode(input, output, Input::Continues))
    }
}
