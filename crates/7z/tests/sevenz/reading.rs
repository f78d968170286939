use std::collections::HashSet;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex};
use std::time::Duration;
use std::{fs, thread};

use lzmakit_7z::{
    Archive, ArchiveOptions, Error, ErrorKind, ExtractOptions, FormatErrorKind, Threads,
    WriterOptions,
};

use crate::handmade;
use crate::support::{Flaky, open, open_with, pack, quick, read_all, read_entry, testdata, texts};

#[test]
fn every_method_of_7_zip_gives_the_same_files() {
    let options = ArchiveOptions::new().with_password("secret");
    let read = |name: &str| read_all(&Archive::open(testdata(name), &options).unwrap()).unwrap();
    let expected = read("copy.7z");
    assert_eq!(expected.len(), 4);
    let names = "solid non-solid bcj bcj2 arm64 delta swap ppmd bzip2 deflate deflate64 encrypted encrypted-header bsdtar";
    for name in names.split(' ').map(|name| format!("{name}.7z")) {
        assert!(read(&name) == expected, "{name}");
    }
    assert!(read("volumes.7z.001") == expected && read("self-extracting.run") == expected);
}

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
fn entries_open_in_any_order_and_may_be_left_half_read() {
    let files = texts(6, 70_000);
    let archive = open(&pack(&files, &quick()));
    assert_eq!(archive.block_count(), 1);
    for number in [5, 1, 3, 3, 0, 4] {
        let name = format!("{number:03}.txt");
        let mut half = vec![0; 35_000];
        archive.entry(&name).unwrap().open().unwrap().read_exact(&mut half).unwrap();
        assert!(half == files[&name][..35_000]);
    }
    assert!(archive.entries().rev().all(|entry| read_entry(entry).unwrap() == files[entry.name()]));
    assert!(archive.entry("missing").is_none());
    thread::scope(|scope| {
        for entry in archive.entries() {
            let expected = &files[entry.name()];
            scope.spawn(move || assert!(read_entry(entry).unwrap() == *expected));
        }
    });
}

#[test]
fn reading_in_order_decodes_a_solid_block_once() {
    let bytes = pack(&texts(30, 10_000), &quick());
    let source = Flaky::sound(&bytes);
    let traffic = source.traffic.clone();
    let archive = Archive::new(source, &ArchiveOptions::new()).unwrap();
    for entry in archive.entries() {
        match entry.index() % 3 {
            0 => {}
            1 => entry.open().unwrap().read_exact(&mut [0; 10]).unwrap(),
            _ => drop(read_entry(entry).unwrap()),
        }
    }
    assert_eq!(traffic.bytes.load(Relaxed), bytes.len());
}

#[test]
fn whoever_reads_exactly_the_size_still_gets_the_crc_checked() {
    let mut bytes = pack(&texts(1, 100), &WriterOptions::new(0));
    bytes[40] ^= 1;
    let archive = open(&bytes);
    let read = || archive.entries().next().unwrap().open()?.read_exact(&mut [0; 100]);
    let error: io::Error = read().unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::InvalidData);
    let error = Error::from(error);
    assert_eq!(
        (error.format_kind(), error.entry()),
        (Some(FormatErrorKind::CheckMismatch), Some("000.txt"))
    );
}

#[test]
fn a_stub_may_hold_false_signatures_and_anything_may_follow() {
    let files = texts(2, 500);
    let (real, mut decoy) = (pack(&files, &quick()), handmade::coded(handmade::COPY, b"x", 1));
    decoy.truncate(32);
    // The last puts the signature across two steps of the scan.
    for stub_len in [100, (1 << 20) - 3] {
        let mut stub = [b"MZ", &real[..6], &[0; 26], &real[..12], &decoy].concat();
        stub.resize(stub_len, 0x90);
        let archive = open(&[&stub[..], &real, b"signed"].concat());
        assert_eq!((archive.range().start, archive.trailing_size()), (stub_len as u64, 6));
        assert!(read_all(&archive).unwrap() == files);
    }
    let error = open_with(&[b'x'; 500], &ArchiveOptions::new()).unwrap_err();
    assert_eq!(error.format_kind(), Some(FormatErrorKind::NotThisFormat));
}

#[test]
fn a_missing_volume_is_named() {
    for (missing, directory) in
        ["002", "003"].map(|number| (number, crate::support::temporary_directory()))
    {
        let bytes = pack(&texts(1, 300), &WriterOptions::new(0));
        for (part, number) in bytes.chunks(bytes.len().div_ceil(3)).zip(1..) {
            fs::write(directory.path().join(format!("a.7z.{number:03}")), part).unwrap();
        }
        fs::remove_file(directory.path().join(format!("a.7z.{missing}"))).unwrap();
        let error =
            Archive::open(directory.path().join("a.7z.001"), &ArchiveOptions::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::MissingVolume);
        assert!(error.to_string().contains(&format!("a.7z.{missing} is missing")), "{error}");
    }
}

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
fn blocks_really_decode_at_the_same_time() {
    let bytes = pack(&texts(2, 1000), &quick().with_solid_size(0));
    let archive = open_with(&bytes, &ArchiveOptions::new().with_threads(Threads::new(2))).unwrap();
    // Neither block gets past its first report until the other has made one.
    let (arrival, arrived) = (Condvar::new(), Mutex::new(HashSet::new()));
    let options = ExtractOptions::new().with_progress(|_| {
        let mut arrived = arrived.lock().unwrap();
        arrived.insert(thread::current().id());
        arrival.notify_all();
        let waited =
            arrival.wait_timeout_while(arrived, Duration::from_secs(120), |it| it.len() < 2);
        assert!(!waited.unwrap().1.timed_out());
        ControlFlow::Continue(())
    });
    assert_eq!(archive.test(&options).unwrap().files(), 2);
}

#[test]
fn progress_counts_what_is_decoded_and_can_cancel() {
    let archive = open(&pack(&texts(4, 1000), &quick()));
    let last = Mutex::new(None);
    let options = ExtractOptions::new().with_selection(|entry| entry.index() == 2).with_progress(
        |progress| {
            *last.lock().unwrap() = Some((progress.done(), progress.total()));
            ControlFlow::Continue(())
        },
    );
    assert_eq!(archive.test(&options).unwrap().size(), 1000);
    assert_eq!(*last.lock().unwrap(), Some((3000, Some(3000))));
    let cancelling = ExtractOptions::new().with_progress(|_| ControlFlow::Break(()));
    assert_eq!(archive.test(&cancelling).unwrap_err().kind(), ErrorKind::Cancelled);
}
