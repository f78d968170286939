use lzmakit_rangecoder::RangeDecoder;

use super::{CALL, Model, OPERAND_LEN, Site};

/// The four streams of BCJ2, in the order of a .7z coder's inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bcj2Stream {
    /// The code, less the operands that were taken out.
    Main,
    /// The targets of calls.
    Calls,
    /// The targets of jumps.
    Jumps,
    /// Which operands were taken out.
    Flags,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Start,
    Copying,
    Deciding(Site),
    /// With the count of bytes that are in `operand`.
    Fetching(Bcj2Stream, usize),
    /// With the count of bytes of `operand` that are out.
    Emitting(usize),
}

/// Joins the four streams of BCJ2. They do not mark their end: the caller knows the size.
///
/// ```
/// use lzmakit_filters::{Bcj2Decoder, Bcj2Stream};
///
/// let mut streams: [&[u8]; 4] = [&[0x90, 0xE8], &[0, 0, 0, 0x16], &[], &[0, 0x80, 0, 0, 0]];
/// let mut code = [0; 6];
/// assert_eq!(Bcj2Decoder::new().decode(&mut streams, &mut code), (6, None::<Bcj2Stream>));
/// assert_eq!(code, [0x90, 0xE8, 0x10, 0, 0, 0]);
/// ```
#[derive(Clone, Debug)]
pub struct Bcj2Decoder {
    phase: Phase,
    flags: RangeDecoder,
    model: Model,
    /// The count of bytes put out, modulo 2^32.
    position: u32,
    previous: u8,
    operand: [u8; OPERAND_LEN],
}

impl Bcj2Decoder {
    /// The decoder at the start of its streams.
    pub const fn new() -> Self {
        let (phase, flags, operand) = (Phase::Start, RangeDecoder::new(), [0; OPERAND_LEN]);
        Self { phase, flags, model: Model::NEW, position: 0, previous: 0, operand }
    }

    /// Takes bytes from the fronts of `streams`, which [`Bcj2Stream`] indexes, until `output` is
    /// full or one runs out. Returns the count of bytes written, and the stream that ran out.
    ///
    /// Damaged streams give wrong bytes, for the container's checksum to find.
    pub fn decode(
        &mut self,
        streams: &mut [&[u8]; 4],
        output: &mut [u8],
    ) -> (usize, Option<Bcj2Stream>) {
        let mut written = 0;
        while written < output.len() {
            match self.step(streams, &mut output[written..]) {
                Ok(count) => {
                    written += count;
                    self.position = self.position.wrapping_add(count as u32);
                }
                Err(needed) => return (written, Some(needed)),
            }
        }
        (written, None)
    }

    #[inline(always)]
    fn step(&mut self, streams: &mut [&[u8]; 4], room: &mut [u8]) -> Result<usize, Bcj2Stream> {
        let flags = &mut streams[Bcj2Stream::Flags as usize];
        match self.phase {
            Phase::Start => {
                self.flags.start(flags).ok_or(Bcj2Stream::Flags)?;
                self.phase = Phase::Copying;
            }
            Phase::Copying => return self.copy(&mut streams[Bcj2Stream::Main as usize], room),
            Phase::Deciding(site) => {
                let is_moved =
                    self.flags.bit(self.model.flag(site), flags).ok_or(Bcj2Stream::Flags)?;
                self.phase = match (is_moved, site.opcode) {
                    (false, _) => Phase::Copying,
                    (true, CALL) => Phase::Fetching(Bcj2Stream::Calls, 0),
                    (true, _) => Phase::Fetching(Bcj2Stream::Jumps, 0),
                };
            }
            Phase::Fetching(stream, fetched) => {
                for index in fetched..OPERAND_LEN {
                    self.phase = Phase::Fetching(stream, index);
                    self.operand[index] =
                        *streams[stream as usize].split_off_first().ok_or(stream)?;
                }
                let next_instruction = self.position.wrapping_add(OPERAND_LEN as u32);
                self.operand =
                    u32::from_be_bytes(self.operand).wrapping_sub(next_instruction).to_le_bytes();
                (self.phase, self.previous) = (Phase::Emitting(0), self.operand[OPERAND_LEN - 1]);
            }
            Phase::Emitting(sent) => {
                let count = room
                    .iter_mut()
                    .zip(&self.operand[sent..])
                    .map(|(to, from)| *to = *from)
                    .count();
                let is_out = sent + count == OPERAND_LEN;
                self.phase = if is_out { Phase::Copying } else { Phase::Emitting(sent + count) };
                return Ok(count);
            }
        }
        Ok(0)
    }

    /// Copies up to and including the next site.
    fn copy(&mut self, main: &mut &[u8], room: &mut [u8]) -> Result<usize, Bcj2Stream> {
        let mut code = &main[..main.len().min(room.len())];
        if let Some((site, len)) = Site::find(code, self.previous) {
            (self.phase, code) = (Phase::Deciding(site), &code[..len]);
        }
        self.previous = *code.last().ok_or(Bcj2Stream::Main)?;
        room[..code.len()].copy_from_slice(code);
        *main = &main[code.len()..];
        Ok(code.len())
    }
}

impl Default for Bcj2Decoder {
    fn default() -> Self {
        Self::new()
    }
}
