//! The two manifests of a folder of test vectors: tab-separated, with `-` for nothing.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::digest::Digest;

const NOTHING: &str = "-";

/// What the reference tools make of a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Ok,
    /// It decodes, but its check cannot be verified.
    Warn,
    Error,
    Unsupported,
}

impl Verdict {
    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    fn parse(name: &str) -> Result<Self> {
        let all = [Self::Ok, Self::Warn, Self::Error, Self::Unsupported];
        all.into_iter().find(|verdict| verdict.name() == name).context("unknown verdict")
    }
}

/// A line of a manifest.
pub(crate) trait Row: Sized {
    const FILE: &str;
    const HEADINGS: &str;

    fn parse(cells: &[&str]) -> Result<Self>;

    fn cells(&self) -> Vec<Option<String>>;

    fn read_all(folder: &Path) -> Result<Vec<Self>> {
        let path = folder.join(Self::FILE);
        let text = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
        let mut lines = text.lines();
        ensure!(lines.next() == Some(Self::HEADINGS), "{} has other columns", path.display());
        let parse = |line: &str| {
            Self::parse(&line.split('\t').collect::<Vec<_>>()).with_context(|| line.to_owned())
        };
        lines.map(parse).collect()
    }

    fn write_all(rows: &[Self], folder: &Path) -> Result<()> {
        let mut text = format!("{}\n", Self::HEADINGS);
        for row in rows {
            let cells: Vec<_> =
                row.cells().into_iter().map(|cell| cell.unwrap_or(NOTHING.into())).collect();
            text += &(cells.join("\t") + "\n");
        }
        Ok(fs::write(folder.join(Self::FILE), text)?)
    }
}

fn something(cell: &str) -> Option<String> {
    (cell != NOTHING).then(|| cell.into())
}

/// Whether established implementations differ on the vector with this note.
pub(crate) fn is_disputed(note: &str) -> bool {
    note.starts_with("DISPUTED")
}

/// An .xz, .lzma or .lz file.
#[derive(Clone, Debug)]
pub(crate) struct StreamVector {
    pub(crate) path: String,
    pub(crate) format: String,
    pub(crate) verdict: Verdict,
    pub(crate) decoded: Option<Digest>,
    pub(crate) note: String,
}

impl Row for StreamVector {
    const FILE: &str = "streams.tsv";
    const HEADINGS: &str = "path\tformat\texpect\tsize\tsha256\tnote";

    fn parse(cells: &[&str]) -> Result<Self> {
        let &[path, format, verdict, size, sha256, note] = cells else { bail!("not six columns") };
        let decoded =
            something(sha256).map(|sha256| size.parse().map(|size| Digest { size, sha256 }));
        let (verdict, decoded) = (Verdict::parse(verdict)?, decoded.transpose()?);
        Ok(Self { path: path.into(), format: format.into(), verdict, decoded, note: note.into() })
    }

    fn cells(&self) -> Vec<Option<String>> {
        let (size, sha256) =
            self.decoded.clone().map(|it| (it.size.to_string(), it.sha256)).unzip();
        let [path, format, note] =
            [&self.path, &self.format, &self.note].map(|cell| Some(cell.clone()));
        vec![path, format, Some(self.verdict.name()), size, sha256, note]
    }
}

/// A .7z or .zipx file.
#[derive(Clone, Debug)]
pub(crate) struct ArchiveVector {
    pub(crate) path: String,
    pub(crate) verdict: Verdict,
    pub(crate) password: Option<String>,
    pub(crate) methods: Option<String>,
    /// The count of regular files.
    pub(crate) files: Option<usize>,
    /// See [`Tree::digest`](crate::digest::Tree::digest).
    pub(crate) tree_sha256: Option<String>,
    pub(crate) note: String,
}

impl Row for ArchiveVector {
    const FILE: &str = "archives.tsv";
    const HEADINGS: &str = "path\texpect\tpassword\tmethods\tfiles\ttree_sha256\tnote";

    fn parse(cells: &[&str]) -> Result<Self> {
        let &[path, verdict, password, methods, files, tree_sha256, note] = cells else {
            bail!("not seven columns")
        };
        Ok(Self {
            path: path.into(),
            verdict: Verdict::parse(verdict)?,
            password: something(password),
            methods: something(methods),
            files: something(files).map(|count| count.parse()).transpose()?,
            tree_sha256: something(tree_sha256),
            note: note.into(),
        })
    }

    fn cells(&self) -> Vec<Option<String>> {
        let Self { path, verdict, password, methods, files, tree_sha256, note } = self.clone();
        let files = files.map(|count| count.to_string());
        vec![Some(path), Some(verdict.name()), password, methods, files, tree_sha256, Some(note)]
    }
}
