use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tempfile::TempDir;

use super::field::Level;
use super::race::Input;
use super::table::thousands;
use super::{Bench, machine_files};
use crate::digest::files_under;
use crate::process::Run;
use crate::workspace;

/// The size of each file of a corpus that is built from this machine's files.
const BUILT_FILE_LEN: usize = 4_000_000;

pub(super) struct Corpus {
    pub(super) name: String,
    pub(super) files: Vec<Input>,
    _folder: TempDir,
}

impl Corpus {
    pub(super) fn load(bench: &Bench, given: Option<&Path>, name: Option<&str>) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut files = Vec::new();
        let mut add = |name: &str, data: &[u8]| -> Result<()> {
            let kept = &data[..bench.scale.of(data.len()).min(data.len())];
            files.push(Input::create(folder.path(), name, kept)?);
            Ok(())
        };
        match given {
            Some(given) => {
                for path in files_under(given) {
                    let data = if path.extension().is_some_and(|extension| extension == "xz") {
                        bench.field.liblzma(None).command().arg(&path).filter(&[])?
                    } else {
                        fs::read(&path)?
                    };
                    add(&path.file_stem().unwrap_or_default().to_string_lossy(), &data)?;
                }
            }
            None => {
                for (kind, paths) in machine_files::gather(BUILT_FILE_LEN)? {
                    let data = paths.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?.concat();
                    add(kind, &data[..data.len().min(BUILT_FILE_LEN)])?;
                }
            }
        }
        ensure!(!files.is_empty(), "the corpus has no files");
        let own_name = given.and_then(Path::file_name).map(|name| name.to_string_lossy());
        let name = name.or(own_name.as_deref()).unwrap_or("mixed").into();
        Ok(Self { name, files, _folder: folder })
    }

    pub(super) fn size(&self) -> u64 {
        self.files.iter().map(|file| file.plain.size).sum()
    }

    /// A sentence that says what was measured.
    pub(super) fn caption(&self) -> String {
        let names: Vec<_> = self.files.iter().map(|file| file.name.as_str()).collect();
        format!("Corpus {}: {} bytes ({}).", self.name, thousands(self.size()), names.join(", "))
    }

    /// All the files, end to end.
    pub(super) fn joined(&self) -> Result<Vec<u8>> {
        let contents = self.files.iter().map(|file| fs::read(&file.files[0]));
        Ok(contents.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The files as liblzma compresses them at level 6. That is slow, so they are kept between runs.
    pub(super) fn packed(&self, bench: &Bench) -> Result<Vec<Input>> {
        let cache = workspace::target_dir().join("bench-cache");
        fs::create_dir_all(&cache)?;
        let pack = |file: &Input| {
            let kept: PathBuf = cache.join(format!("{}.xz", file.plain.sha256));
            if !kept.exists() {
                let packed = file.packed_by(&bench.field.liblzma(Some(Level::plain(6))), &cache)?;
                fs::rename(&packed.files[0], &kept)?;
            }
            Ok(Input { files: vec![kept], ..file.clone() })
        };
        self.files.iter().map(pack).collect()
    }
}
