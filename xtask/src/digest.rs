//! Fingerprints of streams and of trees of files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lzmakit_checks::Sha256;

/// The size and SHA-256 of some bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Digest {
    pub(crate) size: u64,
    pub(crate) sha256: String,
}

impl Digest {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self::of_written(|sink| sink.write_all(bytes)).expect("hashing cannot fail")
    }

    pub(crate) fn of_read(mut source: impl io::Read) -> io::Result<Self> {
        Self::of_written(|sink| io::copy(&mut source, sink).map(drop))
    }

    pub(crate) fn of_file(path: &Path) -> Result<Self> {
        File::open(path).and_then(Self::of_read).with_context(|| path.display().to_string())
    }

    /// The digest of all that `write` writes.
    pub(crate) fn of_written(
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        let mut hasher = Hasher::default();
        write(&mut hasher)?;
        let sha256 = hasher.hash.finish().map(|byte| format!("{byte:02x}")).concat();
        Ok(Self { size: hasher.size, sha256 })
    }
}

#[derive(Default)]
struct Hasher {
    hash: Sha256,
    size: u64,
}

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.hash.update(bytes);
        self.size += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The regular files of an archive or a folder, by their `/`-separated names.
#[derive(Debug, Default)]
pub(crate) struct Tree(pub(crate) Vec<(String, Digest)>);

impl Tree {
    pub(crate) fn of_folder(folder: &Path) -> Result<Self> {
        let entry = |path: PathBuf| {
            let name = path.strip_prefix(folder)?.to_string_lossy().replace('\\', "/");
            Ok((name, Digest::of_file(&path)?))
        };
        files_under(folder).map(entry).collect::<Result<_>>().map(Self)
    }

    /// The total size, and the SHA-256 of what `sha256sum` prints for the files in order of name.
    pub(crate) fn digest(mut self) -> Digest {
        self.0.sort_by(|a, b| a.0.cmp(&b.0));
        let listing: String =
            self.0.iter().map(|(name, file)| format!("{}  {name}\n", file.sha256)).collect();
        let size = self.0.iter().map(|(_, file)| file.size).sum();
        Digest { size, ..Digest::of(listing.as_bytes()) }
    }
}

/// The regular files below `folder` in order of path, without links and what cannot be listed.
pub(crate) fn files_under(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut pending = vec![(folder.to_owned(), true)];
    std::iter::from_fn(move || {
        loop {
            let (path, is_folder) = pending.pop()?;
            if !is_folder {
                return Some(path);
            }
            let start = pending.len();
            for entry in fs::read_dir(path).into_iter().flatten().flatten() {
                let kind = entry.file_type().ok().filter(|kind| kind.is_dir() || kind.is_file());
                pending.extend(kind.map(|kind| (entry.path(), kind.is_dir())));
            }
            pending[start..].sort_by(|a, b| b.cmp(a));
        }
    })
}
