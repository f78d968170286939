//! Variable-length integers: seven bits to a byte, lowest first, the top bit set on all but the last.

use crate::abi::*;
use crate::coder::{Buffers, Outcome};
use crate::error::{Error, Result};

pub(crate) const fn is_valid_or_unknown(value: lzma_vli) -> bool {
    value <= LZMA_VLI_MAX || value == LZMA_VLI_UNKNOWN
}

/// The count of bytes that `value` takes; zero if it is too large.
pub(crate) const fn size(value: lzma_vli) -> u32 {
    if value > LZMA_VLI_MAX { 0 } else { (value | 1).ilog2() / 7 + 1 }
}

pub(crate) fn bytes(value: lzma_vli) -> impl Iterator<Item = u8> {
    let len = size(value);
    (0..len).map(move |index| (value >> (7 * index)) as u8 & 0x7F | u8::from(index + 1 < len) << 7)
}

/// Writes as much of `value` as fits, after the `done` bytes that earlier calls wrote.
pub(crate) fn write_part(
    value: lzma_vli,
    done: &mut usize,
    buffers: &mut Buffers<'_>,
) -> Result<Outcome> {
    Error::Buffer.unless(!buffers.is_full())?;
    Error::Program.unless(*done < size(value) as usize)?;
    for byte in bytes(value).skip(*done) {
        if buffers.put(&[byte]).is_err() {
            return Ok(Outcome::Unfinished);
        }
        *done += 1;
    }
    Ok(Outcome::End)
}

/// An integer that is being read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Partial {
    pub(crate) value: lzma_vli,
    /// The count of its bytes so far.
    pub(crate) len: usize,
}

impl Partial {
    /// Takes bytes up to the integer's last, and returns its value if that came.
    pub(crate) fn read(&mut self, input: &mut &[u8]) -> Result<Option<lzma_vli>> {
        while let Some(&byte) = input.split_off_first() {
            self.value |= u64::from(byte & 0x7F) << (7 * self.len);
            self.len += 1;
            if byte < 0x80 {
                // Each value has one encoding, the shortest.
                Error::Data.unless(byte != 0 || self.len == 1)?;
                return Ok(Some(self.value));
            }
            Error::Data.unless(self.len < LZMA_VLI_BYTES_MAX)?;
        }
        Ok(None)
    }

    /// As [`read`](Self::read), from a state that the caller has kept.
    pub(crate) fn resume(&mut self, input: &mut &[u8]) -> Result<Outcome> {
        if self.len == 0 {
            self.value = 0;
        }
        Error::Program
            .unless(self.len < LZMA_VLI_BYTES_MAX && self.value >> (7 * self.len) == 0)?;
        Error::Buffer.unless(!input.is_empty())?;
        Ok(if self.read(input)?.is_some() { Outcome::End } else { Outcome::Unfinished })
    }
}

/// Takes a whole integer from `input`.
pub(crate) fn read(input: &mut &[u8]) -> Result<lzma_vli> {
    Partial::default().read(input)?.ok_or(Error::Data)
}
