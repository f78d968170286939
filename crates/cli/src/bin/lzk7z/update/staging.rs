//! A new archive is written aside, and takes its name only when it is complete.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use lzmakit_7z::{FileTime, VolumeWriter};
use lzmakit_cli::{Partial, close, remove_directory, sync, sync_directory_of};

use super::access;
use crate::arguments::Packing;

/// A private directory. It goes, with what is left in it, on drop or on a signal.
struct WorkDirectory {
    path: PathBuf,
    _remover: Partial,
}

impl WorkDirectory {
    fn create_in(parent: &Path) -> io::Result<Self> {
        #[allow(unused_mut, reason = "only Unix has a mode to set")]
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        for attempt in 0.. {
            let path = parent.join(format!(".lzk7z-{}-{attempt}", std::process::id()));
            let to_remove = path.clone();
            match Partial::create_with(
                || builder.create(&path),
                move || remove_directory(&to_remove),
            ) {
                Ok(((), remover)) => return Ok(Self { path, _remover: remover }),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::ErrorKind::AlreadyExists.into())
    }
}

enum Sink {
    File(File),
    Volumes(VolumeWriter),
}

/// An archive that is being written, as one file or as volumes.
pub(super) struct Draft {
    // Before the directory, so that it is closed before that is removed.
    sink: Sink,
    /// The archive's own file name, in the work directory.
    path: PathBuf,
    destination: PathBuf,
    /// The archive whose access it gets.
    old: Option<PathBuf>,
    _directory: WorkDirectory,
}

impl Draft {
    pub(super) fn create(
        archive: &Path,
        old: Option<&Path>,
        packing: &Packing,
    ) -> io::Result<Self> {
        // A link to the archive stays a link.
        let destination = archive.canonicalize().unwrap_or_else(|_| archive.to_owned());
        let name = destination.file_name().ok_or(io::ErrorKind::IsADirectory)?;
        let parent = destination.parent().unwrap_or(Path::new(""));
        fs::create_dir_all(parent)?;
        let directory =
            WorkDirectory::create_in(packing.work_directory.as_deref().unwrap_or(parent))?;
        let path = directory.path.join(name);
        let sink = match &packing.volume_sizes[..] {
            [] => Sink::File(access::create(&path, old)?),
            sizes => Sink::Volumes(VolumeWriter::create(&path, sizes)?),
        };
        Ok(Self { sink, path, destination, old: old.map(Path::to_owned), _directory: directory })
    }

    /// Gives it its name, and returns the count of its volumes if it has any.
    ///
    /// It is synced first if it replaces an archive, or if `must_last`.
    pub(super) fn publish(
        self,
        modified: Option<FileTime>,
        must_last: bool,
    ) -> io::Result<Option<usize>> {
        let finishing = Finishing {
            modified,
            syncs: must_last || self.destination.exists(),
            old: self.old.as_deref(),
        };
        let count = match self.sink {
            Sink::File(file) => {
                finishing.complete(file)?;
                finishing.rename(&self.path, &self.destination)?;
                None
            }
            Sink::Volumes(volumes) => {
                let drafts: Vec<_> = volumes.paths().collect();
                volumes.close()?;
                let published = |draft: &PathBuf| {
                    self.destination.with_file_name(draft.file_name().unwrap_or_default())
                };
                if let Some(taken) =
                    drafts.iter().map(published).find(|it| it.symlink_metadata().is_ok())
                {
                    return Err(io::Error::other(format!("{} exists", taken.display())));
                }
                drafts
                    .iter()
                    .try_for_each(|it| finishing.complete(File::options().write(true).open(it)?))?;
                // The first volume comes last, so that a set is never found incomplete.
                drafts
                    .iter()
                    .rev()
                    .try_for_each(|draft| finishing.rename(draft, &published(draft)))?;
                Some(drafts.len())
            }
        };
        if must_last {
            // Also the directories above, which may be as new as the archive.
            self.destination
                .ancestors()
                .filter(|it| it.file_name().is_some())
                .try_for_each(sync_directory_of)?;
        }
        Ok(count)
    }
}

struct Finishing<'a> {
    modified: Option<FileTime>,
    syncs: bool,
    old: Option<&'a Path>,
}

impl Finishing<'_> {
    fn complete(&self, file: File) -> io::Result<()> {
        if let Some(time) = self.modified.and_then(FileTime::to_system_time) {
            file.set_modified(time)?;
        }
        if self.syncs {
            sync(&file)?;
        }
        close(file)
    }

    /// From a work directory on another file system, the file is first copied to one beside `to`.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        match fs::rename(from, to) {
            Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {}
            result => return result,
        }
        let directory = WorkDirectory::create_in(to.parent().unwrap_or(Path::new("")))?;
        let path = directory.path.join("copy");
        let mut copy = access::create(&path, Some(self.old.unwrap_or(from)))?;
        io::copy(&mut File::open(from)?, &mut copy)?;
        self.complete(copy)?;
        fs::rename(path, to)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::File(file) => file.write(bytes),
            Sink::Volumes(volumes) => volumes.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Draft {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        match &mut self.sink {
            Sink::File(file) => file.seek(to),
            Sink::Volumes(volumes) => volumes.seek(to),
        }
    }
}
