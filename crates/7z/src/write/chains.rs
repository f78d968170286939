//! Which codecs each kind of stream passes through.

use std::sync::Arc;

use lzmakit_blocks::Cores;
use lzmakit_lzma_core::{Ending, Level, LzmaOptions, Properties};
use lzmakit_stream::{Result, Threads};

use super::{Codec, WriterOptions};

/// What a stream holds, which decides how it is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StreamKind {
    Data,
    /// Data after a branch filter other than x86's. In LZMA it gets an end marker, without which
    /// libarchive never flushes the filter.
    Code,
    /// The three further streams of BCJ2: the targets of calls, those of jumps, and the flags
    /// that say which instructions were converted.
    Calls,
    Jumps,
    Flags,
    Header,
}

/// The codecs of one [`StreamKind`], in the order of encoding.
#[derive(Debug)]
pub(super) struct Chain {
    pub(super) codecs: Vec<Codec>,
    pub(super) lzma_ending: Ending,
    /// The input after which a lone LZMA2 resets its dictionary, so that the parts of its stream
    /// are encoded and decoded in parallel.
    pub(super) part_size: Option<u64>,
}

impl Chain {
    /// Whether the stream's bytes go into the archive as they are.
    pub(super) fn is_stored(&self) -> bool {
        self.codecs.iter().all(|codec| matches!(codec, Codec::Copy))
    }
}

/// A [`Chain`] for each [`StreamKind`].
pub(super) struct Chains([Arc<Chain>; 6]);

impl Chains {
    /// The encoders share `threads` among them.
    pub(super) fn new(options: &WriterOptions, threads: Threads) -> Result<Self> {
        let cores = Cores::new(threads);
        let share = |lzma: LzmaOptions| {
            lzma.with_threads(threads).with_memory_limit(u64::MAX).with_shared_cores(cores.clone())
        };
        let chain = |codecs: Vec<Codec>, lzma_ending| {
            let part_size = match &codecs[..] {
                [Codec::Lzma2(lzma)] => Some(options.lzma2_part_size(lzma)),
                _ => None,
            };
            let codecs = codecs.into_iter().map(|codec| codec.map_lzma(share)).collect();
            Arc::new(Chain { codecs, lzma_ending, part_size })
        };
        let unmarked = |codecs| chain(codecs, Ending::NoMarker);
        let lzma = |level, dictionary_size, properties| {
            let lzma = LzmaOptions::new(level).with_dictionary_size(dictionary_size);
            vec![Codec::Lzma(lzma.with_properties(properties))]
        };

        let data = unmarked(options.codecs());
        let code = match data.codecs[..] {
            [Codec::Lzma(_), ..] => chain(options.codecs(), Ending::Marker),
            _ => data.clone(),
        };
        let [calls, jumps, flags] = match options.bcj2_codecs.clone() {
            Some(chosen) => chosen.map(unmarked),
            None => {
                // A target is four bytes, so a byte's place in it says more than the byte before.
                let targets = lzma(options.lzma().level(), 1 << 20, Properties::new(0, 2, 2)?);
                let targets = unmarked(targets);
                [targets.clone(), targets, unmarked(Vec::new())]
            }
        };
        let dictionary_size = options.lzma().dictionary_size().clamp(1 << 20, 16 << 20);
        let header = match options.packs_header {
            true => lzma(Level::DEFAULT, dictionary_size, Properties::DEFAULT),
            false => Vec::new(),
        };
        Ok(Self([data, code, calls, jumps, flags, unmarked(header)]))
    }

    pub(super) fn get(&self, kind: StreamKind) -> &Arc<Chain> {
        &self.0[kind as usize]
    }

    /// What the encoders of one stream of data take.
    pub(super) fn memory_usage(&self) -> Result<u64> {
        self.get(StreamKind::Data).codecs.iter().map(Codec::memory_usage).sum()
    }
}
