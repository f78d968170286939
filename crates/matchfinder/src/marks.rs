/// For each byte, the places of its set bits.
static SET_BITS: [[u16; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (byte, bit) = (index / 8, index % 8);
        table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u16;
        index += 1;
    }
    table
};

/// Writes `first + i` for each set bit `i` of `mask` to `list` from `len` on, and returns the new
/// length. Eight entries are written whatever the mask, which is quicker than a branch for each.
#[inline(always)]
pub(crate) fn append_marked(list: &mut [u16], len: usize, first: usize, mask: u8) -> usize {
    let mut marked = SET_BITS[usize::from(mask)];
    for mark in &mut marked {
        *mark = mark.wrapping_add(first as u16);
    }
    list[len..len + 8].copy_from_slice(&marked);
    len + mask.count_ones() as usize
}
