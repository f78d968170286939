//! .7z vectors through the library and onto disk, and the LZMA and .xz entries of .zipx vectors.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use lzmakit::lzma::{Framing, LzmaDecoder, LzmaDecoderOptions};
use lzmakit::xz::XzDecoder;
use lzmakit::{Decode, Threads};
use lzmakit_7z::{Archive, ArchiveOptions, EntryKind, ErrorKind, ExtractOptions};
use lzmakit_testkit::{Split, decode};
use zip::{CompressionMethod, ZipArchive};

use super::Report;
use crate::digest::{Digest, Tree};
use crate::manifest::{ArchiveVector, Row, Verdict};

pub(super) fn run(folder: &Path, set: &str, report: &mut Report) -> Result<()> {
    for vector in ArchiveVector::read_all(folder)? {
        let path = &folder.join(&vector.path);
        let mut check = |format: &str, way: &str, read: &dyn Fn() -> Result<Tree>| {
            report.check(format, &format!("{set}, {way}"), &vector.path, || judge(&vector, read()));
        };
        if vector.path.ends_with(".zipx") {
            check(".zipx", "whole buffer", &|| read_zip(path, Split::Whole));
            check(".zipx", "byte at a time", &|| read_zip(path, Split::Bytes));
            continue;
        }
        let open = |threads| {
            let options = ArchiveOptions::new().with_threads(Threads::new(threads));
            let options =
                vector.password.iter().fold(options, |options, it| options.with_password(it));
            Archive::open(path, &options)
        };
        check(".7z", "entry by entry", &|| read_entries(&open(1)?));
        check(".7z", "extracted by threads", &|| {
            let archive = open(3)?;
            // A vector has no tree hash if its names cannot stand on disk.
            if vector.tree_sha256.is_none() {
                let _ = archive.test(&ExtractOptions::new())?.into_result()?;
                return read_entries(&archive);
            }
            let target = tempfile::tempdir()?;
            let _ = archive.extract(&target, &ExtractOptions::new())?.into_result()?;
            Tree::of_folder(target.path())
        });
    }
    Ok(())
}

fn judge(vector: &ArchiveVector, read: Result<Tree>) -> Result<()> {
    match (vector.verdict, read) {
        (Verdict::Ok | Verdict::Warn, read) => {
            let tree = read?;
            ensure!(
                vector.files.is_none_or(|files| files == tree.0.len()),
                "{} files",
                tree.0.len()
            );
            let found = tree.digest().sha256;
            ensure!(vector.tree_sha256.as_ref().is_none_or(|it| *it == found), "the tree is wrong");
        }
        (verdict, Ok(_)) => bail!("expected {verdict:?}, but it extracts"),
        (_, Err(error)) if vector.note.contains("password required") => {
            let kind = error.downcast_ref().map(lzmakit_7z::Error::kind);
            ensure!(kind == Some(ErrorKind::PasswordNeeded), error);
        }
        (_, Err(_)) => {}
    }
    Ok(())
}

fn read_entries(archive: &Archive) -> Result<Tree> {
    let files = archive.entries().filter(|entry| entry.kind() == EntryKind::File);
    let digests = files.map(|entry| Ok((entry.name().into(), Digest::of_read(entry.open()?)?)));
    digests.collect::<Result<_>>().map(Tree)
}

/// The `zip` crate only finds the entries; it is built with no decompressor.
fn read_zip(path: &Path, split: Split) -> Result<Tree> {
    let (mut zip, mut tree) = (ZipArchive::new(File::open(path)?)?, Tree::default());
    for index in 0..zip.len() {
        let (mut entry, mut packed) = (zip.by_index_raw(index)?, Vec::new());
        entry.read_to_end(&mut packed)?;
        let mut decoder: Box<dyn Decode> = match entry.compression() {
            CompressionMethod::STORE => Box::new(lzmakit::filters::Stored::new()),
            CompressionMethod::LZMA => {
                let options = LzmaDecoderOptions::new().with_framing(Framing::Zip);
                Box::new(LzmaDecoder::new(&options.with_size(entry.size()))?)
            }
            CompressionMethod::XZ => Box::new(XzDecoder::default()),
            method => bail!("an entry has the method {method}"),
        };
        let decoded = decode(&mut decoder, &packed, split);
        decoded.result?;
        if entry.is_file() {
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            tree.0.push((name, Digest::of(&decoded.bytes)));
        }
    }
    Ok(tree)
}
