//! Inputs that a filter makes smaller.

use crate::{Rng, data};

/// x86-like code: a few kinds of instruction, and calls to a small set of functions.
pub fn x86(rng: &mut Rng, len: usize) -> Vec<u8> {
    code(rng, len, |rng, code, target| {
        let offset = target.wrapping_sub(code.len() as u32 + 5);
        code.push(0xE8);
        code.extend(offset.to_le_bytes());
        code.extend(&[0x48, 0x89, 0xC7][..rng.within(0..=3)]);
    })
}

/// ARM64-like code, in the same way.
pub fn arm64(rng: &mut Rng, len: usize) -> Vec<u8> {
    code(rng, len, |_, code, target| {
        let offset = target.wrapping_sub(code.len() as u32) >> 2;
        code.extend((0x9400_0000 | offset & 0x03FF_FFFF).to_le_bytes());
    })
}

fn code(rng: &mut Rng, len: usize, call: impl Fn(&mut Rng, &mut Vec<u8>, u32)) -> Vec<u8> {
    let functions: Vec<_> = (0..300).map(|_| rng.within(0..=len) as u32 & !3).collect();
    let instructions: Vec<_> = data::random(rng, 4 * 200).iter().map(|byte| byte & 0x7F).collect();
    let mut code = Vec::with_capacity(len + 8);
    while code.len() < len {
        if rng.one_in(6) {
            let target = functions[rng.size(functions.len()) - 1];
            call(rng, &mut code, target);
        } else {
            code.extend(&instructions[4 * rng.within(0..=199)..][..4]);
        }
    }
    code.truncate(len);
    code
}

/// Interleaved one-byte channels that each wander in small steps.
pub fn signal(rng: &mut Rng, channels: usize, len: usize) -> Vec<u8> {
    let mut signal = data::random(rng, channels.min(len));
    for index in channels..len {
        let step = (rng.within(0..=8) as u8).wrapping_sub(4);
        signal.push(signal[index - channels].wrapping_add(step));
    }
    signal
}
