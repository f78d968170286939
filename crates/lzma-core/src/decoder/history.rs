/// How far past its end the fast loop may write a copy. A ring that is this much larger than the
/// dictionary loses nothing by that.
pub(super) const SLACK: usize = if cfg!(feature = "fast") { 32 } else { 0 };

/// Where the packet decoder stands in the bytes of its window.
#[derive(Clone, Copy, Debug)]
pub(super) struct History {
    /// Where the next byte goes.
    pub(super) position: usize,
    /// Where the room for bytes ends for now. The window may end sooner.
    pub(super) limit: usize,
    /// Where the stream's known size is reached; `usize::MAX` if that is not in sight.
    pub(super) end: usize,
    /// The size of the ring once it has wrapped, and zero before.
    pub(super) lap: usize,
    /// The largest coded distance that the dictionary allows. Below `lap`, if that is set.
    pub(super) max_distance: u32,
}

impl History {
    pub(super) const EMPTY: Self = Self { position: 0, limit: 0, end: 0, lap: 0, max_distance: 0 };

    /// The byte at a coded distance, of which zero is the last byte; `None` if it is out of reach.
    pub(super) fn byte_at(&self, window: &[u8], distance: u32) -> Option<u8> {
        if distance > self.max_distance {
            return None;
        }
        let distance = distance as usize;
        let after = if distance < self.position { self.position } else { self.position + self.lap };
        window.get(after.checked_sub(distance)?.wrapping_sub(1)).copied()
    }
}
