use std::fs::{self, File};
use std::io::{self, Cursor, Read, Seek, Write};

use super::{ArchiveWriter, DiskEntry, Filtering, NewEntry, order};
use crate::{EntryKind, Error, Result};

impl<W: Write + Seek> ArchiveWriter<W> {
    /// Adds files, directories and links from disk, ordered so that similar files share a block:
    /// by filter, then by extension unless samples compress better without that, then by name. It
    /// does not look inside directories.
    ///
    /// Returns an error for each file that was left out: it could not be opened, or its name was
    /// refused.
    ///
    /// ```no_run
    /// use std::fs::{self, File};
    ///
    /// use lzmakit_7z::{ArchiveWriter, DiskEntry, NewEntry, WriterOptions, entry_name};
    ///
    /// let mut files = Vec::new();
    /// for found in fs::read_dir("docs")? {
    ///     let path = found?.path();
    ///     let entry = NewEntry::from_metadata(entry_name(&path), &fs::symlink_metadata(&path)?);
    ///     files.push(DiskEntry::new(entry, path));
    /// }
    /// let mut writer = ArchiveWriter::new(File::create_new("docs.7z")?, &WriterOptions::default())?;
    /// assert!(writer.add_files(files)?.is_empty());
    /// writer.finish()?;
    /// # Ok::<(), lzmakit_7z::Error>(())
    /// ```
    ///
    /// # Errors
    /// Failure of the sink or in the middle of a file, and [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn add_files(&mut self, files: impl IntoIterator<Item = DiskEntry>) -> Result<Vec<Error>> {
        let mut files: Vec<_> = files.into_iter().collect();
        order::sort(&mut files, &self.options);
        files
            .iter()
            .filter_map(|file| file.entry.size_hint)
            .for_each(|size| self.packer.expect(size));

        // A file's filter is known only once it is open. Those that need one are put off and opened
        // again later, so that they share a block and all the others are opened only once.
        let (mut left_out, mut put_off) = (Vec::new(), Vec::<(Filtering, Vec<DiskEntry>)>::new());
        for file in files {
            let Ok(mut data) = self.open_file(&file).map_err(|error| left_out.push(error)) else {
                continue;
            };
            let filtering = self.choose_filter(&file.entry);
            if filtering == Filtering::None || filtering == self.options.filtering() {
                self.append_file(file.entry, filtering, &mut data)?;
            } else if let Some((_, group)) = put_off.iter_mut().find(|(it, _)| *it == filtering) {
                group.push(file);
            } else {
                put_off.push((filtering, vec![file]));
            }
        }
        for (filtering, mut group) in put_off {
            // A file whose size would misalign the next one's code ends its block, so those go last.
            group.sort_by_key(|file| filtering.misaligns_after(file.entry.size_hint.unwrap_or(0)));
            for file in group {
                match self.open_file(&file) {
                    Ok(mut data) => self.append_file(file.entry, filtering, &mut data)?,
                    Err(error) => left_out.push(error),
                }
            }
        }
        self.unless_failed(|_| Ok(())).map(|()| left_out)
    }

    fn append_file(
        &mut self,
        entry: NewEntry,
        filtering: Filtering,
        data: &mut dyn Read,
    ) -> Result<()> {
        self.announce(&entry);
        self.unless_failed(|writer| writer.append(entry, filtering, data))
    }

    /// Reads the start of the file, and returns the rest.
    fn open_file(&mut self, DiskEntry { entry, path }: &DiskEntry) -> Result<Box<dyn Read>> {
        self.names.check(entry.name())?;
        let opened = match entry.kind() {
            EntryKind::Directory | EntryKind::Anti => Ok(Box::new(io::empty()) as Box<dyn Read>),
            EntryKind::Symlink => fs::read_link(path).map(|target| {
                let mut bytes = target.into_os_string().into_encoded_bytes();
                let separators = bytes.iter_mut().filter(|byte| cfg!(windows) && **byte == b'\\');
                separators.for_each(|byte| *byte = b'/');
                Box::new(Cursor::new(bytes)) as _
            }),
            _ => File::open(path).map(|file| Box::new(file) as _),
        };
        let mut data =
            opened.map_err(|error| Error::io("cannot open", error).for_entry(entry.name()))?;
        self.read_head(entry, &mut data)?;
        Ok(data)
    }
}
