//! Files whose blocks are known, and the rules that every recovery has to keep.

use std::io::{Cursor, Write};
use std::ops::Range;

use lzmakit::lzip::{self, LzipEncoder, LzipOptions};
use lzmakit::xz::{self, Check, XzEncoder, XzOptions};
use lzmakit::{Finding, FindingKind, Level, Limits, encode_to_vec};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// With sizes in its block headers, as we write it.
    Xz(Check),
    /// Without, as liblzma writes it on one thread.
    XzWithoutSizes,
    /// Two blocks to a stream.
    XzStreams,
    Lzip,
}

pub(super) const XZ: Kind = Kind::Xz(Check::Crc64);
pub(super) const KINDS: [Kind; 4] = [XZ, Kind::XzWithoutSizes, Kind::XzStreams, Kind::Lzip];

pub(super) struct Sample {
    pub(super) plain: Vec<u8>,
    pub(super) file: Vec<u8>,
    pub(super) blocks: Vec<Block>,
}

pub(super) struct Block {
    pub(super) file: Range<usize>,
    pub(super) plain: Range<usize>,
}

fn narrow(range: Range<u64>) -> Range<usize> {
    range.start as usize..range.end as usize
}

pub(super) fn compress(kind: Kind, plain: &[u8], block_size: usize) -> Vec<u8> {
    match kind {
        Kind::Xz(check) => {
            let options = XzOptions::from(Level::FASTEST).with_check(check);
            let options = options.with_block_size(block_size as u64);
            encode_to_vec(&mut XzEncoder::new(&options).unwrap(), plain).unwrap()
        }
        Kind::XzWithoutSizes => {
            use liblzma::stream::{Action, Check, Status, Stream};
            let mut stream = Stream::new_easy_encoder(0, Check::Crc32).unwrap();
            let mut file = Vec::with_capacity(2 * plain.len() + 4096);
            for block in plain.chunks(block_size) {
                let status = stream.process_vec(block, &mut file, Action::FullFlush);
                assert_eq!(status.unwrap(), Status::StreamEnd);
            }
            stream.process_vec(&[], &mut file, Action::Finish).unwrap();
            file
        }
        Kind::XzStreams => {
            let checks = [Check::Crc32, Check::Sha256, Check::Crc64].into_iter().cycle();
            let streams = plain.chunks(2 * block_size).zip(checks);
            streams.fold(Vec::new(), |mut file, (plain, check)| {
                file.write_all(&compress(Kind::Xz(check), plain, block_size)).unwrap();
                file.extend([0; 4]);
                file
            })
        }
        Kind::Lzip => {
            let options = LzipOptions::from(Level::FASTEST).with_member_size(block_size as u64);
            encode_to_vec(&mut LzipEncoder::new(&options).unwrap(), plain).unwrap()
        }
    }
}

impl Sample {
    pub(super) fn new(kind: Kind, plain: Vec<u8>, block_size: usize) -> Self {
        let file = compress(kind, &plain, block_size);
        let block = |file, plain| Block { file: narrow(file), plain: narrow(plain) };
        let blocks = if kind == Kind::Lzip {
            let index = lzip::Index::read(&mut Cursor::new(&file)).unwrap();
            index.members().iter().map(|it| block(it.range(), it.uncompressed_range())).collect()
        } else {
            let index = xz::Index::read(&mut Cursor::new(&file)).unwrap();
            index.blocks().iter().map(|it| block(it.range(), it.uncompressed_range())).collect()
        };
        Self { plain, file, blocks }
    }

    /// Recovers `damaged`, which differs from the file only in the ranges `touched`. No output may
    /// be wrong without a finding, and every other block has to come out verified.
    #[track_caller]
    pub(super) fn recover(&self, damaged: &[u8], touched: &[Range<usize>]) -> Recovered {
        let recovered = Recovered::of(damaged);
        let is_touched = |block: &Block| {
            touched.iter().any(|range| range.start < block.file.end && block.file.start < range.end)
        };
        let (mut blocks, findings) = (self.blocks.iter(), &recovered.findings);
        let first_shift = findings.iter().find(|it| it.kind == FindingKind::Missing);
        for Range { mut start, end } in recovered.verified_ranges() {
            while start < end {
                let rest = &recovered.output[start..end];
                let found = blocks.find(|block| {
                    let is_next = rest.starts_with(&self.plain[block.plain.clone()]);
                    assert!(
                        is_next || is_touched(block),
                        "{:?} is lost: {findings:#?}",
                        block.file
                    );
                    is_next
                });
                let block = found.unwrap_or_else(|| panic!("{start} is wrong: {findings:#?}"));
                let may_be_shifted = first_shift.is_some_and(|it| it.output.start <= start as u64);
                assert!(may_be_shifted || block.plain.start == start, "{findings:#?}");
                start += block.plain.len();
            }
        }
        assert!(blocks.all(is_touched), "a last block is lost: {findings:#?}");
        recovered
    }
}

pub(super) struct Recovered {
    pub(super) output: Vec<u8>,
    pub(super) findings: Vec<Finding>,
}

impl Recovered {
    #[track_caller]
    pub(super) fn of(file: &[u8]) -> Self {
        Self::within(file, Limits::NONE).unwrap()
    }

    pub(super) fn within(file: &[u8], limits: Limits) -> std::io::Result<Self> {
        let (mut output, mut findings) = (Vec::new(), Vec::new());
        let size =
            lzmakit::recover(Cursor::new(file), &mut output, limits, |it| findings.push(it))?;
        assert_eq!(size, output.len() as u64);
        for zeroed in findings.iter().filter(|it| it.kind == FindingKind::Zeroed) {
            assert!(output[narrow(zeroed.output.clone())].iter().all(|&byte| byte == 0));
        }
        Ok(Self { output, findings })
    }

    pub(super) fn kinds(&self) -> Vec<FindingKind> {
        self.findings.iter().map(|finding| finding.kind).collect()
    }

    /// The output between the findings.
    fn verified_ranges(&self) -> Vec<Range<usize>> {
        let (mut ranges, mut start) = (Vec::new(), 0);
        for finding in &self.findings {
            let covered = narrow(finding.output.clone());
            ranges.push(start..covered.start);
            start = covered.end;
        }
        ranges.push(start..self.output.len());
        ranges
    }
}
