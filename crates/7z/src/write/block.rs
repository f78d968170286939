//! One solid block: its filter while it is open, and its tree of coders once it is written.

use std::io::{Seek, Write};

use lzmakit_filters::{Bcj2Encoder, ByteSwap, Chain, Convert};
use lzmakit_stream::Input;

use super::Filtering;
use super::compressor::Role;
use super::packer::{Packed, Packer};
use crate::Result;
use crate::header::{Coder, Feed, Folder, Pack};
use crate::method::{Coding, MethodId};

enum Stage {
    None,
    Convert(Box<dyn Convert + Send>),
    Bcj2(Box<Bcj2Encoder>),
}

/// What is known of a block before its streams are written.
pub(super) struct Outline {
    /// Never [`Filtering::Auto`].
    pub(super) filtering: Filtering,
    pub(super) size: u64,
    pub(super) entry_count: usize,
}

pub(super) struct OpenBlock {
    pub(super) outline: Outline,
    /// Of the first entry.
    pub(super) extension: String,
    stage: Stage,
    role: Role,
    /// Bytes on their way through the filter.
    pending: Vec<u8>,
}

impl OpenBlock {
    pub(super) fn new(filtering: Filtering, extension: &str) -> Result<Self> {
        let stage = match filtering {
            Filtering::Auto | Filtering::None => Stage::None,
            Filtering::Fixed(filter) => Stage::Convert(Box::new(Chain::new(&[filter])?)),
            Filtering::Swap2 => Stage::Convert(Box::new(ByteSwap::Two)),
            Filtering::Swap4 => Stage::Convert(Box::new(ByteSwap::Four)),
            Filtering::Bcj2 => Stage::Bcj2(Box::default()),
        };
        let role = if filtering.misaligns_after(1) { Role::Code } else { Role::Data };
        let outline = Outline { filtering, size: 0, entry_count: 0 };
        Ok(Self { outline, extension: extension.to_owned(), stage, role, pending: Vec::new() })
    }

    pub(super) fn start_entry(&mut self, size: Option<u64>) {
        self.outline.entry_count += 1;
        if let Stage::Bcj2(encoder) = &mut self.stage {
            encoder.start_file(size);
        }
    }

    pub(super) fn push(
        &mut self,
        bytes: &[u8],
        packer: &mut Packer<impl Write + Seek>,
    ) -> Result<()> {
        self.outline.size += bytes.len() as u64;
        self.filter(bytes, Input::Continues, packer)
    }

    fn filter(
        &mut self,
        bytes: &[u8],
        end: Input,
        packer: &mut Packer<impl Write + Seek>,
    ) -> Result<()> {
        let finished = match &mut self.stage {
            Stage::None => return packer.push(self.role, bytes),
            Stage::Convert(converter) => {
                self.pending.extend(bytes);
                converter.encode(&mut self.pending, end)
            }
            Stage::Bcj2(encoder) => {
                encoder.encode(bytes, &mut self.pending, end);
                self.pending.len()
            }
        };
        packer.push(self.role, self.pending.drain(..finished).as_slice())
    }

    pub(super) fn close(mut self, packer: &mut Packer<impl Write + Seek>) -> Result<Outline> {
        self.filter(&[], Input::Ends, packer)?;
        packer.end_stream(self.role, &[])?;
        if let Stage::Bcj2(encoder) = self.stage {
            let sides = encoder.finish();
            packer.end_stream(Role::Verbatim, &sides.flags)?;
            packer.end_stream(Role::Addresses, &sides.calls)?;
            packer.end_stream(Role::Addresses, &sides.jumps)?;
        }
        Ok(self.outline)
    }
}

impl Outline {
    /// Takes the block's streams from `packed`. Packs and coders stand in 7-Zip's order, which
    /// libarchive depends on.
    pub(super) fn into_folder(self, packed: &mut impl Iterator<Item = Packed>) -> Folder {
        let streams: Vec<_> =
            packed.take(if self.filtering == Filtering::Bcj2 { 4 } else { 1 }).collect();
        let mut coders = Vec::new();
        let mut chain = |pack: usize| {
            streams[pack].steps.iter().fold(Feed::Pack(pack), |feed, (coding, size)| {
                coders.push(Coder { coding: coding.clone(), inputs: vec![feed], size: *size });
                Feed::Coder(coders.len() - 1)
            })
        };
        let inputs = if self.filtering == Filtering::Bcj2 {
            let [jumps, calls, main, flags] = [3, 2, 0, 1].map(chain);
            vec![main, calls, jumps, flags]
        } else {
            vec![chain(0)]
        };
        let last = match self.filtering {
            Filtering::Fixed(filter) => Coding::for_filter(filter),
            Filtering::Bcj2 => Some(Coding::plain(MethodId::BCJ2)),
            Filtering::Swap2 => Some(Coding::plain(MethodId::SWAP2)),
            Filtering::Swap4 => Some(Coding::plain(MethodId::SWAP4)),
            Filtering::Auto | Filtering::None => None,
        };
        coders.extend(last.map(|coding| Coder { coding, inputs, size: self.size }));
        // A header stores no offsets but the first.
        let packs = streams.iter().map(|it| Pack { offset: 0, size: it.size, crc: None }).collect();
        Folder { root: coders.len() - 1, coders, packs, crc: None, entry_count: self.entry_count }
    }
}
