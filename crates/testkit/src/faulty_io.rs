//! Sources and sinks that misbehave in every way that `std::io` allows.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use crate::Rng;

/// Wraps a reader or a writer with short transfers and errors that lose nothing.
#[derive(Debug)]
pub struct FaultyIo<T> {
    /// The wrapped reader or writer.
    pub inner: T,
    /// The count of calls so far.
    pub calls: usize,
    fault: Fault,
}

#[derive(Debug)]
enum Fault {
    Stalling(Rng),
    FailingFrom { call: usize, piece: usize },
}

impl<T> FaultyIo<T> {
    /// Transfers random counts, and often returns `Interrupted` or `WouldBlock`.
    pub fn stalling(inner: T, seed: u64) -> Self {
        Self { inner, calls: 0, fault: Fault::Stalling(Rng::new(seed)) }
    }

    /// Transfers up to `piece` bytes at a time, and returns `BrokenPipe` from call number `call` on.
    pub fn failing_from(inner: T, call: usize, piece: usize) -> Self {
        Self { inner, calls: 0, fault: Fault::FailingFrom { call, piece } }
    }

    fn allow(&mut self, wanted: usize) -> io::Result<usize> {
        self.calls += 1;
        match &mut self.fault {
            Fault::Stalling(rng) => match rng.within(0..=3) {
                0 => Err(ErrorKind::Interrupted.into()),
                1 => Err(ErrorKind::WouldBlock.into()),
                _ => Ok(wanted.min(rng.size(4096))),
            },
            Fault::FailingFrom { call, .. } if self.calls > *call => {
                Err(ErrorKind::BrokenPipe.into())
            }
            Fault::FailingFrom { piece, .. } => Ok(wanted.min(*piece)),
        }
    }
}

impl<T: Read> Read for FaultyIo<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.allow(buffer.len())?;
        self.inner.read(&mut buffer[..count])
    }
}

impl<T: Write> Write for FaultyIo<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.allow(bytes.len())?;
        self.inner.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allow(0)?;
        self.inner.flush()
    }
}

impl<T: Seek> Seek for FaultyIo<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.allow(0)?;
        self.inner.seek(to)
    }
}

/// Repeats `call` while it returns `WouldBlock`; any other error, `Interrupted` too, panics.
#[track_caller]
pub fn unblocked<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return result.expect("only WouldBlock comes through"),
        }
    }
}

/// Reads to the end in pieces of random size, empty ones included, past every `WouldBlock`.
pub fn read_patiently(reader: &mut impl Read, rng: &mut Rng) -> Vec<u8> {
    let (mut bytes, mut buffer) = (Vec::new(), [0; 4096]);
    loop {
        let room = rng.size(buffer.len()) - 1;
        match unblocked(|| reader.read(&mut buffer[..room])) {
            0 if room > 0 => return bytes,
            count => bytes.extend(&buffer[..count]),
        }
    }
}

/// Writes all of `bytes` in pieces of random size, empty ones included, past every `WouldBlock`.
pub fn write_patiently(writer: &mut impl Write, mut bytes: &[u8], rng: &mut Rng) {
    while !bytes.is_empty() {
        let piece = &bytes[..bytes.len().min(rng.size(1 << 15) - 1)];
        let count = unblocked(|| writer.write(piece));
        assert!(count > 0 || piece.is_empty(), "the writer takes no more");
        bytes = &bytes[count..];
    }
}
