//! Debian's programs, unmodified: each on our library exchanges files with itself on the system's.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use lzmakit_filters::Architecture;
use lzmakit_testkit::{Rng, data, machine_code};

use super::FORMAT;
use crate::conformance::report::Report;
use crate::liblzma::{Library, SONAME};
use crate::process::Run;
use crate::tool::command;

/// The system's own, which uses the system's liblzma.
const PYTHON: &str = "/usr/bin/python3";

/// Shell commands that turn the folder `in` into the file `packed`, and that into the folder `out`.
struct Exchange {
    tool: &'static str,
    pack: String,
    unpack: String,
}

fn exchanges() -> Vec<Exchange> {
    let mut all = Vec::new();
    let mut add =
        |tool, pack: String, unpack: &str| all.push(Exchange { tool, pack, unpack: unpack.into() });
    for (flags, reading) in [
        ("-6", ""),
        ("-0e --check=sha256", "--single-stream"),
        ("-1 -T3 --block-size=100KiB", "-T3"),
        ("-1 -T2 --block-list=10KiB,300KiB,0", "-T2 --memlimit-mt-decompress=1MiB"),
        ("-T1 --block-size=200KiB --x86 --delta=dist=2 --lzma2=lc=0,lp=2,dict=100KiB", ""),
        ("-9 --memlimit-compress=40MiB", "--memlimit-decompress=8MiB"),
        ("-3 --format=lzma", ""),
        ("--format=raw --arm64 --lzma1=preset=2", "--format=raw --arm64 --lzma1=preset=2"),
    ] {
        let unpack = format!("xz -dc {reading} <packed >tar && tar -C out -xf tar");
        add("xz", format!("tar -C in -cf tar . && xz {flags} <tar >packed"), &unpack);
    }
    for flags in ["", "-z1 --threads-max=1", "-z0 -Sextreme"] {
        add("dpkg-deb", format!("dpkg-deb -Zxz {flags} -b in packed"), "dpkg-deb -R packed out");
    }
    for flags in [
        "--xz",
        "--xz --options=xz:threads=2,xz:compression-level=1",
        "--lzma",
        "--lzip",
        "--format=7zip --options=compression=lzma1",
        "--format=7zip --options=compression=lzma2",
    ] {
        add("bsdtar", format!("bsdtar -C in {flags} -cf packed ."), "bsdtar -C out -xf packed");
    }
    // This bsdtar reads LZMA in zip, but does not write it.
    let zip = "import pathlib, zipfile\n\
        with zipfile.ZipFile('../packed', 'w', zipfile.ZIP_LZMA) as archive:\n\
        \x20for path in pathlib.Path().rglob('*'): path.is_dir() or archive.write(path)";
    add(PYTHON, format!("cd in && {PYTHON} -c \"{zip}\""), "bsdtar -C out -xf packed");
    for flags in ["-comp xz", "-comp xz -Xbcj x86,arm -b 64K", "-comp lzma"] {
        add("mksquashfs", format!("mksquashfs in packed {flags}"), "unsquashfs -f -d out packed");
    }
    all
}

pub(super) fn run(library: &Library, report: &mut Report) -> Result<()> {
    let input = tempfile::tempdir()?;
    write_tree(input.path())?;
    for Exchange { tool, pack, unpack } in exchanges() {
        if report.program(tool).is_none() {
            continue;
        }
        let kind = format!("{}, both ways", tool.trim_start_matches("/usr/bin/"));
        for (writer, reader) in [(Some(library), None), (None, Some(library))] {
            report.check(FORMAT, &kind, &pack, || {
                let folder = tempfile::tempdir()?;
                let folder = folder.path();
                Command::new("cp").arg("-a").arg(input.path()).arg(folder.join("in")).run()?;
                fs::create_dir(folder.join("out"))?;
                shell(writer, folder, &pack)?;
                shell(reader, folder, &unpack)?;
                shell(None, folder, "diff -r in out").map(drop)
            });
        }
    }
    if report.program("xz").is_some() {
        report.check(FORMAT, "xz, both ways", "a listing", || same_listing(library, input.path()));
    }
    if report.program("bsdtar").is_some() && report.program("7zz").is_some() {
        report.check(FORMAT, "bsdtar, both ways", "xz in zip", || {
            let folder = tempfile::tempdir()?;
            let pack = format!("7zz a -tzip -mm=xz packed.zip {:?}", input.path().join("text"));
            shell(None, folder.path(), &pack)?;
            let text = shell(Some(library), folder.path(), "bsdtar -xOf packed.zip")?;
            ensure!(text == fs::read(input.path().join("text"))?, "the bytes differ");
            Ok(())
        });
    }
    if report.program(PYTHON).is_some() {
        report.check(FORMAT, "Python's own tests", "test_lzma", || {
            let test = &format!("{PYTHON} -m test test_lzma");
            let printed = shell(Some(library), tempfile::tempdir()?.path(), test)?;
            ensure!(
                String::from_utf8_lossy(&printed).contains("1 test OK"),
                "the tests were skipped"
            );
            Ok(())
        });
    }
    Ok(())
}

/// A tree that is also a Debian package.
fn write_tree(folder: &Path) -> Result<()> {
    let rng = &mut Rng::new(14);
    crate::liblzma::write_package_control(folder)?;
    fs::write(folder.join("text"), data::text(rng, 300_000))?;
    fs::write(folder.join("mixture"), data::mixed(rng, 300_000))?;
    fs::write(folder.join("noise"), data::random(rng, 140_000))?;
    fs::write(folder.join("code"), machine_code(rng, Architecture::X86, 100_000))?;
    Ok(())
}

/// Runs `script` on `library` or else on the system's, and returns its output.
fn shell(library: Option<&Library>, folder: &Path, script: &str) -> Result<Vec<u8>> {
    let sh = Path::new("sh");
    let mut shell = library.map_or_else(|| command(sh), |library| library.command(sh));
    // The loader's log proves which library a program really got.
    let log = tempfile::tempdir()?;
    shell.env("LD_DEBUG", "libs").env("LD_DEBUG_OUTPUT", log.path().join("loader"));
    let output = shell.current_dir(folder).args(["-c", script]).attempt(&[])?;
    let [printed, complaint] =
        [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    ensure!(output.status.success(), "`{script}` failed: {complaint}{printed:.2000}");
    if let Some(library) = library {
        let loaded = format!("calling init: {}", library.folder.join(SONAME).display());
        let mut logs = crate::digest::files_under(log.path()).flat_map(fs::read_to_string);
        ensure!(logs.any(|text| text.contains(&loaded)), "`{script}` did not load our library");
    }
    Ok(output.stdout)
}

fn same_listing(library: &Library, input: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let text = input.join("text");
    let pack = format!(
        "(xz -1 -T2 --block-size=70KiB <{text:?}; head -c 8 /dev/zero; xz --x86 --lzma2 <{text:?}) >a.xz"
    );
    shell(None, folder.path(), &pack)?;
    let [ours, theirs] = [Some(library), None].map(|it| shell(it, folder.path(), "xz -lvv a.xz"));
    ensure!(ours? == theirs?, "the listings differ");
    Ok(())
}
