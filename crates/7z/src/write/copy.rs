use std::io::{Read, Seek, Write};

use super::writer::Block;
use super::{ArchiveWriter, NewEntry};
use crate::header::{Content, Folder, Record, Span};
use crate::{Archive, Entry, Error, Result};

const COPY_STEP: u64 = 1 << 20;

impl<W: Write + Seek> ArchiveWriter<W> {
    /// Adds the entries of `archive` for which `keep` is true. This is how an archive is changed:
    /// copy what stays into a new one, add what is new, and rename it over the old one.
    ///
    /// A block whose entries all stay is copied as it is, with no password and whatever its
    /// method. Only a block that loses some is decoded, verified and packed again.
    ///
    /// ```no_run
    /// use std::fs::{self, File};
    ///
    /// use lzmakit_7z::{Archive, ArchiveOptions, ArchiveWriter, NewEntry, WriterOptions};
    ///
    /// let old = Archive::open("docs.7z", &ArchiveOptions::new())?;
    /// let mut new = ArchiveWriter::new(File::create_new("docs.new")?, &WriterOptions::default())?;
    /// new.copy_from(&old, |entry| entry.name() != "news.txt")?;
    /// new.add(NewEntry::file("news.txt"), File::open("news.txt")?)?;
    /// new.finish()?.sync_all()?;
    /// fs::rename("docs.new", "docs.7z")?;
    /// # Ok::<(), lzmakit_7z::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of reading `archive` and of [`add`](Self::add).
    /// [`PasswordNeeded`](crate::ErrorKind::PasswordNeeded) if an encrypted block has to be packed
    /// again and this writer has no password: it would end up in the clear.
    pub fn copy_from(
        &mut self,
        archive: &Archive,
        mut keep: impl FnMut(Entry) -> bool,
    ) -> Result<()> {
        let (with_data, without): (Vec<_>, Vec<_>) = archive
            .entries()
            .filter(|entry| keep(*entry))
            .partition(|entry| entry.block().is_some());
        with_data.iter().for_each(|entry| self.packer.expect(entry.size()));
        self.records.extend(without.iter().map(|entry| entry.record().clone()));

        let folder_of =
            |kept: &[Entry]| &archive.header().folders[kept[0].block().unwrap_or_default()];
        let (whole, broken): (Vec<_>, Vec<_>) = with_data
            .chunk_by(|a, b| a.block() == b.block())
            .partition(|kept| kept.len() == folder_of(kept).entry_count);
        self.latching(|writer| {
            whole
                .into_iter()
                .try_for_each(|kept| writer.copy_block(archive, folder_of(kept), kept))?;
            broken.into_iter().try_for_each(|kept| writer.repack(kept))
        })
    }

    fn copy_block(&mut self, archive: &Archive, folder: &Folder, entries: &[Entry]) -> Result<()> {
        self.close_block()?;
        self.packer.drain()?;
        let packed_size = folder.packed_size();
        let mut packs = archive.resources.source.section(folder.packs[0].offset, packed_size);
        let (mut bytes, steps) = (Vec::new(), packed_size.div_ceil(COPY_STEP));
        for _ in 0..steps {
            bytes.clear();
            packs.by_ref().take(COPY_STEP).read_to_end(&mut bytes)?;
            self.packer.write_raw(&bytes)?;
            self.packer.advance(folder.size() / steps)?;
        }
        self.packer.advance(folder.size() % steps.max(1))?;
        let number = self.blocks.len();
        self.blocks.push(Block::Copied(folder.clone()));
        self.records.extend(entries.iter().filter_map(|entry| {
            let content = Content::Data(Span { folder: number, ..entry.record().span()? });
            Some(Record { content, ..entry.record().clone() })
        }));
        Ok(())
    }

    fn repack(&mut self, entries: &[Entry]) -> Result<()> {
        self.close_block()?;
        entries.iter().try_for_each(|&entry| {
            if entry.is_encrypted() && self.options.password.is_none() {
                return Err(Error::password_needed().for_entry(entry.name()));
            }
            self.add(NewEntry::from_entry(entry), entry.open()?)
        })
    }
}
