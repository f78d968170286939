//! A new archive is written aside, and takes its name only when it is complete.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use lzmakit_cli::{Partial, close, sync};

/// A directory beside the archive. It goes, with what is left in it, on drop or on a signal.
pub(crate) struct Staging {
    /// The draft: the archive's own file name, in that directory.
    pub(crate) path: PathBuf,
    destination: PathBuf,
    _directory: Partial,
}

impl Staging {
    pub(crate) fn beside(archive: &Path) -> io::Result<Self> {
        // A link to the archive stays a link.
        let destination = archive.canonicalize().unwrap_or_else(|_| archive.to_owned());
        let name = destination.file_name().ok_or(io::ErrorKind::IsADirectory)?;
        fs::create_dir_all(destination.parent().unwrap_or(Path::new("")))?;
        for attempt in 0.. {
            let directory =
                destination.with_file_name(format!(".lzk7z-{}-{attempt}", std::process::id()));
            let (path, to_remove) = (directory.join(name), directory.clone());
            match Partial::create_with(
                || fs::create_dir(&directory),
                || drop(fs::remove_dir_all(to_remove)),
            ) {
                Ok(((), partial)) => return Ok(Self { path, destination, _directory: partial }),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::ErrorKind::AlreadyExists.into())
    }

    /// Creates the draft, with the owner and permissions of the archive that it will replace.
    pub(crate) fn create(&self) -> io::Result<File> {
        let file = File::create_new(&self.path)?;
        if let Ok(old) = self.destination.metadata() {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only the superuser may give a file away, but anyone may keep its group.
                let _ = fchown(&file, Some(old.uid()), Some(old.gid()))
                    .or_else(|_| fchown(&file, None, Some(old.gid())));
            }
            file.set_permissions(old.permissions())?;
        }
        Ok(file)
    }

    /// An old archive is given up only for one that is on the disk.
    pub(crate) fn publish(self, draft: File) -> io::Result<()> {
        if self.destination.exists() {
            sync(&draft)?;
        }
        close(draft)?;
        fs::rename(&self.path, &self.destination)
    }

    /// The first volume comes last, so that a set is never found incomplete.
    pub(crate) fn publish_volumes(self, drafts: &[PathBuf]) -> io::Result<()> {
        let published = |draft: &PathBuf| {
            self.destination.with_file_name(draft.file_name().unwrap_or_default())
        };
        if let Some(taken) =
            drafts.iter().map(published).find(|path| path.symlink_metadata().is_ok())
        {
            return Err(io::Error::other(format!("{} exists", taken.display())));
        }
        drafts.iter().rev().try_for_each(|draft| fs::rename(draft, published(draft)))
    }
}
