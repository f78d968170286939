//! Damaged archives, and sources and sinks that fail.

use std::io::{self, Cursor, Read};
use std::sync::atomic::Ordering::Relaxed;

use lzmakit_7z::{
    Archive, ArchiveOptions, ArchiveWriter, ErrorKind, ExtractOptions, Filtering, FormatErrorKind,
    Method, NewEntry, Result, Threads, WriterOptions,
};
use lzmakit_testkit::{Rng, data};

use crate::handmade::{header_offset, resealed};
use crate::support::{
    Files, Flaky, code, files, open_with, pack, quick, read_all, testdata, texts, unpack, writer,
};

fn small_files() -> Files {
    let rng = &mut Rng::new(2);
    files(&[("a", &data::text(rng, 60)), ("d/b", &code(rng, 60)), ("empty", b"")])
}

fn small_archives() -> [Vec<u8>; 3] {
    let plain = quick().with_plain_header();
    let unusual = [
        plain.clone().with_filtering(Filtering::Bcj2),
        plain.with_method(Method::Lzma).with_solid_size(0),
    ];
    let [bcj2, lzma] = unusual.map(|options| pack(&small_files(), &options));
    [pack(&small_files(), &quick()), bcj2, lzma]
}

fn flips(
    bytes: &[u8],
    bits: impl Iterator<Item = usize>,
) -> impl Iterator<Item = (usize, Vec<u8>)> {
    bits.map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        (bit, flipped)
    })
}

/// Through readers and through the parallel front end, which must agree.
fn read_both_ways(archive: &Archive) -> Result<Files> {
    let (read, mut joined) = (read_all(archive), Vec::new());
    let tested = archive.test(&ExtractOptions::new())?.into_result();
    let written = archive.concatenate(&mut joined, &ExtractOptions::new())?.into_result();
    assert_eq!(tested.is_ok(), written.is_ok());
    tested.and(read)
}

#[test]
fn every_truncation_is_truncated() {
    for bytes in small_archives() {
        for len in 0..bytes.len() {
            let error = open_with(&bytes[..len], &ArchiveOptions::new()).unwrap_err();
            assert_eq!(error.format_kind(), Some(FormatErrorKind::Truncated), "{len}");
        }
    }
}

#[test]
fn every_bit_flip_gives_an_error_or_the_right_files() {
    for bytes in small_archives() {
        for (bit, flipped) in flips(&bytes, 0..bytes.len() * 8) {
            let read = open_with(&flipped, &ArchiveOptions::new())
                .and_then(|archive| read_both_ways(&archive));
            assert!(read.ok().is_none_or(|files| files == small_files()), "bit {bit}");
        }
    }
}

#[test]
fn flips_in_the_data_of_the_other_methods_give_an_error_or_the_right_files() {
    for name in ["ppmd.7z", "bzip2.7z", "deflate.7z", "deflate64.7z"] {
        let bytes = std::fs::read(testdata(name)).unwrap();
        let expected = unpack(&bytes, &ArchiveOptions::new()).unwrap();
        for (bit, flipped) in flips(&bytes, (32 * 8..header_offset(&bytes) * 8).step_by(131)) {
            let read = unpack(&flipped, &ArchiveOptions::new());
            assert!(
                read.as_ref().err().is_none_or(|error| error.format_kind().is_some()),
                "{name}, bit {bit}: {read:?}"
            );
            assert!(read.ok().is_none_or(|files| files == expected), "{name}, bit {bit}");
        }
    }
}

/// With its CRC made right, a flip reaches the parser and the coders' properties.
#[test]
fn every_bit_flip_of_a_header_with_a_right_crc_is_survived() {
    let (mut opened, mut refused) = (0, 0);
    for bytes in &small_archives()[1..] {
        for (bit, flipped) in flips(bytes, header_offset(bytes) * 8..bytes.len() * 8) {
            let Ok(archive) = open_with(&resealed(&flipped), &ArchiveOptions::new()) else {
                refused += 1;
                continue;
            };
            opened += 1;
            let is_original =
                |data: &Vec<u8>| small_files().values().any(|original| original == data);
            assert!(
                read_both_ways(&archive).iter().flat_map(Files::values).all(is_original),
                "bit {bit}"
            );
            // What is copied without being decoded must still make a header that can be read.
            let mut copy = writer(&quick().with_plain_header());
            copy.copy_from(&archive, |_| true).unwrap();
            let copy = open_with(copy.finish().unwrap().get_ref(), &ArchiveOptions::new()).unwrap();
            assert_eq!(copy.entries().len(), archive.entries().len(), "bit {bit}");
        }
    }
    assert!(opened > 500 && refused > 500, "{opened} opened, {refused} refused");
}

#[test]
fn a_source_may_fail_or_be_interrupted_at_any_call() {
    let mut files = texts(2, 2000);
    // Large enough to be decoded ahead on another thread.
    files.insert("large".into(), vec![7; 1_200_000]);
    let bytes = pack(&files, &quick().with_solid_entries(2).with_filtering(Filtering::Bcj2));
    for threads in [1, 3].map(Threads::new) {
        let attempt = |failure| {
            let source = Flaky { failure, most: 200, ..Flaky::sound(&bytes) };
            let traffic = source.traffic.clone();
            let archive = Archive::new(source, &ArchiveOptions::new().with_threads(threads));
            let report =
                archive.and_then(|archive| archive.test(&ExtractOptions::new())?.into_result());
            assert_eq!(
                std::sync::Arc::strong_count(&traffic),
                1,
                "a thread still holds the source"
            );
            (report, traffic.calls.load(Relaxed))
        };
        for call in 0..attempt(None).1 {
            let error = attempt(Some((call, io::ErrorKind::UnexpectedEof))).0.unwrap_err();
            assert_eq!(
                error.io_error().map(io::Error::kind),
                Some(io::ErrorKind::UnexpectedEof),
                "call {call}: {error}"
            );
            assert_eq!(attempt(Some((call, io::ErrorKind::Interrupted))).0.unwrap().files(), 3);
        }
    }
}

#[test]
fn a_sink_may_fail_at_any_call() {
    let files = files(&[("a", &data::random(&mut Rng::new(1), 90_000)), ("b", b"bbb")]);
    for threads in [1, 3].map(Threads::new) {
        let options = quick().with_solid_size(0).with_threads(threads);
        let attempt = |failure| -> Result<Flaky> {
            let mut writer =
                ArchiveWriter::new(Flaky { failure, most: 20_000, ..Flaky::sound(&[]) }, &options)?;
            files
                .iter()
                .try_for_each(|(name, data)| writer.add(NewEntry::file(name), &data[..]))?;
            writer.finish()
        };
        let sound = attempt(None).unwrap();
        assert!(*sound.file.get_ref() == pack(&files, &options));
        for call in 0..sound.traffic.calls.load(Relaxed) {
            let error = attempt(Some((call, io::ErrorKind::StorageFull))).unwrap_err();
            assert_eq!(io::Error::from(error).kind(), io::ErrorKind::StorageFull, "call {call}");
        }
    }
}

#[test]
fn an_entry_that_fails_at_its_start_is_left_out_and_one_that_fails_later_spoils_the_archive() {
    let failing = |after| {
        io::repeat(1)
            .take(after)
            .chain(Flaky { failure: Some((0, io::ErrorKind::TimedOut)), ..Flaky::sound(&[]) })
    };
    let mut writer = ArchiveWriter::new(Cursor::new(Vec::new()), &WriterOptions::new(0)).unwrap();
    assert_eq!(writer.add(NewEntry::file("early"), failing(9)).unwrap_err().entry(), Some("early"));
    writer.add(NewEntry::file("fine"), &b"x"[..]).unwrap();
    assert_eq!(
        writer.add(NewEntry::file("late"), failing(3 << 20)).unwrap_err().kind(),
        ErrorKind::Io
    );
    assert_eq!(writer.add(NewEntry::file("next"), &b"x"[..]).unwrap_err().entry(), Some("late"));
    assert_eq!(writer.finish().unwrap_err().entry(), Some("late"));
}
