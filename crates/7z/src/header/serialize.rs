//! From a header to its bytes.

use super::folder::flag;
use super::{Coder, Content, Feed, Folder, Header, Record, Span, Times, tag};
use crate::FileTime;

/// A plain header, for folders whose packs follow the start header without gaps.
pub(crate) fn header(header: &Header) -> Vec<u8> {
    let mut out = Out(vec![tag::HEADER]);
    if !header.folders.is_empty() {
        out.byte(tag::MAIN_STREAMS);
        out.packs_and_folders(0, &header.folders);
        let spans: Vec<_> = header.records.iter().filter_map(Record::span).collect();
        out.spans(&header.folders, &spans);
        out.byte(tag::END);
    }
    if !header.records.is_empty() {
        out.files(&header.records);
    }
    out.byte(tag::END);
    out.0
}

/// The header that says the real one is in `folder`, `offset` bytes after the start header.
pub(crate) fn packed_header(offset: u64, folder: Folder) -> Vec<u8> {
    let mut out = Out(vec![tag::PACKED_HEADER]);
    out.packs_and_folders(offset, &[folder]);
    out.byte(tag::END);
    out.0
}

#[derive(Default)]
struct Out(Vec<u8>);

impl Out {
    fn byte(&mut self, byte: u8) {
        self.0.push(byte);
    }

    fn number(&mut self, value: u64) {
        let extra = (0..8).find(|extra| value >> (7 * (extra + 1)) == 0).unwrap_or(8);
        let top = value.checked_shr(8 * extra).unwrap_or(0) as u8;
        self.byte((0xFF00_u16 >> extra) as u8 | top);
        self.0.extend(&value.to_le_bytes()[..extra as usize]);
    }

    fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    fn sized(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.0.extend(bytes);
    }

    fn bits(&mut self, bits: &[bool]) {
        let byte = |eight: &[bool]| {
            (0..).zip(eight).map(|(at, &bit)| u8::from(bit) << (7 - at)).sum::<u8>()
        };
        self.0.extend(bits.chunks(8).map(byte));
    }

    fn presence<T>(&mut self, values: &[Option<T>]) {
        let present: Vec<_> = values.iter().map(Option::is_some).collect();
        let all = !present.contains(&false);
        self.byte(all.into());
        if !all {
            self.bits(&present);
        }
    }

    fn crcs(&mut self, crcs: impl Iterator<Item = Option<u32>>) {
        let crcs: Vec<_> = crcs.collect();
        if crcs.iter().any(Option::is_some) {
            self.byte(tag::CRCS);
            self.presence(&crcs);
            self.0.extend(crcs.iter().flatten().flat_map(|crc| crc.to_le_bytes()));
        }
    }

    fn packs_and_folders(&mut self, offset: u64, folders: &[Folder]) {
        let packs = || folders.iter().flat_map(|folder| &folder.packs);
        self.byte(tag::PACK_INFO);
        self.number(offset);
        self.count(packs().count());
        self.byte(tag::SIZES);
        packs().for_each(|pack| self.number(pack.size));
        self.crcs(packs().map(|pack| pack.crc));
        self.0.extend([tag::END, tag::UNPACK_INFO, tag::FOLDERS]);
        self.count(folders.len());
        self.byte(0); // The folders follow here.
        folders.iter().for_each(|folder| self.folder(folder));
        self.byte(tag::CODER_SIZES);
        folders.iter().flat_map(|folder| &folder.coders).for_each(|coder| self.number(coder.size));
        self.crcs(folders.iter().map(|folder| folder.crc));
        self.byte(tag::END);
    }

    fn folder(&mut self, folder: &Folder) {
        self.count(folder.coders.len());
        folder.coders.iter().for_each(|coder| self.coder(coder));
        let feeds = || folder.coders.iter().flat_map(|coder| &coder.inputs);
        let input_fed_by = |wanted| feeds().position(|feed| *feed == wanted);
        // In the order of the outputs: libarchive knows BCJ2's layout by the first of these.
        for coder in 0..folder.coders.len() {
            if let Some(input) = input_fed_by(Feed::Coder(coder)) {
                self.count(input);
                self.count(coder);
            }
        }
        if folder.packs.len() > 1 {
            let inputs = (0..folder.packs.len()).map(Feed::Pack).filter_map(input_fed_by);
            inputs.for_each(|input| self.count(input));
        }
    }

    fn coder(&mut self, Coder { coding, inputs, .. }: &Coder) {
        let id = coding.id.0.to_be_bytes();
        let id = &id[(coding.id.0.leading_zeros() as usize / 8).min(7)..];
        let (is_complex, has_properties) = (inputs.len() > 1, !coding.properties.is_empty());
        self.byte(
            id.len() as u8
                | (u8::from(is_complex) * flag::HAS_STREAM_COUNTS)
                | (u8::from(has_properties) * flag::HAS_PROPERTIES),
        );
        self.0.extend(id);
        if is_complex {
            self.count(inputs.len());
            self.count(1);
        }
        if has_properties {
            self.sized(&coding.properties);
        }
    }

    fn spans(&mut self, folders: &[Folder], spans: &[Span]) {
        self.byte(tag::SUBSTREAMS);
        if folders.iter().any(|folder| folder.entry_count != 1) {
            self.byte(tag::SUBSTREAM_COUNTS);
            folders.iter().for_each(|folder| self.count(folder.entry_count));
            self.byte(tag::SIZES);
            // The last entry of a folder takes what is left.
            let followed = spans.windows(2).filter(|pair| pair[0].folder == pair[1].folder);
            followed.for_each(|pair| self.number(pair[0].size));
        }
        let has_own_crc = |span: &&Span| {
            let folder = &folders[span.folder];
            folder.entry_count != 1 || folder.crc.is_none()
        };
        self.crcs(spans.iter().filter(has_own_crc).map(|span| span.crc));
        self.byte(tag::END);
    }

    fn files(&mut self, records: &[Record]) {
        self.byte(tag::FILES);
        self.count(records.len());
        let contents = || records.iter().map(|record| record.content);
        let empty = || contents().filter(|content| !matches!(content, Content::Data(_)));
        let is_file =
            |content| matches!(content, Content::EmptyFile | Content::Anti { was_file: true });
        self.flags(tag::EMPTY_STREAMS, records.iter().map(|record| record.span().is_none()));
        self.flags(tag::EMPTY_FILES, empty().map(is_file));
        self.flags(tag::ANTI, empty().map(|content| matches!(content, Content::Anti { .. })));
        self.names(records);
        let times = |pick: fn(&Times) -> Option<FileTime>| {
            records.iter().map(move |record| Some(pick(&record.times)?.ticks().to_le_bytes()))
        };
        self.values(tag::CREATED, times(|times| times.created));
        self.values(tag::ACCESSED, times(|times| times.accessed));
        self.values(tag::MODIFIED, times(|times| times.modified));
        let attributes = records.iter().map(|record| Some(record.attributes?.0.to_le_bytes()));
        self.values(tag::ATTRIBUTES, attributes);
        self.byte(tag::END);
    }

    fn column(&mut self, tag: u8, fill: impl FnOnce(&mut Self)) {
        let mut column = Self::default();
        fill(&mut column);
        self.byte(tag);
        self.sized(&column.0);
    }

    fn flags(&mut self, tag: u8, flags: impl Iterator<Item = bool>) {
        let flags: Vec<_> = flags.collect();
        if flags.contains(&true) {
            self.column(tag, |column| column.bits(&flags));
        }
    }

    fn names(&mut self, records: &[Record]) {
        if records.iter().all(|record| record.name.text.is_empty()) {
            return;
        }
        self.column(tag::NAMES, |column| {
            column.byte(0); // The names follow here.
            for Record { name, .. } in records {
                match &name.ill_formed {
                    Some(units) => {
                        column.0.extend(units.iter().flat_map(|unit| unit.to_le_bytes()))
                    }
                    None => column.0.extend(name.text.encode_utf16().flat_map(u16::to_le_bytes)),
                }
                column.0.extend([0, 0]);
            }
        });
    }

    fn values<const N: usize>(&mut self, tag: u8, values: impl Iterator<Item = Option<[u8; N]>>) {
        let values: Vec<_> = values.collect();
        if values.iter().any(Option::is_some) {
            self.column(tag, |column| {
                column.presence(&values);
                column.byte(0); // The values follow here.
                column.0.extend(values.iter().flatten().flatten());
            });
        }
    }
}
