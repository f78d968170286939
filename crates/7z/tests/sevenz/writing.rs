use std::fs;
use std::io::{self, Cursor, Read};
use std::ops::ControlFlow;
use std::time::{Duration, UNIX_EPOCH};

use lzmakit_7z::{
    Architecture, Archive, ArchiveOptions, ArchiveWriter, DiskEntry, ErrorKind, FileTime, Filter,
    Filtering, FormatErrorKind, Method, NewEntry, Threads, VolumeWriter, WriterOptions,
};
use lzmakit_testkit::{Rng, data};

use crate::against_sevenz_rust2::oracle_unpack;
use crate::support::{
    Files, Flaky, code, files, open, pack, pack_entries, quick, read_all, texts, unpack, writer,
};

fn blocks(bytes: &[u8]) -> Vec<usize> {
    open(bytes).entries().filter_map(|entry| entry.block()).collect()
}

fn methods(bytes: &[u8]) -> String {
    open(bytes).entries().next().unwrap().methods()
}

#[test]
fn archives_are_solid_up_to_their_caps() {
    let files = texts(5, 100);
    assert_eq!(blocks(&pack(&files, &WriterOptions::default())), [0; 5]);
    assert_eq!(blocks(&pack(&files, &quick().with_solid_size(250))), [0, 0, 1, 1, 2]);
    assert_eq!(blocks(&pack(&files, &quick().with_solid_entries(3))), [0, 0, 0, 1, 1]);
    let kinds = self::files(&[("a.c", b"1"), ("b.c", b"2"), ("c.h", b"3")]);
    assert_eq!(blocks(&pack(&kinds, &quick().with_block_per_extension())), [0, 0, 1]);
}

#[test]
fn an_archive_may_be_empty() {
    let bytes = pack(&Files::new(), &quick());
    assert_eq!((bytes.len(), open(&bytes).entries().len()), (32, 0));
}

#[test]
fn the_dictionary_is_declared_no_larger_than_the_data_needs() {
    let text = texts(1, 90_000);
    assert_eq!(methods(&pack(&text, &WriterOptions::default())), "LZMA2:96k");
    assert!(methods(&pack(&text, &quick().with_method(Method::Lzma))).starts_with("LZMA:96k"));
    assert_eq!(WriterOptions::default().lzma().dictionary_size(), 32 << 20);
    assert!(WriterOptions::new(9).lzma().level().is_extreme());
}

/// The stream is cut into pieces, which go to different threads; one file ends exactly on a cut.
#[test]
fn the_bytes_depend_on_neither_threads_nor_the_sizes_of_reads() {
    let data = data::periodic(&mut Rng::new(1), 3000, 9 << 20);
    let files = files(&[("a", &data), ("b", &data[..4 << 20]), ("c", b"tail")]);
    let options = quick().with_solid_size(0).with_filtering(Filtering::None);
    let bytes = pack(&files, &options);
    let mut threaded = writer(&options.with_threads(Threads::new(3)));
    for (name, data) in &files {
        threaded.add(NewEntry::file(name), Flaky { most: 70_001, ..Flaky::sound(data) }).unwrap();
    }
    assert!(threaded.finish().unwrap().into_inner() == bytes);
    assert!(oracle_unpack(&bytes, "") == files);
    assert!(unpack(&bytes, &ArchiveOptions::new().with_threads(Threads::new(3))).unwrap() == files);
}

#[test]
fn entries_are_streamed_and_the_writer_can_be_cancelled() {
    for threads in [1, 2].map(Threads::new) {
        let stop_early = |progress: lzmakit_7z::Progress| match progress.done() {
            0..0x20_0000 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        let mut writer = writer(&quick().with_threads(threads)).with_progress(stop_early);
        let mut endless = io::repeat(0).take(u64::MAX);
        assert_eq!(
            writer.add(NewEntry::file("a"), &mut endless).unwrap_err().kind(),
            ErrorKind::Cancelled
        );
        assert!(u64::MAX - endless.limit() < 40 << 20);
    }
}

fn executable(fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = code(&mut Rng::new(1), 4096);
    bytes[..256].fill(0);
    fields.iter().for_each(|(at, field)| bytes[*at..][..field.len()].copy_from_slice(field));
    bytes
}

fn elf(endian: u8, kind_and_machine: [u8; 4]) -> Vec<u8> {
    executable(&[(0, b"\x7FELF\x02"), (5, &[endian]), (16, &kind_and_machine)])
}

#[test]
fn the_filter_follows_the_header_of_an_executable() {
    let pe = |machine: &[u8]| {
        executable(&[(0, b"MZ"), (0x3C, &[0x80]), (0x80, b"PE\0\0"), (0x84, machine)])
    };
    let mach_o = |start: &[u8]| executable(&[(0, start), (12, &[2])]);
    for (data, expected) in [
        (elf(1, [3, 0, 62, 0]), "BCJ"),
        (elf(1, [2, 0, 183, 0]), "ARM64"),
        (elf(1, [2, 0, 40, 0]), "ARM"),
        (elf(1, [2, 0, 243, 0]), "RISCV"),
        (elf(2, [0, 2, 0, 21]), "PPC"),
        (elf(2, [0, 2, 0, 43]), "SPARC"),
        (elf(1, [2, 0, 21, 0]), "LZMA2:12"),
        (elf(1, [1, 0, 62, 0]), "LZMA2:12"),
        (pe(&[0x64, 0x86]), "BCJ"),
        (pe(&[0xC4, 0x01]), "ARMT"),
        (pe(&[0x00, 0x02]), "IA64"),
        (executable(&[(0, b"MZ"), (0x3C, &[0xFF; 4])]), "LZMA2:12"),
        (mach_o(b"\xCF\xFA\xED\xFE\x07\0\0\x01"), "BCJ"),
        (mach_o(b"\xCF\xFA\xED\xFE\x0C\0\0\x01"), "ARM64"),
    ] {
        assert_eq!(
            methods(&pack(&files(&[("a", &data)]), &quick())).split(' ').next(),
            Some(expected)
        );
    }
    let x86 = files(&[("a", &elf(1, [3, 0, 62, 0]))]);
    assert!(methods(&pack(&x86, &WriterOptions::new(9))).starts_with("BCJ2 LZMA2:"));
}

#[test]
fn other_files_get_the_filter_that_pays() {
    let (rng, mut level) = (&mut Rng::new(1), 0_u8);
    let mut drift = || {
        level = level.wrapping_add(rng.within(0..=4) as u8).wrapping_sub(2);
        level
    };
    let samples: Vec<_> = (0..300_000).map(|_| drift()).collect();
    assert!(methods(&pack(&files(&[("a", &samples)]), &quick())).starts_with("Delta:1 "));
    assert!(methods(&pack(&texts(1, 300_000), &quick())).starts_with("LZMA2"));
}

#[test]
fn files_from_disk_are_grouped_by_filter_and_extension() {
    let (directory, program) = (crate::support::temporary_directory(), elf(1, [3, 0, 62, 0]));
    let files = files(&[
        ("a.txt", b"1"),
        ("b", &program),
        ("c.c", b"2"),
        ("d.so", &program),
        ("e.TXT", b"3"),
        ("f.z", b""),
    ]);
    let mut list = vec![DiskEntry::new(NewEntry::file("gone"), directory.path().join("gone"))];
    for (name, data) in files.iter().rev() {
        let path = directory.path().join(name);
        fs::write(&path, data).unwrap();
        list.push(DiskEntry::new(NewEntry::from_metadata(name, &path.metadata().unwrap()), path));
    }
    let mut writer = writer(&quick());
    let left_out = writer.add_files(list).unwrap();
    assert_eq!(left_out.iter().map(|error| error.entry()).collect::<Vec<_>>(), [Some("gone")]);
    let bytes = writer.finish().unwrap().into_inner();
    let names: Vec<_> = open(&bytes).entries().map(|entry| entry.name().to_owned()).collect();
    assert_eq!(names, ["f.z", "c.c", "a.txt", "e.TXT", "b", "d.so"]);
    assert_eq!(blocks(&bytes), [0, 0, 0, 1, 1]);
    assert!(read_all(&open(&bytes)).unwrap() == files);
}

#[test]
fn neighbours_stay_together_when_they_are_more_alike_than_their_extensions() {
    let (directory, rng) = (crate::support::temporary_directory(), &mut Rng::new(1));
    let (mut list, mut previous) = (Vec::new(), data::random(rng, 60));
    for number in 0..300 {
        // Each file repeats half of the one before it.
        previous = [&data::random(rng, 30)[..], &previous[..30]].concat();
        let name = format!("{number:03}.{}", rng.pick(&["a", "b", "c"]));
        let path = directory.path().join(&name);
        fs::write(&path, &previous).unwrap();
        list.push(DiskEntry::new(NewEntry::file(name).with_size_hint(60), path));
    }
    let pack = |options: WriterOptions| {
        let mut writer = writer(&options);
        assert!(writer.add_files(list.clone()).unwrap().is_empty());
        writer.finish().unwrap().into_inner()
    };
    assert!(pack(quick()) == pack(quick().with_name_order()));
    assert!(pack(quick()).len() < pack(quick().with_extension_order()).len());
}

#[test]
fn times_before_1970_and_modes_are_kept() {
    let times =
        [UNIX_EPOCH - Duration::new(5, 100), UNIX_EPOCH, UNIX_EPOCH + Duration::from_secs(1 << 30)];
    let entry =
        NewEntry::file("a").with_created(times[0]).with_accessed(times[1]).with_modified(times[2]);
    let archive = open(&pack_entries([(entry.with_unix_mode(0o4755), &b"x"[..])], &quick()));
    let entry = archive.entry("a").unwrap();
    let read = [entry.created(), entry.accessed(), entry.modified()];
    assert_eq!(read.map(|time| time.and_then(FileTime::to_system_time)), times.map(Some));
    assert_eq!(entry.accessed().map(FileTime::ticks), Some(116_444_736_000_000_000));
    assert_eq!(entry.unix_mode(), Some(0o104_755));
}

#[test]
fn volumes_are_the_archive_cut_up() {
    let files = texts(2, 300);
    let whole = pack(&files, &quick());
    for sizes in [&[7, 100][..], &[whole.len() as u64], &[u64::MAX]] {
        let directory = crate::support::temporary_directory();
        let volumes = VolumeWriter::create(directory.path().join("a.7z"), sizes).unwrap();
        let mut writer = ArchiveWriter::new(volumes, &quick()).unwrap();
        files.iter().for_each(|(name, data)| writer.add(NewEntry::file(name), &data[..]).unwrap());
        let paths: Vec<_> = writer.finish().unwrap().paths().collect();
        let parts: Vec<_> = paths.iter().map(|path| fs::read(path).unwrap()).collect();
        assert!(parts.concat() == whole && parts.iter().all(|part| !part.is_empty()));
        assert_eq!(parts[0].len() as u64, sizes[0].min(whole.len() as u64));
        assert!(
            read_all(&Archive::open(&paths[0], &ArchiveOptions::new()).unwrap()).unwrap() == files
        );
    }
}

#[test]
fn bad_options_and_entries_are_errors() {
    let offset = Filter::Branch { architecture: Architecture::X86, start_offset: 4 };
    for options in [
        WriterOptions::new(10),
        quick().with_encrypted_header(),
        quick().with_solid_entries(0),
        quick().with_filtering(Filtering::Fixed(offset)),
        quick().with_filtering(Filtering::Fixed(Filter::Delta { distance: 0 })),
    ] {
        let error = ArchiveWriter::new(Cursor::new(Vec::new()), &options).unwrap_err();
        assert_eq!(error.format_kind(), Some(FormatErrorKind::InvalidOption), "{options:?}");
    }
    for (entry, data) in
        [(NewEntry::file("a\0"), ""), (NewEntry::directory("d"), "x"), (NewEntry::symlink("l"), "")]
    {
        let error = writer(&quick()).add(entry, data.as_bytes()).unwrap_err();
        assert_eq!(error.format_kind(), Some(FormatErrorKind::InvalidOption));
    }
}

#[test]
fn an_empty_name_is_refused_and_strict_names_refuse_more() {
    let (mut lax, mut strict) = (writer(&quick()), writer(&quick().with_strict_names()));
    assert!(lax.add(NewEntry::file(""), &b"x"[..]).is_err());
    strict.add(NewEntry::file("a/b"), &b"x"[..]).unwrap();
    for name in ["/a", r"\a", r"C:\a", "../a", r"a\..\b", "a/b", "./a//b/"] {
        lax.add(NewEntry::file(name), &b"x"[..]).unwrap();
        let error = strict.add(NewEntry::file(name), &b"x"[..]).unwrap_err();
        assert_eq!(
            (error.format_kind(), error.entry()),
            (Some(FormatErrorKind::InvalidOption), Some(name))
        );
    }
    strict.add(NewEntry::file("a/..b"), &b"x"[..]).unwrap();
    assert_eq!(open(strict.finish().unwrap().get_ref()).entries().len(), 2);
}
