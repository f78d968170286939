//! The last stage: parsed slices to bytes.

use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_arch::{Kernel, Simd, dispatch};
use lzmakit_matchfinder::Text;
use lzmakit_rangecoder::{Predictable, RangeEncoder};

use super::coder::Coder;
use super::packet::{Packet, Parsed};
use crate::Properties;
use crate::model::MAX_LEN;

/// No packet grows the output by more: it has at most 22 modelled bits, each under 6.1 bits
/// long, and 26 direct ones.
pub(crate) const MAX_PACKET_BYTES: usize = 21;

/// A parsed slice, and how much of it has been packed.
#[derive(Debug)]
pub struct Slice<'a> {
    text: Text<'a>,
    properties: Properties,
    packets: &'a [Packet],
    incompressible: &'a [Range<usize>],
    rest: Range<usize>,
}

/// Why [`Packer::pack`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The slice is done.
    End,
    /// Another packet might pass a limit.
    Full,
    /// The next bytes, this many, are incompressible. They have no packets.
    Incompressible(usize),
}

impl<'a> Slice<'a> {
    pub(crate) fn new(text: Text<'a>, parsed: &'a Parsed, properties: Properties) -> Self {
        let Parsed { packets, incompressible, range } = parsed;
        Self { text, properties, packets, incompressible, rest: range.clone() }
    }

    /// A slice of nothing, at the end of the input so far.
    pub(crate) fn empty(text: Text<'a>, index: usize, properties: Properties) -> Self {
        Self { text, properties, packets: &[], incompressible: &[], rest: index..index }
    }

    /// The properties to code the slice with.
    pub fn properties(&self) -> Properties {
        self.properties
    }

    /// The last `len` bytes passed, up to 128 KiB.
    pub fn passed(&self, len: usize) -> &'a [u8] {
        &self.text.bytes()[self.rest.start - len..self.rest.start]
    }

    /// Passes the incompressible bytes that packing stopped at, and returns it.
    pub fn take_incompressible(&mut self) -> &'a [u8] {
        let incompressible = self.incompressible.split_off_first().map_or(0, Range::len);
        self.rest.start += incompressible;
        self.passed(incompressible)
    }
}

/// Codes packets into one range-coded run after another.
#[derive(Clone, Debug)]
pub struct Packer {
    coder: Coder,
    encoder: RangeEncoder,
    /// The count of input bytes in the run.
    unpacked_len: u64,
    /// Whether the last packets took under two bits each, as those of a counter do.
    is_predictable: bool,
}

impl Packer {
    /// A packer whose model has to be [`reset`](Self::reset_model) before use.
    pub fn new() -> Self {
        Self {
            coder: Coder::new(),
            encoder: RangeEncoder::new(),
            unpacked_len: 0,
            is_predictable: false,
        }
    }

    /// Starts the model afresh.
    pub fn reset_model(&mut self, properties: Properties) {
        self.coder.reset(properties);
    }

    /// The model as it stands.
    pub(crate) fn model(&self) -> &Coder {
        &self.coder
    }

    /// The count of input bytes in the run.
    pub fn unpacked_len(&self) -> u64 {
        self.unpacked_len
    }

    /// The count of bytes that [`finish_run`](Self::finish_run) would give now.
    pub fn packed_len(&mut self) -> usize {
        self.encoder.writer().finished_len()
    }

    /// Adds packets to the run while it is sure to stay within both limits.
    pub fn pack(&mut self, slice: &mut Slice<'_>, max_unpacked: u64, max_packed: usize) -> Stop {
        let room = max_unpacked.saturating_sub(self.unpacked_len + MAX_LEN as u64 - 1);
        let start = slice.rest.start;
        let parsed_end = slice
            .incompressible
            .first()
            .map_or(slice.rest.end, |incompressible| incompressible.start);
        let end = start + room.min((parsed_end - start) as u64) as usize;
        let full = max_packed.saturating_sub(MAX_PACKET_BYTES - 1);
        let (packet_count, packed_len) = (slice.packets.len(), self.packed_len());
        match self.is_predictable {
            true => dispatch!(Pack::<true> { packer: self, slice, end, full }),
            false => dispatch!(Pack::<false> { packer: self, slice, end, full }),
        }
        self.is_predictable =
            4 * (self.packed_len() - packed_len) < packet_count - slice.packets.len();
        self.unpacked_len += (slice.rest.start - start) as u64;
        match slice.incompressible.first() {
            _ if slice.rest.start < parsed_end => Stop::Full,
            Some(incompressible) => Stop::Incompressible(incompressible.len()),
            None => Stop::End,
        }
    }

    /// Ends the run, appends the rest of it to `output` and starts the next, with the same model.
    pub fn finish_run(&mut self, output: &mut Vec<u8>) {
        self.encoder.finish(output);
        self.unpacked_len = 0;
    }

    /// Drops the run. The model has seen its packets, so it has to be reset.
    pub fn discard_run(&mut self) {
        self.encoder.reset();
        self.unpacked_len = 0;
    }

    /// Adds all of a slice to the run, with its incompressible parts as literals.
    pub(crate) fn pack_all(&mut self, slice: &mut Slice<'_>) {
        const LITERALS: &[Packet] = &[Packet::LITERAL; 1024];
        while let Stop::Incompressible(len) = self.pack(slice, u64::MAX, usize::MAX) {
            let end = slice.rest.start + len;
            for start in (slice.rest.start..end).step_by(LITERALS.len()) {
                let rest = start..end.min(start + LITERALS.len());
                self.pack(
                    &mut Slice { packets: LITERALS, incompressible: &[], rest, ..*slice },
                    u64::MAX,
                    usize::MAX,
                );
            }
            slice.take_incompressible();
        }
    }

    /// Adds all of a slice, or as much as keeps the finished run within `max_packed`.
    pub(crate) fn pack_to_fit(&mut self, slice: &mut Slice<'_>, max_packed: usize) -> Stop {
        let mut incompressible = 0;
        loop {
            if incompressible == 0 {
                match self.pack(slice, u64::MAX, max_packed) {
                    Stop::End => return Stop::End,
                    Stop::Incompressible(len) => {
                        (incompressible, slice.incompressible) = (len, &slice.incompressible[1..])
                    }
                    Stop::Full => {}
                }
            }
            let packet = if incompressible > 0 {
                Some(&Packet::LITERAL)
            } else {
                slice.packets.split_off_first()
            };
            incompressible = incompressible.saturating_sub(1);
            let Some(&packet) = packet else { return Stop::End };
            // Near the limit, only trying tells whether a packet fits.
            let before =
                (self.packed_len() + MAX_PACKET_BYTES > max_packed).then(|| self.encoder.clone());
            self.coder.packet(
                &mut self.encoder.writer(),
                slice.text.bytes(),
                slice.rest.start,
                packet,
            );
            if let Some(before) = before.filter(|_| self.packed_len() > max_packed) {
                self.encoder = before;
                return Stop::Full;
            }
            slice.rest.start += packet.len();
            self.unpacked_len += packet.len() as u64;
        }
    }

    pub(crate) fn end_marker(&mut self, end: &Slice<'_>) {
        self.coder.end_marker(&mut self.encoder.writer(), end.rest.end);
    }

    /// Moves the run's bytes that can no longer change to `output`.
    pub(crate) fn take_settled(&mut self, output: &mut Vec<u8>) {
        self.encoder.take_settled(output);
    }
}

impl Default for Packer {
    fn default() -> Self {
        Self::new()
    }
}

/// Codes the packets that start before the index `end`, while the run is shorter than `full`.
struct Pack<'a, 'b, const IS_PREDICTABLE: bool> {
    packer: &'a mut Packer,
    slice: &'a mut Slice<'b>,
    end: usize,
    full: usize,
}

impl<const IS_PREDICTABLE: bool> Kernel for Pack<'_, '_, IS_PREDICTABLE> {
    type Output = ();
    const USES_VECTORS: bool = false;

    #[inline(always)]
    fn run(self, _: impl Simd) {
        let Self { packer: Packer { coder, encoder, .. }, slice, end, full } = self;
        let mut writer = encoder.writer();
        let (bytes, mut index, mut packets) = (slice.text.bytes(), slice.rest.start, slice.packets);
        while index < end && writer.finished_len() < full {
            let Some(&packet) = packets.split_off_first() else { break };
            match IS_PREDICTABLE {
                true => coder.packet(&mut Predictable(writer.burst()), bytes, index, packet),
                false => coder.packet(&mut writer.burst(), bytes, index, packet),
            }
            index += packet.len();
        }
        (slice.rest.start, slice.packets) = (index, packets);
    }
}
