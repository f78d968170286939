//! The careful decoder's loops that move bytes. None of them can panic.

use core::cell::Cell;
use core::hint::black_box;
use core::ops::Range;

use super::IS_FIRMWARE;

/// Copies as many bytes as both have from the front of `from` to the front of `to`, and returns
/// their count.
#[inline(never)] // Smaller in firmware.
pub(super) fn copy_front(to: &mut [u8], from: &[u8]) -> usize {
    let count = to.len().min(from.len());
    let (to, from) = (&mut to[..count], &from[..count]);
    if !IS_FIRMWARE {
        to.copy_from_slice(from);
        return count;
    }
    // `black_box` keeps these loops from becoming calls to `memcpy`, which in a build for size is
    // both larger and slower.
    let mut left = count;
    #[cfg(feature = "balanced")]
    while let Some(start) = left.checked_sub(8)
        && let (Some(to), Some(from)) = (to.get_mut(start..left), from.get(start..left))
        && let (Ok(to), Ok(from)) = (<&mut [u8; 8]>::try_from(to), <&[u8; 8]>::try_from(from))
    {
        *to = *from;
        left = start;
        black_box(());
    }
    while left > 0 {
        left -= 1;
        if let (Some(to), Some(from)) = (to.get_mut(left), from.get(left)) {
            *to = *from;
        }
        black_box(());
    }
    count
}

/// Copies bytes from the index `source` on into `target`, lowest first, so that a copy may repeat
/// its own output. Stops early at the end of the window, and returns the count of bytes.
#[inline(always)]
pub(super) fn copy_within(window: &mut [u8], source: usize, target: Range<usize>) -> usize {
    let cells = Cell::from_mut(window).as_slice_of_cells();
    let (Some(from), Some(to)) = (cells.get(source..), cells.get(target)) else { return 0 };
    let count = to.len().min(from.len());
    let mut index = 0;
    while index < count {
        to[index].set(from[index].get());
        index += 1;
    }
    count
}
