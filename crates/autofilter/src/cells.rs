//! The unit in which the data is judged, and the helpers that every estimate uses.

/// The size of a cell. Cuts fall between cells, which keeps every filter's alignment.
pub(crate) const CELL: usize = 16 << 10;
/// The bytes of each cell that its entropy and its delta distance are judged by.
const PROBE: usize = 1 << 10;

/// A saving, or if negative a loss.
pub(crate) type Bits = i64;

/// What any cut costs: the header and check of a block, and a model that has to adapt again.
pub(crate) const CUT_COST: Bits = 8 * 1024;

/// The middle of a cell, which stands for all of it.
pub(crate) fn probe(cell: &[u8]) -> &[u8] {
    let len = cell.len().min(PROBE);
    &cell[(cell.len() - len) / 2..][..len]
}

/// The `N` bytes at `position`, as far as `data` has them.
#[inline]
pub(crate) fn bytes_at<const N: usize>(data: &[u8], position: usize) -> Option<[u8; N]> {
    data.get(position..)?.first_chunk().copied()
}

/// Spreads the bits of `value` towards the top.
#[inline]
pub(crate) const fn scramble(value: u64) -> u64 {
    value.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
