//! The standard streams, with their errors. Those of `std` take a closed descriptor for an empty
//! input or a successful write, and never close their output.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::sync::{Arc, OnceLock};

use crate::blocking::{Access, transfer_blocking};
use crate::durable;

static INPUT: OnceLock<Arc<File>> = OnceLock::new();
/// Never dropped, because that would close it and hide the error that [`Stdout::close`] looks for.
static OUTPUT: OnceLock<Arc<File>> = OnceLock::new();

/// Standard input, unbuffered.
#[derive(Clone, Copy, Debug)]
pub struct Stdin;

/// Standard output, unbuffered.
#[derive(Clone, Copy, Debug)]
pub struct Stdout;

impl Stdin {
    /// The stream as a file.
    ///
    /// # Errors
    /// If it is closed.
    pub fn file() -> io::Result<&'static Arc<File>> {
        open_once(&INPUT, || duplicate(io::stdin()))
    }
}

impl Stdout {
    /// The stream as a file.
    ///
    /// # Errors
    /// If it is closed.
    pub fn file() -> io::Result<&'static Arc<File>> {
        open_once(&OUTPUT, || duplicate(io::stdout()))
    }

    /// Collects the error of any write that the system has put off. Call it after the last write.
    ///
    /// # Errors
    /// Those of `close(2)`.
    pub fn close() -> io::Result<()> {
        // Linux flushes a file whenever any of its descriptors is closed.
        OUTPUT.get().map_or(Ok(()), |file| durable::close(file.try_clone()?))
    }
}

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if is_windows_console(&io::stdin()) {
            return io::stdin().read(buffer);
        }
        transfer_blocking(Self::file()?, Access::Read, |mut file| file.read(buffer))
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if is_windows_console(&io::stdout()) {
            return io::stdout()
                .write(bytes)
                .and_then(|count| io::stdout().flush().map(|()| count));
        }
        transfer_blocking(Self::file()?, Access::Write, |mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes `text` to standard error in one call, which keeps the lines of parallel runs apart.
///
/// # Errors
/// If it is closed, or the write fails.
pub fn write_stderr(text: &str) -> io::Result<()> {
    #[cfg(unix)]
    refuse_if_closed(&io::stderr())?;
    io::stderr().write_all(text.as_bytes())
}

/// Such a console takes UTF-16, and `std` converts to it.
fn is_windows_console(stream: &impl IsTerminal) -> bool {
    cfg!(windows) && stream.is_terminal()
}

fn open_once(
    slot: &'static OnceLock<Arc<File>>,
    open: impl FnOnce() -> io::Result<File>,
) -> io::Result<&'static Arc<File>> {
    match slot.get() {
        Some(file) => Ok(file),
        None => open().map(|file| slot.get_or_init(|| Arc::new(file))),
    }
}

#[cfg(unix)]
fn duplicate(stream: impl std::os::fd::AsFd + std::os::fd::AsRawFd) -> io::Result<File> {
    refuse_if_closed(&stream)?;
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

#[cfg(unix)]
fn refuse_if_closed(stream: &impl std::os::fd::AsRawFd) -> io::Result<()> {
    if lzmakit_arch::process::was_closed_at_start(stream.as_raw_fd()) {
        return Err(rustix::io::Errno::BADF.into());
    }
    Ok(())
}
