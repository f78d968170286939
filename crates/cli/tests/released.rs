//! Whatever a released version wrote still opens, whole.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// Each file that a release wrote, with its name and the folder of the inputs.
fn written_files() -> impl Iterator<Item = (PathBuf, String, PathBuf)> {
    let releases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/released");
    entries(&releases).filter(|release| release.is_dir()).flat_map(|release| {
        entries(&release.join("files")).map(move |file| {
            let name = file.file_name().unwrap().to_str().unwrap().to_owned();
            (file, name, release.join("input"))
        })
    })
}

#[track_caller]
fn output_of(command: &mut Command) -> Vec<u8> {
    let output = command.env_remove("XZ_OPT").env_remove("XZ_DEFAULTS").output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for path in entries(folder) {
        let name = Path::new(path.file_name().unwrap());
        if path.is_dir() {
            files.extend(contents(&path).into_iter().map(|(rest, bytes)| (name.join(rest), bytes)));
        } else {
            files.insert(name.to_owned(), fs::read(&path).unwrap());
        }
    }
    files
}

#[test]
fn streams_decode_to_their_input() {
    let mut count = 0;
    for (file, name, inputs) in written_files().filter(|(_, name, _)| !name.contains(".7z")) {
        let expected = match name.split('.').next().unwrap() {
            "repeated" => fs::read(inputs.join("mixed")).unwrap().repeat(300),
            input => fs::read(inputs.join(input)).unwrap(),
        };
        let ways: &[&[&str]] = match name.rsplit('.').next().unwrap() {
            "lzma1" => &[&["-Fraw", "--lzma1"]],
            "lzma2" => &[&["-Fraw", "--lzma2"]],
            _ => &[&["-T1"], &["-T3"], &["--range=0:1GiB"]],
        };
        for way in ways {
            let mut lzk = Command::new(env!("CARGO_BIN_EXE_lzk"));
            assert!(output_of(lzk.arg("-dc").args(*way).arg(&file)) == expected, "{name} {way:?}");
        }
        count += 1;
    }
    assert!(count >= 37, "only {count} streams were found");
}

#[test]
fn archives_extract_to_their_input() {
    let is_archive = |name: &str| name.ends_with(".7z") || name.ends_with(".7z.001");
    let mut count = 0;
    for (file, name, inputs) in written_files().filter(|(_, name, _)| is_archive(name)) {
        let target = tempfile::tempdir().unwrap();
        let mut lzk7z = Command::new(env!("CARGO_BIN_EXE_lzk7z"));
        output_of(lzk7z.current_dir(target.path()).args(["x", "-psecret"]).arg(&file));
        assert!(contents(&target.path().join("tree")) == contents(&inputs.join("tree")), "{name}");
        count += 1;
    }
    assert!(count >= 16, "only {count} archives were found");
}
