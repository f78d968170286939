use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::{Result, ensure};
use lzmakit_filters::Architecture;
use lzmakit_testkit::{Rng, data, machine_code};

use super::{flipped, reference};
use crate::digest::Tree;
use crate::manifest::{ArchiveVector, Verdict};
use crate::process::Run;
use crate::tool::Tool;

const PASSWORD: &str = "secret";

/// A path, the methods in it, and the options that make 7-Zip write it.
const RECIPES: [(&str, &str, &str); 17] = [
    ("7z/solid.7z", "LZMA2", "-mf=off"),
    ("7z/non-solid.7z", "LZMA", "-m0=lzma -ms=off -mhc=off"),
    ("7z/copy.7z", "Copy", "-m0=copy -mhc=off"),
    ("7z/bcj.7z", "BCJ LZMA2", "-mf=BCJ -mhc=off"),
    ("7z/bcj2.7z", "BCJ2 LZMA2 LZMA", "-mf=BCJ2 -mhc=off"),
    ("7z/arm64.7z", "ARM64 LZMA2", "-mf=ARM64 -mhc=off"),
    ("7z/delta.7z", "Delta LZMA2", "-mf=Delta:4 -mhc=off"),
    ("7z/swap.7z", "Swap4 LZMA2", "-mf=Swap4 -mhc=off"),
    ("7z/ppmd.7z", "PPMD", "-m0=ppmd:mem=64k -mhc=off"),
    ("7z/bzip2.7z", "BZip2", "-m0=bzip2 -mx1 -mhc=off"),
    ("7z/deflate.7z", "Deflate", "-m0=deflate -mhc=off"),
    ("7z/deflate64.7z", "Deflate64", "-m0=deflate64 -mhc=off"),
    ("7z/encrypted.7z", "LZMA2 7zAES", "-mhc=off"),
    ("7z/encrypted-header.7z", "LZMA2 7zAES", "-mhe=on"),
    ("7z/volumes.7z", "LZMA2", "-v1k"),
    ("zipx/lzma.zipx", "LZMA", "-tzip -mm=LZMA -mtc=off"),
    ("zipx/xz.zipx", "xz", "-tzip -mm=XZ -mtc=off"),
];

pub(super) fn write(folder: &Path) -> Result<Vec<ArchiveVector>> {
    let tree = tempfile::tempdir()?;
    plant(tree.path())?;
    let mut vectors = Vec::new();
    for (path, methods, options) in RECIPES {
        let password = methods.contains("AES").then_some(PASSWORD);
        let mut pack = reference(Tool::SevenZip, &format!("a {options}"))?;
        pack.args(password.map(|password| format!("-p{password}")));
        pack.current_dir(&tree).arg(folder.join(path)).arg("*").text()?;
        let first = if options.starts_with("-v") { format!("{path}.001") } else { path.into() };
        vectors.push(judge(folder, &first, methods, password, &format!("7zz a {options}"))?);
    }

    let mut bsdtar = reference(Tool::Bsdtar, "--format=7zip -cf")?;
    bsdtar
        .current_dir(&tree)
        .arg(folder.join("7z/bsdtar.7z"))
        .args(["code.bin", "notes"])
        .text()?;
    vectors.push(judge(folder, "7z/bsdtar.7z", "LZMA", None, "bsdtar --format=7zip")?);

    let solid = &fs::read(folder.join("7z/solid.7z"))?[..];
    let stub = [&b"MZ, a stub with a false signature: "[..], &solid[..8], &[0x55; 200]].concat();
    for (name, bytes, note) in [
        (
            "self-extracting.run",
            [&stub, solid].concat(),
            "after a stub that holds a false signature",
        ),
        ("bad-data.7z", flipped(solid, 100), "a flipped bit in the packed data"),
        ("bad-header.7z", flipped(solid, solid.len() - 5), "a flipped bit in the header"),
        ("bad-truncated.7z", solid[..solid.len() - 1].into(), "the last byte is missing"),
    ] {
        let path = format!("7z/{name}");
        fs::write(folder.join(&path), bytes)?;
        vectors.push(judge(folder, &path, "LZMA2", None, note)?);
    }
    Ok(vectors)
}

/// Makes the tree that every archive holds.
fn plant(tree: &Path) -> Result<()> {
    let rng = &mut Rng::new(2);
    fs::create_dir_all(tree.join("notes/nothing here"))?;
    fs::write(tree.join("code.bin"), machine_code(rng, Architecture::X86, 900))?;
    fs::write(tree.join("notes/first.txt"), data::text(rng, 800))?;
    fs::write(tree.join("notes/grüße 🦀.txt"), data::text(rng, 300))?;
    fs::write(tree.join("notes/empty"), [])?;
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_700_000_000);
    let paths = crate::digest::files_under(tree)
        .chain(["notes/nothing here", "notes"].map(|it| tree.join(it)));
    for path in paths {
        File::open(path)?.set_modified(long_ago)?;
    }
    Ok(())
}

/// Records what 7-Zip extracts, which must be nothing exactly if the name says so.
fn judge(
    folder: &Path,
    path: &str,
    methods: &str,
    password: Option<&str>,
    note: &str,
) -> Result<ArchiveVector> {
    let target = tempfile::tempdir()?;
    let mut extract = reference(Tool::SevenZip, &format!("x -p{}", password.unwrap_or("none")))?;
    let extracts =
        extract.current_dir(&target).arg(folder.join(path)).attempt(&[])?.status.success();
    ensure!(extracts != path.contains("/bad-"), "7zz has an unexpected verdict on {path}");
    let tree = extracts.then(|| Tree::of_folder(target.path())).transpose()?;
    Ok(ArchiveVector {
        path: path.into(),
        verdict: if extracts { Verdict::Ok } else { Verdict::Error },
        password: password.map(Into::into),
        methods: Some(methods.into()),
        files: tree.as_ref().map(|tree| tree.0.len()),
        tree_sha256: tree.map(|tree| tree.digest().sha256),
        note: note.into(),
    })
}
