use core::fmt;
use core::mem::MaybeUninit;
use core::panic::{RefUnwindSafe, UnwindSafe};
use std::boxed::Box;
use std::vec::Vec;

use super::engine::Engine;
use super::{Action, Check, Error, Status, TELL_ANY_CHECK, TELL_NO_CHECK, TELL_UNSUPPORTED_CHECK};
use crate::inspect::AnyDecoder;
use crate::machine::{BoxedDecoder, BoxedEncoder};
use crate::{Decode, Encode, ErrorKind, Flush, Format, Input, Limits, Properties};

/// Makes a stream's decoder, and makes it anew when its memory limit changes.
pub(super) type MakeDecoder =
    Box<dyn Fn(Limits) -> BoxedDecoder + Send + Sync + UnwindSafe + RefUnwindSafe>;

/// The length of an .xz stream header, and the place of the check's ID in it.
const XZ_HEADER_LEN: usize = 12;
const XZ_CHECK_AT: usize = 7;
/// Covers a stream header and the longest block header.
const MAX_HEAD_LEN: usize = 2048;

/// An encoder or a decoder of any format, from slice to slice.
///
/// ```
/// use lzmakit::stream::{Action, Check, Status, Stream};
///
/// let mut stream = Stream::new_easy_encoder(6, Check::Crc64)?;
/// let mut file = Vec::with_capacity(100);
/// assert_eq!(stream.process_vec(b"hello", &mut file, Action::Finish)?, Status::StreamEnd);
/// assert_eq!((stream.total_in(), stream.total_out()), (5, file.len() as u64));
/// # Ok::<(), lzmakit::stream::Error>(())
/// ```
pub struct Stream {
    engine: Engine,
    total_in: u64,
    total_out: u64,
    was_stalled: bool,
    make_decoder: Option<MakeDecoder>,
    memlimit: u64,
    /// The first bytes of a decoder's input, to start it again from.
    head: Vec<u8>,
    /// The `TELL_` flags, until the header has been read.
    tell: u32,
}

impl Stream {
    pub(super) fn encoder(
        encoder: crate::Result<impl Encode + Send + 'static>,
    ) -> Result<Self, Error> {
        Ok(Self::running(Engine::Encoder(BoxedEncoder::new(Ok(encoder?)))))
    }

    pub(super) fn raw_decoder(decoder: impl AnyDecoder + 'static) -> Self {
        Self::running(Engine::Decoder(BoxedDecoder::new(Ok(decoder))))
    }

    pub(super) fn decoder(make: MakeDecoder, memlimit: u64, tell: u32) -> Self {
        let memlimit = memlimit.max(1);
        let engine = Engine::Decoder(make(Limits::NONE.with_memory(memlimit)));
        Self { make_decoder: Some(make), memlimit, tell, ..Self::running(engine) }
    }

    fn running(engine: Engine) -> Self {
        Self {
            engine,
            total_in: 0,
            total_out: 0,
            was_stalled: false,
            make_decoder: None,
            memlimit: 0,
            head: Vec::new(),
            tell: 0,
        }
    }

    pub(crate) fn into_engine(self) -> Engine {
        self.engine
    }

    /// Codes from `input` to `output`. The totals tell how much of each was used.
    ///
    /// # Errors
    /// If the data is invalid, the memory limit too low, or a `TELL_` flag applies.
    pub fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        action: Action,
    ) -> Result<Status, Error> {
        let before = (self.total_in, self.total_out);
        let status = self.step(input, output, action);
        self.note_stall(before, status)
    }

    /// As [`process`](Self::process), into the spare capacity of `output`, which does not grow.
    ///
    /// # Errors
    /// As `process`.
    pub fn process_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        action: Action,
    ) -> Result<Status, Error> {
        let room = output.capacity() - output.len();
        self.process_staged(input, room, action, |bytes| output.extend_from_slice(bytes))
    }

    /// As [`process`](Self::process), into memory that need not be initialised.
    ///
    /// # Errors
    /// As `process`.
    pub fn process_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        action: Action,
    ) -> Result<Status, Error> {
        let (room, mut slots) = (output.len(), output.iter_mut());
        self.process_staged(input, room, action, |bytes| {
            bytes.iter().zip(&mut slots).for_each(|(&byte, slot)| *slot = MaybeUninit::new(byte));
        })
    }

    /// The count of bytes read.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The count of bytes written.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// The memory limit of a decoder; zero for a stream that has none.
    pub fn memlimit(&self) -> u64 {
        self.memlimit
    }

    /// Changes the memory limit of a decoder, which then goes on even after [`Error::MemLimit`].
    ///
    /// # Errors
    /// [`Error::Program`] if the stream has no limit or has begun its output, and
    /// [`Error::MemLimit`] if the headers read so far need more than `limit`.
    pub fn set_memlimit(&mut self, limit: u64) -> Result<(), Error> {
        let can_restart = self.total_out == 0 && self.total_in == self.head.len() as u64;
        let make = self.make_decoder.as_ref().filter(|_| can_restart).ok_or(Error::Program)?;
        let mut decoder = make(Limits::NONE.with_memory(limit.max(1)));
        decoder.decode(&self.head, &mut [], Input::Continues).status?;
        (self.engine, self.memlimit) = (Engine::Decoder(decoder), limit.max(1));
        Ok(())
    }

    /// Fills `room` bytes through a small buffer: safe code cannot lend uninitialised memory, and
    /// zeroing all of it would make many small calls quadratic.
    fn process_staged(
        &mut self,
        input: &[u8],
        mut room: usize,
        action: Action,
        mut put: impl FnMut(&[u8]),
    ) -> Result<Status, Error> {
        let before = (self.total_in, self.total_out);
        let mut staging = [0; 16 << 10];
        loop {
            let (rest, total_out) = (&input[(self.total_in - before.0) as usize..], self.total_out);
            let piece = room.min(staging.len());
            let status = self.step(rest, &mut staging[..piece], action);
            let written = (self.total_out - total_out) as usize;
            put(&staging[..written]);
            room -= written;
            if status != Ok(Status::Ok) || written < piece || room == 0 {
                return self.note_stall(before, status);
            }
        }
    }

    fn step(&mut self, input: &[u8], output: &mut [u8], action: Action) -> Result<Status, Error> {
        // A decoder that is to tell about the check stops after the header.
        if self.tell != 0
            && let Some((header, rest)) = input.split_at_checked(XZ_HEADER_LEN - self.head.len())
        {
            self.run(header, &mut [], Flush::None)?;
            return match self.tell_check()? {
                Status::Ok => self.run(rest, output, action.flush()),
                status => Ok(status),
            };
        }
        self.run(input, output, action.flush())
    }

    fn run(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Result<Status, Error> {
        let step = self.engine.encode(input, output, flush);
        self.total_in += step.read as u64;
        self.total_out += step.written as u64;
        if self.make_decoder.is_some() {
            self.head.extend(input[..step.read].iter().take(MAX_HEAD_LEN - self.head.len()));
        }
        match step.status {
            Ok(crate::Status::Done) => Ok(Status::StreamEnd),
            Ok(_) => Ok(Status::Ok),
            // To liblzma, input that is cut short is only a lack of progress.
            Err(error) if error.kind() == ErrorKind::Truncated => Ok(Status::Ok),
            Err(error) if error.kind() == ErrorKind::InvalidOption => Err(Error::Program),
            Err(error) => Err(error.into()),
        }
    }

    fn tell_check(&mut self) -> Result<Status, Error> {
        let tell = core::mem::take(&mut self.tell);
        let id = match Format::detect(&self.head) {
            Some(Format::Xz) => self.head[XZ_CHECK_AT],
            Some(Format::Lzip) => Check::Crc32 as u8,
            // Twelve bytes are one too few to confirm .lzma.
            _ if self.head.first().is_some_and(|&byte| Properties::from_byte(byte).is_some()) => 0,
            _ => return Ok(Status::Ok),
        };
        let known = [Check::None, Check::Crc32, Check::Crc64, Check::Sha256];
        match known.into_iter().find(|&check| check as u8 == id) {
            Some(Check::None) if tell & TELL_NO_CHECK != 0 => Err(Error::NoCheck),
            None if tell & TELL_UNSUPPORTED_CHECK != 0 => Err(Error::UnsupportedCheck),
            _ if tell & TELL_ANY_CHECK != 0 => Ok(Status::GetCheck),
            _ => Ok(Status::Ok),
        }
    }

    fn note_stall(
        &mut self,
        before: (u64, u64),
        status: Result<Status, Error>,
    ) -> Result<Status, Error> {
        let is_stalled = status == Ok(Status::Ok) && before == (self.total_in, self.total_out);
        let was_stalled = core::mem::replace(&mut self.was_stalled, is_stalled);
        if is_stalled && was_stalled { Ok(Status::MemNeeded) } else { status }
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out)
            .finish_non_exhaustive()
    }
}
