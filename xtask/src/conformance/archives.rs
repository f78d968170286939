//! Archives that `lzk7z` writes and 7zz or bsdtar reads, and the reverse.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Result, ensure};
use lzmakit_filters::Architecture;
use lzmakit_testkit::{Rng, data, machine_code};
use tempfile::TempDir;

use super::Report;
use crate::process::Run;
use crate::samples;
use crate::tool::{Tool, command};
use crate::workspace::Programs;

const FORMAT: &str = ".7z";
const PASSWORD: &str = "-ppäss😀";

/// Switches that mean the same to both programs, and give what any libarchive reads.
const PLAIN: [&str; 17] = [
    "-mx5",
    "-mx0",
    "-mx1 -mmt4",
    "-mx9",
    "-m0=lzma",
    "-m0=lzma -mx9",
    "-m0=lzma2:d=64k:fb=273:lc=1:lp=3:pb=0:mf=bt2",
    "-m0=copy -mf=BCJ",
    "-ms=off",
    "-ms=2f -mqs=off",
    "-ms=e100k",
    "-mhc=off -mtc -mta",
    "-mf=off",
    "-mf=BCJ2 -ms=3f",
    "-mf=Delta:7",
    "-m0=lzma -mf=Delta:256",
    "-m0=lzma -mf=ARM",
];
/// Likewise, beyond libarchive.
const ADVANCED: [&str; 7] = [
    "-mf=Swap2",
    "-mf=Swap4",
    "-v30k",
    PASSWORD,
    "-ppäss😀 -mhe -mf=BCJ2",
    "-ppäss😀 -mhe -mhc=off -mx0",
    "-ppäss😀 -m0=lzma -ms=off -v1k -v100k",
];
/// What only 7-Zip writes.
const THEIRS: [&str; 8] = [
    "-m0=ppmd:o=32:mem=1m",
    "-m0=bzip2 -mx1",
    "-m0=deflate",
    "-m0=deflate64",
    "-m0=lzma:lc=8:lp=4:eos",
    "-m0=lzma2:d=64k:c=64k -mmt4",
    "-m0=delta:3 -m1=bcj -m2=swap2 -m3=deflate -m4=lzma -mf=off",
    "-m0=delta:2 -m1=bcj2 -m2=ppmd -m3=lzma2 -mb0:1 -mb1s0:2 -mb1s2:3 -mf=off",
];

/// A program that packs and extracts.
#[derive(Clone, Copy)]
enum Archiver<'a> {
    Ours(&'a Path),
    SevenZip(&'a Path),
    Bsdtar(&'a Path),
}

pub(super) fn run(programs: &Programs, report: &mut Report) -> Result<()> {
    let (source, lzk7z) = (tempfile::tempdir()?, programs.path("lzk7z"));
    make_tree(&source.path().join("tree"))?;
    let (seven_zip, bsdtar) = (report.tool(Tool::SevenZip), report.tool(Tool::Bsdtar));
    let (ours, bsdtar) = (Archiver::Ours(&lzk7z), bsdtar.as_deref().map(Archiver::Bsdtar));
    let seven_zip = seven_zip.as_deref().map(Archiver::SevenZip);

    let mut exchange = |writer: Option<Archiver>, switches: &str, readers: &[Option<Archiver>]| {
        let Some(writer) = writer else { return };
        let packed = writer.pack(source.path(), switches);
        for reader in readers.iter().flatten() {
            let kind = format!("{} reads {}'s", reader.name(), writer.name());
            report.check(FORMAT, &kind, switches, || {
                let (_scratch, archive) =
                    packed.as_ref().map_err(|error| anyhow::anyhow!("{error:#}"))?;
                reader.confirm(archive, source.path())
            });
        }
    };
    for switches in PLAIN {
        exchange(Some(ours), switches, &[seven_zip, bsdtar]);
        exchange(seven_zip, switches, &[Some(ours)]);
    }
    let filters = Architecture::ALL.map(|each| format!("-mf={}", samples::seven_zip_name(each)));
    for switches in ADVANCED.into_iter().chain(filters.iter().map(String::as_str)) {
        exchange(Some(ours), switches, &[seven_zip]);
        exchange(seven_zip, switches, &[Some(ours)]);
    }
    for switches in THEIRS {
        exchange(seven_zip, switches, &[Some(ours)]);
    }
    for method in ["store", "lzma1", "lzma2", "ppmd", "bzip2", "deflate"] {
        exchange(bsdtar, &format!("--options=compression={method}"), &[Some(ours)]);
    }
    if let Some(seven_zip) = seven_zip {
        for switches in ["-ms=2f", "-mx9", "-ppäss😀 -mhe"] {
            for (first, second) in [(ours, seven_zip), (seven_zip, ours)] {
                let kind = format!("{} updates {}'s", second.name(), first.name());
                report.check(FORMAT, &kind, switches, || update(first, second, switches));
            }
        }
    }
    Ok(())
}

/// `second` deletes, replaces and adds in an archive of `first`, which then has to read it.
fn update(first: Archiver, second: Archiver, switches: &str) -> Result<()> {
    let source = tempfile::tempdir()?;
    let tree = source.path().join("tree");
    make_tree(&tree)?;
    let (_scratch, archive) = first.pack(source.path(), switches)?;
    fs::remove_file(tree.join("a.txt"))?;
    fs::write(tree.join("sub/b.txt"), "changed")?;
    fs::write(tree.join("new"), "new")?;
    for (verb, name) in [("d", "tree/a.txt"), ("u", "tree")] {
        let mut change = command(second.program());
        change.current_dir(&source).args([verb, "-snl"]).args(switches.split(' '));
        change.arg(&archive).arg(name).text()?;
    }
    first.confirm(&archive, source.path())
}

impl Archiver<'_> {
    fn name(self) -> &'static str {
        match self {
            Self::Ours(_) => "lzk7z",
            Self::SevenZip(_) => Tool::SevenZip.name(),
            Self::Bsdtar(_) => Tool::Bsdtar.name(),
        }
    }

    fn program(&self) -> &Path {
        let (Self::Ours(program) | Self::SevenZip(program) | Self::Bsdtar(program)) = self;
        program
    }

    /// Packs the folder `tree` in `source`, and returns the archive or its first volume.
    fn pack(self, source: &Path, switches: &str) -> Result<(TempDir, PathBuf)> {
        let scratch = tempfile::tempdir()?;
        let (archive, mut pack) = (scratch.path().join("a.7z"), command(self.program()));
        match self {
            Self::Bsdtar(_) => pack.args(["--format=7zip", switches, "-cf"]),
            _ => pack.args(["a", "-snl"]).args(switches.split(' ')),
        };
        pack.arg(&archive).arg("tree").current_dir(source).text()?;
        let first = if archive.exists() { archive } else { archive.with_extension("7z.001") };
        Ok((scratch, first))
    }

    /// Checks that `archive` extracts to exactly what is in `source`.
    fn confirm(self, archive: &Path, source: &Path) -> Result<()> {
        let target = tempfile::tempdir()?;
        let words: &[_] = if let Self::Bsdtar(_) = self { &["-xf"] } else { &["x", PASSWORD] };
        command(self.program()).args(words).arg(archive).current_dir(&target).text()?;
        let (expected, found) = (snapshot(source)?, snapshot(target.path())?);
        let difference =
            expected.keys().chain(found.keys()).find(|it| expected.get(*it) != found.get(*it));
        ensure!(difference.is_none(), "{difference:?} differs");
        Ok(())
    }
}

#[derive(PartialEq)]
struct Node {
    kind: fs::FileType,
    permissions: fs::Permissions,
    /// Of files alone: programs differ on the times of links and folders.
    modified_seconds: Option<u64>,
    /// The data of a file, or the target of a link.
    content: Vec<u8>,
}

fn snapshot(root: &Path) -> Result<BTreeMap<PathBuf, Node>> {
    let (mut nodes, mut folders) = (BTreeMap::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for child in fs::read_dir(folder)? {
            let path = child?.path();
            let metadata = path.symlink_metadata()?;
            let (kind, permissions) = (metadata.file_type(), metadata.permissions());
            let mut node = Node { kind, permissions, modified_seconds: None, content: Vec::new() };
            if kind.is_file() {
                node.content = fs::read(&path)?;
                node.modified_seconds =
                    Some(metadata.modified()?.duration_since(UNIX_EPOCH)?.as_secs());
            } else if kind.is_symlink() {
                node.content = fs::read_link(&path)?.into_os_string().into_encoded_bytes();
            } else {
                folders.push(path.clone());
            }
            nodes.insert(path.strip_prefix(root)?.to_owned(), node);
        }
    }
    Ok(nodes)
}

fn make_tree(tree: &Path) -> Result<()> {
    let rng = &mut Rng::new(7);
    let mut program = machine_code(rng, Architecture::X86, 70_001);
    program[..20].copy_from_slice(b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0\x3E\0");
    let all_code = Architecture::ALL.map(|each| machine_code(rng, each, 4096)).concat();
    fs::create_dir_all(tree.join("sub/empty folder"))?;
    for (name, data) in [
        ("a.txt", data::text(rng, 100_000)),
        ("sub/b.txt", data::mixed(rng, 50_003)),
        ("sub/ü 日本 😀", data::random(rng, 3000)),
        ("sub/code.bin", all_code),
        ("empty", Vec::new()),
        ("ends in a call", vec![0x90, 0xE8]),
        ("program", program),
    ] {
        fs::write(tree.join(name), data)?;
        let file = fs::File::options().write(true).open(tree.join(name))?;
        file.set_modified(UNIX_EPOCH + Duration::from_secs(rng.within(1 << 29..=1 << 30) as u64))?;
    }
    #[cfg(unix)]
    {
        use std::os::unix::fs::{PermissionsExt, symlink};
        fs::set_permissions(tree.join("program"), fs::Permissions::from_mode(0o500))?;
        fs::set_permissions(tree.join("sub"), fs::Permissions::from_mode(0o700))?;
        symlink("sub/b.txt", tree.join("link"))?;
    }
    Ok(())
}
