use std::io::{Read, Seek, Write};

use super::output::Encryption;
use super::writer::Block;
use super::{ArchiveWriter, NewEntry};
use crate::header::{Content, Folder, Name, Record, Span};
use crate::{Archive, Entry, Error, Result};

const COPY_STEP: u64 = 1 << 20;

/// An entry that stays, and its record under its new name.
type Kept<'a> = (Entry<'a>, Record);

impl<W: Write + Seek> ArchiveWriter<W> {
    /// Adds the entries of `archive` for which `keep` is true. This is how an archive is changed:
    /// copy what stays into a new one, add what is new, and rename it over the old one.
    ///
    /// A block whose entries all stay is copied as it is, with no password and whatever its
    /// method. Only a block that loses some is decoded, verified and packed again; it is
    /// encrypted only if it was before. An entry without a name gets the one that it is extracted to.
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
        self.copy_renamed_from(archive, |entry| keep(entry).then(|| entry.name().to_owned()))
    }

    /// As [`copy_from`](Self::copy_from), for the entries to which `new_name` gives a name. Renaming
    /// packs nothing again.
    ///
    /// # Errors
    /// Those of [`copy_from`](Self::copy_from).
    pub fn copy_renamed_from(
        &mut self,
        archive: &Archive,
        mut new_name: impl FnMut(Entry) -> Option<String>,
    ) -> Result<()> {
        self.unless_failed(|writer| {
            let mut with_data = Vec::new();
            for entry in archive.entries() {
                let Some(name) = new_name(entry) else { continue };
                let record = writer.renamed(entry, name)?;
                if entry.block().is_some() {
                    writer.packer.expect(entry.size());
                    with_data.push((entry, record));
                } else {
                    writer.records.push(record);
                }
            }
            let folder_of =
                |kept: &[Kept]| &archive.header().folders[kept[0].0.block().unwrap_or_default()];
            let (whole, partial): (Vec<_>, Vec<_>) = with_data
                .chunk_by(|(a, _), (b, _)| a.block() == b.block())
                .partition(|kept| kept.len() == folder_of(kept).entry_count);
            whole
                .into_iter()
                .try_for_each(|kept| writer.copy_block(archive, folder_of(kept), kept))?;
            partial.into_iter().try_for_each(|kept| writer.repack(kept))
        })
    }

    fn renamed(&mut self, entry: Entry, name: String) -> Result<Record> {
        let mut record = entry.record().clone();
        if name != entry.name() {
            record.name = Name::new(name);
        } else if name.is_empty() {
            record.name = Name::new(entry.name_or_default());
        }
        self.names.check(&record.name.text)?;
        self.names.record(&record.name.text);
        Ok(record)
    }

    fn copy_block(&mut self, archive: &Archive, folder: &Folder, entries: &[Kept]) -> Result<()> {
        self.close_block()?;
        self.packer.drain()?;
        let packed_size = folder.packed_size();
        let mut packs = archive.resources.source.section(folder.packs[0].offset, packed_size);
        let (mut bytes, steps) = (Vec::new(), packed_size.div_ceil(COPY_STEP));
        for _ in 0..steps {
            bytes.clear();
            packs.by_ref().take(COPY_STEP).read_to_end(&mut bytes)?;
            self.packer.output.write_raw(&bytes)?;
            self.packer.advance(folder.size() / steps)?;
        }
        self.packer.advance(folder.size() % steps.max(1))?;
        let number = self.blocks.len();
        self.blocks.push(Block::Copied(folder.clone()));
        self.records.extend(entries.iter().filter_map(|(_, record)| {
            let content = Content::Data(Span { folder: number, ..record.span()? });
            Some(Record { content, ..record.clone() })
        }));
        Ok(())
    }

    /// Packs the entries that stay of one block, encrypted only if they were.
    fn repack(&mut self, entries: &[Kept]) -> Result<()> {
        let first = entries[0].0;
        if first.is_encrypted() && self.options.password.is_none() {
            return Err(Error::password_needed().for_entry(first.name()));
        }
        self.close_block()?;
        self.packer.encryption =
            if first.is_encrypted() { Encryption::On } else { Encryption::Off };
        for (entry, record) in entries {
            let (new, mut data) = (NewEntry::from_record(record.clone()), entry.open()?);
            self.read_head(&new, &mut data)?;
            self.append_in_order(new, &mut data)?;
        }
        if self.options.password.is_some() && !first.is_encrypted() {
            self.close_block()?;
        }
        self.packer.encryption = Encryption::On;
        Ok(())
    }
}
