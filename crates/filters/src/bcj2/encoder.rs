use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

use lzmakit_rangecoder::{BitSink, RangeEncoder};
use lzmakit_stream::Input;

use super::{CALL, Model, OPERAND_LEN, Site};

/// An operand that reaches farther than this is more likely data than a branch.
const MAX_REACH: u32 = 240 << 20;

/// The three streams that BCJ2 makes beside the main one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bcj2Sides {
    /// The targets of calls.
    pub calls: Vec<u8>,
    /// The targets of jumps.
    pub jumps: Vec<u8>,
    /// Which operands were taken out.
    pub flags: Vec<u8>,
}

/// Splits x86 code into the four streams of BCJ2. The result is the same however the code is cut.
///
/// ```
/// use lzmakit_filters::Bcj2Encoder;
/// use lzmakit_stream::Input;
///
/// let (mut encoder, mut main) = (Bcj2Encoder::new(), Vec::new());
/// encoder.encode(&[0x90, 0xE8, 0x10, 0, 0, 0], &mut main, Input::Ends);
/// assert_eq!(main, [0x90, 0xE8]);
/// assert_eq!(encoder.finish().calls, [0, 0, 0, 0x16]);
/// ```
#[derive(Clone, Debug)]
pub struct Bcj2Encoder {
    sides: Bcj2Sides,
    flags: RangeEncoder,
    model: Model,
    /// A site whose operand is not all there yet, with what there is of it.
    held: Vec<u8>,
    /// Where `held` starts in the stream, and the byte before it.
    position: u64,
    previous: u8,
    /// Where a real branch can lead.
    file: Range<u64>,
}

impl Bcj2Encoder {
    /// The encoder at the start of a stream.
    pub fn new() -> Self {
        let (sides, flags, held) = (Bcj2Sides::default(), RangeEncoder::new(), Vec::new());
        Self { sides, flags, model: Model::NEW, held, position: 0, previous: 0, file: 0..u64::MAX }
    }

    /// Says that a new file starts here. Branches that seem to lead out of it are left alone.
    pub fn start_file(&mut self, size: Option<u64>) {
        let start = self.position + self.held.len() as u64;
        self.file = start..start.saturating_add(size.unwrap_or(u64::MAX));
    }

    /// Appends to `main` what stays of `code`. Up to four bytes are held back until the input ends.
    pub fn encode(&mut self, code: &[u8], main: &mut Vec<u8>, end: Input) {
        let mut held = mem::take(&mut self.held);
        held.extend(code);
        let finished = self.split(&held, main, end);
        self.position += finished as u64;
        held.drain(..finished);
        self.held = held;
    }

    /// The side streams, once the input has ended.
    pub fn finish(mut self) -> Bcj2Sides {
        self.flags.finish(&mut self.sides.flags);
        self.sides
    }

    /// Returns the count of bytes finished.
    fn split(&mut self, code: &[u8], main: &mut Vec<u8>, end: Input) -> usize {
        let mut done = 0;
        while let Some((site, len)) = Site::find(&code[done..], self.previous) {
            let operand = code[done + len..].first_chunk();
            if operand.is_none() && end == Input::Continues {
                main.extend(&code[done..][..len - 1]);
                self.previous = site.previous;
                return done + len - 1;
            }
            main.extend(&code[done..][..len]);
            done += len;
            let next_instruction = self.position + (done + OPERAND_LEN) as u64;
            let target = operand.and_then(|&operand| self.target(next_instruction, operand));
            self.flags.writer().bit(self.model.flag(site), target.is_some());
            if let Some(target) = target {
                let Bcj2Sides { calls, jumps, .. } = &mut self.sides;
                if site.opcode == CALL { calls } else { jumps }.extend(target.to_be_bytes());
                done += OPERAND_LEN;
            }
            self.previous = code[done - 1];
        }
        main.extend(&code[done..]);
        self.previous = code.last().copied().unwrap_or(self.previous);
        code.len()
    }

    /// Where the operand leads, if it looks like that of a real branch.
    fn target(&self, next_instruction: u64, operand: [u8; OPERAND_LEN]) -> Option<u32> {
        let distance = i32::from_le_bytes(operand);
        let target = next_instruction.checked_add_signed(distance.into())?;
        (distance.unsigned_abs() < MAX_REACH && self.file.contains(&target))
            .then_some(target as u32)
    }
}

impl Default for Bcj2Encoder {
    fn default() -> Self {
        Self::new()
    }
}
