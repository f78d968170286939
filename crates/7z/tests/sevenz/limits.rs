use std::io::{self, Cursor};
use std::sync::atomic::Ordering::Relaxed;

use lzmakit_7z::{
    Archive, ArchiveOptions, ArchiveWriter, ErrorKind, ExtractOptions, FormatErrorKind, Limits,
    NewEntry, Threads, WriterOptions,
};

use crate::handmade::{COPY, archive, coded, folder, header_of, number};
use crate::support::{Flaky, open_with, pack, quick, read_entry, texts, unpack, writer};

fn with_memory(bytes: u64) -> ArchiveOptions {
    ArchiveOptions::new().with_limits(Limits::NONE.with_memory(bytes))
}

#[test]
fn huge_counts_and_sizes_in_a_tiny_header_are_refused_by_name() {
    let huge = number(1 << 40);
    for header in [
        [&[0x01, 0x05][..], &huge].concat(),
        [&[0x01, 0x04, 0x06, 0][..], &huge].concat(),
        [&[0x01, 0x04, 0x07, 0x0B][..], &huge].concat(),
        [&[0x01, 0x04][..], &folder(&[1], &[1, 1, 0], &[1]), &[0x08, 0x0D], &huge].concat(),
        [&[0x17][..], &folder(&[1], &[1, 1, 0], &[1 << 40]), &[0]].concat(),
    ] {
        let error = open_with(&archive(b"x", &header), &ArchiveOptions::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.to_string().contains(" 109951162"), "{error}");
    }
}

#[test]
fn the_limits_on_entries_and_header_can_be_lowered() {
    let bytes = pack(&texts(50, 1), &quick());
    let fault = |options| open_with(&bytes, &options).err().map(|error| error.kind());
    assert_eq!(fault(ArchiveOptions::new().with_max_entries(50)), None);
    assert_eq!(fault(ArchiveOptions::new().with_max_entries(49)), Some(ErrorKind::Limit));
    assert_eq!(fault(ArchiveOptions::new().with_max_header_size(1000)), Some(ErrorKind::Limit));
}

#[test]
fn memory_follows_the_data_and_not_the_declared_dictionary() {
    let (largest_dictionary, stored) = ([0x21, 0x21, 1, 40], [1, 0, 0, b'x', 0]);
    assert_eq!(
        unpack(&coded(&largest_dictionary, &stored, 1), &with_memory(1 << 20)).unwrap()[""],
        b"x"
    );
    let ppmd = [0x23, 3, 4, 1, 5, 6, 0, 0, 0, 0x80];
    for bytes in [coded(&largest_dictionary, &stored, 1 << 31), coded(&ppmd, &[0; 9], 1 << 31)] {
        let fault = unpack(&bytes, &with_memory(1 << 20)).unwrap_err().format_kind();
        assert!(
            matches!(
                fault,
                Some(FormatErrorKind::MemoryLimit { need: 0x8000_0000.., limit: 0x10_0000 })
            ),
            "{fault:?}"
        );
    }
}

#[test]
fn the_need_that_a_refusal_names_is_enough_with_any_count_of_threads() {
    let bytes = pack(&texts(3, 400_000), &quick().with_solid_size(0));
    let fault = unpack(&bytes, &with_memory(200_000)).unwrap_err().format_kind();
    let Some(FormatErrorKind::MemoryLimit { need, .. }) = fault else { panic!("{fault:?}") };
    let archive = open_with(&bytes, &with_memory(need).with_threads(Threads::new(3))).unwrap();
    assert_eq!(archive.test(&ExtractOptions::new()).unwrap().files(), 3);
}

#[test]
fn too_little_memory_for_threads_leaves_one() {
    let bytes = pack(&texts(3, 400_000), &quick().with_solid_size(0));
    let options = ArchiveOptions::new().with_threads(Threads::new(3)).with_threading_memory(1);
    let archive = open_with(&bytes, &options).unwrap();
    let threads = std::sync::Mutex::new(std::collections::HashSet::new());
    let on_progress = |_| {
        threads.lock().unwrap().insert(std::thread::current().id());
        std::ops::ControlFlow::Continue(())
    };
    assert_eq!(archive.test(&ExtractOptions::new().with_progress(on_progress)).unwrap().files(), 3);
    assert_eq!(threads.into_inner().unwrap().len(), 1);
    assert!(archive.entries().all(|entry| read_entry(entry).is_ok()));
}

#[test]
fn too_much_output_is_refused_before_any_work() {
    let options = ArchiveOptions::new().with_limits(Limits::NONE.with_output(2000));
    let archive = open_with(&pack(&texts(3, 1000), &quick()), &options).unwrap();
    let target = crate::support::temporary_directory();
    let error = archive.extract(target.path().join("out"), &ExtractOptions::new()).unwrap_err();
    assert_eq!(error.format_kind(), Some(FormatErrorKind::OutputLimit { limit: 2000 }));
    assert!(error.to_string().contains("3000") && !target.path().join("out").exists());
    let readable: Vec<_> = archive.entries().map(|entry| read_entry(entry).is_ok()).collect();
    assert_eq!(readable, [true, true, false]);
}

#[test]
fn an_inner_stream_cannot_hide_a_huge_size() {
    let graph = [&[2], COPY, COPY, &[0, 1]].concat();
    let bytes = archive(b"x", &header_of(&folder(&[1], &graph, &[1, 1 << 50])));
    let error = unpack(&bytes, &ArchiveOptions::new()).unwrap_err();
    assert!(error.to_string().contains("far larger"), "{error}");
}

#[test]
fn the_encoder_has_a_memory_limit_too() {
    let options = WriterOptions::default();
    let options = options.with_memory_limit(1 << 20);
    let error = ArchiveWriter::new(Cursor::new(Vec::new()), &options).unwrap_err();
    assert!(matches!(error.format_kind(), Some(FormatErrorKind::MemoryLimit { .. })), "{error}");
}

/// Anything quadratic would take minutes here, and reading a block again would show in the count.
#[test]
fn a_hundred_thousand_entries_cost_one_pass() {
    const COUNT: usize = 100_000;
    for options in [quick(), WriterOptions::new(0)] {
        let mut new = writer(&options.with_plain_header());
        (0..COUNT)
            .for_each(|n| new.add(NewEntry::file(n.to_string()), &n.to_le_bytes()[..3]).unwrap());
        let bytes = new.finish().unwrap().into_inner();

        let source = Flaky::sound(&bytes);
        let traffic = source.traffic.clone();
        let archive = Archive::new(source, &ArchiveOptions::new()).unwrap();
        for n in 0..COUNT {
            assert_eq!(
                read_entry(archive.entry(&n.to_string()).unwrap()).unwrap(),
                n.to_le_bytes()[..3]
            );
        }
        assert_eq!(traffic.bytes.load(Relaxed), bytes.len());
        assert_eq!(
            archive.concatenate(io::sink(), &ExtractOptions::new()).unwrap().files(),
            COUNT as u64
        );
    }
}

#[test]
fn sizes_past_4_gib_are_never_cut() {
    let size = (5 << 30) + 1;
    let mut copy = writer(&quick());
    copy.copy_from(&open_with(&coded(COPY, b"x", size), &ArchiveOptions::new()).unwrap(), |_| true)
        .unwrap();
    let archive = open_with(copy.finish().unwrap().get_ref(), &ArchiveOptions::new()).unwrap();
    assert_eq!(archive.entries().next().unwrap().size(), size);
}
