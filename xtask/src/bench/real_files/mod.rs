//! The field corpus: fourteen files of the kinds that people compress, most from Debian 12's packages.

mod generated;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::digest::files_under;
use crate::process::Run;
use crate::tool::{command, find_program};
use crate::workspace;

pub(super) const NAME: &str = "field";
const MB: usize = 1_000_000;
/// The most that is one block at level 6, in round figures.
const LONGEST: usize = 24 * MB;

const PACKAGES: [&str; 10] = [
    "dict-gcide",
    "fonts-noto-cjk",
    "glibc-source",
    "libc6-arm64-cross",
    "libgo21-arm64-cross",
    "libstdc++6-arm64-cross",
    "proj-data",
    "python3-botocore",
    "ragout-examples",
    "unicode-cldr-core",
];

/// A file's name, the most bytes that it keeps, and how to get them from the unpacked packages.
type Recipe = (&'static str, usize, fn(&Path) -> Result<Vec<u8>>);

const FILES: [Recipe; 14] = [
    ("arm64", LONGEST, arm64_libraries),
    ("counter", LONGEST, |_| Ok(generated::counter(2_000_000))),
    ("disk", usize::MAX, disk_image),
    ("floats", LONGEST, |root| read(&root.join("usr/share/proj/CHENYX06.gsb"))),
    ("font", 12 * MB, |root| {
        read(&root.join("usr/share/fonts/opentype/noto/NotoSerifCJK-Regular.ttc"))
    }),
    ("genomes", 16 * MB, genomes),
    ("json", LONGEST, |root| tar(&root.join("usr/lib/python3/dist-packages/botocore"), "data")),
    ("log", usize::MAX, |_| Ok(generated::log(16 * MB))),
    ("objects", 16 * MB, |_| static_libraries()),
    ("prose", 16 * MB, |root| gunzip(&[root.join("usr/share/dictd/gcide.dict.dz")])),
    ("source", LONGEST, glibc_source),
    ("table", usize::MAX, |_| Ok(generated::table(12 * MB))),
    ("x86-64", LONGEST, |_| read(&compiler()?)),
    ("xml", LONGEST, |root| tar(&root.join("usr/share/unicode/cldr/common"), "main")),
];

/// The folder of the corpus, which is built the first time.
pub(super) fn folder() -> Result<PathBuf> {
    let folder = workspace::target_dir().join(NAME);
    if !folder.exists() {
        let needs = "building the field corpus, which needs Debian 12 on x86-64, g++ and e2fsprogs";
        build(&folder).context(needs)?;
    }
    Ok(folder)
}

fn build(folder: &Path) -> Result<()> {
    eprintln!("downloading {} of Debian's packages to build {}", PACKAGES.len(), folder.display());
    let work = tempfile::tempdir_in(workspace::target_dir())?;
    let [downloads, root, written] = ["downloads", "root", NAME].map(|name| work.path().join(name));
    [&downloads, &written].into_iter().try_for_each(fs::create_dir)?;
    program("apt-get").args(["download", "-qq"]).args(PACKAGES).current_dir(&downloads).text()?;
    for package in files_under(&downloads) {
        program("dpkg-deb").arg("--extract").arg(package).arg(&root).run()?;
    }
    for (name, most, bytes) in FILES {
        let bytes = bytes(&root).with_context(|| format!("the file `{name}`"))?;
        fs::write(written.join(name), &bytes[..bytes.len().min(most)])?;
    }
    // Only a whole corpus gets the name that later runs look for.
    Ok(fs::rename(written, folder)?)
}

fn program(name: &str) -> Command {
    command(Path::new(name))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| path.display().to_string())
}

fn joined(paths: &[PathBuf]) -> Result<Vec<u8>> {
    Ok(paths.iter().map(|path| read(path)).collect::<Result<Vec<_>>>()?.concat())
}

/// The files under `folder` whose paths from there are `wanted`, in order of name.
fn find(folder: &Path, wanted: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let is_wanted = |path: &PathBuf| {
        path.strip_prefix(folder).is_ok_and(|relative| wanted(&relative.to_string_lossy()))
    };
    let found: Vec<_> = files_under(folder).filter(is_wanted).collect();
    ensure!(!found.is_empty(), "{} lacks the files expected", folder.display());
    Ok(found)
}

fn tar(parent: &Path, name: &str) -> Result<Vec<u8>> {
    let options = ["--create", "--sort=name", "--mtime=@0", "--owner=root:0", "--group=root:0"];
    program("tar").args(options).arg("--directory").arg(parent).arg(name).filter(&[])
}

fn gunzip(paths: &[PathBuf]) -> Result<Vec<u8>> {
    program("gzip").arg("-dc").filter(&joined(paths)?)
}

fn compiler() -> Result<PathBuf> {
    Ok(program("g++").arg("-print-prog-name=cc1plus").text()?.trim().into())
}

fn static_libraries() -> Result<Vec<u8>> {
    joined(&find(&compiler()?.with_file_name(""), |path| {
        path.ends_with(".a") && !path.contains('/')
    })?)
}

fn arm64_libraries(root: &Path) -> Result<Vec<u8>> {
    let folder = root.join("usr/aarch64-linux-gnu/lib");
    let libraries = ["libc.so.6", "libstdc++.so.6.", "libgo.so.21."]
        .map(|name| find(&folder, |path| path.starts_with(name)));
    joined(&libraries.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

fn genomes(root: &Path) -> Result<Vec<u8>> {
    let is_reference = |path: &str| path.contains("references") && path.ends_with(".fasta.gz");
    gunzip(&find(&root.join("usr/share/doc/ragout"), is_reference)?)
}

fn glibc_source(root: &Path) -> Result<Vec<u8>> {
    /// The file comes from the middle of the archive, where sources and test data mix.
    const SKIPPED: usize = 150 * MB;
    let archive = find(&root.join("usr/src/glibc"), |path| path.ends_with(".tar.xz"))?.remove(0);
    let mut source = lzmakit::read::XzDecoder::new(File::open(archive)?);
    io::copy(&mut (&mut source).take(SKIPPED as u64), &mut io::sink())?;
    let mut bytes = Vec::new();
    source.take(LONGEST as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A file system that holds a database and a library, and is otherwise empty.
fn disk_image(root: &Path) -> Result<Vec<u8>> {
    let contents = tempfile::tempdir()?;
    for (folder, name) in
        [("usr/share/proj", "proj.db"), ("usr/aarch64-linux-gnu/lib", "libc.so.6")]
    {
        fs::copy(root.join(folder).join(name), contents.path().join(name))?;
    }
    let image = tempfile::NamedTempFile::new()?;
    // Only root has /sbin on the path.
    let mkfs = find_program("mkfs.ext4").unwrap_or_else(|| "/sbin/mkfs.ext4".into());
    command(&mkfs).args(["-q", "-d"]).arg(contents.path()).arg(image.path()).arg("23M").text()?;
    read(image.path())
}
