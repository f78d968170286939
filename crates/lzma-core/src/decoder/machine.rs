use lzmakit_rangecoder::RangeDecoder;
use lzmakit_stream::{Error, ErrorKind, Input, Result, Status, Step};

use super::copy::copy_front;
use super::packets::{Next, PacketDecoder, Rules};
use super::stop::Stop;
use super::window::too_small;
use super::{EndMarker, IS_FIRMWARE, Literals, StreamInfo, Window};
use crate::Properties;
use crate::model::LiteralTable;

/// The most bytes that go into a ring before they are copied out, so that they are still cached.
const STRIDE: usize = 128 << 10;

/// The input and the output of one call, and how far it has come in each.
#[derive(Debug)]
pub struct Transfer<'a> {
    /// The input that has not been read.
    pub input: &'a [u8],
    /// All the output.
    pub output: &'a mut [u8],
    /// The count of bytes written.
    pub written: usize,
}

impl<'a> Transfer<'a> {
    /// Runs `decode` as one call of [`Decode::decode`](lzmakit_stream::Decode::decode).
    #[inline(always)]
    pub fn step(
        input: &'a [u8],
        output: &'a mut [u8],
        end: Input,
        decode: impl FnOnce(&mut Self) -> Result<Status>,
    ) -> Step {
        let mut transfer = Self { input, output, written: 0 };
        let status = match decode(&mut transfer) {
            Ok(Status::NeedsInput) if end == Input::Ends => {
                Err(Error::new(ErrorKind::Truncated, "the compressed data is cut short"))
            }
            status => status,
        };
        Step { read: input.len() - transfer.input.len(), written: transfer.written, status }
    }
}

/// An LZMA decoder for containers to build on. Every call is given the same [`Window`].
///
/// It keeps no limits and no offsets: see [`Tracker`](super::Tracker). A fault in the data is met
/// again by every later call, so a filter can deliver the bytes before it first.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct LzmaMachine<L> {
    /// The bytes left to decode. For an unknown size it counts down from `u64::MAX`.
    remaining: u64,
    ring_size: usize,
    /// Where in the output the dictionary starts, if the output is the window.
    origin: usize,
    packets: PacketDecoder,
    literals: L,
}

impl<L: Literals> LzmaMachine<L> {
    /// A machine that is yet to be started. With fixed literals all its bits are zero.
    pub const fn new() -> Self {
        Self {
            remaining: 0,
            ring_size: 0,
            origin: 0,
            packets: PacketDecoder::UNSET,
            literals: L::EMPTY,
        }
    }

    /// Gets ready for a new stream.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if the window or the literal tables are too small for it.
    pub fn start<W: Window + ?Sized>(&mut self, window: &mut W, info: &StreamInfo) -> Result<()> {
        self.open_window(window, info)?;
        self.reset_model(info.properties())?;
        let rules = Rules {
            is_sized: info.size().is_some(),
            end_marker: info.end_marker,
            sync_flush_markers: info.sync_flush_markers,
        };
        self.begin(Next::Start, rules, info.size().unwrap_or(u64::MAX));
        Ok(())
    }

    /// Decodes as [`Decode::decode`](lzmakit_stream::Decode::decode) does.
    ///
    /// If the output is the window, a later call must be given the same buffer from its start;
    /// the bytes that it counts as written follow those of the earlier calls.
    pub fn decode<W: Window + ?Sized>(
        &mut self,
        window: &mut W,
        input: &[u8],
        output: &mut [u8],
        end: Input,
    ) -> Step {
        Transfer::step(input, output, end, |transfer| self.run(window, transfer))
    }

    /// Starts an empty dictionary of the size in `info`.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if the window is too small.
    pub fn open_window<W: Window + ?Sized>(&mut self, window: &W, info: &StreamInfo) -> Result<()> {
        self.ring_size = window.ring_size(info.window_size())?;
        self.packets.history.max_distance = info.max_distance();
        self.reset_dictionary();
        self.origin = 0;
        Ok(())
    }

    /// Puts `preset` in a new dictionary, as if it had been decoded. `window` is not the output.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if the window cannot hold it.
    #[cfg(feature = "alloc")]
    pub fn preload<W: Window + ?Sized>(&mut self, window: &mut W, preset: &[u8]) -> Result<()> {
        while window.bytes().len() < preset.len() {
            window.grow(self.ring_size)?;
        }
        window.bytes()[..preset.len()].copy_from_slice(preset);
        self.packets.history.position = preset.len();
        self.remaining = self.remaining.saturating_sub(preset.len() as u64);
        Ok(())
    }

    /// Puts every byte so far out of reach.
    pub fn reset_dictionary(&mut self) {
        let history = &mut self.packets.history;
        self.origin = self.origin.wrapping_add(history.position);
        (history.position, history.lap) = (0, 0);
    }

    /// Starts the probabilities, the state and the reps afresh.
    ///
    /// # Errors
    /// [`ErrorKind::MemoryLimit`] if there are too few literal tables for `properties`.
    pub fn reset_model(&mut self, properties: Properties) -> Result<()> {
        let count = properties.literal_contexts();
        let tables = self.literals.provide(count);
        let has = size_of_val(tables);
        let need = (count * size_of::<LiteralTable>()) as u64;
        let lack = || too_small(need, has, "lc + lp is too large for the literal tables");
        self.packets.reset(properties, tables.get_mut(..count).ok_or_else(lack)?);
        Ok(())
    }

    /// The properties that the model was last reset with.
    pub const fn properties(&self) -> Properties {
        self.packets.properties
    }

    /// Expects `size` bytes from a new range coder and no marker, with the model as it stands.
    pub fn begin_packed(&mut self, size: u32) {
        self.begin(Next::Start, Self::CHUNK_RULES, size.into());
    }

    /// Expects `size` bytes that are not compressed.
    pub fn begin_stored(&mut self, size: u32) {
        self.begin(Next::Verbatim, Self::CHUNK_RULES, size.into());
    }

    const CHUNK_RULES: Rules =
        Rules { is_sized: true, end_marker: EndMarker::Forbidden, sync_flush_markers: false };

    fn begin(&mut self, next: Next, rules: Rules, size: u64) {
        self.packets.coder = RangeDecoder::new();
        self.packets.next = next;
        self.packets.rules = rules;
        self.remaining = size;
    }

    /// Moves `transfer` on as far as it can go.
    ///
    /// # Errors
    /// [`ErrorKind::Corrupt`], or [`ErrorKind::OutOfMemory`] if the window cannot grow.
    pub fn run<W: Window + ?Sized>(
        &mut self,
        window: &mut W,
        transfer: &mut Transfer<'_>,
    ) -> Result<Status> {
        loop {
            let (stop, has_room) = if W::IS_OUTPUT {
                (self.fill_output(transfer), false)
            } else {
                (self.fill_ring(window.bytes(), transfer), transfer.written < transfer.output.len())
            };
            let history = &mut self.packets.history;
            match stop {
                Stop::InputEmpty => return Ok(Status::NeedsInput),
                Stop::Finished => return Ok(Status::Done),
                Stop::Corrupt(fault) => return Err(fault.error()),
                Stop::WindowFull if !has_room => return Ok(Status::NeedsOutput),
                Stop::WindowFull if history.position == self.ring_size => {
                    (history.position, history.lap) = (0, self.ring_size);
                }
                Stop::WindowFull if W::GROWS && history.position >= window.bytes().len() => {
                    window.grow(self.ring_size)?;
                }
                Stop::WindowFull => {}
            }
        }
    }

    fn fill_output(&mut self, transfer: &mut Transfer<'_>) -> Stop {
        let window = transfer.output.get_mut(self.origin..).unwrap_or_default();
        let start = self.packets.history.position;
        let stop = self.fill(window, window.len(), &mut transfer.input);
        transfer.written += self.packets.history.position - start;
        stop
    }

    #[inline(never)] // Smaller in firmware.
    fn fill_ring(&mut self, window: &mut [u8], transfer: &mut Transfer<'_>) -> Stop {
        let ring_size = self.ring_size.min(window.len());
        let ring = &mut window[..ring_size];
        let room = transfer.output.get_mut(transfer.written..).unwrap_or_default();
        let start = self.packets.history.position;
        let stride = if IS_FIRMWARE { room.len() } else { room.len().min(STRIDE) };
        let stop = self.fill(ring, ring_size.min(start + stride), &mut transfer.input);
        let end = self.packets.history.position;
        transfer.written += copy_front(room, ring.get(start..end).unwrap_or_default());
        stop
    }

    fn fill(&mut self, window: &mut [u8], limit: usize, input: &mut &[u8]) -> Stop {
        let start = self.packets.history.position;
        let end = start.saturating_add(self.remaining.try_into().unwrap_or(usize::MAX));
        (self.packets.history.limit, self.packets.history.end) = (limit.min(end), end);
        let stop = self.packets.run(self.literals.tables(), window, input);
        let count = self.packets.history.position - start;
        self.remaining = self.remaining.wrapping_sub(count as u64);
        stop
    }
}

impl<L: Literals> Default for LzmaMachine<L> {
    fn default() -> Self {
        Self::new()
    }
}
