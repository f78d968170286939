//! One input: opening it as xz would, reading it, and removing it.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use lzmakit_cli::{Access, Stdin, describe, escape, is_ready_within, transfer_blocking};

use crate::interface::Interface;
use crate::report::{About, Fault, Result};
use crate::settings::{Operation, Settings};

pub(super) const STDIN: &str = "(stdin)";

#[derive(Debug)]
pub(crate) struct Source {
    file: Arc<File>,
    /// `None` for standard input.
    path: Option<PathBuf>,
    name: String,
    /// As it was before the first read. Windows has none for a pipe.
    metadata: Option<Metadata>,
    is_from_start: bool,
}

impl Source {
    pub(crate) fn stdin() -> Result<Self> {
        let mut file = Stdin::file().about("Read error").about(STDIN)?.clone();
        let metadata = file.metadata().ok();
        let is_from_start = file.stream_position().is_ok_and(|position| position == 0);
        Ok(Self { file, path: None, name: STDIN.to_owned(), metadata, is_from_start })
    }

    pub(crate) fn open(path: &Path, settings: &Settings) -> Result<Self> {
        if path.as_os_str().is_empty() {
            return Err(Fault::error("Empty file name, skipping"));
        }
        let name = escape(path).to_string();
        let (file, metadata) = open_if_suitable(path, settings).about(&name)?;
        Ok(Self {
            file: Arc::new(file),
            path: Some(path.to_owned()),
            name,
            metadata: Some(metadata),
            is_from_start: true,
        })
    }

    /// The name for messages.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn metadata(&self) -> Option<&Metadata> {
        self.metadata.as_ref()
    }

    /// The size, if this is a regular file.
    pub(crate) fn size(&self) -> Option<u64> {
        self.metadata().filter(|metadata| metadata.is_file()).map(Metadata::len)
    }

    /// Whether this is a regular file that is read from its first byte.
    pub(crate) fn is_whole_file(&self) -> bool {
        self.size().is_some() && self.is_from_start
    }

    /// For random access to a [whole file](Self::is_whole_file).
    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// Lets `look` seek, and then restores the position for [`read`](Self::read).
    pub(crate) fn keeping_position<T>(&self, look: impl FnOnce(&File) -> T) -> Result<T> {
        let position = self.file().stream_position()?;
        let seen = look(&self.file);
        self.file().seek(io::SeekFrom::Start(position))?;
        Ok(seen)
    }

    pub(crate) fn read(&self, buffer: &mut [u8]) -> Result<usize> {
        let count = transfer_blocking(&self.file, Access::Read, |mut file| file.read(buffer));
        count.about("Read error").about(&self.name)
    }

    /// Whether a read would return at once, after waiting for up to `timeout`.
    pub(crate) fn is_ready_within(&self, timeout: Duration) -> bool {
        self.size().is_some() || is_ready_within(&self.file, Access::Read, timeout)
    }

    /// Leaves the last `count` bytes to the next program on this descriptor, if it can seek.
    pub(crate) fn unread(&self, count: usize) {
        if count > 0 && self.size().is_some() {
            let _ = self.file().seek_relative(-(count as i64));
        }
    }

    /// Removes the file, unless it is no longer what was read.
    pub(crate) fn remove(self) -> Result<()> {
        let (Some(path), Some(before)) = (&self.path, &self.metadata) else { return Ok(()) };
        drop(self.file);
        let removal = match fs::metadata(path) {
            Ok(now) if is_unchanged(before, &now) => lzmakit_cli::remove_file(path)
                .map_err(|error| Fault::warning(describe(&error)).about("Cannot remove")),
            _ => Err(Fault::warning("Changed or moved while it was read, not removing")),
        };
        removal.about(&self.name)
    }
}

fn open_if_suitable(path: &Path, settings: &Settings) -> Result<(File, Metadata)> {
    let skip = |why: &str| Fault::warning(format_args!("{why}, skipping"));
    let unless_forced = |why| skip(why).advise("use -k to keep it, or -f");
    // Removing a link, or a file with special bits, would lose something that the output lacks.
    // lzip takes such files all the same.
    let skips_special =
        settings.removes_input() && !settings.force && settings.interface != Interface::Lzip;
    let must_be_regular = settings.writes_files() || settings.operation == Operation::List;

    if skips_special && path.is_symlink() {
        return Err(unless_forced("Is a symbolic link"));
    }
    let mut options = File::options();
    #[cfg(unix)]
    {
        use rustix::fs::OFlags;
        let mut flags = OFlags::NOCTTY;
        flags.set(OFlags::NOFOLLOW, skips_special);
        // Otherwise a named pipe would wait for a writer, only to be skipped.
        flags.set(OFlags::NONBLOCK, must_be_regular);
        std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, flags.bits() as i32);
    }
    match options.read(true).open(path).and_then(|file| Ok((file.metadata()?, file))) {
        Err(_) if cfg!(windows) && path.is_dir() => Err(skip("Is a directory")),
        Err(error) => Err(error.into()),
        Ok((metadata, _)) if metadata.is_dir() => Err(skip("Is a directory")),
        Ok((metadata, _)) if must_be_regular && !metadata.is_file() => {
            Err(skip("Not a regular file"))
        }
        Ok((metadata, file)) => match special_attribute(&metadata).filter(|_| skips_special) {
            Some(why) => Err(unless_forced(why)),
            None => Ok((file, metadata)),
        },
    }
}

#[cfg(unix)]
fn special_attribute(metadata: &Metadata) -> Option<&'static str> {
    use std::os::unix::fs::MetadataExt;
    if metadata.mode() & 0o7000 != 0 {
        return Some("Has the setuid, setgid or sticky bit");
    }
    (metadata.nlink() > 1).then_some("Has more than one hard link")
}

#[cfg(not(unix))]
fn special_attribute(_: &Metadata) -> Option<&'static str> {
    None
}

fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        if (before.dev(), before.ino()) != (now.dev(), now.ino()) {
            return false;
        }
    }
    before.len() == now.len() && before.modified().ok() == now.modified().ok()
}
