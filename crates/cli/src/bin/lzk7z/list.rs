//! The command l, in the layout of 7z.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use chrono::{DateTime, Local};
use lzmakit_7z::{Archive, Entry, EntryKind, FileTime};
use lzmakit_cli::{Stdout, escape};

use crate::arguments::Arguments;
use crate::console::cannot_print;
use crate::open::open;
use crate::outcome::{Failure, Status};

const TITLES: &str = "   Date      Time    Attr         Size   Compressed  Name";
const RULE: &str = "------------------- ----- ------------ ------------  ------------------------";

pub(crate) fn run(arguments: &Arguments, path: &Path) -> Result<Status, Failure> {
    let archive = open(arguments, path, arguments.password.given(), |_| false)?.archive;
    let entries: Vec<_> =
        archive.entries().filter(|it| arguments.selection.has(it.name())).collect();
    let mut listing = Listing { out: BufWriter::new(Stdout), path };
    let mut list = || {
        if !arguments.lists_bare {
            listing.archive(&archive)?;
            match arguments.lists_all_properties {
                true => writeln!(listing.out, "----------")?,
                false => writeln!(listing.out, "{TITLES}\n{RULE}")?,
            }
        }
        let each = if arguments.lists_all_properties { Listing::properties } else { Listing::row };
        entries.iter().try_for_each(|&entry| each(&mut listing, entry))?;
        if !arguments.lists_bare && !arguments.lists_all_properties {
            listing.totals(&entries)?;
        }
        listing.out.flush()
    };
    list().map(|()| Status::Ok).map_err(cannot_print)
}

struct Listing<'a> {
    out: BufWriter<Stdout>,
    path: &'a Path,
}

impl Listing<'_> {
    fn property(&mut self, name: &str, value: impl std::fmt::Display) -> io::Result<()> {
        writeln!(self.out, "{name} = {value}")
    }

    fn archive(&mut self, archive: &Archive) -> io::Result<()> {
        let (range, mut methods) = (archive.range(), Vec::new());
        let firsts = || {
            archive
                .entries()
                .filter(|entry| entry.block().is_some() && entry.packed_size().is_some())
        };
        for of_block in firsts().map(Entry::methods) {
            // A handful in any real archive.
            let new =
                of_block.split(' ').map(|method| method.split(':').next().unwrap_or_default());
            methods.extend(new.map(str::to_owned));
            methods.sort();
            methods.dedup();
            methods.truncate(32);
        }
        let packed: u64 = firsts().filter_map(Entry::packed_size).sum();
        let with_data = archive.entries().filter_map(Entry::block).count();
        writeln!(self.out, "--")?;
        self.property("Path", escape(self.path))?;
        self.property("Type", "7z")?;
        archive.volume_count().map_or(Ok(()), |count| self.property("Volumes", count))?;
        if range.start > 0 {
            self.property("Offset", range.start)?;
        }
        self.property("Physical Size", range.end - range.start)?;
        self.property("Headers Size", (range.end - range.start).saturating_sub(packed))?;
        self.property("Method", methods.join(" "))?;
        self.property("Solid", sign(with_data > archive.block_count()))?;
        self.property("Blocks", archive.block_count())?;
        writeln!(self.out)
    }

    fn name(&self, entry: Entry) -> String {
        match entry.name() {
            "" => escape(self.path.file_stem().unwrap_or_default()).to_string(),
            name => escape(name).to_string(),
        }
    }

    fn line(
        &mut self,
        time: Option<FileTime>,
        flags: &str,
        size: u64,
        packed: Option<u64>,
        name: &str,
    ) -> io::Result<()> {
        let (time, packed) = (or_blank(time.and_then(local_time)), or_blank(packed));
        writeln!(self.out, "{time:19} {flags:5} {size:12} {packed:>12}  {name}")
    }

    fn row(&mut self, entry: Entry) -> io::Result<()> {
        self.line(
            entry.modified(),
            &flags(entry),
            entry.size(),
            entry.packed_size(),
            &self.name(entry),
        )
    }

    fn totals(&mut self, entries: &[Entry]) -> io::Result<()> {
        let entries = || entries.iter().copied();
        let folders = entries().filter(|entry| entry.kind() == EntryKind::Directory).count();
        let mut counts = format!("{} files", entries().len() - folders);
        if folders > 0 {
            counts += &format!(", {folders} folders");
        }
        let size = entries().map(Entry::size).fold(0, u64::saturating_add);
        let packed = entries().filter_map(Entry::packed_size).sum();
        writeln!(self.out, "{RULE}")?;
        self.line(entries().filter_map(Entry::modified).max(), "", size, Some(packed), &counts)
    }

    fn properties(&mut self, entry: Entry) -> io::Result<()> {
        let exact = |time: FileTime| {
            Some(format!("{}.{:07}", local_time(time)?, time.subsec_nanos() / 100))
        };
        self.property("Path", self.name(entry))?;
        self.property("Size", entry.size())?;
        self.property("Packed Size", or_blank(entry.packed_size()))?;
        self.property("Modified", or_blank(entry.modified().and_then(exact)))?;
        for (name, time) in [("Created", entry.created()), ("Accessed", entry.accessed())] {
            time.and_then(exact).map_or(Ok(()), |time| self.property(name, time))?;
        }
        let mode = or_blank(entry.unix_mode().map(mode_letters));
        self.property("Attributes", format!("{} {mode}", flags(entry).replace('.', "")).trim())?;
        if entry.kind() == EntryKind::Anti {
            self.property("Anti", '+')?;
        }
        self.property("CRC", or_blank(entry.crc().map(|crc| format!("{crc:08X}"))))?;
        self.property("Encrypted", sign(entry.is_encrypted()))?;
        self.property("Method", entry.methods())?;
        self.property("Block", or_blank(entry.block()))?;
        writeln!(self.out)
    }
}

fn or_blank(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn sign(is_so: bool) -> char {
    if is_so { '+' } else { '-' }
}

fn local_time(time: FileTime) -> Option<String> {
    let local = DateTime::from_timestamp(time.unix_seconds(), 0)?.with_timezone(&Local);
    Some(local.naive_local().to_string())
}

/// Directory, read-only, hidden, system and archive.
fn flags(entry: Entry) -> String {
    let directory = if entry.kind() == EntryKind::Directory { 0x10 } else { 0 };
    let bits = entry.attributes().unwrap_or(0) | directory;
    let letters = [(0x10, 'D'), (0x01, 'R'), (0x02, 'H'), (0x04, 'S'), (0x20, 'A')];
    letters.iter().map(|&(bit, letter)| if bits & bit != 0 { letter } else { '.' }).collect()
}

/// As `ls -l` shows a mode.
fn mode_letters(mode: u32) -> String {
    let mut letters = vec![b"?pc?d?b?-?l?s???"[(mode >> 12) as usize & 0xF]];
    letters.extend(
        b"rwxrwxrwx"
            .iter()
            .zip((0..9).rev())
            .map(|(&letter, bit)| if mode >> bit & 1 == 1 { letter } else { b'-' }),
    );
    for (bit, place, letter) in [(0o4000, 3, b's'), (0o2000, 6, b's'), (0o1000, 9, b't')] {
        if mode & bit != 0 {
            letters[place] =
                if letters[place] == b'x' { letter } else { letter.to_ascii_uppercase() };
        }
    }
    letters.into_iter().map(char::from).collect()
}
