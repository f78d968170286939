/// How far past its end the fast loop may write a copy. A ring that is this much larger than the
/// dictionary loses nothing by that.
pub(super) const SLACK: usize = if cfg!(feature = "fast") { 32 } else { 0 };

/// Where the packet decoder stands in the bytes of its window.
///
/// While packets are decoded:
///
/// - `position <= limit <= end`, and `limit <= window.len()`
/// - `lap == 0 || lap == window.len()`
/// - `lap == 0 || max_distance < lap`, unless the stream ends before the ring wraps
#[derive(Clone, Copy, Debug)]
pub(super) struct History {
    /// Where the next byte goes.
    pub(super) position: usize,
    /// Where the room for bytes ends for now.
    pub(super) limit: usize,
    /// Where the stream's known size is reached; far past the window if the size is unknown.
    pub(super) end: usize,
    /// The size of the ring once it has wrapped, and zero before.
    pub(super) lap: usize,
    /// The largest coded distance that the dictionary allows.
    pub(super) max_distance: u32,
}

impl History {
    pub(super) const EMPTY: Self = Self { position: 0, limit: 0, end: 0, lap: 0, max_distance: 0 };

    /// The index of the byte at a coded distance, of which zero is the last byte. It is outside
    /// the window if the distance is out of reach.
    #[cfg_attr(feature = "balanced", inline(always))]
    pub(super) fn source(&self, distance: u32) -> usize {
        if distance > self.max_distance {
            return usize::MAX;
        }
        // Before the ring has wrapped, too long a distance gives a negative index.
        let index = self.position.wrapping_add(!(distance as usize));
        if (distance as usize) < self.position {
            index
        } else if self.lap == 0 {
            usize::MAX
        } else {
            index.wrapping_add(self.lap)
        }
    }

    /// The last byte; zero if there is none.
    #[inline(always)]
    pub(super) fn previous(&self, window: &[u8]) -> u8 {
        match window.get(self.position.wrapping_sub(1)) {
            Some(&byte) => byte,
            None => window.get(self.lap.wrapping_sub(1)).map_or(0, |&byte| byte),
        }
    }
}
