//! An output file, from its creation to the moment when the input may go.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzmakit_cli::{Partial, close, escape, sync, sync_directory_of};

use super::{Sink, Source, attributes, suffix};
use crate::report::{About, Fault, Reporter, Result};
use crate::settings::{Operation, Settings};

/// Removed on drop, unless [`complete`](Self::complete) succeeds.
#[derive(Debug)]
pub(crate) struct OutputFile {
    /// Shared with the sink. Closing a duplicate could take the error that `complete` has to see.
    file: Arc<File>,
    path: PathBuf,
    /// Where the data goes meanwhile if `-f` replaces a file, which a failure must not destroy.
    stand_in: Option<PathBuf>,
    name: String,
    partial: Partial,
}

impl OutputFile {
    pub(crate) fn create(input: &Path, settings: &Settings) -> Result<Self> {
        let path = match settings.operation {
            Operation::Compress => suffix::compressed_name(input, settings),
            _ => suffix::decompressed_name(input, settings),
        };
        let path = path.about(escape(input))?;
        let name = escape(&path).to_string();
        let mut stand_in = None;
        let (file, partial) = match create_private(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                if path.symlink_metadata().is_ok_and(|metadata| metadata.is_dir()) {
                    return Err(Fault::error("Is a directory").about(name));
                }
                if !settings.force {
                    return Err(Fault::error("File exists").advise("-f replaces it").about(name));
                }
                create_beside(&path, stand_in.insert(PathBuf::new()))
            }
            created => created,
        }
        .about(&name)?;
        Ok(Self { file: Arc::new(file), path, stand_in, name, partial })
    }

    pub(crate) fn sink(&self) -> Sink {
        Sink::new(self.file.clone(), &self.name)
    }

    /// Gives the file its attributes and its name. If the input is about to be removed, this
    /// returns only once the file would survive a power cut.
    pub(crate) fn complete(
        self,
        source: &Source,
        settings: &Settings,
        report: &Reporter,
    ) -> Result<()> {
        let Self { file, path, stand_in, name, partial } = self;
        for warning in source.metadata().into_iter().flat_map(|from| attributes::copy(from, &file))
        {
            report.fault(warning.about(&name));
        }
        let must_sync = settings.removes_input() && !settings.no_sync;
        if must_sync {
            sync(&file).about("Cannot sync").about(&name)?;
        }
        let file = Arc::into_inner(file).expect("the sink has been closed");
        close(file).about("Cannot close").about(&name)?;
        let rename = || stand_in.map_or(Ok(()), |stand_in| fs::rename(stand_in, &path));
        partial.keep_after(rename).about("Cannot replace").about(&name)?;
        if must_sync {
            let synced = sync_directory_of(&path);
            synced.about("Cannot sync its directory, so the input is kept").about(&name)?;
        }
        Ok(())
    }
}

/// Creates a new file that nobody else can read while it lacks the input's permissions.
fn create_private(path: &Path) -> io::Result<(File, Partial)> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    Partial::create(path, || options.write(true).create_new(true).open(path))
}

fn create_beside(path: &Path, chosen: &mut PathBuf) -> io::Result<(File, Partial)> {
    let mut attempt = 0;
    loop {
        *chosen = path.with_file_name(format!(".lzk-{}-{attempt}.part", std::process::id()));
        match create_private(chosen) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempt < 1000 => {
                attempt += 1;
            }
            created => return created,
        }
    }
}
