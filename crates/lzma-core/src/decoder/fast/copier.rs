//! The window as the fast loop sees it.
//!
//! A far copy reads memory that has left the cache, and waiting for it can take as long as all
//! the decoding. But only a literal needs the bytes: so a far copy is prefetched and put in a
//! queue, later copies wait behind it, and the queue is emptied when a literal comes.

use core::hint::select_unpredictable as select;

use lzmakit_arch::prefetch;

use crate::decoder::history::{History, SLACK};

/// Copies move this many bytes at a time, and may write that far past their end.
const CHUNK: usize = SLACK;

#[derive(Clone, Copy, Default)]
pub(super) struct PendingCopy {
    from: usize,
    to: usize,
    len: usize,
}

pub(super) type Queue = [PendingCopy; 32];

pub(super) struct Copier<'a> {
    window: &'a mut [u8],
    /// Where the next byte goes, once the queue is empty.
    pub(super) position: usize,
    /// No copy may end after this.
    limit: usize,
    /// No copy's source may end after this. It leaves room to read a whole chunk.
    source_limit: usize,
    lap: usize,
    queue: &'a mut Queue,
    queued: usize,
    /// Where the source of the last copy ended.
    source_end: usize,
}

impl<'a> Copier<'a> {
    /// `None` if the window is smaller than a chunk.
    #[inline(always)]
    pub(super) fn new(
        window: &'a mut [u8],
        history: &History,
        queue: &'a mut Queue,
    ) -> Option<Self> {
        let source_limit = window.len().checked_sub(CHUNK)?;
        // A ring with no slack still needs the bytes that a copy would overwrite past its end.
        let is_tight = history.lap != 0 && history.lap <= history.max_distance as usize + SLACK;
        let limit = if is_tight { 0 } else { history.limit.min(history.end).min(source_limit) };
        let History { position, lap, .. } = *history;
        Some(Self { window, position, limit, source_limit, lap, queue, queued: 0, source_end: 0 })
    }

    #[inline(always)]
    pub(super) fn put(&mut self, byte: u8) {
        self.window[self.position] = byte;
        self.position += 1;
    }

    /// Starts loading the source of a copy whose distance is known but for its low bits.
    #[inline(always)]
    pub(super) fn prefetch_source(&self, distance: u32, len: usize) {
        let from = self.source(distance);
        prefetch(self.window, from.wrapping_sub(15));
        prefetch(self.window, from.wrapping_add(len));
    }

    /// Copies `len` bytes from a distance that is within the dictionary, now or later. `false`,
    /// with nothing done, if it reaches before the data or comes near an edge of the window.
    #[inline(always)]
    pub(super) fn copy(&mut self, distance: u32, len: usize, is_far: bool) -> bool {
        let (from, to) = (self.source(distance), self.position);
        if from >= self.source_limit || from + len > self.source_limit || to + len > self.limit {
            return false;
        }
        let copy = PendingCopy { from, to, len };
        if is_far || self.queued > 0 {
            if self.queued >= self.queue.len() {
                self.flush();
            }
            prefetch(self.window, from + CHUNK - 1);
            self.queue[self.queued] = copy;
            self.queued += 1;
        } else {
            copy.run(self.window);
        }
        (self.position, self.source_end) = (to + len, from + len);
        true
    }

    /// After a copy: its last byte, and the byte that would have continued it.
    #[inline(always)]
    pub(super) fn last_and_next(&mut self) -> [u8; 2] {
        self.flush();
        [self.window[self.source_end - 1], self.window[self.source_end]]
    }

    /// Makes the copies that are waiting.
    #[inline(always)]
    pub(super) fn flush(&mut self) {
        for copy in self.queue.iter().take(self.queued) {
            copy.run(self.window);
        }
        self.queued = 0;
    }

    /// Where a copy starts. Before the ring has wrapped, too long a distance gives a place far
    /// past its end.
    #[inline(always)]
    fn source(&self, distance: u32) -> usize {
        let from = self.position.wrapping_add(!(distance as usize));
        from.wrapping_add(select(self.position <= distance as usize, self.lap, 0))
    }
}

impl PendingCopy {
    #[inline(always)]
    fn run(self, window: &mut [u8]) {
        let Self { mut from, mut to, len } = self;
        // This wraps to a huge value if the source lies after the target, in the ring's previous
        // lap. Such a copy never reads its own output.
        let mut period = to.wrapping_sub(from);
        copy_chunk(window, from, to);
        if len <= period.min(CHUNK) {
            return;
        }
        let end = to + len;
        // A copy that reads its own output repeats a pattern. Each round doubles that.
        while period < CHUNK {
            to += period;
            period *= 2;
            if to >= end {
                return;
            }
            copy_chunk(window, from, to);
        }
        while to + CHUNK < end {
            (from, to) = (from + CHUNK, to + CHUNK);
            copy_chunk(window, from, to);
        }
    }
}

#[inline(always)]
fn copy_chunk(window: &mut [u8], from: usize, to: usize) {
    // One check in this form lets the compiler drop the four below.
    let last = window.len().checked_sub(CHUNK).expect("the window holds a chunk");
    assert!(from <= last && to <= last);
    let chunk: [u8; CHUNK] = *window[from..].first_chunk().expect("checked above");
    window[to..][..CHUNK].copy_from_slice(&chunk);
}
