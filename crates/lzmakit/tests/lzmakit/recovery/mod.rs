//! Reading .xz and .lz past damage.

mod bounds;
mod embedded;
mod samples;

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use lzmakit::FindingKind::{
    Framing, Missing, TrailingData, Unchecked, Unreadable, Unverified, Zeroed,
};
use lzmakit::xz::{Check, Filter, XzEncoder, XzOptions};
use lzmakit::{Error, ErrorKind, Limits, encode_to_vec};
use lzmakit_testkit::{Rng, damaged_copies, data, for_seeds};

use self::samples::{KINDS, Kind, Recovered, Sample, XZ, compress};

fn text_sample(kind: Kind, blocks: usize, block_size: usize) -> Sample {
    Sample::new(kind, data::text(&mut Rng::new(1), blocks * block_size), block_size)
}

fn overwritten(file: &[u8], ranges: &[Range<usize>], rng: &mut Rng) -> Vec<u8> {
    let mut damaged = file.to_vec();
    for range in ranges {
        let filler =
            if rng.one_in(2) { vec![0; range.len()] } else { data::random(rng, range.len()) };
        damaged[range.clone()].copy_from_slice(&filler);
    }
    damaged
}

#[test]
fn an_intact_file_has_no_findings() {
    for kind in KINDS.into_iter().chain([Kind::Xz(Check::Sha256)]) {
        for len in [1, 300_000].into_iter().chain((kind != Kind::XzStreams).then_some(0)) {
            let plain = data::mixed(&mut Rng::new(2), len);
            let recovered = Recovered::of(&compress(kind, &plain, 70_000));
            assert!(recovered.output == plain && recovered.findings.is_empty(), "{kind:?} {len}");
        }
    }
}

#[test]
fn what_cannot_be_verified_in_an_intact_file_is_no_damage() {
    let recovered = Recovered::of(&compress(Kind::Xz(Check::None), b"one two six", 4));
    assert_eq!((recovered.kinds(), &recovered.output[..]), (vec![Unchecked], &b"one two six"[..]));
    assert_eq!(recovered.findings[0].output, 0..11);

    let recovered = Recovered::of(&[&compress(Kind::Lzip, b"data", 4)[..], b"signature"].concat());
    assert_eq!((recovered.kinds(), &recovered.output[..]), (vec![TrailingData], &b"data"[..]));
    assert!(!Unchecked.is_damage() && !TrailingData.is_damage());
}

#[test]
fn a_flipped_bit_or_a_cut_costs_no_other_block_and_is_always_reported() {
    for kind in KINDS {
        let sample = text_sample(kind, 3, 40);
        for (name, damaged) in damaged_copies(&sample.file).filter(|(_, file)| file.len() >= 12) {
            let first = damaged.iter().zip(&sample.file).take_while(|(a, b)| a == b).count();
            let is_cut = damaged.len() < sample.file.len();
            let touched = first..if is_cut { usize::MAX } else { first + 1 };
            let recovered = sample.recover(&damaged, &[touched]);
            let is_reported = recovered.kinds().iter().any(|kind| kind.is_damage());
            let is_valid = lzmakit::decode_all(&damaged[..]).is_ok();
            assert_eq!(is_reported, !is_valid, "{kind:?} {name}: {:#?}", recovered.findings);
            assert!(is_cut || recovered.output.len() == sample.plain.len(), "{kind:?} {name}");
        }
    }
}

#[test]
fn any_sectors_cost_only_the_blocks_that_they_touch() {
    let plain = data::text(&mut Rng::new(3), 60_000);
    let plain =
        [&plain[..30_000], &data::random(&mut Rng::new(4), 12_000), &plain[30_000..]].concat();
    for kind in KINDS {
        let sample = Sample::new(kind, plain.clone(), 3000);
        for_seeds(150, |rng| {
            let (len, count) = (sample.file.len(), rng.within(1..=3));
            let mut sector = |_| {
                let start = if rng.one_in(6) { 0 } else { rng.within(0..=len - 1) };
                start..len.min(start + rng.pick(&[1, 512, 4096]))
            };
            let mut touched: Vec<_> = (0..count).map(&mut sector).collect();
            let mut damaged = overwritten(&sample.file, &touched, rng);
            if rng.one_in(3) {
                damaged.truncate(rng.within(len / 2..=len));
                touched.push(damaged.len()..len);
            }
            sample.recover(&damaged, &touched);
        });
    }
}

#[test]
fn with_an_index_every_later_offset_stays_right() {
    for kind in [XZ, Kind::XzWithoutSizes] {
        let noise = Sample::new(kind, data::random(&mut Rng::new(5), 20_000), 2000);
        for sample in [text_sample(kind, 10, 2000), noise] {
            let end = sample.blocks.last().unwrap().file.end;
            for_seeds(100, |rng| {
                let start = if rng.one_in(5) { 0 } else { rng.within(0..=end - 1) };
                let touched = start..end.min(start + rng.within(1..=2500));
                let len = touched.len();
                // Overwritten, cut out, or replaced by more.
                let filler = rng.pick(&[len, 0, len + 777]);
                let mut damaged = sample.file.clone();
                damaged.splice(touched.clone(), data::random(rng, filler));
                let recovered = sample.recover(&damaged, &[touched]);
                assert_eq!(recovered.output.len(), sample.plain.len(), "{:#?}", recovered.findings);
            });
        }
    }
}

#[test]
fn the_start_of_a_damaged_block_is_kept_and_its_length_found_without_an_index() {
    for kind in [XZ, Kind::XzWithoutSizes, Kind::Lzip] {
        let sample = text_sample(kind, 3, 20_000);
        let middle = (sample.blocks[1].file.start + sample.blocks[1].file.end) / 2;
        let mut damaged = sample.file[..sample.blocks[2].file.end].to_vec();
        damaged[middle..][..100].fill(0xFF);
        let recovered = Recovered::of(&damaged);
        let expected = if kind == Kind::Lzip {
            &[Unverified, Zeroed][..]
        } else {
            &[Unverified, Zeroed, Missing]
        };
        assert_eq!(recovered.kinds(), expected, "{kind:?}");
        let [kept, zeroed] = [0, 1].map(|number| recovered.findings[number].output.clone());
        assert_eq!((kept.start, kept.end, zeroed.end), (20_000, zeroed.start, 40_000));
        assert!(recovered.output[..28_000] == sample.plain[..28_000]);
        assert!(recovered.output[40_000..] == sample.plain[40_000..]);
    }
}

#[test]
fn a_file_that_is_cut_short_gives_all_that_it_holds() {
    for kind in KINDS {
        let sample = text_sample(kind, 1, 50_000);
        let recovered = Recovered::of(&sample.file[..sample.file.len() / 2]);
        let kept = recovered.findings[0].output.end as usize;
        assert!(kept > 20_000 && recovered.output[..kept] == sample.plain[..kept]);
        assert_eq!((recovered.kinds()[0], recovered.kinds().pop()), (Unverified, Some(Missing)));
    }
}

#[test]
fn a_destroyed_header_alone_costs_no_data() {
    for (kind, len) in [(Kind::XzWithoutSizes, 24), (XZ, 28), (Kind::Lzip, 6)] {
        let sample = text_sample(kind, 1, 5000);
        let recovered = Recovered::of(&[&vec![0; len][..], &sample.file[len..]].concat());
        assert!(recovered.output == sample.plain && recovered.kinds() == [Framing], "{kind:?}");
    }
    // The filters are taken to be those of the block before.
    let plain = data::counter(4000);
    let options =
        XzOptions::default().with_filter(Filter::Delta { distance: 4 }).with_block_size(2000);
    let mut file = encode_to_vec(&mut XzEncoder::new(&options).unwrap(), &plain).unwrap();
    let second = lzmakit::xz::Index::read(&mut Cursor::new(&file)).unwrap().blocks()[1].offset();
    file[second as usize..][..12].fill(0);
    let recovered = Recovered::of(&file);
    assert!(recovered.output == plain && recovered.kinds() == [Framing]);
}

#[test]
fn an_empty_member_is_found_by_its_checksum_alone() {
    let mut file = compress(Kind::Lzip, b"", 1);
    file[0] = 0;
    *file.last_mut().unwrap() = 0xFF;
    assert_eq!(Recovered::of(&file).kinds(), [Framing, Framing]);
}

#[test]
fn a_member_whose_bytes_look_like_a_trailer_is_whole() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/released/0.1.0");
    let read = |name| std::fs::read(format!("{folder}/{name}")).unwrap();
    let recovered = Recovered::of(&read("files/false-trailer.lz").repeat(2));
    assert!(recovered.output == read("input/false-trailer").repeat(2));
    assert_eq!(recovered.findings, []);
}

/// A disk with one bad sector.
struct Disk {
    bytes: Cursor<Vec<u8>>,
    bad: Range<u64>,
    failures: u32,
}

impl Read for Disk {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.bytes.position();
        if start < self.bad.end && self.bad.start < start + buffer.len() as u64 {
            self.failures += 1;
            return Err(io::Error::from_raw_os_error(if cfg!(windows) { 23 } else { 5 }));
        }
        self.bytes.read(buffer)
    }
}

impl Seek for Disk {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

#[test]
fn a_sector_that_cannot_be_read_is_damage_like_any_other() {
    for (kind, bad) in [(XZ, 0..4096), (XZ, 8192..12_288), (Kind::Lzip, 8192..12_288)] {
        let sample = text_sample(kind, 10, 10_000);
        let mut zeroed = sample.file.clone();
        zeroed[bad.start as usize..bad.end as usize].fill(0);
        let mut disk = Disk { bytes: Cursor::new(sample.file), bad: bad.clone(), failures: 0 };
        let (mut output, mut findings) = (Vec::new(), Vec::new());
        lzmakit::recover(&mut disk, &mut output, Limits::NONE, |it| findings.push(it)).unwrap();

        let (last, expected) = (findings.pop().unwrap(), Recovered::of(&zeroed));
        assert_eq!((last.kind, last.input), (Unreadable, bad));
        assert!(output == expected.output && findings == expected.findings);
        assert!(disk.failures <= 3, "the sector was tried {} times", disk.failures);
    }
}

#[test]
fn other_data_is_not_this_format() {
    let zip = [&b"PK\x03\x04"[..], &compress(XZ, b"inside", 9)].concat();
    for file in [vec![], vec![0; 5000], data::mixed(&mut Rng::new(6), 100_000), zip] {
        let error = Recovered::within(&file, Limits::NONE).err().unwrap();
        assert_eq!(Error::from_io(&error).unwrap().kind(), ErrorKind::NotThisFormat);
    }
}
