//! BCJ2, the x86 filter of .7z that has four outputs.
//!
//! After each byte that could be a call or a jump, a range-coded flag says whether the four bytes
//! that follow were taken out of the main stream. If so, they are in the stream of calls or of
//! jumps as an absolute, big-endian address.

mod decoder;
#[cfg(feature = "encoder")]
mod encoder;

pub use decoder::{Bcj2Decoder, Bcj2Stream};
#[cfg(feature = "encoder")]
pub use encoder::{Bcj2Encoder, Bcj2Sides};
use lzmakit_rangecoder::Probability;

const CALL: u8 = 0xE8;
const JUMP: u8 = 0xE9;
const OPERAND_LEN: usize = 4;

/// A byte that may start a call, a jump, or the second half of a conditional jump.
#[derive(Clone, Copy, Debug)]
struct Site {
    opcode: u8,
    previous: u8,
}

impl Site {
    /// The first site in `code`, which follows the byte `previous`, and the length up to its end.
    fn find(code: &[u8], mut previous: u8) -> Option<(Self, usize)> {
        code.iter().zip(1..).find_map(|(&opcode, len)| {
            let site = Self { opcode, previous: core::mem::replace(&mut previous, opcode) };
            let is_conditional = (site.previous == 0x0F) & (opcode & 0xF0 == 0x80);
            ((opcode & 0xFE == CALL) | is_conditional).then_some((site, len))
        })
    }
}

/// The chance that a site is left alone: for calls by the byte before, then for the two jumps.
#[derive(Clone, Debug)]
struct Model([Probability; 256 + 2]);

impl Model {
    const NEW: Self = Self([Probability::EVEN; 256 + 2]);

    fn flag(&mut self, site: Site) -> &mut Probability {
        match site.opcode {
            CALL => &mut self.0[usize::from(site.previous)],
            JUMP => &mut self.0[256],
            _ => &mut self.0[257],
        }
    }
}
