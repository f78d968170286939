use std::io::{Read, Seek, Write};
use std::ops::ControlFlow;
use std::{fmt, mem};

use lzmakit_checks::Crc32;
use lzmakit_filters::{Architecture, Filter};

use super::block::{OpenBlock, Outline};
use super::compressor::Role;
use super::packer::Packer;
use super::{Filtering, Method, NewEntry, WriterOptions, executable, invalid_option};
use crate::header::{Content, Folder, Header, Record, Span, StartHeader, serialize};
use crate::{EntryKind, Error, Progress, Result};

/// How much of an entry is read before its filter is chosen, and at each step after that.
const HEAD_SIZE: usize = 2 << 20;
/// Below this an entry is not worth trying filters on, or a block of its own.
const SMALL_ENTRY: usize = 128 << 10;
/// BCJ2 holds about a tenth of its block in memory, so it is not chosen for larger ones.
const MAX_BCJ2_BLOCK: u64 = 1 << 30;

pub(super) enum Block {
    New(Outline),
    Copied(Folder),
}

/// Writes a .7z archive. Nothing is valid until [`finish`](Self::finish).
///
/// The same entries and options give the same bytes, unless they are encrypted. Once a call has
/// failed with part of an entry written, every later call repeats its error.
///
/// ```
/// use std::io::{Cursor, empty};
///
/// use lzmakit_7z::{ArchiveWriter, NewEntry, WriterOptions};
///
/// let mut writer = ArchiveWriter::new(Cursor::new(Vec::new()), &WriterOptions::default())?;
/// writer.add(NewEntry::directory("docs"), empty())?;
/// writer.add(NewEntry::file("docs/a.txt"), "text".as_bytes())?;
/// writer.add(NewEntry::symlink("latest"), "docs/a.txt".as_bytes())?;
/// assert!(writer.finish()?.into_inner().starts_with(b"7z"));
/// # Ok::<(), lzmakit_7z::Error>(())
/// ```
pub struct ArchiveWriter<W: Write + Seek> {
    pub(super) options: WriterOptions,
    pub(super) packer: Packer<W>,
    pub(super) records: Vec<Record>,
    pub(super) blocks: Vec<Block>,
    open: Option<OpenBlock>,
    /// The bytes of the current entry that have been read and not yet passed on.
    head: Vec<u8>,
    failure: Option<Error>,
}

impl<W: Write + Seek> ArchiveWriter<W> {
    /// Starts an archive at the current position of `sink`, which needs no buffer.
    ///
    /// # Errors
    /// An invalid option, the encoder's memory limit, or failure of `sink`.
    pub fn new(sink: W, options: &WriterOptions) -> Result<Self> {
        options.validate()?;
        Ok(Self {
            packer: Packer::new(sink, options)?,
            options: options.clone(),
            records: Vec::new(),
            blocks: Vec::new(),
            open: None,
            head: Vec::new(),
            failure: None,
        })
    }

    /// Calls `callback` as data is compressed or copied. [`ControlFlow::Break`] cancels the archive.
    #[must_use]
    pub fn with_progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.packer.on_progress = Some(Box::new(callback));
        self
    }

    /// Adds an entry, streaming its data to the end.
    ///
    /// Entries stay in the order of these calls, and a change of filter starts a new solid block.
    /// [`add_files`](Self::add_files) puts similar files together.
    ///
    /// # Errors
    /// A name with a NUL, a directory with data, a link without; failure of `data` or of the sink;
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn add(&mut self, entry: NewEntry, mut data: impl Read) -> Result<()> {
        self.latching(|_| Ok(()))?;
        self.read_head(&entry, &mut data)?;
        let filtering = match self.open.as_ref().map(|block| block.outline.filtering) {
            // Delta is the one filter that does harm to data that it was not meant for.
            Some(Filtering::Fixed(Filter::Delta { .. })) | None => self.choose_filter(&entry),
            Some(current) if self.head.len() < SMALL_ENTRY => current,
            Some(_) => self.choose_filter(&entry),
        };
        self.latching(|writer| writer.append(entry, filtering, &mut data))
    }

    /// Writes the header, and returns the sink, flushed and at the end of the archive.
    ///
    /// # Errors
    /// Failure of the sink, [`Cancelled`](crate::ErrorKind::Cancelled), or an earlier error.
    pub fn finish(mut self) -> Result<W> {
        self.latching(Self::close_block)?;
        self.packer.drain()?;
        let mut packed = mem::take(&mut self.packer.packed).into_iter();
        let folders = self.blocks.drain(..).map(|block| match block {
            Block::New(outline) => outline.into_folder(&mut packed),
            Block::Copied(folder) => folder,
        });
        let header = Header { folders: folders.collect(), records: mem::take(&mut self.records) };
        let mut bytes = serialize::header(&header);
        if self.options.encrypts_header || (self.options.packs_header && header.records.len() > 1) {
            drop(header);
            bytes = self.pack_header(&bytes)?;
        } else if header.records.is_empty() {
            bytes.clear();
        }
        let (offset, size) = (self.packer.position, bytes.len() as u64);
        self.packer.write_raw(&bytes)?;
        self.packer.finish(StartHeader { offset, size, crc: Crc32::of(&bytes) })
    }

    /// Writes the header as a folder, and returns the short header that points to it.
    fn pack_header(&mut self, header: &[u8]) -> Result<Vec<u8>> {
        if !self.options.encrypts_header {
            self.packer.stop_encrypting();
        }
        let offset = self.packer.position;
        let role = if self.options.packs_header { Role::Header } else { Role::Verbatim };
        self.packer.end_stream(role, header)?;
        self.packer.drain()?;
        let outline =
            Outline { filtering: Filtering::None, size: header.len() as u64, entry_count: 1 };
        let folder = outline.into_folder(&mut self.packer.packed.drain(..));
        Ok(serialize::packed_header(offset, Folder { crc: Some(Crc32::of(header)), ..folder }))
    }

    /// Runs a step that cannot be undone, unless an earlier one has failed.
    pub(super) fn latching(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        step(self).inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Reads the start of an entry and checks the entry. The archive is as before if it fails.
    pub(super) fn read_head(&mut self, entry: &NewEntry, data: &mut dyn Read) -> Result<()> {
        self.read_step(entry, data)?;
        let fault = match (entry.kind(), self.head.is_empty()) {
            _ if entry.name().contains('\0') => "a name cannot hold a NUL",
            (EntryKind::Directory, false) => "a directory takes no data",
            (EntryKind::Symlink, true) => "a link needs a target",
            _ => return Ok(()),
        };
        Err(invalid_option(fault).for_entry(entry.name()))
    }

    /// Fills `head`. If it is not full then, the data has ended.
    fn read_step(&mut self, entry: &NewEntry, data: &mut dyn Read) -> Result<()> {
        self.head.clear();
        let read = data.take(HEAD_SIZE as u64).read_to_end(&mut self.head);
        let unwrap = |error: std::io::Error| {
            error.downcast().unwrap_or_else(|e| Error::io("cannot read", e))
        };
        read.map(drop).map_err(|error| unwrap(error).for_entry(entry.name()))
    }

    /// The size of the entry whose start is in `head`, as far as it is known.
    fn size_of(&self, entry: &NewEntry) -> Option<u64> {
        if self.head.len() < HEAD_SIZE { Some(self.head.len() as u64) } else { entry.size_hint }
    }

    /// The filter for the entry whose start is in `head`.
    pub(super) fn choose_filter(&self, entry: &NewEntry) -> Filtering {
        match (self.options.filtering(), self.options.method()) {
            (Filtering::Auto, Method::Copy) => return Filtering::None,
            (Filtering::Auto, _) => {}
            (chosen, _) => return chosen,
        }
        let fits_bcj2 = self.size_of(entry).is_some_and(|size| size <= MAX_BCJ2_BLOCK);
        let is_small = self.head.len() < SMALL_ENTRY;
        let filter = match executable::architecture(&self.head) {
            Some(Architecture::X86) if self.options.prefers_bcj2() && fits_bcj2 => {
                return Filtering::Bcj2;
            }
            Some(architecture) => Some(architecture.into()),
            None if is_small => None,
            None => lzmakit_autofilter::choose(&self.head, self.options.lzma()),
        };
        let would_end_block = |it: &Filtering| it.misaligns_after(self.head.len() as u64);
        let filtering =
            filter.map(Filtering::Fixed).filter(|it| !(is_small && would_end_block(it)));
        filtering.unwrap_or(Filtering::None)
    }

    /// Adds the entry whose start is in `head`, and whose rest is in `data`.
    pub(super) fn append(
        &mut self,
        mut entry: NewEntry,
        filtering: Filtering,
        data: &mut dyn Read,
    ) -> Result<()> {
        if !self.head.is_empty() {
            let mut block = self.block_for(&entry, filtering)?;
            block.start_entry(self.size_of(&entry));
            let (offset, mut crc) = (block.outline.size, Crc32::new());
            loop {
                crc.update(&self.head);
                block.push(&self.head, &mut self.packer)?;
                if self.head.len() < HEAD_SIZE {
                    break;
                }
                self.read_step(&entry, data)?;
            }
            let (folder, size) = (self.blocks.len(), block.outline.size - offset);
            entry.record.content =
                Content::Data(Span { folder, offset, size, crc: Some(crc.finish()) });
            self.open = Some(block);
        }
        self.records.push(entry.record);
        Ok(())
    }

    /// Takes the open block if the entry may join it, or else closes it and starts another.
    fn block_for(&mut self, entry: &NewEntry, filtering: Filtering) -> Result<OpenBlock> {
        let (options, size) = (&self.options, self.size_of(entry).unwrap_or(HEAD_SIZE as u64));
        let is_chosen_bcj2 = filtering == Filtering::Bcj2 && options.filtering() == Filtering::Auto;
        let most = options.solid_size().min(if is_chosen_bcj2 { MAX_BCJ2_BLOCK } else { u64::MAX });
        let is_code = executable::architecture(&self.head).is_some();
        let has_room = |OpenBlock { outline, extension, .. }: &mut OpenBlock| {
            outline.filtering == filtering
                && !(is_code && filtering.misaligns_after(outline.size))
                && outline.size.saturating_add(size) <= most
                && (outline.entry_count as u64) < options.solid_entries
                && (!options.splits_by_extension || extension == entry.extension())
        };
        if let Some(block) = self.open.take_if(has_room) {
            return Ok(block);
        }
        self.close_block()?;
        OpenBlock::new(filtering, entry.extension())
    }

    pub(super) fn close_block(&mut self) -> Result<()> {
        if let Some(block) = self.open.take() {
            self.blocks.push(Block::New(block.close(&mut self.packer)?));
        }
        Ok(())
    }
}

impl<W: Write + Seek> fmt::Debug for ArchiveWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArchiveWriter").field("options", &self.options).finish_non_exhaustive()
    }
}
