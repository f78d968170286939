use lzmakit_filters::{Carry, Convert};
use lzmakit_lzma_core::{Literals, Transfer, Window};
use lzmakit_lzma2::Lzma2Machine;
use lzmakit_stream::{Input, Result, Status, Step};

use super::{Container, Payload, StreamParser, Verify};
use crate::Check;

/// An .xz decoder that owns no window and needs no allocator, used as an [`Lzma2Machine`] is.
///
/// It holds the literal tables `L`, knows the checks of `V`, and undoes up to `FILTERS` filters
/// with `C`. A stream that needs anything else is unsupported; one with no check is accepted.
/// If the output is the window, the whole file must be decoded in one call.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct XzMachine<L, V, C, const FILTERS: usize> {
    container: Container<V, FILTERS>,
    blocks: Blocks<L, C, FILTERS>,
}

#[derive(Clone, Debug)]
#[repr(C)]
struct Blocks<L, C, const FILTERS: usize> {
    converter: C,
    /// Only the first is used; without filters there is none.
    carry: [Carry; FILTERS],
    lzma2: Lzma2Machine<L>,
}

impl<L: Literals, V: Verify, C: Convert, const FILTERS: usize> XzMachine<L, V, C, FILTERS> {
    /// A decoder at the start of a file. It needs no `start`.
    pub const fn new(converter: C) -> Self {
        let carry = [const { Carry::new() }; FILTERS];
        let blocks = Blocks { converter, carry, lzma2: Lzma2Machine::new() };
        Self { container: Container::new(), blocks }
    }

    /// Makes it stop right after the first stream, where it would look for more.
    pub const fn stop_after_first_stream(&mut self) {
        self.container.is_single_stream = true;
    }

    /// Returns to the start of a file, and to reading all its streams.
    pub fn reset(&mut self) {
        self.container.is_single_stream = false;
        self.container.parser.reset();
    }

    /// The check of the stream, once its header has been read.
    pub fn check(&self) -> Option<Check> {
        self.container.parser.check()
    }

    /// Decodes as [`Decode::decode`](lzmakit_stream::Decode::decode) does, with errors at offset
    /// zero. Every call is given the same window, and none is made after an error.
    pub fn decode<W: Window + ?Sized>(
        &mut self,
        window: &mut W,
        input: &[u8],
        output: &mut [u8],
        end: Input,
    ) -> Step {
        Transfer::step(input, output, end, |transfer| self.run(window, transfer, end))
    }

    /// Moves `transfer` on as far as it can go, for use inside [`Transfer::step`].
    ///
    /// # Errors
    /// Whatever is wrong with the input, bar truncation.
    pub fn run<W: Window + ?Sized>(
        &mut self,
        window: &mut W,
        transfer: &mut Transfer<'_>,
        end: Input,
    ) -> Result<Status> {
        self.container.run(&mut (&mut self.blocks, window), transfer, end)
    }
}

impl<L: Literals, C: Convert, W: Window + ?Sized, const FILTERS: usize> Payload<FILTERS>
    for (&mut Blocks<L, C, FILTERS>, &mut W)
{
    fn start(&mut self, parser: &StreamParser<FILTERS>) -> Result<()> {
        let header = parser.header();
        let (blocks, window) = self;
        if let Some(carry) = blocks.carry.first_mut() {
            carry.clear();
            blocks.converter.configure(header.filters())?;
        }
        blocks.lzma2.start(*window, header.dictionary_size, header.uncompressed_size())
    }

    fn run(&mut self, transfer: &mut Transfer<'_>) -> Result<Status> {
        let (Blocks { converter, carry, lzma2 }, window) = self;
        if carry.is_empty() && !W::IS_OUTPUT {
            return lzma2.run(*window, transfer);
        }
        let Transfer { input, output, written } = transfer;
        let room = output.get_mut(*written..).unwrap_or_default();
        let mut decode = |room: &mut [u8]| {
            let step = lzma2.decode(*window, input, room, Input::Continues);
            *input = input.get(step.read..).unwrap_or_default();
            step
        };
        let step = match carry.first_mut() {
            Some(carry) if !W::IS_OUTPUT => carry.decode(converter, room, decode),
            _ => {
                // The output is the window, and later matches copy filtered bytes from it. So the
                // filter is undone only after the whole block has been decoded.
                let step = decode(room);
                let end =
                    if step.status == Ok(Status::Done) { Input::Ends } else { Input::Continues };
                let decoded = room.get_mut(..step.written).unwrap_or_default();
                Step { written: converter.decode(decoded, end), ..step }
            }
        };
        *written += step.written;
        step.status
    }
}
