use std::collections::BTreeMap;
use std::vec::Vec;

/// What an entry is charged beyond its bytes, so that tiny blocks are bounded too.
const ENTRY_OVERHEAD: u64 = 128;

/// Decoded blocks by their position in the data. The least recently stored leave first.
///
/// Both maps have one entry for each block, and `memory` is the sum of what the blocks are charged.
#[derive(Debug, Default)]
pub(super) struct Cache {
    /// Each block with the time at which it was stored.
    blocks: BTreeMap<u64, (Vec<u8>, u64)>,
    positions_by_time: BTreeMap<u64, u64>,
    clock: u64,
    memory: u64,
}

impl Cache {
    pub(super) fn store(&mut self, start: u64, bytes: Vec<u8>) {
        self.remove(start);
        self.clock += 1;
        self.memory += bytes.capacity() as u64 + ENTRY_OVERHEAD;
        self.positions_by_time.insert(self.clock, start);
        self.blocks.insert(start, (bytes, self.clock));
        debug_assert_eq!(self.blocks.len(), self.positions_by_time.len());
    }

    /// Takes out the block that holds byte `position`, and gives its start too.
    pub(super) fn take(&mut self, position: u64) -> Option<(u64, Vec<u8>)> {
        let (&start, (bytes, _)) = self.blocks.range(..=position).next_back()?;
        if position - start >= bytes.len() as u64 {
            return None;
        }
        Some((start, self.remove(start)?))
    }

    pub(super) fn memory(&self) -> u64 {
        self.memory
    }

    /// Drops blocks until at most `memory` bytes are in use.
    pub(super) fn shrink_to(&mut self, memory: u64) {
        while self.memory > memory
            && let Some((_, &start)) = self.positions_by_time.first_key_value()
        {
            self.remove(start);
        }
    }

    fn remove(&mut self, start: u64) -> Option<Vec<u8>> {
        let (bytes, time) = self.blocks.remove(&start)?;
        self.positions_by_time.remove(&time);
        self.memory -= bytes.capacity() as u64 + ENTRY_OVERHEAD;
        Some(bytes)
    }
}
