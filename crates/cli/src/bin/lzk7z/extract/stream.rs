//! Testing and extracting a .xz or a .lzma.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lzmakit_7z::{FileTime, Overwrite};
use lzmakit_cli::{Partial, Stdout, close};

use super::Run;
use super::placement::output_directory;
use crate::arguments::Command;
use crate::outcome::{Failure, REPLACE_ADVICE};
use crate::output::console::{self, LogLevel};
use crate::output::progress::Progress;
use crate::output::questions::Description;
use crate::output::text::say_action;
use crate::single_stream::SingleStream;

/// Where the data goes.
struct Target {
    path: PathBuf,
    /// Where the file that is at `path` goes, if it is not replaced.
    moves_old_to: Option<PathBuf>,
}

impl Run<'_> {
    /// Returns the failure of its one entry, if that has one.
    pub(super) fn handle_stream(
        &mut self,
        path: &Path,
        stream: &SingleStream,
    ) -> Result<Option<Failure>, Failure> {
        let arguments = self.arguments;
        if !arguments.selection.has_file_named(&stream.name) {
            return Ok(None);
        }
        let mut target = None;
        if arguments.command != Command::Test && !arguments.to_stdout {
            target = self.choose_target(path, stream)?;
            if target.is_none() {
                self.counts.add(false, stream.size.unwrap_or(0));
                return Ok(None);
            }
        }
        let progress = Progress::start(arguments, path, stream.packed_size);
        if console::log_level() >= LogLevel::Processed {
            say_action(self.sign(), &stream.name, false);
        }
        let (mut hashers, mut size) = (self.sums.start_file(), 0);
        let mut decode = |sink: &mut dyn Write| {
            stream.decode(arguments, &progress.counter, |bytes| {
                hashers.update(bytes);
                size += bytes.len() as u64;
                sink.write_all(bytes)
            })
        };
        let result = match &target {
            Some(target) => write_file(
                target,
                stream.modified,
                arguments.extracting.keeps_damaged_files,
                decode,
            ),
            None if arguments.to_stdout => decode(&mut Stdout),
            None => decode(&mut io::sink()),
        };
        self.sums.add(&stream.name, Some(hashers));
        self.counts.add(false, size);
        Ok(result.err().map(|error| Failure::of_entry(path, Some(&stream.name), &error.into())))
    }

    /// `None` if the entry is skipped.
    fn choose_target(
        &self,
        archive: &Path,
        stream: &SingleStream,
    ) -> Result<Option<Target>, Failure> {
        let directory = output_directory(self.arguments, archive);
        fs::create_dir_all(&directory).map_err(|error| Failure::io(&directory, &error))?;
        let path = directory.join(lzmakit_7z::to_file_name(&stream.name));
        let Ok(existing) = path.symlink_metadata() else {
            return Ok(Some(Target { path, moves_old_to: None }));
        };
        if existing.is_dir() {
            return Err(Failure::at(&path, "a directory is in its place"));
        }
        let free_name = || {
            let mut names = (1..).map(|number| lzmakit_7z::numbered_path(&path, number));
            names.find(|it| it.symlink_metadata().is_err())
        };
        let entry =
            Description { name: &stream.name, size: stream.size, modified: stream.modified };
        match self.overwrite.decide(&path, &entry) {
            Overwrite::Replace => Ok(Some(Target { path, moves_old_to: None })),
            Overwrite::RenameNew => Ok(free_name().map(|path| Target { path, moves_old_to: None })),
            Overwrite::RenameExisting => Ok(Some(Target { moves_old_to: free_name(), path })),
            Overwrite::Skip => Ok(None),
            Overwrite::Cancel => Err(Failure::stopped(archive, "cancelled")),
            _ => Err(Failure::at(&path, format!("the file exists{REPLACE_ADVICE}"))),
        }
    }
}

/// The file takes its name only once `decode` has succeeded, or has met damage that is to be kept.
fn write_file(
    target: &Target,
    modified: Option<FileTime>,
    keeps_damaged: bool,
    decode: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let draft = target.path.with_file_name(format!(".partial-{}", std::process::id()));
    let (mut file, partial) = Partial::create(&draft, || File::create_new(&draft))?;
    let decoded = decode(&mut file);
    let replaces = target.moves_old_to.is_none() && target.path.symlink_metadata().is_ok();
    let is_kept = |error| keeps_damaged && !replaces && lzmakit::Error::from_io(error).is_some();
    if decoded.as_ref().is_err_and(|error| !is_kept(error)) {
        drop(file);
        return decoded;
    }
    if let Some(time) = modified.and_then(FileTime::to_system_time) {
        // Some file systems keep no times, which is no reason to give up the data.
        let _ = file.set_modified(time);
    }
    close(file)?;
    partial.keep_after(|| {
        target.moves_old_to.iter().try_for_each(|aside| fs::rename(&target.path, aside))?;
        fs::rename(&draft, &target.path)
    })?;
    decoded
}
