#![no_main]

use std::fs;
use std::io::{Cursor, Read};

use lzmakit_7z::{Archive, ArchiveOptions, Entry, EntryKind, ExtractOptions, Overwrite};
use lzmakit_fuzz::{Knobs, LIMITS};

/// How far below the sandbox the target of an extraction lies.
const DEPTH: usize = 6;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (file, mut knobs) = Knobs::take(input);
    let mut options = ArchiveOptions::new()
        .with_limits(LIMITS.with_memory(16 << 20))
        .with_threads(knobs.threads())
        .with_max_header_size(1 << 16)
        .with_max_entries(200)
        .with_max_key_rounds(64);
    if !knobs.one_in(8) {
        options = options.with_password("secret");
    }
    let Ok(archive) = Archive::new(Cursor::new(file.to_vec()), &options) else { return };

    // Names and link targets.
    let mut paths = Vec::new();
    let mut all_read = true;
    let mut entries: Vec<_> = archive.entries().collect();
    if knobs.one_in(4) {
        entries.reverse();
    }
    for entry in entries {
        let _ = (entry.methods(), entry.modified(), entry.unix_mode(), entry.packed_size());
        paths.push(entry.name().as_bytes().to_vec());
        match read(entry) {
            Some(target) if entry.kind() == EntryKind::Symlink => paths.push(target),
            Some(_) => {}
            None => all_read = false,
        }
    }
    if knobs.one_in(16) && all_read && cannot_leave_the_sandbox(&paths) {
        extract(&archive, &mut knobs);
    } else if let Ok(report) = archive.test(&ExtractOptions::new()) {
        assert!(all_read || !report.failures().is_empty(), "testing misses a fault");
    }
});

fn read(entry: Entry) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    entry.open().ok()?.read_to_end(&mut bytes).ok()?;
    assert_eq!(bytes.len() as u64, entry.size());
    Some(bytes)
}

/// Even if confinement failed: a finding must not damage the machine that makes it. Absolute paths
/// are left to the tests, which choose where they point.
fn cannot_leave_the_sandbox(paths: &[Vec<u8>]) -> bool {
    let steps_up =
        paths.iter().flat_map(|path| path.windows(2)).filter(|pair| pair == b"..").count();
    let is_absolute = |path: &Vec<u8>| matches!(path[..], [b'/' | b'\\', ..] | [_, b':', ..]);
    steps_up <= 2 && !paths.iter().any(is_absolute)
}

fn extract(archive: &Archive, knobs: &mut Knobs) {
    let sandbox = tempfile::tempdir().unwrap();
    let target = sandbox.path().join("inner/".repeat(DEPTH));
    fs::create_dir_all(&target).unwrap();
    let mut options = ExtractOptions::new();
    if knobs.one_in(2) {
        options = options.with_overwrite(Overwrite::Replace);
    }
    let _ = archive.extract(&target, &options);
    for outside in target.ancestors().skip(1).take(DEPTH) {
        assert_eq!(fs::read_dir(outside).unwrap().count(), 1, "something was written outside");
    }
}
