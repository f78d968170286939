//! An output file, from its creation to the moment when the input may go.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzmakit_cli::{Partial, close, escape, sync, sync_directory_of};

use super::sink::Sink;
use super::{attributes, suffix};
use crate::report::{About, Fault, Reporter, Result};
use crate::settings::{Operation, Settings};

/// Who may read a new file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Permissions {
    /// Only the user, until the file gets the permissions of its input.
    Private,
    /// Whoever the umask allows.
    Usual,
}

/// Removed on drop, unless [`complete`](Self::complete) succeeds.
#[derive(Debug)]
pub(crate) struct OutputFile {
    /// Shared with the sink. Closing a duplicate could take the error that `complete` has to see.
    file: Arc<File>,
    path: PathBuf,
    /// Where the data goes meanwhile if `-f` replaces a file, which a failure must not destroy.
    temporary: Option<PathBuf>,
    name: String,
    partial: Partial,
}

impl OutputFile {
    /// Creates the output that is named after `input`.
    pub(crate) fn for_input(input: &Path, settings: &Settings) -> Result<Self> {
        let path = match settings.operation {
            Operation::Compress => suffix::compressed_name(input, settings),
            _ => suffix::decompressed_name(input, settings),
        };
        Self::create(path.about(escape(input))?, Permissions::Private, settings)
    }

    pub(super) fn create(
        path: PathBuf,
        permissions: Permissions,
        settings: &Settings,
    ) -> Result<Self> {
        let name = escape(&path).to_string();
        let mut temporary = None;
        let (file, partial) = match create_new(&path, permissions) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                if path.symlink_metadata().is_ok_and(|metadata| metadata.is_dir()) {
                    return Err(Fault::error("Is a directory").about(name));
                }
                if !settings.force {
                    return Err(Fault::error("File exists").advise("-f replaces it").about(name));
                }
                create_beside(&path, permissions, temporary.insert(PathBuf::new()))
            }
            created => created,
        }
        .about(&name)?;
        Ok(Self { file: Arc::new(file), path, temporary, name, partial })
    }

    pub(crate) fn sink(&self) -> Sink {
        Sink::new(self.file.clone(), &self.name)
    }

    /// Gives the file its name and the attributes of its `input`. If the input is about to be removed, this
    /// returns only once the file would survive a power cut.
    pub(crate) fn complete(
        self,
        input: Option<&Metadata>,
        settings: &Settings,
        report: &Reporter,
    ) -> Result<()> {
        let Self { file, path, temporary, name, partial } = self;
        for warning in input.into_iter().flat_map(|from| attributes::copy(from, &file)) {
            report.attribute_warning(warning.about(&name));
        }
        let must_sync = settings.removes_input() && !settings.no_sync;
        if must_sync {
            sync(&file).about("Cannot sync").about(&name)?;
        }
        let file = Arc::into_inner(file).expect("the sink has been closed");
        close(file).about("Cannot close").about(&name)?;
        let rename = || temporary.map_or(Ok(()), |temporary| fs::rename(temporary, &path));
        partial.keep_after(rename).about("Cannot replace").about(&name)?;
        if must_sync {
            let synced = sync_directory_of(&path);
            synced.about("Cannot sync its directory, so the input is kept").about(&name)?;
        }
        Ok(())
    }
}

fn create_new(path: &Path, permissions: Permissions) -> io::Result<(File, Partial)> {
    let mut options = File::options();
    if permissions == Permissions::Private {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    Partial::create(path, || options.write(true).create_new(true).open(path))
}

fn create_beside(
    path: &Path,
    permissions: Permissions,
    chosen: &mut PathBuf,
) -> io::Result<(File, Partial)> {
    let mut attempt = 0;
    loop {
        *chosen = path.with_file_name(format!(".lzk-{}-{attempt}.part", std::process::id()));
        match create_new(chosen, permissions) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempt < 1000 => {
                attempt += 1;
            }
            created => return created,
        }
    }
}
