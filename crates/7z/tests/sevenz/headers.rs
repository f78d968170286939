//! The corners of the header format.

use lzmakit_7z::{ArchiveOptions, EntryKind, ErrorKind, ExtractOptions, FormatErrorKind};
use lzmakit_checks::Crc32;
use lzmakit_filters::{Bcj2Encoder, Filter};
use lzmakit_stream::Input;
use lzmakit_testkit::Rng;

use crate::handmade::{COPY, archive, coded, folder, header_of, utf16};
use crate::support::{code, files, files_in, open, open_with, quick, read_entry, unpack, writer};

fn fault(bytes: &[u8]) -> Option<FormatErrorKind> {
    unpack(bytes, &ArchiveOptions::new()).unwrap_err().format_kind()
}

#[test]
fn name_times_attributes_and_crc_are_all_optional() {
    let archive = open(&coded(COPY, b"data", 4));
    let entry = archive.entries().next().unwrap();
    assert_eq!(
        (entry.name(), entry.modified(), entry.attributes(), entry.crc()),
        ("", None, None, None)
    );
    let target = crate::support::temporary_directory();
    assert_eq!(archive.extract(&target, &ExtractOptions::new()).unwrap().files(), 1);
    assert_eq!(files_in(target.path()), files(&[("unnamed", b"data")]));
}

/// A directory, data, an anti-item, an empty file, data, and a directory; only the last has a time.
fn interleaved() -> Vec<u8> {
    let names = [&[0][..], &utf16("d\0one\0gone\0empty\0two\0e\0")].concat();
    let header = [
        &[0x01, 0x04][..],
        &folder(&[5], &[1, 1, 0], &[5]),
        &[0x08, 0x0D, 2, 0x09, 2, 0, 0, 0x05, 6],
        &[0x0E, 1, 0b1011_0100, 0x0F, 1, 0b0110_0000, 0x10, 1, 0b0100_0000],
        &[0x19, 2, 0, 0, 0x7E, 1, 9, 0x11, names.len() as u8],
        &names,
        &[0x14, 11, 0, 0b0000_0100, 0, 7, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    ];
    archive(b"ABCDE", &header.concat())
}

#[test]
fn empty_files_directories_and_anti_items_stand_anywhere() {
    use EntryKind::{Anti, Directory, File};
    let archive = open(&interleaved());
    let kinds: Vec<_> = archive.entries().map(|entry| entry.kind()).collect();
    assert_eq!(kinds, [Directory, File, Anti, File, File, Directory]);
    let timed =
        archive.entries().filter_map(|entry| Some((entry.name(), entry.modified()?.ticks())));
    assert_eq!(timed.collect::<Vec<_>>(), [("e", 7)]);

    let target = crate::support::temporary_directory();
    std::fs::write(target.path().join("gone"), "mine").unwrap();
    assert!(archive.extract(&target, &ExtractOptions::new()).unwrap().failures().is_empty());
    let expected = files(&[("one", b"AB"), ("two", b"CDE"), ("empty", b""), ("gone", b"mine")]);
    assert_eq!(files_in(target.path()), expected);
}

#[test]
fn an_update_keeps_anti_items_and_names_that_are_not_unicode() {
    let mut old = interleaved();
    let at = old.windows(6).position(|window| window == utf16("one")).unwrap();
    old[at + 1] = 0xD8;
    let mut new = writer(&quick().with_plain_header());
    new.copy_from(&open(&crate::handmade::resealed(&old)), |_| true).unwrap();
    let new = new.finish().unwrap().into_inner();
    assert!(new.windows(6).any(|window| window == &old[at..][..6]));
    assert_eq!(open(&new).entry("gone").unwrap().kind(), EntryKind::Anti);
    assert_eq!(read_entry(open(&new).entry("\u{FFFD}ne").unwrap()).unwrap(), b"AB");
}

#[test]
fn names_may_stand_in_a_stream_of_their_own() {
    let names = utf16("far\0");
    let streams = folder(&[names.len() as u64], &[1, 1, 0], &[names.len() as u64]);
    let properties = [0x02, 0x20, 1, 0xAA, 0];
    let entries = [0, 0x05, 1, 0x0E, 1, 0x80, 0x11, 2, 1, 0, 0, 0];
    let header = [&[0x01][..], &properties, &[0x03], &streams, &entries].concat();
    assert!(open(&archive(&names, &header)).entry("far").is_some());
}

#[test]
fn coders_form_any_tree_such_as_delta_over_bcj2() {
    let plain = code(&mut Rng::new(1), 5000);
    let mut differences = plain.clone();
    Filter::Delta { distance: 2 }.decode(&mut differences).unwrap();
    let (mut encoder, mut main) = (Bcj2Encoder::new(), Vec::new());
    encoder.encode(&plain, &mut main, Input::Ends);
    let sides = encoder.finish();

    // The root comes first, and the packs in an order of their own.
    let graph = [2, 0x21, 0x03, 1, 1, 0x14, 3, 3, 1, 0x1B, 4, 1, 0, 1, 4, 3, 1, 2];
    let packs = [sides.flags, sides.jumps, main, sides.calls];
    let sizes = packs.each_ref().map(|pack| pack.len() as u64);
    let archive =
        open(&archive(&packs.concat(), &header_of(&folder(&sizes, &graph, &[5000, 5000]))));
    assert_eq!(read_entry(archive.entries().next().unwrap()).unwrap(), differences);
}

#[test]
fn coders_that_form_no_tree_are_refused() {
    for bonds in [[1, 2, 2, 1], [0, 1, 0, 2], [0, 1, 1, 1], [1, 1, 0, 2], [0, 1, 3, 2]] {
        let graph = [&[3], COPY, COPY, COPY, &bonds].concat();
        let bytes = archive(b"a", &header_of(&folder(&[1], &graph, &[1, 1, 1])));
        assert_eq!(fault(&bytes), Some(FormatErrorKind::Corrupt), "{bonds:?}");
    }
}

#[test]
fn an_unknown_method_is_listed_and_its_error_names_it() {
    for (coder, name) in [(&[4, 0x04, 0xF7, 0x11, 0x01][..], "ZSTD"), (&[2, 0x7A, 0xBC], "7ABC")] {
        let archive = open(&coded(coder, b"??", 9));
        let entry = archive.entries().next().unwrap();
        assert_eq!((entry.size(), entry.methods()), (9, name.into()));
        let error = entry.open().unwrap_err();
        assert_eq!(
            (error.kind(), error.to_string()),
            (ErrorKind::UnknownMethod, format!("unsupported method {name}"))
        );
    }
}

#[test]
fn a_coder_must_give_the_size_that_the_header_says() {
    let lzma2 = [1, 0, 3, b'd', b'a', b't', b'a', 0];
    for (coder, packed) in [(COPY, &b"data"[..]), (&[0x21, 0x21, 1, 0], &lzma2)] {
        assert_eq!(unpack(&coded(coder, packed, 4), &ArchiveOptions::new()).unwrap()[""], b"data");
        assert_eq!(fault(&coded(coder, packed, 3)), Some(FormatErrorKind::Corrupt));
        assert_eq!(fault(&coded(coder, packed, 5)), Some(FormatErrorKind::Corrupt));
    }
}

#[test]
fn the_crcs_of_packs_and_of_folders_are_verified() {
    let crc = [&[0x0A, 1][..], &Crc32::of(b"data").to_le_bytes()].concat();
    for (of_pack, of_folder) in [(&crc[..], &[][..]), (&[], &crc)] {
        let header = [
            &[0x01, 0x04, 0x06, 0, 1, 0x09, 4][..],
            of_pack,
            &[0, 0x07, 0x0B, 1, 0, 1, 1, 0, 0x0C, 4],
            of_folder,
            &[0, 0x08, 0x0D, 2, 0x09, 1, 0, 0, 0x05, 2, 0, 0],
        ];
        assert!(unpack(&archive(b"data", &header.concat()), &ArchiveOptions::new()).is_ok());
        assert_eq!(
            fault(&archive(b"date", &header.concat())),
            Some(FormatErrorKind::CheckMismatch)
        );
    }
}

#[test]
fn a_header_is_recovered_when_the_start_header_was_never_filled_in() {
    let mut bytes = coded(COPY, b"data", 4);
    bytes[8..32].fill(0);
    assert!(open(&bytes).is_recovered());
    assert_eq!(read_entry(open(&bytes).entries().next().unwrap()).unwrap(), b"data");
    let unfinished = open_with(&bytes[..36], &ArchiveOptions::new()).unwrap_err();
    assert_eq!(unfinished.format_kind(), Some(FormatErrorKind::Truncated));
}
