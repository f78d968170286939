//! The memory that all stages take together, and plans that keep within a limit.

use lzmakit_matchfinder::Window;
use lzmakit_stream::{Limits, Result};

use crate::encoder::config::Plan;
use crate::encoder::emit::{Coder, Packet};
use crate::encoder::parse::{DirectParser, Worker};
use crate::encoder::props::{PropertySelector, trial};

impl Plan {
    pub(super) fn memory_usage(&self) -> u64 {
        let snapshots = if self.parse.needs_model() { self.lag + 2 } else { 1 } as u64;
        // A batch of one slice has a buffer of its own, apart from those that threads share.
        let buffers = Self::slices_in_flight(self.threads) + usize::from(self.threads > 1);
        let packets = (buffers * self.slice_len * size_of::<Packet>()) as u64;
        let output = Self::output_len(self.batch_len()) as u64;
        let stages = self.method.memory_usage(self.dictionary_size)
            + DirectParser::memory_usage(self)
            + self.threads as u64 * Worker::memory_usage(self)
            + snapshots * Coder::memory_usage(self.max_literal_contexts())
            + self.property_search.map_or(0, PropertySelector::memory_usage)
            + packets
            + output;
        let trial = if self.trial_len > 0 { trial::memory_usage() } else { 0 };
        Window::memory_usage(self.history(), self.batch_len()) + stages + trial
    }

    /// The plan with as many of its threads as fit in `limit`, and at least one.
    pub(super) fn with_threads_for(mut self, limit: u64) -> Self {
        while self.threads > 1 && self.memory_usage() > limit {
            self.threads -= 1;
        }
        self
    }

    pub(super) fn within_limit(self, limit: u64) -> Result<Self> {
        let plan = self.with_threads_for(limit);
        Limits::NONE.with_memory(limit).allow_memory(plan.memory_usage())?;
        Ok(plan)
    }
}
