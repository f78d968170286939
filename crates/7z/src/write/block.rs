//! One solid block: its filter while it is open, and its tree of coders once it is written.

use std::io::{Seek, Write};

use lzmakit_filters::{Bcj2Encoder, Convert};
use lzmakit_stream::Input;

use super::Filtering;
use super::chains::StreamKind;
use super::output::Packed;
use super::packer::Packer;
use crate::Result;
use crate::header::{Coder, Feed, Folder, Pack};
use crate::method::{Coding, MethodId};

enum Stage {
    None,
    Convert(Box<dyn Convert + Send>),
    Bcj2(Box<Bcj2Encoder>),
}

/// What is known of a block before its streams are written.
pub(super) struct BlockInfo {
    /// Never [`Filtering::Auto`].
    pub(super) filtering: Filtering,
    pub(super) size: u64,
    pub(super) entry_count: usize,
}

pub(super) struct OpenBlock {
    pub(super) info: BlockInfo,
    /// Of the first entry.
    pub(super) extension: String,
    stage: Stage,
    kind: StreamKind,
    /// Bytes on their way through the filter.
    pending: Vec<u8>,
}

impl OpenBlock {
    pub(super) fn new(filtering: Filtering, extension: &str) -> Result<Self> {
        let stage = match filtering.codec() {
            Some(codec) => codec.converter()?.map_or(Stage::None, Stage::Convert),
            None if filtering == Filtering::Bcj2 => Stage::Bcj2(Box::default()),
            None => Stage::None,
        };
        let kind = if filtering.misaligns_after(1) { StreamKind::Code } else { StreamKind::Data };
        let info = BlockInfo { filtering, size: 0, entry_count: 0 };
        Ok(Self { info, extension: extension.to_owned(), stage, kind, pending: Vec::new() })
    }

    pub(super) fn start_entry(&mut self, size: Option<u64>) {
        self.info.entry_count += 1;
        if let Stage::Bcj2(encoder) = &mut self.stage {
            encoder.start_file(size);
        }
    }

    pub(super) fn push(
        &mut self,
        bytes: &[u8],
        packer: &mut Packer<impl Write + Seek>,
    ) -> Result<()> {
        self.info.size += bytes.len() as u64;
        self.filter(bytes, Input::Continues, packer)
    }

    fn filter(
        &mut self,
        bytes: &[u8],
        end: Input,
        packer: &mut Packer<impl Write + Seek>,
    ) -> Result<()> {
        let finished = match &mut self.stage {
            Stage::None => return packer.push(self.kind, bytes),
            Stage::Convert(converter) => {
                self.pending.extend(bytes);
                converter.encode(&mut self.pending, end)
            }
            Stage::Bcj2(encoder) => {
                encoder.encode(bytes, &mut self.pending, end);
                self.pending.len()
            }
        };
        packer.push(self.kind, self.pending.drain(..finished).as_slice())
    }

    pub(super) fn close(mut self, packer: &mut Packer<impl Write + Seek>) -> Result<BlockInfo> {
        self.filter(&[], Input::Ends, packer)?;
        packer.end_stream(self.kind, &[])?;
        if let Stage::Bcj2(encoder) = self.stage {
            let sides = encoder.finish();
            packer.end_stream(StreamKind::Flags, &sides.flags)?;
            packer.end_stream(StreamKind::Calls, &sides.calls)?;
            packer.end_stream(StreamKind::Jumps, &sides.jumps)?;
        }
        Ok(self.info)
    }
}

impl BlockInfo {
    /// Takes the block's streams from `packed`. Packs and coders stand in 7-Zip's order, which
    /// libarchive depends on.
    pub(super) fn into_folder(self, packed: &mut impl Iterator<Item = Packed>) -> Folder {
        let streams: Vec<_> =
            packed.take(if self.filtering == Filtering::Bcj2 { 4 } else { 1 }).collect();
        let mut coders = Vec::new();
        let mut chain = |pack: usize| {
            streams[pack].coders.iter().fold(Feed::Pack(pack), |feed, (coding, size)| {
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
            Filtering::Bcj2 => Some(Coding::plain(MethodId::BCJ2)),
            other => other.codec().and_then(|codec| codec.filter_coding()),
        };
        coders.extend(last.map(|coding| Coder { coding, inputs, size: self.size }));
        // A header stores no offsets but the first.
        let packs = streams.iter().map(|it| Pack { offset: 0, size: it.size, crc: None }).collect();
        Folder { root: coders.len() - 1, coders, packs, crc: None, entry_count: self.entry_count }
    }
}
