use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lzmakit_7z::{
    Archive, ArchiveOptions, ArchiveWriter, EntryKind, NewEntry, Result, WriterOptions,
};
use lzmakit_testkit::{Rng, data};

/// The data of each file, by name.
pub(crate) type Files = BTreeMap<String, Vec<u8>>;

pub(crate) fn files(list: &[(&str, &[u8])]) -> Files {
    list.iter().map(|(name, data)| (name.to_string(), data.to_vec())).collect()
}

/// `count` files of `len` bytes of text, named so that they sort in order.
pub(crate) fn texts(count: usize, len: usize) -> Files {
    let rng = &mut Rng::new(1);
    (0..count).map(|number| (format!("{number:03}.txt"), data::text(rng, len))).collect()
}

/// Bytes that every branch filter finds something in.
pub(crate) fn code(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len)
        .map(|_| {
            rng.pick(&[
                0xE8, 0xE9, 0x0F, 0x84, 0xEB, 0x94, 0x48, 0xF0, 0xF8, 0x40, 0xEF, 1, 0, 0, 0, 0,
            ])
        })
        .collect()
}

pub(crate) fn quick() -> WriterOptions {
    WriterOptions::new(1)
}

pub(crate) fn writer(options: &WriterOptions) -> ArchiveWriter<Cursor<Vec<u8>>> {
    ArchiveWriter::new(Cursor::new(Vec::new()), options).unwrap()
}

pub(crate) fn pack_entries<'a>(
    entries: impl IntoIterator<Item = (NewEntry, &'a [u8])>,
    options: &WriterOptions,
) -> Vec<u8> {
    let mut writer = writer(options);
    entries.into_iter().for_each(|(entry, data)| writer.add(entry, data).unwrap());
    writer.finish().unwrap().into_inner()
}

pub(crate) fn pack(files: &Files, options: &WriterOptions) -> Vec<u8> {
    pack_entries(files.iter().map(|(name, data)| (NewEntry::file(name), &data[..])), options)
}

pub(crate) fn open_with(bytes: &[u8], options: &ArchiveOptions) -> Result<Archive> {
    Archive::new(Cursor::new(bytes.to_vec()), options)
}

pub(crate) fn open(bytes: &[u8]) -> Archive {
    open_with(bytes, &ArchiveOptions::new()).unwrap()
}

pub(crate) fn read_entry(entry: lzmakit_7z::Entry) -> Result<Vec<u8>> {
    let mut data = Vec::new();
    entry.open()?.read_to_end(&mut data)?;
    Ok(data)
}

pub(crate) fn read_all(archive: &Archive) -> Result<Files> {
    let regular = archive.entries().filter(|entry| entry.kind() == EntryKind::File);
    regular.map(|entry| Ok((entry.name().to_owned(), read_entry(entry)?))).collect()
}

pub(crate) fn unpack(bytes: &[u8], options: &ArchiveOptions) -> Result<Files> {
    read_all(&open_with(bytes, options)?)
}

pub(crate) fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/7z").join(name)
}

/// The regular files under `root`.
pub(crate) fn files_in(root: &Path) -> Files {
    let mut found = Files::new();
    for child in std::fs::read_dir(root).unwrap().map(io::Result::unwrap) {
        let (name, kind) = (child.file_name().into_string().unwrap(), child.file_type().unwrap());
        if kind.is_dir() {
            found.extend(
                files_in(&child.path())
                    .into_iter()
                    .map(|(inner, data)| (format!("{name}/{inner}"), data)),
            );
        } else if kind.is_file() {
            found.insert(name, std::fs::read(child.path()).unwrap());
        }
    }
    found
}

/// What a [`Flaky`] has been asked for.
#[derive(Debug, Default)]
pub(crate) struct Traffic {
    pub(crate) calls: AtomicUsize,
    pub(crate) bytes: AtomicUsize,
}

/// A file in memory that fails at one call, and moves few bytes at a time.
#[derive(Debug)]
pub(crate) struct Flaky {
    pub(crate) file: Cursor<Vec<u8>>,
    pub(crate) traffic: Arc<Traffic>,
    pub(crate) failure: Option<(usize, io::ErrorKind)>,
    pub(crate) most: usize,
}

impl Flaky {
    pub(crate) fn sound(bytes: &[u8]) -> Self {
        Self {
            file: Cursor::new(bytes.to_vec()),
            traffic: Arc::default(),
            failure: None,
            most: usize::MAX,
        }
    }

    fn call(&self) -> io::Result<()> {
        let number = self.traffic.calls.fetch_add(1, Relaxed);
        self.failure.filter(|(at, _)| *at == number).map_or(Ok(()), |(_, kind)| Err(kind.into()))
    }
}

impl Read for Flaky {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.call()?;
        let count = (&mut self.file).take(self.most as u64).read(output)?;
        self.traffic.bytes.fetch_add(count, Relaxed);
        Ok(count)
    }
}

impl Write for Flaky {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.call()?;
        self.file.write(&bytes[..bytes.len().min(self.most)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.call()
    }
}

impl Seek for Flaky {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.call()?;
        self.file.seek(to)
    }
}

pub(crate) fn temporary_directory() -> tempfile::TempDir {
    // WASI has no directory for temporary files.
    match cfg!(target_os = "wasi") {
        true => tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(),
        false => tempfile::tempdir().unwrap(),
    }
}
