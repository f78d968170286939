use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use super::contenders::Level;
use super::race::Input;
use super::table::thousands;
use super::{Bench, kept, machine_files, real_files};
use crate::digest::files_under;
use crate::process::Run;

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
                let is_built_here = given == Path::new(real_files::NAME) && !given.exists();
                let given = if is_built_here { real_files::folder()? } else { given.into() };
                for path in files_under(&given) {
                    let data = if path.extension().is_some_and(|extension| extension == "xz") {
                        bench.contenders.liblzma(None).command().arg(&path).filter(&[])?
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
        let given = given.map(std::path::absolute).transpose()?;
        let own_name =
            given.as_deref().and_then(Path::file_name).map(|name| name.to_string_lossy());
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

    /// The same as one input, in `folder`.
    pub(super) fn as_one_file(&self, folder: &Path) -> Result<Input> {
        Input::create(folder, "the whole corpus", &self.joined()?)
    }

    /// The files as liblzma compresses them at level 6.
    pub(super) fn packed(&self, bench: &Bench) -> Result<Vec<Input>> {
        kept::packed(&bench.contenders.liblzma(Some(Level::DEFAULT)), &self.files)
    }

    /// A table's cell for the file whose value is the `worst`: that value, and the file's name.
    pub(super) fn worst_file(
        &self,
        values: impl Iterator<Item = f64>,
        worst: fn(f64, f64) -> f64,
        show: fn(f64) -> String,
    ) -> String {
        let values: Vec<_> = values.collect();
        let worst = values.iter().copied().reduce(worst).unwrap_or_default();
        match values.iter().position(|&value| value == worst) {
            // A row that is compared with itself has no worst file.
            Some(file) if values.iter().any(|&value| value != worst) => {
                format!("{} {}", self.files[file].name, show(worst))
            }
            _ => show(worst),
        }
    }
}
