//! Pieces and blocks really run side by side, as far as the threads and the memory allow.

use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use lzmakit_blocks::decode::{ParallelDecoder, PieceCost, PieceDecoder, Scan, Splitter, Threading};
use lzmakit_blocks::encode::{
    BlockBudget, BlockEncoder, BlockFormat, BlockOutput, BlockPlan, BlockSize, BlockWriter,
};
use lzmakit_stream::{Decode, Input, Result, Status, Step, Threads};
use lzmakit_testkit::{self as kit, Rng, Split, data};

const PIECE: usize = 200 << 10;
const DECODER_MEMORY: u64 = 100 << 20;

/// Counts the threads inside it. The first to enter wait until `expected` are there at once.
#[derive(Debug, Default)]
struct Overlap {
    expected: usize,
    inside_and_most: Mutex<(usize, usize)>,
    entered: Condvar,
}

impl Overlap {
    fn of(expected: usize) -> Arc<Self> {
        Arc::new(Self { expected, ..Self::default() })
    }

    fn enter(&self) {
        let mut counts = self.inside_and_most.lock().unwrap();
        *counts = (counts.0 + 1, counts.1.max(counts.0 + 1));
        self.entered.notify_all();
        let is_short = |counts: &mut (usize, usize)| counts.1 < self.expected;
        let waited = self.entered.wait_timeout_while(counts, Duration::from_secs(120), is_short);
        assert!(!waited.unwrap().1.timed_out(), "the threads do not overlap");
    }

    fn leave(&self) {
        self.inside_and_most.lock().unwrap().0 -= 1;
    }

    fn most(&self) -> usize {
        self.inside_and_most.lock().unwrap().1
    }
}

/// Copies one piece, and counts in the overlap meanwhile unless it is the first.
struct Copier {
    overlap: Option<Arc<Overlap>>,
    copied: usize,
}

impl Decode for Copier {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let count = input.len().min(output.len());
        if let Some(overlap) = self.overlap.as_ref().filter(|_| count > 0) {
            if self.copied == 0 {
                overlap.enter();
            }
            if self.copied + count == PIECE {
                overlap.leave();
            }
        }
        self.copied += count;
        output[..count].copy_from_slice(&input[..count]);
        let status = match end {
            _ if count < input.len() => Status::NeedsOutput,
            Input::Continues => Status::NeedsInput,
            Input::Ends => Status::Done,
        };
        Step { read: count, written: count, status: Ok(status) }
    }

    fn reset(&mut self) {}
}

impl PieceDecoder for Copier {}

struct EvenPieces {
    threads: usize,
    memory: u64,
    overlap: Arc<Overlap>,
    backlog: u64,
    scanned: usize,
}

impl Splitter for EvenPieces {
    type Decoder = Copier;
    type Start = ();

    fn threading(&self) -> Threading {
        let threads = Threads::new(self.threads);
        Threading { threads, memory: self.memory, offloads_only_piece: false }
    }

    fn scan(&mut self, input: &[u8]) -> (usize, Scan<()>) {
        let count = input.len().min(PIECE - self.scanned);
        self.scanned = (self.scanned + count) % PIECE;
        let cost = PieceCost { decoder: DECODER_MEMORY, backlog: self.backlog };
        (count, if self.scanned == 0 { Scan::Cut((), cost) } else { Scan::More })
    }

    fn piece_size(&self) -> u64 {
        self.scanned as u64
    }

    fn is_at_flush(&self) -> bool {
        false
    }

    fn new_decoder(&self) -> Copier {
        Copier { overlap: None, copied: 0 }
    }

    fn start(&self, decoder: &mut Copier, cut: Option<()>) {
        *decoder = Copier { overlap: cut.map(|()| Arc::clone(&self.overlap)), copied: 0 };
    }

    fn reset(&mut self) {}
}

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
fn pieces_overlap_as_far_as_threads_and_memory_allow() {
    let data = data::random(&mut Rng::new(1), 12 * PIECE);
    let fitting = |jobs: u64| jobs * DECODER_MEMORY + (50 << 20);
    for (threads, budget, at_once) in [
        (2, u64::MAX, 2),
        (4, u64::MAX, 4),
        (4, fitting(3), 3),
        (4, fitting(1), 1),
        (4, fitting(0), 1),
    ] {
        for split in [Split::Whole, Split::Random(budget)] {
            let overlap = Overlap::of(at_once);
            let splitter = EvenPieces {
                threads,
                memory: budget,
                overlap: Arc::clone(&overlap),
                backlog: 1 << 20,
                scanned: 0,
            };
            let mut decoder = ParallelDecoder::new(splitter);
            assert!(kit::decode(&mut decoder, &data, split).unwrap() == data);
            // Where no job fits, the first decoder may take all the pieces.
            assert_eq!(overlap.most().max(1), at_once);
            drop(decoder);
            assert_eq!(Arc::strong_count(&overlap), 1, "a thread is left");
        }
    }
}

#[test]
fn pieces_longer_than_their_backlog_move_between_threads_and_lose_nothing() {
    kit::for_seeds(40, |rng| {
        let len = rng.within(0..=8 * PIECE);
        let data = data::random(rng, len);
        let backlog = rng.within(0..=PIECE) as u64;
        let splitter = EvenPieces {
            threads: 2,
            memory: u64::MAX,
            overlap: Overlap::of(1),
            backlog,
            scanned: 0,
        };
        let mut decoder = ParallelDecoder::new(splitter);
        assert!(kit::decode(&mut decoder, &data, Split::Random(rng.bits())).unwrap() == data);
    });
}

struct EvenBlocks {
    size: usize,
    overlap: Arc<Overlap>,
    /// Whether the block with this number counts in the overlap.
    counts: fn(u64) -> bool,
}

#[derive(Default)]
struct CopyWriter(Arc<Overlap>);

impl BlockFormat for EvenBlocks {
    type Writer = CopyWriter;

    const NEEDS_A_BLOCK: bool = false;

    fn begin_stream(&mut self, _: &mut Vec<u8>) {}

    fn plan(&mut self, position: u64) -> BlockPlan<Arc<Overlap>> {
        let counts = (self.counts)(position / self.size as u64);
        let settings = if counts { Arc::clone(&self.overlap) } else { Overlap::of(1) };
        BlockPlan { size: self.size as u64, can_sync: false, settings }
    }

    fn record(&mut self, (): ()) -> Result<()> {
        Ok(())
    }

    fn end_stream(&mut self, _: &mut Vec<u8>) {}
}

impl BlockWriter for CopyWriter {
    type Settings = Arc<Overlap>;
    type Summary = ();

    fn begin(&mut self, overlap: Arc<Overlap>, _: &mut BlockOutput<'_>) -> Result<()> {
        self.0 = overlap;
        self.0.enter();
        Ok(())
    }

    fn write(&mut self, input: &[u8], output: &mut BlockOutput<'_>) -> Result<()> {
        output.bytes().extend(input);
        Ok(())
    }

    fn end(&mut self, _: &mut BlockOutput<'_>) -> Result<()> {
        self.0.leave();
        Ok(())
    }
}

fn four_threads(per_block: usize, limit: u64) -> BlockBudget {
    let (size, per_block) = (BlockSize::Streamed(PIECE as u64), Threads::new(per_block));
    BlockBudget::fit(Threads::new(4), limit, size, per_block, |_| Ok(100 << 20)).unwrap()
}

#[test]
fn under_a_limit_reading_ahead_is_given_up_before_threads() {
    let roomy = four_threads(4, u64::MAX);
    let tight = four_threads(4, roomy.memory - 1);
    assert!(roomy.reads_ahead && !tight.reads_ahead && tight.memory < roomy.memory);
    assert_eq!(tight.threads, roomy.threads);
}

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
fn later_blocks_start_while_finished_ones_wait_for_a_slow_one() {
    let (data, overlap) = (data::random(&mut Rng::new(3), 6 * PIECE), Overlap::of(2));
    // The first block lasts until the fourth has begun.
    let format =
        EvenBlocks { size: PIECE, overlap: Arc::clone(&overlap), counts: |block| block % 3 == 0 };
    let mut encoder = BlockEncoder::new(format, four_threads(2, u64::MAX));
    assert!(kit::encode(&mut encoder, &data, Split::Whole) == data);
    assert_eq!(overlap.most(), 2);
}

#[test]
fn long_blocks_reach_the_workers_whole() {
    let data = data::random(&mut Rng::new(4), 9 << 20);
    for size in [1 << 20, (2 << 20) + 1] {
        let format = EvenBlocks { size, overlap: Overlap::of(1), counts: |_| false };
        let mut encoder = BlockEncoder::new(format, four_threads(2, u64::MAX));
        assert!(kit::encode(&mut encoder, &data, Split::Whole) == data);
    }
}

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
fn blocks_overlap_as_far_as_threads_and_memory_allow() {
    let data = data::random(&mut Rng::new(2), 12 * PIECE + 1);
    for (per_block, limit, at_once) in
        [(1, u64::MAX, 4), (3, u64::MAX, 2), (4, u64::MAX, 1), (1, 250 << 20, 2), (1, 150 << 20, 1)]
    {
        let budget = four_threads(per_block, limit);
        let overlap = Overlap::of(at_once);
        let format = EvenBlocks { size: PIECE, overlap: Arc::clone(&overlap), counts: |_| true };
        let mut encoder = BlockEncoder::new(format, budget);
        assert!(kit::encode(&mut encoder, &data, Split::Random(limit)) == data);
        assert_eq!(overlap.most(), at_once);
        drop(encoder);
        assert_eq!(Arc::strong_count(&overlap), 1, "a thread is left");
    }
}
