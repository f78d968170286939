use std::fmt;
use std::io::{self, BufRead, Read};

use lzmakit_checks::Crc32;
use lzmakit_stream::ErrorKind;

use super::{Archive, FolderStream};
use crate::header::{Attributes, Content, Folder, Record, Span};
use crate::{Error, FileTime, Result, lock};

/// What an [`Entry`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EntryKind {
    /// A regular file.
    File,
    /// A directory.
    Directory,
    /// A symbolic link. Its data is its target.
    Symlink,
    /// A note in a differential backup that the name was deleted. Extraction passes over it.
    Anti,
}

/// One entry of an [`Archive`].
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub(crate) archive: &'a Archive,
    pub(crate) index: usize,
}

impl<'a> Entry<'a> {
    pub(crate) fn record(self) -> &'a Record {
        &self.archive.header().records[self.index]
    }

    fn folder(self) -> Option<&'a Folder> {
        Some(&self.archive.header().folders[self.record().span()?.folder])
    }

    /// Its place among the [`entries`](Archive::entries).
    pub fn index(self) -> usize {
        self.index
    }

    /// The name as stored, normally a relative path with `/`; empty if there is none.
    ///
    /// It may be anything: do not join it to a path or print it as it is.
    pub fn name(self) -> &'a str {
        &self.record().name.text
    }

    /// The name, or for an entry without one the name that it is extracted to.
    #[doc(hidden)]
    pub fn name_or_default(self) -> &'a str {
        if self.name().is_empty() { &self.archive.default_name } else { self.name() }
    }

    /// What it stands for.
    pub fn kind(self) -> EntryKind {
        let record = self.record();
        match record.content {
            Content::Directory => EntryKind::Directory,
            Content::Anti { .. } => EntryKind::Anti,
            Content::Data(_) if record.attributes.is_some_and(Attributes::is_symlink) => {
                EntryKind::Symlink
            }
            Content::Data(_) | Content::EmptyFile => EntryKind::File,
        }
    }

    /// The size of its data.
    pub fn size(self) -> u64 {
        self.record().span().map_or(0, |span| span.size)
    }

    /// The packed size of its block, if it is the first entry there. It is zero without data.
    pub fn packed_size(self) -> Option<u64> {
        let Some(span) = self.record().span() else { return Some(0) };
        self.folder().filter(|_| span.offset == 0 && span.size > 0).map(Folder::packed_size)
    }

    /// The CRC32 of its data, if stored.
    pub fn crc(self) -> Option<u32> {
        self.record().span()?.crc
    }

    /// When it was last changed, if stored.
    pub fn modified(self) -> Option<FileTime> {
        self.record().times.modified
    }

    /// When it was made, if stored.
    pub fn created(self) -> Option<FileTime> {
        self.record().times.created
    }

    /// When it was last read, if stored.
    pub fn accessed(self) -> Option<FileTime> {
        self.record().times.accessed
    }

    /// Its Windows attributes, if stored.
    pub fn attributes(self) -> Option<u32> {
        self.record().attributes.map(|attributes| attributes.0)
    }

    /// Its Unix file type and permissions, if stored.
    pub fn unix_mode(self) -> Option<u32> {
        self.record().attributes?.unix_mode()
    }

    /// The number of the solid block that holds its data, if it has any.
    pub fn block(self) -> Option<usize> {
        Some(self.record().span()?.folder)
    }

    /// Whether its data needs a password.
    pub fn is_encrypted(self) -> bool {
        self.folder().is_some_and(Folder::is_encrypted)
    }

    /// The methods of its block as 7-Zip lists them, such as `BCJ LZMA2:24`. Unknown ones appear
    /// by number.
    pub fn methods(self) -> String {
        let coders = self.folder().into_iter().flat_map(|folder| folder.coders.iter().rev());
        coders.map(|coder| coder.coding.to_string()).collect::<Vec<_>>().join(" ")
    }

    /// Opens its data.
    ///
    /// The archive keeps the decoder of the reader that was dropped last, so opening entries in
    /// order decodes each solid block once, however many are skipped or half read.
    ///
    /// # Errors
    /// A missing or wrong password, an unknown method, a limit, or a fault in the data that comes
    /// before it in its block. Each names the entry.
    pub fn open(self) -> Result<EntryReader<'a>> {
        let Some(span) = self.record().span() else { return Ok(EntryReader::new(self, None)) };
        let options = &self.archive.resources.options;
        crate::allow_output(options.limits(), span.offset + span.size)
            .map_err(|e| self.explain(e))?;
        let is_before =
            |kept: &FolderStream| kept.folder == span.folder && kept.position <= span.offset;
        let kept = lock(&self.archive.kept_stream).take();
        let stream = kept.filter(is_before).unwrap_or_else(|| {
            let need =
                self.archive.header().folders.get(span.folder).map_or(0, super::memory_usage);
            FolderStream::new(
                self.archive,
                span.folder,
                options.threads(),
                options.memory_budget(need),
            )
        });
        let mut reader = EntryReader::new(self, Some(stream));
        while reader.skip_to_start()? > 0 {}
        reader.next_bytes()?;
        Ok(reader)
    }

    /// An error from decoding, as it concerns this entry.
    pub(crate) fn explain(self, error: Error) -> Error {
        let error = if self.is_encrypted() { error.under_encryption() } else { error };
        error.for_entry(self.name())
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.record().fmt(f)
    }
}

/// The data of an [`Entry`].
///
/// The CRC is verified before the last bytes are handed out, so that whoever gets all of them has
/// the right ones. Errors carry an [`Error`].
pub struct EntryReader<'a> {
    entry: Entry<'a>,
    span: Span,
    stream: Option<FolderStream>,
    /// Of the folder's bytes from the span's start to `checked`.
    crc: Crc32,
    checked: u64,
}

impl<'a> EntryReader<'a> {
    /// `stream` must not be past the entry's start.
    pub(crate) fn new(entry: Entry<'a>, stream: Option<FolderStream>) -> Self {
        let span =
            entry.record().span().unwrap_or(Span { folder: 0, offset: 0, size: 0, crc: None });
        Self { entry, span, stream, crc: Crc32::new(), checked: span.offset }
    }

    /// Passes over some of what comes before the entry, and returns how much: zero once there.
    pub(crate) fn skip_to_start(&mut self) -> Result<usize> {
        let Some(stream) = &mut self.stream else { return Ok(0) };
        stream.skip_towards(self.span.offset).map_err(|error| self.entry.explain(error))
    }

    /// As `fill_buf`, with this crate's error.
    pub(crate) fn next_bytes(&mut self) -> Result<&[u8]> {
        let Self { entry, span, stream: Some(stream), crc, checked } = self else { return Ok(&[]) };
        let (position, end) = (stream.position, span.offset + span.size);
        let bytes = match end - position {
            0 => &[],
            left => stream.peek(left).map_err(|error| entry.explain(error))?,
        };
        crc.update(&bytes[(*checked - position) as usize..]);
        *checked = position + bytes.len() as u64;
        if *checked == end && crate::crc_differs(crc.finish(), span.crc) {
            let offset = entry.folder().map_or(0, |folder| folder.packs[0].offset);
            let detail = "the data does not match its CRC";
            return Err(entry.explain(Error::format(ErrorKind::CheckMismatch, detail, offset)));
        }
        Ok(bytes)
    }

    /// The bytes that [`next_bytes`](Self::next_bytes) held back because the CRC is wrong.
    pub(crate) fn held_back(&mut self) -> &[u8] {
        let Some(stream) = self.stream.as_mut().filter(|it| it.position < self.checked) else {
            return &[];
        };
        stream.peek(self.checked - stream.position).unwrap_or_default()
    }

    pub(crate) fn into_stream(mut self) -> Option<FolderStream> {
        self.stream.take()
    }
}

impl BufRead for EntryReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.next_bytes()?)
    }

    fn consume(&mut self, count: usize) {
        if let Some(stream) = &mut self.stream {
            stream.consume((count as u64).min(self.checked - stream.position) as usize);
        }
    }
}

impl Read for EntryReader<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(output)?;
        self.consume(count);
        Ok(count)
    }
}

impl Drop for EntryReader<'_> {
    fn drop(&mut self) {
        // A stream that met damage is kept too, so that later entries fail without decoding it all
        // again. One that met an I/O error is dropped, since another try may succeed.
        if let Some(stream) = self.stream.take().filter(|stream| !stream.has_failed_in_io()) {
            *lock(&self.entry.archive.kept_stream) = Some(stream);
        }
    }
}

impl fmt::Debug for EntryReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EntryReader").field("entry", &self.entry).finish_non_exhaustive()
    }
}
