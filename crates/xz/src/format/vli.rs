//! Variable-length integers: seven bits to a byte, lowest first, the top bit set on all but the last.

use super::{Fault, Faulty};

/// The largest size that the format can state.
#[cfg(feature = "alloc")]
pub(crate) const MAX: u64 = u64::MAX >> 1;
const MAX_LEN: u8 = 9;

/// Checks byte number `index` of an integer, and says whether it is the last.
pub(crate) fn is_last(byte: u8, index: u8) -> Faulty<bool> {
    let is_last = byte < 0x80;
    let is_valid = if is_last { byte != 0 || index == 0 } else { index < MAX_LEN - 1 };
    Fault::corrupt("an integer is too large, or longer than it need be").unless(is_valid)?;
    Ok(is_last)
}

#[cfg(feature = "alloc")]
pub(crate) fn write(mut value: u64, output: &mut alloc::vec::Vec<u8>) {
    while value >= 0x80 {
        output.push(value as u8 | 0x80);
        value >>= 7;
    }
    output.push(value as u8);
}
