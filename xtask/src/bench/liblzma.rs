//! Debian's programs on our liblzma and on the system's, on one core.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::Bench;
use super::corpus::Corpus;
use super::table::{Table, growth, percent, times};
use crate::liblzma::Library;
use crate::measure::{Cost, measured};
use crate::process::Run;
use crate::workspace::Profile;

/// Shell commands that turn the folder `in` into the file `$1`, and write that file's data to
/// standard output.
struct Workload {
    name: &'static str,
    pack: String,
    unpack: String,
}

fn python(statements: &str) -> String {
    let prelude = "import glob, lzma, pickle, shutil, sys\n\
        files = (open(path, 'rb').read() for path in sorted(glob.glob('in/data/*')))\n\
        name, out = sys.argv[1], sys.stdout.buffer";
    format!("/usr/bin/python3 -S -c \"{prelude}\n{statements}\" \"$1\"")
}

fn workloads() -> [Workload; 5] {
    let unpickle =
        python("for it in pickle.load(open(name, 'rb')): out.write(lzma.decompress(it))");
    [
        Workload {
            name: "Python, lzma.compress of each file",
            pack: python("pickle.dump([lzma.compress(it) for it in files], open(name, 'wb'))"),
            unpack: unpickle.clone(),
        },
        Workload {
            name: "Python, lzma.open in 8 KiB calls",
            pack: python(
                "with lzma.open(name, 'wb') as xz:\n \
                 for it in files: [xz.write(it[at:at + 8192]) for at in range(0, len(it), 8192)]",
            ),
            unpack: python("shutil.copyfileobj(lzma.open(name), out, 8192)"),
        },
        Workload {
            name: "Python, a stream for each 8 KiB",
            pack: python(
                "pieces = [it[at:at + 8192] for it in files for at in range(0, len(it), 32768)]\n\
                 pickle.dump([lzma.compress(it) for it in pieces], open(name, 'wb'))",
            ),
            unpack: unpickle,
        },
        Workload {
            name: "dpkg-deb -Zxz -b",
            pack: "dpkg-deb -Zxz -b in \"$1\"".into(),
            unpack: "dpkg-deb --fsys-tarfile \"$1\"".into(),
        },
        Workload {
            name: "mksquashfs -comp xz",
            pack: "mksquashfs in \"$1\" -comp xz -processors 1 -noappend -nopad".into(),
            unpack: "unsquashfs -processors 1 -cat \"$1\" 'data/*'".into(),
        },
    ]
}

pub(super) fn run(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let folder = bench.scratch.path();
    let library = Library::install(&folder.join("prefix"), Profile::Release)?;
    write_package(&folder.join("in"), corpus)?;
    // The system's library is the first contender, and ours the second.
    let files = ["theirs", "ours"];
    let shell = |contender: usize, script: &str, file: &str| {
        let search_path = [Path::new(""), &library.folder][contender].display();
        let mut command = Command::new("taskset");
        command.current_dir(folder).args(["-c", "0", "env", "-u", "LZMAKIT_THREADS"]);
        command.arg(format!("LD_LIBRARY_PATH={search_path}"));
        command.args(["sh", "-c", &format!("exec {script}"), "sh", file]);
        command
    };
    let time = |command: Command| Cost::of(measured(&command)?.spawn()?);

    let figures = ["compressing", "size", "peak MiB", "theirs", "decompressing"];
    let mut table = Table::new(&["program"], &figures);
    for Workload { name, pack, unpack } in workloads() {
        let packing = bench.best_of(1, 2, |index| time(shell(index, &pack, files[index])))?;
        let unpacking = bench.best_of(3, 2, |index| time(shell(index, &unpack, files[0])))?;
        let expected = shell(0, &unpack, files[0]).filter(&[])?;
        for (reader, file) in [(0, files[1]), (1, files[0])] {
            let read = shell(reader, &unpack, file).filter(&[])?;
            ensure!(!read.is_empty() && read == expected, "{name}: the decoded bytes are wrong");
        }
        let [theirs, ours] = files.map(|file| fs::metadata(folder.join(file)).map(|it| it.len()));
        table.row([
            name.into(),
            times(packing[0].seconds / packing[1].seconds),
            percent(growth(ours?, theirs?)),
            format!("{:.0}", packing[1].peak_mib()),
            format!("{:.0}", packing[0].peak_mib()),
            times(unpacking[0].seconds / unpacking[1].seconds),
        ]);
    }
    let version = Command::new("xz").arg("--version").text()?;
    Ok(format!(
        "{table}\n{}\nWhole processes on one core at their defaults, against the system's {}. Both \
         libraries decode the system's file.\nThe streams of 8 KiB hold a quarter of the corpus.\n",
        corpus.caption(),
        version.lines().last().unwrap_or_default(),
    ))
}

fn write_package(folder: &Path, corpus: &Corpus) -> Result<()> {
    crate::liblzma::write_package_control(folder)?;
    fs::create_dir(folder.join("data"))?;
    for file in &corpus.files {
        fs::copy(&file.files[0], folder.join("data").join(&file.name))?;
    }
    Ok(())
}
