//! Writing output, with holes in place of long runs of zeros.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::mem;
use std::sync::Arc;

use lzmakit_cli::{Access, Stdout, transfer_blocking};

use crate::report::{About, Fault, Result};

pub(crate) const STDOUT: &str = "(stdout)";

/// Holes are made of aligned units of this size. Smaller ones would cost more calls than they save.
const HOLE_UNIT: usize = 8 << 10;
static ZEROS: [u8; HOLE_UNIT] = [0; HOLE_UNIT];

#[derive(Debug)]
pub(crate) struct Sink {
    file: Arc<File>,
    name: String,
    is_stdout: bool,
    /// `None` until holes are asked for.
    is_sparse: Option<bool>,
    /// Bytes taken so far, holes included.
    position: u64,
    /// Zeros taken that the file does not have yet.
    hole: i64,
}

impl Sink {
    pub(super) fn new(file: Arc<File>, name: &str) -> Self {
        Self {
            file,
            name: name.to_owned(),
            is_stdout: false,
            is_sparse: None,
            position: 0,
            hole: 0,
        }
    }

    pub(crate) fn stdout() -> Result<Self> {
        let file = Stdout::file().about("Write error").about(STDOUT)?.clone();
        Ok(Self { is_stdout: true, ..Self::new(file, STDOUT) })
    }

    pub(crate) fn is_stdout(&self) -> bool {
        self.is_stdout
    }

    pub(crate) fn allow_holes(&mut self) {
        self.is_sparse.get_or_insert_with(|| can_have_holes(&self.file));
    }

    /// Whether another program or a person may be reading the output as it is written.
    pub(crate) fn is_pipe_or_terminal(&self) -> bool {
        #[cfg(unix)]
        if let Ok(kind) = self.file.metadata().map(|metadata| metadata.file_type()) {
            use std::os::unix::fs::FileTypeExt;
            return kind.is_fifo() || kind.is_socket() || io::IsTerminal::is_terminal(&*self.file);
        }
        !self.file.metadata().is_ok_and(|metadata| metadata.is_file())
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = if self.is_sparse == Some(true) {
            self.write_sparse(bytes)
        } else {
            self.write_all(bytes)
        };
        written.map_err(|error| Fault::of_write(&self.name, error))
    }

    /// Brings the file to its full length: seeking past the end does not extend it until a byte is written.
    pub(crate) fn flush(&mut self) -> Result<()> {
        if self.hole == 0 {
            return Ok(());
        }
        self.hole -= 1;
        self.write_all(&[0]).map_err(|error| Fault::of_write(&self.name, error))
    }

    fn write_sparse(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (mut written, mut scanned) = (0, 0);
        while scanned < bytes.len() {
            let len = (HOLE_UNIT - (self.position % HOLE_UNIT as u64) as usize)
                .min(bytes.len() - scanned);
            if bytes[scanned..][..len] == ZEROS[..len] {
                self.write_all(&bytes[written..scanned])?;
                self.hole += len as i64;
                written = scanned + len;
            }
            scanned += len;
            self.position += len as u64;
        }
        self.write_all(&bytes[written..])
    }

    fn write_all(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        if self.hole > 0 && !bytes.is_empty() {
            self.file.seek_relative(mem::take(&mut self.hole))?;
        }
        while !bytes.is_empty() {
            match transfer_blocking(&self.file, Access::Write, |mut file| file.write(bytes))? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                count => bytes = &bytes[count..],
            }
        }
        Ok(())
    }
}

/// Whether seeking forward in `file` is the same as writing zeros.
fn can_have_holes(mut file: &File) -> bool {
    #[cfg(unix)]
    let obeys_seeks = {
        use rustix::fs::{OFlags, fcntl_getfl};
        fcntl_getfl(file).is_ok_and(|flags| !flags.contains(OFlags::APPEND))
    };
    #[cfg(windows)]
    let obeys_seeks = false;
    obeys_seeks
        && file.metadata().is_ok_and(|metadata| {
            metadata.is_file() && file.stream_position().ok() == Some(metadata.len())
        })
}
