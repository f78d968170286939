//! The life of an `lzma_stream`, and the coders that write to the caller's structs as they go.

use core::ptr;

use super::pointers::{bytes, bytes_mut, unique};
use super::{Allocator, Owned};
use crate::abi::*;
use crate::coder::{Action, Buffers, Coder, MemoryLimit, Outcome};
use crate::error::{Error, Result};
use crate::filters::Entry;
use crate::format::block::BlockCoder;
use crate::index::MakesIndex;
use crate::session::Session;

/// Gives the stream a new coder. After an error it has none, and nothing to free.
pub(super) unsafe fn start<C: Coder + 'static>(
    stream: *mut lzma_stream,
    make: impl FnOnce(Allocator) -> Result<C>,
) -> Result<()> {
    // SAFETY: the stream is null, zeroed or in use.
    unsafe {
        let stream = unique(stream)?;
        (stream.total_in, stream.total_out) = (0, 0);
        end(stream);
        let allocator = Allocator::new(stream.allocator);
        stream.internal = Owned::new(Session::new(make(allocator)?), allocator)?.into_raw();
    }
    Ok(())
}

pub(super) unsafe fn end(stream: &mut lzma_stream) {
    let internal = core::mem::replace(&mut stream.internal, ptr::null_mut());
    if !internal.is_null() {
        // SAFETY: `start` put a session there, from the stream's allocator.
        drop(unsafe { Owned::<Session>::from_raw(internal, Allocator::new(stream.allocator)) });
    }
}

pub(super) unsafe fn coder<'a>(stream: *const lzma_stream) -> Option<&'a dyn Coder> {
    // SAFETY: the stream is null or valid, and `start` put the session there.
    unsafe { Some(&*stream.as_ref()?.internal.cast::<Session>().as_ref()?.coder) }
}

pub(super) unsafe fn session<'a>(stream: &lzma_stream) -> Result<&'a mut Session> {
    // SAFETY: `start` put the session there, and one thread at a time uses a stream.
    unsafe { unique(stream.internal.cast()) }
}

pub(super) unsafe fn code(stream: &mut lzma_stream, action: lzma_action) -> Result<Outcome> {
    // SAFETY: the stream is in use, and its buffers have the lengths that it states.
    let (session, input, output) = unsafe {
        let input = bytes(stream.next_in, stream.avail_in)?;
        (session(stream)?, input, bytes_mut(stream.next_out, stream.avail_out)?)
    };
    let action = Action::from_c(action)?;
    Error::Program.unless(session.coder.supports(action))?;
    Error::Options.unless(has_no_reserved_fields(stream))?;

    let mut buffers = Buffers::new(input, output);
    let result = session.code(&mut buffers, action);
    let (read, written) = (input.len() - buffers.input.len(), buffers.written);
    stream.next_in = stream.next_in.wrapping_add(read);
    stream.avail_in -= read;
    stream.total_in = stream.total_in.wrapping_add(read as u64);
    stream.next_out = stream.next_out.wrapping_add(written);
    stream.avail_out -= written;
    stream.total_out = stream.total_out.wrapping_add(written as u64);
    if let Ok(Outcome::Seek(offset)) = result {
        stream.seek_pos = offset;
    }
    result
}

/// A program that sets one of these was written for a later liblzma.
fn has_no_reserved_fields(stream: &lzma_stream) -> bool {
    let pointers =
        [stream.reserved_ptr1, stream.reserved_ptr2, stream.reserved_ptr3, stream.reserved_ptr4];
    pointers.iter().all(|pointer| pointer.is_null())
        && (stream.reserved_int2, stream.reserved_int3, stream.reserved_int4) == (0, 0, 0)
        && (stream.reserved_enum1, stream.reserved_enum2) == (0, 0)
}

/// A coder that leaves the block's sizes and check in the caller's `lzma_block`.
pub(super) struct FillsBlock<C>(C, *mut lzma_block);

impl<C> FillsBlock<C> {
    /// `block` has to stay valid until the block is complete.
    pub(super) unsafe fn new(coder: C, block: *mut lzma_block) -> Self {
        Self(coder, block)
    }
}

impl<C: BlockCoder> Coder for FillsBlock<C> {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        let result = self.0.code(buffers, action);
        if let Some(ending) = self.0.ending() {
            // SAFETY: see `new`. A session does not call its coder after the end.
            ending.store(unsafe { unique(self.1) }?);
        }
        result
    }

    fn supports(&self, action: Action) -> bool {
        self.0.supports(action)
    }

    fn update_filters(&mut self, filters: &[Entry]) -> Result<()> {
        self.0.update_filters(filters)
    }
}

/// A decoder that hands its index to the caller at the end.
pub(super) struct GivesIndex<C>(C, *mut *mut lzma_index);

impl<C> GivesIndex<C> {
    /// `place` has to stay valid until the decoder has ended.
    pub(super) unsafe fn new(decoder: C, place: *mut *mut lzma_index) -> Result<Self> {
        Error::Program.unless(!place.is_null()).map(|()| Self(decoder, place))
    }
}

impl<C: MakesIndex> Coder for GivesIndex<C> {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        let outcome = self.0.code(buffers, action)?;
        if outcome == Outcome::End {
            let index = self.0.take_index()?;
            let allocator = index.allocator();
            let index = Owned::new(index, allocator)?.into_raw();
            // SAFETY: see `new`.
            unsafe { self.1.write(index) };
        }
        Ok(outcome)
    }

    fn memory(&self) -> Option<&MemoryLimit> {
        self.0.memory()
    }
}
