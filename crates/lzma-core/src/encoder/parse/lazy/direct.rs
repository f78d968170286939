//! The lazy parser with hash tables of its own, for the fastest levels.

use alloc::vec::Vec;
use core::ops::Range;

use lzmakit_arch::{Kernel, OutOfMemory, Portable, Simd, dispatch};
use lzmakit_matchfinder::{DirectTables, Text};

use super::costs::Costs;
use super::source::Direct;
use super::walk::Walk;
use crate::encoder::config::{DirectEffort, Parse, Plan};
use crate::encoder::emit::{Packet, Reps};
use crate::encoder::parse::stride::Stride;

/// The most bytes between two trials of strides. At this interval they take under a tenth of the
/// time on a counter.
const STRIDE_TRIAL_INTERVAL: u64 = 1 << 20;

/// It must see the slices in order.
#[derive(Debug)]
pub(crate) struct DirectParser {
    effort: DirectEffort,
    tables: DirectTables,
    costs: Costs,
    reps: Reps,
    /// The stride that the data has at present, if any.
    stride: Option<Stride>,
    /// The position from which the next sample is taken.
    next_stride_trial: u64,
}

impl DirectParser {
    /// The parser for `plan`, if that has no finder.
    pub(crate) fn for_plan(plan: &Plan) -> Option<Self> {
        let Parse::Direct(effort) = plan.parse else { return None };
        Some(Self {
            effort,
            tables: DirectTables::new(effort.max_table_bits, plan.dictionary_size),
            costs: Costs::new(),
            reps: Reps::INITIAL,
            stride: None,
            next_stride_trial: 0,
        })
    }

    /// The most memory that the parser for `plan` uses, in bytes.
    pub(crate) fn memory_usage(plan: &Plan) -> u64 {
        let Parse::Direct(effort) = plan.parse else { return 0 };
        DirectTables::memory_usage(effort.max_table_bits)
    }

    /// Forgets the stream.
    pub(crate) fn reset(&mut self) {
        self.tables.reset();
        (self.costs, self.reps) = (Costs::new(), Reps::INITIAL);
        (self.stride, self.next_stride_trial) = (None, 0);
    }

    /// Gets ready for the text up to the index `end`. Enters every key before the index `start` that
    /// reaches past it, and those from there up to the index `entered_end`.
    pub(crate) fn enter(
        &mut self,
        text: Text<'_>,
        Range { start, end }: Range<usize>,
        entered_end: usize,
    ) -> Result<(), OutOfMemory> {
        let Self { effort, tables, costs, .. } = self;
        let bits =
            if costs.are_literals_dear() { effort.max_table_bits } else { effort.table_bits };
        tables.make_room(text.position(end), bits)?;
        let unfinished = text.position(start).min(DirectTables::MAX_KEY_LEN as u64 - 1) as usize;
        tables.lookup(Portable, text, end).enter_all(start - unfinished..entered_end);
        Ok(())
    }

    /// Appends the packets of `indices`, which do not hold the stream's first byte.
    pub(in crate::encoder::parse) fn parse(
        &mut self,
        plan: &Plan,
        text: Text<'_>,
        mut indices: Range<usize>,
        packets: &mut Vec<Packet>,
    ) {
        let position = text.position(indices.start);
        if position >= self.next_stride_trial
            && let Some(sample) = Stride::sample_in(text, indices.clone())
        {
            self.search(text, indices.start..sample.start, packets);
            let first = packets.len();
            self.search(text, sample.clone(), packets);
            self.stride = Stride::find(plan, text, sample.clone(), &packets[first..]);
            // Early in a stream, a better stride soon comes within reach.
            self.next_stride_trial = position + STRIDE_TRIAL_INTERVAL.min(7 * position);
            indices.start = sample.end;
        }
        // A stride needs no search at all, so it is used for as long as it works.
        if let Some(stride) = self.stride {
            indices.start = stride.parse(text, indices.clone(), packets);
            if !indices.is_empty() {
                (self.stride, self.next_stride_trial) = (None, 0);
            }
        }
        self.search(text, indices, packets);
    }

    fn search(&mut self, text: Text<'_>, indices: Range<usize>, packets: &mut Vec<Packet>) {
        dispatch!(ParseDirect { parser: self, text, indices, packets });
    }
}

struct ParseDirect<'a> {
    parser: &'a mut DirectParser,
    text: Text<'a>,
    indices: Range<usize>,
    packets: &'a mut Vec<Packet>,
}

impl Kernel for ParseDirect<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { parser: DirectParser { tables, costs, reps, .. }, text, indices, packets } =
            self;
        let source = Direct(tables.lookup(simd, text, indices.end));
        *reps = Walk { simd, text, costs, indices }.run(source, *reps, packets);
    }
}
