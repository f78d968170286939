use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use lzmakit_stream::ErrorKind;

use crate::{Error, Result, lock};

trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

/// The bytes of an archive, shared by every decoder that reads from it.
#[derive(Clone)]
pub(crate) struct Source {
    reader: Arc<Mutex<dyn ReadSeek>>,
    pub(crate) len: u64,
}

impl Source {
    pub(super) fn new(mut reader: impl Read + Seek + Send + 'static) -> Result<Self> {
        let len = retry(|| reader.seek(SeekFrom::End(0)))?;
        Ok(Self { reader: Arc::new(Mutex::new(reader)), len })
    }

    pub(crate) fn section(&self, offset: u64, size: u64) -> Section {
        Section { source: self.clone(), offset, left: size }
    }

    /// Up to `size` bytes: fewer where the source ends.
    pub(super) fn read_vec(&self, offset: u64, size: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.section(offset, size.min(self.len.saturating_sub(offset))).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// A stretch of a [`Source`]. Its errors always carry an [`Error`], which tells them from those
/// of a foreign decoder.
pub(crate) struct Section {
    source: Source,
    offset: u64,
    left: u64,
}

impl Read for Section {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let wanted = self.left.min(output.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let mut reader = lock(&self.source.reader);
        let count = retry(|| {
            reader.seek(SeekFrom::Start(self.offset))?;
            reader.read(&mut output[..wanted])
        })?;
        if count == 0 {
            let detail = "the archive has become shorter";
            return Err(Error::format(ErrorKind::Truncated, detail, self.offset).into());
        }
        self.offset += count as u64;
        self.left -= count as u64;
        Ok(count)
    }
}

fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map_err(|error| Error::io("cannot read the archive", error)),
        }
    }
}
