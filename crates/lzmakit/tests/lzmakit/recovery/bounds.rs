//! The limits, and the work that made-up files can cause.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use lzmakit::xz::{BlockEntry, Check, StreamJoiner};
use lzmakit::{Error, ErrorKind, FindingKind, Limits};
use lzmakit_testkit::{Rng, data};

use super::samples::{KINDS, Kind, Recovered, Sample, XZ, compress};

fn refusal(file: &[u8], limits: Limits) -> ErrorKind {
    Error::from_io(&Recovered::within(file, limits).err().unwrap()).unwrap().kind()
}

#[test]
fn the_output_limit_is_exact_and_counts_zeros() {
    for kind in KINDS {
        let Sample { mut file, blocks, .. } =
            Sample::new(kind, data::text(&mut Rng::new(1), 9000), 3000);
        for is_damaged in [false, true] {
            file[blocks[2].file.start + 100] ^= u8::from(is_damaged);
            let recovered = Recovered::within(&file, Limits::NONE.with_output(9000)).unwrap();
            assert_eq!(
                (recovered.output.len(), recovered.findings.is_empty()),
                (9000, !is_damaged)
            );
            assert_eq!(
                refusal(&file, Limits::NONE.with_output(8999)),
                ErrorKind::OutputLimit { limit: 8999 }
            );
        }
    }
}

#[test]
fn the_memory_limit_holds_for_each_block_and_for_the_list_of_them() {
    let plain = data::text(&mut Rng::new(1), 1000).repeat(250);
    for kind in [XZ, Kind::Lzip] {
        let file = [compress(kind, &plain, plain.len()), compress(kind, b"small", 5)].concat();
        let recovered = Recovered::within(&file, Limits::NONE.with_memory(50_000)).unwrap();
        let lost = recovered.findings.iter().filter_map(|it| it.cause).next();
        assert!(matches!(lost.unwrap().kind(), ErrorKind::MemoryLimit { .. }), "{kind:?}");
        assert_eq!(recovered.output[plain.len()..], *b"small");
    }
    let many = compress(XZ, b"", 1).repeat(10_000);
    assert!(matches!(
        refusal(&many, Limits::NONE.with_memory(1 << 20)),
        ErrorKind::MemoryLimit { .. }
    ));
}

#[test]
fn a_size_that_the_file_cannot_have_held_is_not_filled_in() {
    let mut joiner = StreamJoiner::new(Check::Crc64).unwrap();
    let header = joiner.header();
    joiner.push(&BlockEntry::new(Check::Crc64, 1 << 40, 1 << 50).unwrap()).unwrap();
    let xz = [&header[..], &joiner.finish()].concat();
    let sizes = [1u64 << 50, 1 << 40].map(u64::to_le_bytes).concat();
    let lzip = [&b"LZIP\x01\x0C\0\xFF\xFF\xFF\xFFcrc!"[..], &sizes].concat();
    for file in [xz, lzip] {
        let recovered = Recovered::of(&file);
        assert!(recovered.output.len() < 1000 && recovered.kinds().contains(&FindingKind::Missing));
    }
}

/// Counts the bytes that are read.
struct Counted<'a>(Cursor<&'a [u8]>, u64);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1 += count as u64)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_file_of_false_starts_takes_linear_work() {
    let header = &compress(Kind::XzWithoutSizes, b"a", 1)[12..24];
    let member = compress(Kind::Lzip, b"a", 1);
    let patterns: [&[u8]; 3] = [
        // Each block's first chunk holds the next block's header, so all chunks form one row.
        &[header, b"\x01\0\x0B"].concat(),
        // Each zero starts an index of 2^28 records, and is a valid size in those before it.
        b"\0\x80\x80\x80\x80\x01\x20\x20",
        // Whole members without headers or member sizes, which only decoding can find.
        &[&[0; 6], &member[6..member.len() - 8], &[0xFF; 8]].concat(),
    ];
    for pattern in patterns {
        let work = |len: usize| {
            let file = pattern.repeat(len / pattern.len());
            let mut source = Counted(Cursor::new(&file), 0);
            let _ = lzmakit::recover(&mut source, io::sink(), Limits::NONE, drop);
            source.1
        };
        let (small, large) = (work(200_000), work(800_000));
        assert!(
            large < 8 * small,
            "{small} bytes were read, and {large} of a file four times as long"
        );
    }
}
