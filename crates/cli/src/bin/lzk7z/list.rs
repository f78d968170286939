//! The command l, in the layout of 7z.

use std::path::Path;

use lzmakit_7z::{Archive, Entry, EntryKind, FileTime};

use crate::arguments::Arguments;
use crate::open::{AnyArchive, find_archives, open_any, size_on_disk};
use crate::outcome::{Failure, Status};
use crate::output::console::print;
use crate::output::text::{Counts, local_time, name_text, or_blank, path_text};
use crate::single_stream::SingleStream;

const TITLES: &str = "   Date      Time    Attr         Size   Compressed  Name";
const RULE: &str = "------------------- ----- ------------ ------------  ------------------------";

pub(crate) fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let (paths, mut status) = find_archives(arguments)?;
    let (mut all, mut volumes, mut size, mut errors) = (Totals::default(), 0, 0, 0);
    let has_headings = !arguments.omits_headings;
    let has_table = has_headings && !arguments.lists_all_properties;
    for path in &paths {
        if has_headings {
            ["", &format!("Listing archive: {}", path_text(path)), ""].into_iter().for_each(print);
        }
        let archive = match open_any(arguments, path, |_| false) {
            Ok(archive) => archive,
            Err(failure) => {
                (status, errors) = (status.max(failure.report()), errors + 1);
                if status == Status::Stopped {
                    return Ok(status);
                }
                continue;
            }
        };
        if has_headings {
            describe(path, &archive).into_iter().for_each(print);
            if has_table { [TITLES, RULE].into_iter().for_each(print) } else { print("----------") }
        }
        let totals = match &archive {
            AnyArchive::SevenZip(archive) => {
                (volumes, size) =
                    (volumes + archive.volume_count().unwrap_or(1), size + size_on_disk(archive));
                list_entries(arguments, archive)
            }
            AnyArchive::SingleStream(stream) => {
                (volumes, size) = (volumes + 1, size + stream.packed_size.unwrap_or(0));
                list_stream(arguments, stream)
            }
        };
        if has_table {
            totals.print();
        }
        all.include(totals);
    }
    if has_table && volumes > 1 {
        print("");
        all.print();
        let lines = [format!("Archives: {}", paths.len()), format!("Volumes: {volumes}")];
        [String::new()]
            .into_iter()
            .chain(lines)
            .chain([format!("Total archives size: {size}")])
            .for_each(print);
    }
    if has_headings && errors > 0 {
        ["", &format!("Errors: {errors}")].into_iter().for_each(print);
    }
    Ok(status)
}

/// The lines with the properties of an archive, which every command starts with.
pub(crate) fn describe(path: &Path, archive: &AnyArchive) -> Vec<String> {
    match archive {
        AnyArchive::SevenZip(archive) => describe_7z(path, archive),
        AnyArchive::SingleStream(stream) => {
            let mut lines = vec![
                "--".into(),
                property("Path", path_text(path)),
                property("Type", stream.format),
            ];
            lines.extend(stream.properties.iter().map(|(name, value)| property(name, value)));
            lines.push(String::new());
            lines
        }
    }
}

pub(crate) fn describe_7z(path: &Path, archive: &Archive) -> Vec<String> {
    let (range, mut lines, mut path) = (archive.range(), Vec::new(), path.to_owned());
    if let Some(count) = archive.volume_count() {
        let first_size = path.metadata().map_or(0, |it| it.len());
        lines.extend(["--".into(), property("Path", path_text(&path)), property("Type", "Split")]);
        lines.extend([property("Physical Size", first_size), property("Volumes", count)]);
        path = path.with_extension("").file_name().unwrap_or_default().into();
        lines.extend([property("Total Physical Size", size_on_disk(archive)), "----".into()]);
        lines.extend([property("Path", path_text(&path)), property("Size", size_on_disk(archive))]);
    }
    let packed: u64 = archive.entries().filter_map(Entry::packed_size).sum();
    let with_data = archive.entries().filter_map(Entry::block).count();
    lines.extend(["--".into(), property("Path", path_text(&path)), property("Type", "7z")]);
    lines.extend((range.start > 0).then(|| property("Offset", range.start)));
    lines.push(property("Physical Size", range.end - range.start));
    lines.extend(
        (archive.trailing_size() > 0).then(|| property("Tail Size", archive.trailing_size())),
    );
    lines.push(property("Headers Size", (range.end - range.start).saturating_sub(packed)));
    lines.extend((archive.block_count() > 0).then(|| property("Method", archive.methods())));
    lines.push(property("Solid", sign(with_data > archive.block_count())));
    lines.extend([property("Blocks", archive.block_count()), String::new()]);
    lines
}

fn property(name: &str, value: impl std::fmt::Display) -> String {
    format!("{name} = {value}")
}

fn print_row(
    time: Option<FileTime>,
    flags: &str,
    size: Option<u64>,
    packed: Option<u64>,
    name: &str,
) {
    let (time, size, packed) =
        (or_blank(time.and_then(local_time)), or_blank(size), or_blank(packed));
    print(format_args!("{time:19} {flags:5} {size:>12} {packed:>12}  {name}"));
}

#[derive(Clone, Copy, Default)]
struct Totals {
    counts: Counts,
    packed: u64,
    latest: Option<FileTime>,
    lacks_a_size: bool,
}

impl Totals {
    fn include(&mut self, other: Self) {
        self.counts.folders += other.counts.folders;
        self.counts.files += other.counts.files;
        self.counts.size = self.counts.size.saturating_add(other.counts.size);
        self.packed += other.packed;
        self.latest = self.latest.max(other.latest);
    }

    fn print(self) {
        let Counts { folders, files, size } = self.counts;
        let folders = if folders > 0 { format!(", {folders} folders") } else { String::new() };
        print(RULE);
        let size = (!self.lacks_a_size).then_some(size);
        print_row(self.latest, "", size, Some(self.packed), &format!("{files} files{folders}"));
    }
}

fn list_stream(arguments: &Arguments, stream: &SingleStream) -> Totals {
    let mut totals = Totals::default();
    if !arguments.selection.has_file_named(&stream.name) {
        return totals;
    }
    if arguments.lists_all_properties {
        let method = stream.properties.iter().find(|(name, _)| *name == "Method");
        print(property("Size", or_blank(stream.size)));
        print(property("Packed Size", or_blank(stream.size.and(stream.packed_size))));
        method.into_iter().for_each(|(name, value)| print(property(name, value)));
        print("");
    } else {
        print_row(None, ".....", stream.size, stream.size.and(stream.packed_size), &stream.name);
    }
    totals.counts.add(false, stream.size.unwrap_or(0));
    Totals {
        packed: stream.packed_size.unwrap_or(0),
        lacks_a_size: stream.size.is_none(),
        ..totals
    }
}

fn list_entries(arguments: &Arguments, archive: &Archive) -> Totals {
    let (mut totals, keys) =
        (Totals::default(), arguments.lists_all_properties.then(|| keys_of(archive)));
    for entry in archive.entries().filter(|entry| arguments.selection.has_entry(*entry)) {
        if let Some(keys) = &keys {
            keys.iter().for_each(|(name, value)| print(property(name, or_blank(value(entry)))));
            print("");
        } else {
            let name = name_text(entry.name_or_default());
            print_row(
                entry.modified(),
                &flags(entry),
                Some(entry.size()),
                entry.packed_size(),
                &name,
            );
        }
        totals.counts.add(entry.kind() == EntryKind::Directory, entry.size());
        totals.packed += entry.packed_size().unwrap_or(0);
        totals.latest = totals.latest.max(entry.modified());
    }
    totals
}

/// A key of `-slt`, and its value for an entry.
type Key = (&'static str, fn(Entry) -> Option<String>);

/// As in 7-Zip, some keys are shown only if an entry of the archive has a value for them.
fn keys_of(archive: &Archive) -> Vec<Key> {
    fn exact(time: Option<FileTime>) -> Option<String> {
        Some(format!("{}.{:07}", local_time(time?)?, time?.subsec_nanos() / 100))
    }
    let any = |has: fn(Entry) -> bool| archive.entries().any(has);
    let keys: [(bool, Key); 12] = [
        (true, ("Path", |it| Some(name_text(it.name_or_default()).into()))),
        (true, ("Size", |it| Some(it.size().to_string()))),
        (true, ("Packed Size", |it| Some(it.packed_size()?.to_string()))),
        (true, ("Modified", |it| exact(it.modified()))),
        (
            any(|it| it.kind() == EntryKind::Anti),
            ("Anti", |it| Some(sign(it.kind() == EntryKind::Anti).into())),
        ),
        (any(|it| it.created().is_some()), ("Created", |it| exact(it.created()))),
        (any(|it| it.accessed().is_some()), ("Accessed", |it| exact(it.accessed()))),
        (any(|it| it.attributes().is_some()), ("Attributes", attributes)),
        (any(|it| it.crc().is_some()), ("CRC", |it| Some(format!("{:08X}", it.crc()?)))),
        (true, ("Encrypted", |it| Some(sign(it.is_encrypted()).into()))),
        (true, ("Method", |it| Some(it.methods()))),
        (true, ("Block", |it| Some(it.block()?.to_string()))),
    ];
    keys.into_iter().filter_map(|(is_shown, key)| is_shown.then_some(key)).collect()
}

fn sign(is_so: bool) -> char {
    if is_so { '+' } else { '-' }
}

/// The entry's attributes that are among `letters`, each as its letter or else as a dot.
fn letters(entry: Entry, letters: [(u32, char); 5]) -> String {
    let directory = if entry.kind() == EntryKind::Directory { DIRECTORY.0 } else { 0 };
    let bits = entry.attributes().unwrap_or(0) | directory;
    letters.iter().map(|&(bit, letter)| if bits & bit != 0 { letter } else { '.' }).collect()
}

const READ_ONLY: (u32, char) = (0x01, 'R');
const HIDDEN: (u32, char) = (0x02, 'H');
const SYSTEM: (u32, char) = (0x04, 'S');
const DIRECTORY: (u32, char) = (0x10, 'D');
const ARCHIVE: (u32, char) = (0x20, 'A');

fn flags(entry: Entry) -> String {
    letters(entry, [DIRECTORY, READ_ONLY, HIDDEN, SYSTEM, ARCHIVE])
}

fn attributes(entry: Entry) -> Option<String> {
    let windows = letters(entry, [READ_ONLY, HIDDEN, SYSTEM, DIRECTORY, ARCHIVE]).replace('.', "");
    Some(windows + &or_blank(entry.unix_mode().map(|mode| format!(" {}", mode_letters(mode)))))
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
