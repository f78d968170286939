//! Runs the [`Compressor`] on another thread, so that it works while the caller reads files.

use std::collections::VecDeque;

#[cfg(feature = "threads")]
use lzmakit_blocks::{Cancelled, OrderedPool};
use lzmakit_stream::{Result, Threads};

use super::compressor::{Budgets, Compressed, Compressor, Slice};

/// The most input that waits for the compressor.
const MAX_WAITING: u64 = 16 << 20;
/// A slice counts as at least this much, which keeps the queue short when streams are tiny.
const MIN_SLICE_WEIGHT: u64 = 16 << 10;

enum Runner {
    Here(Compressor, Option<Result<Compressed>>),
    #[cfg(feature = "threads")]
    Background(OrderedPool<Option<Slice>, Result<Compressed>>),
}

pub(super) struct Queue {
    runner: Runner,
    /// Of each job whose result has not been taken, oldest first.
    weights: VecDeque<u64>,
    /// The sum of `weights`.
    waiting: u64,
}

impl Queue {
    pub(super) fn new(budgets: Budgets) -> Self {
        let compressor = Compressor::new(budgets);
        let has_room = budgets.spare_memory >= MAX_WAITING;
        let runner = match budgets.long_streams.threads > Threads::ONE && has_room {
            #[cfg(feature = "threads")]
            true => {
                // Shared, because the pool runs a job on the caller's thread if it can start none.
                let compressor = std::sync::Arc::new(std::sync::Mutex::new(compressor));
                Runner::Background(OrderedPool::new(Threads::ONE, move || {
                    let compressor = compressor.clone();
                    move |slice, _: &Cancelled| crate::lock(&compressor).compress(slice)
                }))
            }
            _ => Runner::Here(compressor, None),
        };
        Self { runner, weights: VecDeque::new(), waiting: 0 }
    }

    /// Queues a call of [`Compressor::compress`]. The queue must not be [full](Self::is_full).
    pub(super) fn submit(&mut self, slice: Option<Slice>) {
        let weight = MIN_SLICE_WEIGHT.max(slice.as_ref().map_or(0, |it| it.bytes.len() as u64));
        self.weights.push_back(weight);
        self.waiting += weight;
        match &mut self.runner {
            Runner::Here(compressor, result) => *result = Some(compressor.compress(slice)),
            #[cfg(feature = "threads")]
            Runner::Background(pool) => pool.submit(slice),
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.waiting > if matches!(self.runner, Runner::Here(..)) { 0 } else { MAX_WAITING }
    }

    /// Waits for the oldest result; `None` if there is no job.
    pub(super) fn take(&mut self) -> Option<Result<Compressed>> {
        self.waiting -= self.weights.pop_front()?;
        match &mut self.runner {
            Runner::Here(_, result) => result.take(),
            #[cfg(feature = "threads")]
            Runner::Background(pool) => pool.wait(),
        }
    }
}
