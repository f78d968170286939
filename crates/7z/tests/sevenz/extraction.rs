use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;

use lzmakit_7z::{
    ErrorKind, ExtractOptions, FormatErrorKind, NewEntry, Overwrite, Report, WriterOptions,
};
use tempfile::TempDir;

use crate::support::{Files, files, files_in, open, pack, pack_entries, quick, texts};

/// A target directory, and beside it a file that must stay as it is.
struct Sandbox(TempDir);

impl Sandbox {
    fn new() -> Self {
        let sandbox = Self(crate::support::temporary_directory());
        fs::create_dir_all(sandbox.path("")).unwrap();
        fs::write(sandbox.path("../victim"), "safe").unwrap();
        sandbox
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("target").join(name)
    }

    fn extract(&self, bytes: &[u8], options: &ExtractOptions) -> Report {
        let report = open(bytes).extract(self.path(""), options).unwrap();
        assert_eq!(fs::read_dir(&self.0).unwrap().count(), 2, "something was made outside");
        assert_eq!(fs::read(self.path("../victim")).unwrap(), b"safe");
        report
    }

    fn files(&self) -> Files {
        files_in(&self.path(""))
    }
}

fn replacing() -> ExtractOptions<'static> {
    ExtractOptions::new().with_overwrite(Overwrite::Replace)
}

fn failures(report: &Report) -> Vec<(&str, ErrorKind)> {
    report.failures().iter().map(|error| (error.entry().unwrap(), error.kind())).collect()
}

#[test]
fn names_that_climb_are_refused_and_the_rest_is_extracted() {
    for name in [
        "../victim",
        "a/../../victim",
        r"..\victim",
        r"a\..\..\victim",
        "/../victim",
        r"C:..\victim",
        "..",
    ] {
        let (sandbox, bytes) =
            (Sandbox::new(), pack(&files(&[(name, b"evil"), ("good", b"g")]), &quick()));
        assert_eq!(
            failures(&sandbox.extract(&bytes, &replacing())),
            [(name, ErrorKind::UnsafePath)]
        );
        assert_eq!(sandbox.files(), files(&[("good", b"g")]));
        assert_eq!(sandbox.extract(&bytes, &replacing().with_flat_names()).files(), 2);
    }
}

#[test]
fn roots_and_drives_are_dropped() {
    for name in ["/a/b", "//a/./b", r"\a\b", r"C:\a\b", "c:a/b", r"\\?\C:\a\b", r"\\a\b"] {
        let sandbox = Sandbox::new();
        assert_eq!(
            sandbox.extract(&pack(&files(&[(name, b"x")]), &quick()), &replacing()).files(),
            1
        );
        assert_eq!(sandbox.files(), files(&[("a/b", b"x")]), "{name}");
    }
}

#[test]
fn a_taken_place_is_settled_as_asked_whether_a_file_or_an_entry_took_it() {
    let entry = |data: &'static [u8]| (NewEntry::file("a.txt"), data);
    for (overwrite, expected) in [
        (Overwrite::Refuse, files(&[("a.txt", b"old")])),
        (Overwrite::Skip, files(&[("a.txt", b"old")])),
        (Overwrite::Replace, files(&[("a.txt", b"new")])),
        (Overwrite::RenameNew, files(&[("a.txt", b"old"), ("a_1.txt", b"new")])),
        (Overwrite::RenameExisting, files(&[("a.txt", b"new"), ("a_1.txt", b"old")])),
    ] {
        for is_on_disk in [true, false] {
            let (sandbox, mut entries) = (Sandbox::new(), vec![entry(b"new")]);
            match is_on_disk {
                true => fs::write(sandbox.path("a.txt"), "old").unwrap(),
                false => entries.insert(0, entry(b"old")),
            }
            let options = match overwrite {
                Overwrite::Refuse => ExtractOptions::new(),
                _ => ExtractOptions::new().with_overwrite(overwrite),
            };
            let report = sandbox.extract(&pack_entries(entries, &quick()), &options);
            assert_eq!(sandbox.files(), expected, "{overwrite:?}");
            assert_eq!(report.failures().len(), usize::from(overwrite == Overwrite::Refuse));
        }
    }
}

#[test]
fn a_directory_and_a_file_never_replace_each_other() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("dir")).unwrap();
    fs::write(sandbox.path("file"), "mine").unwrap();
    let report =
        sandbox.extract(&pack(&files(&[("dir", b"x"), ("file/a", b"x")]), &quick()), &replacing());
    assert_eq!(failures(&report), [("dir", ErrorKind::Exists), ("file/a", ErrorKind::Exists)]);
    assert_eq!(sandbox.files(), files(&[("file", b"mine")]));
}

#[test]
fn a_file_that_fails_its_crc_is_named_and_removed_and_spares_the_one_it_was_to_replace() {
    let mut expected = texts(3, 300_000);
    let mut bytes = pack(&expected, &WriterOptions::new(0).with_solid_size(u64::MAX));
    bytes[300_100] ^= 1;
    expected.remove("001.txt");
    let sandbox = Sandbox::new();
    for _ in 0..2 {
        let report = sandbox.extract(&bytes, &replacing());
        let [failure] = report.failures() else { panic!("{report:?}") };
        assert_eq!(
            (failure.entry(), failure.format_kind()),
            (Some("001.txt"), Some(FormatErrorKind::CheckMismatch))
        );
        assert!(sandbox.files() == expected);
        fs::write(sandbox.path("001.txt"), "mine").unwrap();
        expected.insert("001.txt".into(), b"mine".into());
    }
}

#[test]
fn a_damaged_file_is_kept_on_request_but_replaces_nothing() {
    for len in [100, 300_000] {
        let mut expected = texts(2, len);
        let mut bytes = pack(&expected, &WriterOptions::new(0));
        bytes[32] ^= 1;
        expected.get_mut("000.txt").unwrap()[0] ^= 1;
        let sandbox = Sandbox::new();
        for _ in 0..2 {
            assert_eq!(
                sandbox.extract(&bytes, &replacing().with_damaged_files_kept()).failures().len(),
                1
            );
            assert!(sandbox.files() == expected);
            fs::write(sandbox.path("000.txt"), "mine").unwrap();
            expected.insert("000.txt".into(), b"mine".into());
        }
    }
}

#[test]
fn new_names_are_confined_like_stored_ones() {
    let (sandbox, bytes) = (Sandbox::new(), pack(&files(&[("a", b"1"), ("b", b"2")]), &quick()));
    let options = replacing().with_renaming(|entry| ["d/new", "../victim"][entry.index()].into());
    assert_eq!(failures(&sandbox.extract(&bytes, &options)), [("b", ErrorKind::UnsafePath)]);
    assert_eq!(sandbox.files(), files(&[("d/new", b"1")]));
}

#[test]
fn a_colon_in_a_name_from_unix_is_no_drive() {
    let entries =
        ["a:b", "b", "c:/d"].map(|it| (NewEntry::file(it).with_unix_mode(0o644), it.as_bytes()));
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.extract(&pack_entries(entries, &quick()), &replacing()).files(), 3);
    let [first, last] = if cfg!(unix) { ["a:b", "c:/d"] } else { ["a_b", "c_/d"] };
    assert_eq!(sandbox.files(), files(&[(first, b"a:b"), ("b", b"b"), (last, b"c:/d")]));
}

#[test]
fn a_damaged_block_does_not_stop_the_others() {
    let mut expected = texts(4, 2000);
    let mut bytes = pack(&expected, &quick().with_solid_entries(2));
    bytes[32] = 0x7F;
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.extract(&bytes, &replacing()).failures().len(), 2);
    assert!(sandbox.files() == expected.split_off("002.txt"));
}

#[test]
fn cancelling_leaves_no_partial_file() {
    let (sandbox, mut expected) = (Sandbox::new(), texts(2, 300_000));
    let options = ExtractOptions::new().with_progress(|progress| match progress.done() {
        ..=300_000 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    });
    let result = open(&pack(&expected, &WriterOptions::new(0))).extract(sandbox.path(""), &options);
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    expected.pop_last();
    assert!(sandbox.files() == expected);
}

#[cfg(unix)]
mod unix {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    use std::time::{Duration, UNIX_EPOCH};

    use lzmakit_7z::entry_name;

    use super::*;

    fn link<'a>(name: &str, target: &'a str) -> (NewEntry, &'a [u8]) {
        (NewEntry::symlink(name), target.as_bytes())
    }

    fn file(name: &str) -> (NewEntry, &'static [u8]) {
        (NewEntry::file(name), b"data")
    }

    #[test]
    fn links_that_stay_inside_are_made_chains_included() {
        let entries = [
            link("first", "d/second"),
            link("d/second", "../d/../e/third"),
            link("e/third", "./file"),
            file("e/file"),
            link("dangling", "nothing/here"),
        ];
        let sandbox = Sandbox::new();
        assert_eq!(sandbox.extract(&pack_entries(entries, &quick()), &replacing()).files(), 5);
        assert_eq!(fs::read(sandbox.path("first")).unwrap(), b"data");
    }

    #[test]
    fn links_that_lead_out_are_refused_even_by_way_of_other_links() {
        for target in ["..", "../victim", "/", "d/../..", "here/..", "d/up/../victim", "later/.."] {
            let entries =
                [link("here", "."), link("d/up", ".."), link("out", target), link("later", ".")];
            let (sandbox, bytes) = (Sandbox::new(), pack_entries(entries, &quick()));
            assert_eq!(
                failures(&sandbox.extract(&bytes, &replacing())),
                [("out", ErrorKind::UnsafePath)],
                "{target}"
            );
            assert!(sandbox.path("out").symlink_metadata().is_err());
            assert_eq!(sandbox.extract(&bytes, &replacing().with_outside_links()).files(), 4);
        }
    }

    #[test]
    fn nothing_is_written_through_a_link_of_the_archive() {
        let options = replacing().with_outside_links();
        let directory = (NewEntry::directory("l/new"), &[][..]);
        let entries = [
            link("l", ".."),
            file("l/victim"),
            directory,
            link("l/link", "x"),
            link("m", "../victim"),
            file("m"),
        ];
        let sandbox = Sandbox::new();
        let report = sandbox.extract(&pack_entries(entries, &quick()), &options);
        assert_eq!(
            failures(&report),
            ["l/victim", "l/new", "l/link"].map(|name| (name, ErrorKind::UnsafePath))
        );
        assert_eq!(sandbox.files(), files(&[("m", b"data")]));
    }

    #[test]
    fn nothing_is_written_through_a_link_that_was_there() {
        let sandbox = Sandbox::new();
        for (name, target) in [("dir", ".."), ("file", "../victim"), ("dangling", "../new")] {
            symlink(target, sandbox.path(name)).unwrap();
        }
        let entries = ["dir/victim", "file", "dangling"].map(file);
        let report = sandbox.extract(&pack_entries(entries, &quick()), &replacing());
        assert_eq!(failures(&report), [("dir/victim", ErrorKind::UnsafePath)]);
        assert_eq!(sandbox.files(), files(&[("file", b"data"), ("dangling", b"data")]));
    }

    #[test]
    fn modes_and_times_are_restored_but_not_set_id_bits() {
        let time = UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_700);
        let entries = [
            (NewEntry::directory("d").with_unix_mode(0o700), &b""[..]),
            (NewEntry::file("d/run").with_unix_mode(0o4500), b"x"),
            (NewEntry::file("d/empty").with_unix_mode(0o600), b""),
            link("d/link", "run"),
        ];
        let sandbox = Sandbox::new();
        let bytes =
            pack_entries(entries.map(|(entry, data)| (entry.with_modified(time), data)), &quick());
        assert_eq!(failures(&sandbox.extract(&bytes, &replacing())), []);
        let metadata = ["d", "d/run", "d/empty", "d/link"]
            .map(|name| sandbox.path(name).symlink_metadata().unwrap());
        assert!(metadata.iter().all(|metadata| metadata.modified().unwrap() == time));
        assert_eq!([0, 1, 2].map(|index| metadata[index].mode() & 0o5777), [0o700, 0o500, 0o600]);
    }

    #[test]
    fn a_directory_is_private_before_its_files_come_and_gets_its_mode_if_it_was_there() {
        let entries = ["new", "old", "shut"].into_iter().zip([0o700, 0o500, 0o711]).flat_map(
            |(name, mode)| {
                [
                    file(&format!("{name}/f")),
                    (NewEntry::directory(name).with_unix_mode(mode), &b""[..]),
                ]
            },
        );
        let (sandbox, bytes) = (Sandbox::new(), pack_entries(entries, &quick()));
        let mode = |name| sandbox.path(name).metadata().unwrap().mode() & 0o777;
        let allowed = mode("");
        for (name, mode) in [("old", 0o777), ("shut", 0o500)] {
            fs::create_dir(sandbox.path(name)).unwrap();
            fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(mode)).unwrap();
        }
        let options = replacing().with_observer(|entry, _| {
            if entry.name() == "new/f" {
                assert_eq!(["new", "old", "shut"].map(mode), [0o700; 3]);
            }
        });
        assert_eq!(failures(&sandbox.extract(&bytes, &options)), []);
        assert_eq!(["new", "old", "shut"].map(mode), [0o700, 0o500, 0o711 & allowed]);
        assert_eq!(sandbox.extract(&bytes, &replacing()).files(), 3);
        assert_eq!(sandbox.files().len(), 3);
        fs::set_permissions(sandbox.path("old"), PermissionsExt::from_mode(0o700)).unwrap();
    }

    #[test]
    fn a_mode_without_the_type_of_a_file_is_not_trusted() {
        let entry = NewEntry::file("f").with_unix_mode(0o600);
        let sound = pack_entries([(entry, &b"x"[..])], &quick());
        let at = sound.windows(4).rposition(|it| it == [0x20, 0x80, 0x80, 0x81]).unwrap();
        for mode in [0_u16, 0o010_600, 0o040_000] {
            let (sandbox, mut bytes) = (Sandbox::new(), sound.clone());
            bytes[at + 2..][..2].copy_from_slice(&mode.to_le_bytes());
            assert_eq!(
                sandbox.extract(&crate::handmade::resealed(&bytes), &replacing()).files(),
                1
            );
            let [found, usual] =
                ["f", "../victim"].map(|it| sandbox.path(it).metadata().unwrap().mode());
            assert_eq!(found, usual);
        }
    }

    /// Other systems' file systems refuse names that are not UTF-8.
    #[cfg(target_os = "linux")]
    #[test]
    fn any_unix_file_name_comes_back() {
        for name in [&b"a\\b"[..], b"c:d", b"\xFF\xC3", "\u{EF80}\u{EF2F}".as_bytes()]
            .map(OsStr::from_bytes)
        {
            let (sandbox, entry) =
                (Sandbox::new(), NewEntry::file(entry_name(name)).with_unix_mode(0o644));
            assert_eq!(
                sandbox
                    .extract(&pack_entries([(entry, &b"x"[..])], &quick()), &replacing())
                    .files(),
                1
            );
            assert!(sandbox.path("").join(name).is_file(), "{name:?}");
        }
    }
}
