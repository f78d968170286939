//! The sink of an archive: takes the bytes of one pack after another, and encrypts them.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::mem;

use super::WriterOptions;
#[cfg(feature = "aes")]
use crate::cipher::{EncryptionKey, Encryptor};
use crate::header::StartHeader;
use crate::method::Coding;
use crate::{Error, Result};

/// Whether a stream is encrypted, if the writer has a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encryption {
    On,
    Off,
}

/// A stream that has been written.
pub(super) struct Packed {
    /// Its bytes in the archive.
    pub(super) size: u64,
    /// The coders that lead from those back to the stream, each with the size of its output.
    pub(super) coders: Vec<(Coding, u64)>,
}

pub(super) struct Output<W: Write> {
    sink: BufWriter<W>,
    /// Where the archive starts in the sink.
    start: u64,
    /// The bytes written after the start header.
    pub(super) position: u64,
    /// The bytes in the open pack, before encryption.
    pack_size: u64,
    #[cfg(feature = "aes")]
    key: Option<EncryptionKey>,
    #[cfg(feature = "aes")]
    encryptor: Option<Encryptor>,
}

fn cannot_write(error: io::Error) -> Error {
    Error::io("cannot write the archive", error)
}

#[cfg_attr(not(feature = "aes"), allow(unused_variables, unused_mut))]
impl<W: Write + Seek> Output<W> {
    pub(super) fn new(mut sink: W, options: &WriterOptions) -> Result<Self> {
        let mut output = Self {
            start: sink.stream_position().map_err(cannot_write)?,
            sink: BufWriter::with_capacity(64 << 10, sink),
            position: 0,
            pack_size: 0,
            #[cfg(feature = "aes")]
            key: options.password.as_ref().map(EncryptionKey::new).transpose()?,
            #[cfg(feature = "aes")]
            encryptor: None,
        };
        output.sink.write_all(&StartHeader::blank()).map_err(cannot_write)?;
        Ok(output)
    }

    /// Adds to the open pack, or opens one.
    pub(super) fn write_to_pack(&mut self, bytes: &[u8], encryption: Encryption) -> Result<()> {
        self.pack_size += bytes.len() as u64;
        #[cfg(feature = "aes")]
        if let Some(key) = self.key.as_ref().filter(|_| encryption == Encryption::On) {
            let encryptor = self.encryptor.take().map_or_else(|| key.start(), Ok)?;
            let encrypted = self.encryptor.insert(encryptor).encrypt(bytes);
            return self.write_raw(&encrypted);
        }
        self.write_raw(bytes)
    }

    /// Ends the open pack, whose bytes are the input of the first of `coders`.
    pub(super) fn end_pack(&mut self, mut coders: Vec<(Coding, u64)>) -> Result<Packed> {
        let mut size = mem::take(&mut self.pack_size);
        #[cfg(feature = "aes")]
        if let Some(encryptor) = self.encryptor.take() {
            let (coding, last_block) = encryptor.finish();
            coders.insert(0, (coding, size));
            size = size.next_multiple_of(crate::cipher::BLOCK as u64);
            self.write_raw(&last_block)?;
        }
        Ok(Packed { size, coders })
    }

    /// Writes bytes as they are, between packs.
    pub(super) fn write_raw(&mut self, bytes: &[u8]) -> Result<()> {
        self.position += bytes.len() as u64;
        self.sink.write_all(bytes).map_err(cannot_write)
    }

    /// Fills in the start header, and leaves the sink at the end of the archive.
    pub(super) fn finish(mut self, start_header: StartHeader) -> Result<W> {
        let end = self.start + StartHeader::LEN as u64 + self.position;
        let mut complete = || {
            self.sink.seek(SeekFrom::Start(self.start))?;
            self.sink.write_all(&start_header.to_bytes())?;
            self.sink.seek(SeekFrom::Start(end))?;
            self.sink.flush()
        };
        complete().map_err(cannot_write)?;
        Ok(self.sink.into_parts().0)
    }
}
