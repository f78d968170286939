use core::ops::Range;

use lzmakit_arch::{OutOfMemory, Pages, Simd};

/// Zeros before the first byte, so that looking back needs no special case.
const FRONT: usize = 32;
/// Readable bytes after the last one, so that wide loads need no special case. Their values
/// are arbitrary and must not reach a result.
const BACK: usize = 256;

/// The recent part of a stream, in one piece of memory that grows with the data.
///
/// Invariant: `FRONT <= pending.start <= pending.end`, and after an append
/// `pending.end + BACK <= bytes.len()`.
#[derive(Debug)]
pub struct Window {
    bytes: Pages<u8>,
    history: usize,
    full_size: usize,
    /// The bytes appended and not yet consumed.
    pending: Range<usize>,
    /// The count of bytes that have slid out.
    dropped: u64,
}

/// A view of a [`Window`]. Bytes are addressed by *index*, which is their position in the stream
/// modulo 16 and stays valid until the next append.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    bytes: &'a [u8],
    dropped: u64,
}

impl Window {
    /// The window slides by multiples of this. So the low bits of an index do not depend on when
    /// it slid, and may affect a result.
    #[doc(hidden)]
    pub const ALIGNMENT: usize = 512;

    /// A window that keeps `history` consumed bytes and takes up to `batch` pending ones.
    pub fn new(history: u32, batch: usize) -> Self {
        Self {
            bytes: Pages::default(),
            history: history as usize,
            full_size: usize::try_from(Self::full_size(history, batch)).unwrap_or(usize::MAX),
            pending: FRONT..FRONT,
            dropped: 0,
        }
    }

    /// The most memory that such a window uses, in bytes.
    pub const fn memory_usage(history: u32, batch: usize) -> u64 {
        Pages::<u8>::memory_usage(Self::full_size(history, batch))
    }

    /// The spare room makes slides rare enough that each byte is moved about twice.
    const fn full_size(history: u32, batch: usize) -> u64 {
        history as u64 + history as u64 / 2 + batch as u64 + (FRONT + Self::ALIGNMENT + BACK) as u64
    }

    /// Adds `input` to the pending bytes, which must stay within the batch size.
    ///
    /// # Errors
    /// [`OutOfMemory`] if the window cannot grow.
    pub fn append(&mut self, input: &[u8]) -> Result<(), OutOfMemory> {
        if self.pending.end + input.len() + BACK > self.full_size {
            self.slide();
        }
        let end = self.pending.end + input.len();
        if end + BACK > self.bytes.len() {
            self.grow(end + BACK)?;
        }
        self.bytes[self.pending.end..end].copy_from_slice(input);
        self.pending.end = end;
        debug_assert!(FRONT <= self.pending.start && end + BACK <= self.bytes.len());
        Ok(())
    }

    fn slide(&mut self) {
        let shift = (self.pending.start - FRONT).saturating_sub(self.history) / Self::ALIGNMENT
            * Self::ALIGNMENT;
        if shift > 0 {
            self.bytes.copy_within(shift..self.pending.end, 0);
            self.pending = self.pending.start - shift..self.pending.end - shift;
            self.dropped += shift as u64;
        }
    }

    fn grow(&mut self, needed: usize) -> Result<(), OutOfMemory> {
        // Counting down from the full size keeps the last copy within the window's own memory.
        let mut size = self.full_size.max(needed);
        while size / 4 >= needed {
            size /= 4;
        }
        let mut grown = Pages::zeroed(size)?;
        let used = self.pending.end.min(self.bytes.len());
        grown[..used].copy_from_slice(&self.bytes[..used]);
        self.bytes = grown;
        Ok(())
    }

    /// The indices of the bytes appended and not yet consumed.
    pub fn pending(&self) -> Range<usize> {
        self.pending.clone()
    }

    /// Turns all pending bytes into history.
    pub fn consume(&mut self) {
        self.pending.start = self.pending.end;
    }

    /// Turns the first `count` pending bytes into history.
    #[doc(hidden)]
    pub fn consume_first(&mut self, count: usize) {
        self.pending.start = self.pending.end.min(self.pending.start + count);
    }

    /// The bytes.
    pub fn text(&self) -> Text<'_> {
        Text { bytes: &self.bytes, dropped: self.dropped }
    }

    /// Empties the window for a new stream, keeping its memory.
    pub fn reset(&mut self) {
        self.bytes.iter_mut().take(FRONT).for_each(|byte| *byte = 0);
        (self.pending, self.dropped) = (FRONT..FRONT, 0);
    }

    /// Makes the stream seem `bytes` longer, to test the wrap of 32-bit positions. The window
    /// must already hold its whole history.
    #[doc(hidden)]
    pub fn skip_ahead(&mut self, bytes: u64) {
        self.dropped += bytes;
    }
}

impl<'a> Text<'a> {
    /// All bytes by index, with padding before and after the stream's own.
    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The count of stream bytes before `index`.
    #[inline(always)]
    pub fn position(self, index: usize) -> u64 {
        self.dropped + (index - FRONT) as u64
    }

    /// The index of the oldest byte held.
    #[inline(always)]
    pub const fn first_index(self) -> usize {
        FRONT
    }

    /// The `N` bytes from `index` on.
    #[inline(always)]
    pub fn at<const N: usize>(self, index: usize) -> &'a [u8; N] {
        // Written as a comparison with a value that loops can keep, this is one test and not two.
        assert!(self.bytes.len() >= N && index <= self.bytes.len() - N, "the window is padded");
        self.bytes[index..].first_chunk().expect("just checked")
    }

    /// How many bytes from `index` on, up to `limit`, equal those `distance` before them.
    #[inline(always)]
    pub fn match_len(self, index: usize, distance: u32, limit: usize) -> usize {
        let word = |index| u64::from_le_bytes(*self.at(index));
        let mut len = 0;
        while len < limit {
            let differs = word(index + len) ^ word(index + len - distance as usize);
            if differs != 0 {
                return limit.min(len + differs.trailing_zeros() as usize / 8);
            }
            len += 8;
        }
        limit
    }

    /// Bit `i` is set where the byte at `index + i` equals the one `distance` before it.
    #[doc(hidden)]
    #[inline(always)]
    pub fn equal_bytes(self, simd: impl Simd, index: usize, distance: u32) -> u32 {
        simd.equal_bytes(self.at(index), self.at(index - distance as usize))
    }

    /// As [`match_len`](Self::match_len), 32 bytes at a time.
    #[doc(hidden)]
    #[inline(always)]
    pub fn wide_match_len(
        self,
        simd: impl Simd,
        index: usize,
        distance: u32,
        limit: usize,
    ) -> usize {
        let mut len = 0;
        while len < limit {
            let equal =
                simd.equal_prefix(self.at(index + len), self.at(index + len - distance as usize));
            if equal < 32 {
                return limit.min(len + equal);
            }
            len += 32;
        }
        limit
    }

    /// The indices around `index`, within `bounds`, whose bytes equal those `distance` before them.
    #[doc(hidden)]
    #[inline(always)]
    pub fn extent(
        self,
        simd: impl Simd,
        index: usize,
        distance: u32,
        bounds: Range<usize>,
    ) -> Range<usize> {
        let floor = bounds.start.max(FRONT + distance as usize);
        let mut start = index;
        while start > floor {
            let back = self.equal_bytes(simd, start - 32, distance).leading_ones() as usize;
            start = floor.max(start - back);
            if back < 32 {
                break;
            }
        }
        start..index + self.wide_match_len(simd, index, distance, bounds.end - index)
    }
}
