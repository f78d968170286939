use std::io::{Read, Seek, Write};
use std::ops::ControlFlow;
use std::{fmt, mem};

use lzmakit_checks::Crc32;
use lzmakit_filters::{Architecture, Filter};

use super::block::{BlockInfo, OpenBlock};
use super::names::NameRules;
use super::output::Encryption;
use super::packer::Packer;
use super::{Filtering, NewEntry, WriterOptions, executable, invalid_option};
use crate::header::{Content, Folder, Header, Record, Span, StartHeader, serialize};
use crate::{EntryKind, Error, Progress, Result};

/// How much of an entry is read before its filter is chosen, and at each step after that.
const HEAD_SIZE: usize = 2 << 20;
/// Below this an entry is not worth trying filters on, or a block of its own.
const SMALL_ENTRY: usize = 128 << 10;
/// BCJ2 holds about a tenth of its block in memory, so it is not chosen for larger ones.
const MAX_BCJ2_BLOCK: u64 = 1 << 30;

type OnEntry = Box<dyn Fn(&NewEntry) + Send + Sync>;

pub(super) enum Block {
    New(BlockInfo),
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
    pub(super) names: NameRules,
    pub(super) on_entry: Option<OnEntry>,
    /// Of `options`, which would work these out again for each entry.
    solid_size: u64,
    compresses: bool,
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
            names: NameRules::new(options),
            on_entry: None,
            solid_size: options.solid_size(),
            compresses: options.window_size().is_some(),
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

    /// Calls `callback` as each new entry takes its place, before most of its data is read.
    #[must_use]
    pub fn with_entry_callback(
        mut self,
        callback: impl Fn(&NewEntry) + Send + Sync + 'static,
    ) -> Self {
        self.on_entry = Some(Box::new(callback));
        self
    }

    /// Adds an entry, streaming its data to the end.
    ///
    /// Entries stay in the order of these calls, and a change of filter starts a new solid block.
    /// [`add_files`](Self::add_files) puts similar files together.
    ///
    /// # Errors
    /// A name that is empty, has a NUL or breaks the [strict rules](WriterOptions::with_strict_names);
    /// a directory with data, a link without; failure of `data` or of the sink;
    /// [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn add(&mut self, entry: NewEntry, mut data: impl Read) -> Result<()> {
        self.unless_failed(|_| Ok(()))?;
        self.names.check(entry.name())?;
        self.read_head(&entry, &mut data)?;
        self.announce(&entry);
        self.append_in_order(entry, &mut data)
    }

    pub(super) fn announce(&mut self, entry: &NewEntry) {
        self.names.record(entry.name());
        if let Some(callback) = &self.on_entry {
            callback(entry);
        }
    }

    /// As [`append`](Self::append), keeping the open block's filter for a small entry.
    pub(super) fn append_in_order(&mut self, entry: NewEntry, data: &mut dyn Read) -> Result<()> {
        let filtering = match self.open.as_ref().map(|block| block.info.filtering) {
            // Delta is the one filter that does harm to data that it was not meant for.
            Some(Filtering::Fixed(Filter::Delta { .. })) | None => self.choose_filter(&entry),
            Some(current) if self.head.len() < SMALL_ENTRY => current,
            Some(_) => self.choose_filter(&entry),
        };
        self.unless_failed(|writer| writer.append(entry, filtering, data))
    }

    /// Writes the header, and returns the sink, flushed and at the end of the archive.
    ///
    /// # Errors
    /// Failure of the sink, [`Cancelled`](crate::ErrorKind::Cancelled), or an earlier error.
    pub fn finish(mut self) -> Result<W> {
        self.unless_failed(Self::close_block)?;
        self.packer.drain()?;
        let mut packed = mem::take(&mut self.packer.packed).into_iter();
        let folders = self.blocks.drain(..).map(|block| match block {
            Block::New(info) => info.into_folder(&mut packed),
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
        let (offset, size) = (self.packer.output.position, bytes.len() as u64);
        self.packer.output.write_raw(&bytes)?;
        self.packer.output.finish(StartHeader { offset, size, crc: Crc32::of(&bytes) })
    }

    /// Writes the header as a folder, and returns the short header that points to it.
    fn pack_header(&mut self, header: &[u8]) -> Result<Vec<u8>> {
        let offset = self.packer.output.position;
        let encryption =
            if self.options.encrypts_header { Encryption::On } else { Encryption::Off };
        self.packer.pack_header(header, encryption)?;
        let info =
            BlockInfo { filtering: Filtering::None, size: header.len() as u64, entry_count: 1 };
        let folder = info.into_folder(&mut self.packer.packed.drain(..));
        Ok(serialize::packed_header(offset, Folder { crc: Some(Crc32::of(header)), ..folder }))
    }

    /// Runs a step that cannot be undone, unless an earlier one has failed.
    pub(super) fn unless_failed(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        step(self).inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Reads the start of an entry and checks the entry. The archive is as before if it fails.
    pub(super) fn read_head(&mut self, entry: &NewEntry, data: &mut dyn Read) -> Result<()> {
        self.read_step(entry, data)?;
        let fault = match (entry.kind(), self.head.is_empty()) {
            (EntryKind::Directory, false) => "a directory takes no data",
            (EntryKind::Anti, false) => "an anti-item takes no data",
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
        match self.options.filtering() {
            Filtering::Auto if self.compresses => {}
            Filtering::Auto => return Filtering::None,
            chosen => return chosen,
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
        filtering.filter(|it| !self.options.avoids(*it)).unwrap_or(Filtering::None)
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
            let (offset, mut crc) = (block.info.size, Crc32::new());
            loop {
                crc.update(&self.head);
                block.push(&self.head, &mut self.packer)?;
                if self.head.len() < HEAD_SIZE {
                    break;
                }
                self.read_step(&entry, data)?;
            }
            let (folder, size) = (self.blocks.len(), block.info.size - offset);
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
        let most = self.solid_size.min(if is_chosen_bcj2 { MAX_BCJ2_BLOCK } else { u64::MAX });
        let is_code = executable::architecture(&self.head).is_some();
        let has_room = |OpenBlock { info, extension, .. }: &mut OpenBlock| {
            info.filtering == filtering
                && !(is_code && filtering.misaligns_after(info.size))
                && info.size.saturating_add(size) <= most
                && (info.entry_count as u64) < options.solid_entries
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
