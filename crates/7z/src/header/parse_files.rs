//! The part of a header that lists the entries: one column for each property.

use std::collections::BTreeMap;

use super::cursor::{Bits, Cursor};
use super::{Attributes, Content, Name, Record, Span, Times, tag};
use crate::{FileTime, Result};

pub(super) fn parse<'a>(
    cursor: &mut Cursor<'a>,
    spans: &[Span],
    external: &'a [Vec<u8>],
) -> Result<Vec<Record>> {
    let count = cursor.count::<Record>()?;
    let columns = Columns::parse(cursor, external)?;
    let mut records = columns.blank_records(count, spans)?;
    columns.fill_names(&mut records)?;
    let time = |bytes| Some(FileTime::from_ticks(u64::from_le_bytes(bytes)));
    columns.fill(tag::CREATED, &mut records, |to, bytes| to.times.created = time(bytes))?;
    columns.fill(tag::ACCESSED, &mut records, |to, bytes| to.times.accessed = time(bytes))?;
    columns.fill(tag::MODIFIED, &mut records, |to, bytes| to.times.modified = time(bytes))?;
    columns.fill(tag::ATTRIBUTES, &mut records, |to, bytes| {
        to.attributes = Some(Attributes(u32::from_le_bytes(bytes)));
    })?;
    Ok(records)
}

/// The bytes of each column, gathered first so that neither order nor repeats matter.
struct Columns<'a> {
    by_tag: BTreeMap<u8, &'a [u8]>,
    context: Cursor<'a>,
    external: &'a [Vec<u8>],
}

impl<'a> Columns<'a> {
    fn parse(cursor: &mut Cursor<'a>, external: &'a [Vec<u8>]) -> Result<Self> {
        let mut by_tag = BTreeMap::new();
        while !cursor.accept(tag::END) {
            let (tag, bytes) = (cursor.number()?, cursor.sized()?);
            by_tag.extend(u8::try_from(tag).map(|tag| (tag, bytes)));
        }
        Ok(Self { by_tag, context: cursor.over(&[]), external })
    }

    fn get(&self, tag: u8) -> Option<Cursor<'a>> {
        self.by_tag.get(&tag).map(|bytes| self.context.over(bytes))
    }

    fn flags(&self, tag: u8, count: usize) -> Result<Bits<'a>> {
        self.get(tag).map_or(Ok(Bits::All(false)), |mut column| column.bits(count))
    }

    /// A record for each entry with its kind of content, and no name, time or attributes yet.
    fn blank_records(&self, count: usize, spans: &[Span]) -> Result<Vec<Record>> {
        let is_empty = self.flags(tag::EMPTY_STREAMS, count)?;
        let empty_count = (0..count).filter(|&index| is_empty.get(index)).count();
        if count - empty_count != spans.len() {
            return Err(self.context.corrupt("the entries do not match the data streams"));
        }
        let is_file = self.flags(tag::EMPTY_FILES, empty_count)?;
        let is_anti = self.flags(tag::ANTI, empty_count)?;
        let mut with_data = spans.iter().copied().map(Content::Data);
        let mut without_data = (0..).map(|index| match (is_anti.get(index), is_file.get(index)) {
            (true, was_file) => Content::Anti { was_file },
            (false, true) => Content::EmptyFile,
            (false, false) => Content::Directory,
        });
        let content = |at| if is_empty.get(at) { without_data.next() } else { with_data.next() };
        let mut records = Vec::with_capacity(count);
        records.extend((0..count).filter_map(content).map(|content| Record {
            name: Name::default(),
            times: Times::default(),
            attributes: None,
            content,
        }));
        Ok(records)
    }

    fn fill_names(&self, records: &mut [Record]) -> Result<()> {
        let Some(mut column) = self.get(tag::NAMES) else { return Ok(()) };
        let bytes = column.elsewhere(self.external)?.unwrap_or(column).rest();
        self.context.budget.spend(bytes.len() as u64)?;
        let mut units = bytes.chunks_exact(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]));
        let mut name = Vec::new();
        for record in records {
            name.clear();
            loop {
                match units.next() {
                    Some(0) => break,
                    Some(unit) => name.push(unit),
                    None => return Err(self.context.corrupt("there are fewer names than entries")),
                }
            }
            record.name = Name::from_utf16(&name);
        }
        Ok(())
    }

    /// Reads a column of optional values of `N` bytes.
    fn fill<const N: usize>(
        &self,
        tag: u8,
        records: &mut [Record],
        set: impl Fn(&mut Record, [u8; N]),
    ) -> Result<()> {
        let Some(mut column) = self.get(tag) else { return Ok(()) };
        let present = column.presence(records.len())?;
        let mut values = column.elsewhere(self.external)?.unwrap_or(column);
        for (_, record) in records.iter_mut().enumerate().filter(|(at, _)| present.get(*at)) {
            set(record, values.array()?);
        }
        Ok(())
    }
}
