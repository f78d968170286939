use std::io::{self, Read};

use lzmakit_blocks::{Cancelled, OrderedPool};
use lzmakit_stream::Threads;

use super::Stage;
use super::folder_stream::Chunk;
use crate::lock;

const CHUNK_SIZE: usize = 256 << 10;
const CHUNKS: usize = 16;

/// Decodes on another thread, while this one checks and writes what came before.
pub(super) struct ReadAhead(OrderedPool<Chunk, (Chunk, io::Result<()>)>);

impl ReadAhead {
    pub(super) const MEMORY_USAGE: u64 = (CHUNK_SIZE * (CHUNKS + 1)) as u64;

    /// Also returns the empty chunk to start with.
    pub(super) fn new(stage: Stage) -> (Self, Chunk) {
        let stage = std::sync::Arc::new(std::sync::Mutex::new(stage));
        let mut pool = OrderedPool::new(Threads::ONE, move || {
            let stage = stage.clone();
            move |mut chunk: Chunk, _: &Cancelled| {
                let result = chunk.refill(&mut *lock(&stage) as &mut dyn Read);
                (chunk, result)
            }
        });
        (0..CHUNKS).for_each(|_| pool.submit(Chunk::new(CHUNK_SIZE)));
        (Self(pool), Chunk::new(CHUNK_SIZE))
    }

    /// Exchanges a used chunk for the next one.
    pub(super) fn refill(&mut self, chunk: &mut Chunk) -> io::Result<()> {
        self.0.submit(std::mem::take(chunk));
        let result;
        (*chunk, result) = self.0.wait().expect("a job was just submitted");
        result
    }
}
