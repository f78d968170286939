//! Testing and extracting many entries at once.

mod confine;
mod directories;
mod disk;
mod options;
mod plan;
mod report;
mod run;

use std::io::Write;
use std::path::Path;

use lzmakit_stream::Threads;
pub use options::{EntryEvent, ExtractOptions, Overwrite};
pub use report::Report;

use self::run::{Data, Run};
use crate::{Archive, Entry, EntryKind, Error, Result, lock};

impl Archive {
    /// Decodes the chosen entries and verifies their CRCs. Blocks are decoded in parallel.
    ///
    /// # Errors
    /// [`Cancelled`](crate::ErrorKind::Cancelled), or the limit on output. Faults of single entries
    /// are in the [`Report`].
    pub fn test(&self, options: &ExtractOptions) -> Result<Report> {
        let run = Run::new(self, options)?;
        run.visit(&run.chosen, self.threads(), |_, data| data.for_each_piece(|_| Ok(())))?;
        Ok(run.into_report())
    }

    /// Writes the data of the chosen entries to `sink`, one after the other.
    ///
    /// The bytes of a damaged entry may have been written by the time the damage shows.
    ///
    /// # Errors
    /// Those of [`test`](Self::test), and those of `sink`.
    pub fn concatenate(&self, sink: impl Write + Send, options: &ExtractOptions) -> Result<Report> {
        let (run, sink) = (Run::new(self, options)?, std::sync::Mutex::new(sink));
        let cannot_write = |error| Error::io("cannot write", error);
        run.visit(&run.chosen, Threads::ONE, |_, data| {
            let write = |piece: &[u8]| {
                lock(&sink).write_all(piece).map_err(|error| run.abort(cannot_write(error)))
            };
            data.for_each_piece(write).or_else(|error| {
                data.salvage(&error).map_or(Ok(()), write)?;
                Err(error)
            })
        })?;
        lock(&sink).flush().map_err(cannot_write)?;
        Ok(run.into_report())
    }

    /// Extracts the chosen entries under `target`, which is made if it is missing.
    ///
    /// Nothing is written outside `target` or through a link, provided that no other program
    /// changes what is under it meanwhile. Roots and drive letters are dropped from names; names
    /// with `..` are refused. A file that fails is removed, and a file that it was to replace
    /// stays. Times and permissions are restored, less the umask and the set-ID and sticky bits,
    /// also those of a directory that was there before.
    ///
    /// ```no_run
    /// use lzmakit_7z::{Archive, ArchiveOptions, ExtractOptions};
    ///
    /// let archive = Archive::open("docs.7z", &ArchiveOptions::new())?;
    /// let only_text = ExtractOptions::new().with_selection(|entry| entry.name().ends_with(".txt"));
    /// archive.extract("out", &only_text)?.into_result()?;
    /// # Ok::<(), lzmakit_7z::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`test`](Self::test), and failure to make `target`. Faults of single entries are
    /// in the [`Report`], and do not stop the others.
    pub fn extract(&self, target: impl AsRef<Path>, options: &ExtractOptions) -> Result<Report> {
        let run = Run::new(self, options)?;
        let plan = plan::make(&run, target.as_ref())?;
        let links = std::sync::Mutex::new(Vec::new());
        let visited = run.visit(&plan.entries, self.threads(), |entry: Entry, data: &mut Data| {
            let Some(place) = plan.place_of(entry) else { return Ok(()) };
            if entry.kind() != EntryKind::Symlink {
                return disk::write_file(entry, place, data);
            }
            let link_target = disk::read_link_target(entry, data)?;
            lock(&links).push((entry.index(), place, link_target));
            Ok(())
        });
        // Links come last, so that there is none to write through.
        for (index, place, link_target) in lock(&links).drain(..).filter(|_| visited.is_ok()) {
            let entry = Entry { archive: self, index };
            let is_allowed = options.allows_outside_links
                || confine::link_stays_inside(target.as_ref(), &place.path, &link_target);
            let made = match is_allowed {
                true => disk::make_link(entry, place, &link_target),
                false => Err(confine::refusal("the link points outside the target directory")),
            };
            run.note(entry, made);
        }
        directories::finish_all(&plan.directories, |entry, result| run.note(entry, result));
        visited.map(|()| run.into_report())
    }

    fn threads(&self) -> Threads {
        self.resources.options.threads()
    }
}
