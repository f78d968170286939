//! What hash chains and binary trees share: a table of heads, and links for each position.

use core::ops::Range;

use lzmakit_arch::{OutOfMemory, Pages, prefetch};

use crate::hash::hash_short;
use crate::{Text, chain, tree};

/// The last row is for a second match in the top row that has one.
pub(crate) const KEY_LENS: [usize; 8] = [2, 3, 4, 6, 9, 14, 24, 2];
const ROWS: usize = KEY_LENS.len();
/// The rows for lengths that each have a row of their own.
const SHORT_ROWS: usize = 3;
/// The size of the tables that find matches shorter than the key.
const SHORT_TABLE_BITS: u32 = 16;

/// How the positions that share a hash are linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Structure {
    /// In a list, newest first. Quick to update, slow to search deeply.
    HashChain,
    /// In a tree sorted by the bytes that follow, with the newest at the root.
    BinaryTree,
}

/// Hash chains or binary trees, and how hard to search them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Classic {
    structure: Structure,
    key_len: usize,
    nice_len: usize,
    depth: u32,
}

impl Classic {
    pub(crate) const MAX_NICE_LEN: usize = 273;

    /// A search that hashes `key_len` bytes, and stops at a match of `nice_len` or after `depth`
    /// candidates. `None` unless `key_len` is from 2 to 4, `nice_len` from `key_len` to 273, and
    /// `depth` at least 1.
    pub const fn new(
        structure: Structure,
        key_len: usize,
        nice_len: usize,
        depth: u32,
    ) -> Option<Self> {
        match (key_len, nice_len, depth) {
            (2..=4, ..=Self::MAX_NICE_LEN, 1..) if nice_len >= key_len => {
                Some(Self { structure, key_len, nice_len, depth })
            }
            _ => None,
        }
    }

    pub(crate) fn memory_usage(self, dictionary_size: u32) -> u64 {
        let links = (u64::from(dictionary_size) + 1) * self.links_per_position() as u64;
        Pages::<u32>::memory_usage(self.heads(dictionary_size) as u64)
            + Pages::<u32>::memory_usage(links)
    }

    fn links_per_position(self) -> usize {
        match self.structure {
            Structure::HashChain => 1,
            Structure::BinaryTree => 2,
        }
    }

    fn head_bits(self, dictionary_size: u32) -> u32 {
        (dictionary_size.max(1).ilog2().clamp(17, 25) - 1).min(8 * self.key_len as u32 + 1)
    }

    /// The main table, then one short table for each length below the key's.
    fn heads(self, dictionary_size: u32) -> usize {
        (1 << self.head_bits(dictionary_size)) + ((self.key_len - 2) << SHORT_TABLE_BITS)
    }
}

/// One more than a position in the stream, wrapped, so that zero is a link to nowhere. The one
/// position in 2^32 whose stamp is zero is never entered.
pub(crate) type Stamp = u32;

/// A [`Classic`] finder at work.
#[derive(Debug)]
pub(crate) struct ClassicTables {
    classic: Classic,
    dictionary_size: u32,
    heads: Pages<Stamp>,
    /// A ring with a node for each position in reach.
    links: Pages<Stamp>,
    /// The count of positions entered so far.
    entered: u64,
    /// The node of the next position to enter.
    next_node: usize,
}

/// One search, and what it may change.
pub(crate) struct Search<'a> {
    pub(crate) text: Text<'a>,
    pub(crate) index: usize,
    /// No match is measured beyond this length.
    pub(crate) limit: usize,
    pub(crate) depth: u32,
    /// Whether to enter the position too.
    pub(crate) enters: bool,
    pub(crate) links: &'a mut [Stamp],
    pub(crate) node: usize,
    ring_len: usize,
    stamp: Stamp,
    reach: u32,
    longest: usize,
    found: [u32; ROWS],
    /// The count of rows that are final.
    filled: usize,
}

impl Search<'_> {
    /// The distance to `stamp` and its node, if it is in reach.
    #[inline(always)]
    pub(crate) fn follow(&self, stamp: Stamp) -> Option<(u32, usize)> {
        let distance = self.stamp.wrapping_sub(stamp);
        (stamp != 0 && (1..=self.reach).contains(&distance)).then(|| {
            let node = self.node.checked_sub(distance as usize);
            (distance, node.unwrap_or_else(|| self.node + (self.ring_len - distance as usize)))
        })
    }

    /// Keeps a match if it is the longest so far. Matches come nearest first.
    #[inline(always)]
    pub(crate) fn offer(&mut self, distance: u32, len: usize) {
        if len > self.longest {
            while self.filled < ROWS - 1 && KEY_LENS[self.filled] <= len {
                self.found[self.filled] = distance;
                self.filled += 1;
            }
            (self.found[ROWS - 1], self.longest) = (distance, len);
        }
    }
}

impl ClassicTables {
    pub(crate) fn new(classic: Classic, dictionary_size: u32) -> Self {
        Self {
            classic,
            dictionary_size,
            heads: Pages::default(),
            links: Pages::default(),
            entered: 0,
            next_node: 0,
        }
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::new(self.classic, self.dictionary_size);
    }

    pub(crate) fn scan(
        &mut self,
        text: Text<'_>,
        stretch: Range<usize>,
        mut rows: [&mut [u32]; ROWS],
    ) -> Result<(), OutOfMemory> {
        self.grow_for(text.position(stretch.end))?;
        // A tree can only place a position once all the bytes that it is sorted by are known.
        let lookahead = match self.classic.structure {
            Structure::HashChain => self.classic.key_len,
            Structure::BinaryTree => self.classic.nice_len,
        };
        let waiting =
            (text.position(stretch.start) - self.entered).min(lookahead as u64 - 1) as usize;
        self.entered = text.position(stretch.start - waiting);
        for index in stretch.start - waiting..stretch.end {
            let available = stretch.end - index;
            let enters = available >= lookahead;
            let mut found = [0; ROWS];
            if enters || (index >= stretch.start && available >= self.classic.key_len) {
                found = self.search(text, index, available, enters);
            }
            if let Some(column) = index.checked_sub(stretch.start) {
                rows.iter_mut().zip(found).for_each(|(row, distance)| row[column] = distance);
            }
        }
        rows.into_iter().for_each(|row| row[stretch.len()..].fill(0));
        Ok(())
    }

    fn ring_len(&self) -> usize {
        (self.dictionary_size as usize).saturating_add(1)
    }

    fn grow_for(&mut self, stream_len: u64) -> Result<(), OutOfMemory> {
        if self.heads.is_empty() {
            self.heads = Pages::zeroed(self.classic.heads(self.dictionary_size))?;
        }
        let mut nodes = self.ring_len();
        while nodes as u64 / 4 > stream_len {
            nodes /= 4;
        }
        let len = nodes.saturating_mul(self.classic.links_per_position());
        if self.links.len() < len {
            let old = core::mem::replace(&mut self.links, Pages::zeroed(len)?);
            self.links[..old.len()].copy_from_slice(&old);
        }
        Ok(())
    }

    /// The candidates at `index`, one for each row.
    #[inline(always)]
    fn search(
        &mut self,
        text: Text<'_>,
        index: usize,
        available: usize,
        enters: bool,
    ) -> [u32; ROWS] {
        let Classic { structure, key_len, nice_len, depth } = self.classic;
        let (position, ring_len) = (text.position(index), self.ring_len());
        let stamp = (position + 1) as Stamp;
        let mut search = Search {
            text,
            index,
            limit: nice_len.min(available),
            depth,
            enters: enters && stamp != 0,
            links: &mut self.links,
            node: (self.next_node + (position - self.entered) as usize) % ring_len,
            ring_len,
            stamp,
            reach: position.min(u64::from(self.dictionary_size)) as u32,
            longest: 1,
            found: [0; ROWS],
            filled: 0,
        };

        let head_bits = self.classic.head_bits(self.dictionary_size);
        let slot =
            |index, len, bits: u32| (hash_short(*text.at(index), len) >> (32 - bits)) as usize;
        let (heads, is_entered) = (&mut *self.heads, search.enters);
        prefetch(heads, slot(index + 4, key_len, head_bits));
        let mut swap_head = |slot: usize| {
            if is_entered { core::mem::replace(&mut heads[slot], stamp) } else { heads[slot] }
        };
        for len in 2..key_len {
            let table = (1 << head_bits) + ((len - 2) << SHORT_TABLE_BITS);
            if let Some((distance, _)) =
                search.follow(swap_head(table + slot(index, len, SHORT_TABLE_BITS)))
            {
                search.offer(distance, text.match_len(index, distance, search.limit));
            }
        }
        let head = swap_head(slot(index, key_len, head_bits));
        match structure {
            Structure::HashChain => chain::search(&mut search, head),
            Structure::BinaryTree => tree::search(&mut search, head),
        }

        let mut found = search.found;
        // Of the matches that share the top row, a reader who tries only one wants the longest.
        if search.filled > SHORT_ROWS {
            found.swap(search.filled - 1, ROWS - 1);
        }
        if enters {
            self.entered += 1;
            self.next_node = (self.next_node + 1) % ring_len;
        }
        found
    }
}
