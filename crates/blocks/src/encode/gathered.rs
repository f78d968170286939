//! The input of a block that waits for a worker.

use core::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::vec::Vec;

use lzmakit_stream::Result;

use super::budget::INPUT_PIECE_LEN;
use super::output::grow;

/// Pieces that no block uses. Clones share them.
#[derive(Clone, Default)]
pub(super) struct SparePieces(Arc<Mutex<Vec<Vec<u8>>>>);

impl SparePieces {
    fn lock(&self) -> MutexGuard<'_, Vec<Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A compressor copies its input into its own window. So the input is kept in pieces, and each
/// serves a later block as soon as it has been copied.
pub(super) struct Gathered {
    full: Vec<Vec<u8>>,
    last: Vec<u8>,
    spare: SparePieces,
}

impl Gathered {
    pub(super) fn new(spare: SparePieces) -> Self {
        let last = spare.lock().pop().unwrap_or_default();
        Self { full: Vec::new(), last, spare }
    }

    pub(super) fn append(&mut self, mut input: &[u8]) -> Result<()> {
        while !input.is_empty() {
            if self.last.len() == INPUT_PIECE_LEN {
                let next = self.spare.lock().pop().unwrap_or_default();
                self.full.push(mem::replace(&mut self.last, next));
                grow(&mut self.last, INPUT_PIECE_LEN)?;
            }
            let part;
            (part, input) = input.split_at(input.len().min(INPUT_PIECE_LEN - self.last.len()));
            grow(&mut self.last, part.len())?;
            self.last.extend_from_slice(part);
        }
        Ok(())
    }

    /// Gives the pieces to `write` in order.
    pub(super) fn write_to(self, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        for mut piece in self.full.into_iter().chain([self.last]) {
            write(&piece)?;
            piece.clear();
            self.spare.lock().push(piece);
        }
        Ok(())
    }
}
