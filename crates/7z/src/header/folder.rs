use crate::method::{Coding, MethodId};

/// A stretch of the archive that feeds one coder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pack {
    pub(crate) offset: u64,
    pub(crate) size: u64,
    pub(crate) crc: Option<u32>,
}

/// Where one input of a decoder comes from: an index into its folder's packs or coders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Feed {
    Pack(usize),
    Coder(usize),
}

/// One step of decoding.
#[derive(Clone, Debug)]
pub(crate) struct Coder {
    pub(crate) coding: Coding,
    pub(crate) inputs: Vec<Feed>,
    /// The size of its output.
    pub(crate) size: u64,
}

/// A solid block: a tree of coders with packs at the leaves, whose root puts out the data of
/// its entries, one after the other.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    pub(crate) coders: Vec<Coder>,
    pub(crate) root: usize,
    /// Never empty.
    pub(crate) packs: Vec<Pack>,
    /// Of the whole output.
    pub(crate) crc: Option<u32>,
    pub(crate) entry_count: usize,
}

/// The flags in a coder's first byte.
pub(super) mod flag {
    pub(in crate::header) const ID_LEN: u8 = 0x0F;
    pub(in crate::header) const HAS_STREAM_COUNTS: u8 = 0x10;
    pub(in crate::header) const HAS_PROPERTIES: u8 = 0x20;
}

impl Folder {
    pub(crate) fn size(&self) -> u64 {
        self.coders[self.root].size
    }

    pub(crate) fn packed_size(&self) -> u64 {
        self.packs.iter().map(|pack| pack.size).sum()
    }

    pub(crate) fn is_encrypted(&self) -> bool {
        self.coders.iter().any(|coder| coder.coding.id == MethodId::AES)
    }

    /// Where the first packed bytes that reach `feed` stand.
    pub(crate) fn offset_of(&self, feed: Feed) -> u64 {
        match feed {
            Feed::Pack(index) => self.packs[index].offset,
            Feed::Coder(index) => self.offset_of(self.coders[index].inputs[0]),
        }
    }
}
