use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use lzmakit_checks::Crc32;
use lzmakit_filters::Architecture;
use lzmakit_testkit::{Rng, data, machine_code};

use super::{flipped, patched, reference};
use crate::digest::Digest;
use crate::manifest::{StreamVector, Verdict};
use crate::process::Run;
use crate::tool::Tool;

/// Where an .lzma header has its dictionary size, and its uncompressed size.
const LZMA_DICTIONARY: usize = 1;
const LZMA_SIZE: usize = 5;

/// The vectors so far.
struct Shelf<'a> {
    folder: &'a Path,
    /// The tool that has to agree with the verdicts.
    judge: Tool,
    vectors: Vec<StreamVector>,
}

impl Shelf<'_> {
    fn add(&mut self, name: &str, bytes: &[u8], verdict: Verdict, note: &str) -> Result<()> {
        let (_, format) = name.rsplit_once('.').context("a vector's name has its format")?;
        let path = format!("{format}/{name}");
        fs::create_dir_all(self.folder.join(format))?;
        fs::write(self.folder.join(&path), bytes)?;

        let options = if self.judge == Tool::SevenZip { "x -so" } else { "-dc" };
        let judged = reference(self.judge, options)?.arg(self.folder.join(&path)).attempt(&[])?;
        let agrees = match verdict {
            Verdict::Warn => judged.status.code() == Some(2),
            _ => judged.status.success() == (verdict == Verdict::Ok),
        };
        ensure!(agrees, "{} does not find {name} {verdict:?}", self.judge.name());
        let decoded =
            matches!(verdict, Verdict::Ok | Verdict::Warn).then(|| Digest::of(&judged.stdout));
        self.vectors.push(StreamVector {
            path,
            format: format.into(),
            verdict,
            decoded,
            note: note.into(),
        });
        Ok(())
    }

    /// Adds what the judge itself writes for `data`, and returns it.
    fn pack(&mut self, name: &str, options: &str, data: &[u8]) -> Result<Vec<u8>> {
        let packed = reference(self.judge, options)?.filter(data)?;
        self.add(name, &packed, Verdict::Ok, &format!("{} {options}", self.judge.name()))?;
        Ok(packed)
    }
}

pub(super) fn write(folder: &Path) -> Result<Vec<StreamVector>> {
    let rng = &mut Rng::new(1);
    let text = data::text(rng, 1500);
    let mut shelf = Shelf { folder, judge: Tool::Xz, vectors: Vec::new() };
    xz_payloads(&mut shelf, rng, &text)?;
    xz_framing(&mut shelf, &text)?;
    lzma(&mut shelf, &text)?;
    lzip(&mut shelf, &text)?;
    Ok(shelf.vectors)
}

fn xz_payloads(shelf: &mut Shelf, rng: &mut Rng, text: &[u8]) -> Result<()> {
    let records = data::records(rng, 2000);
    shelf.judge = Tool::Xz;
    shelf.pack("one-byte.xz", "-T1 -0", b"x")?;
    shelf.pack("stored.xz", "-T1 -0", &data::random(rng, 400))?;
    shelf.pack("full-chunk.xz", "-T1 -0", &vec![0; (2 << 20) + 5000])?;
    shelf.pack("wrapping-window.xz", "-T1 --lzma2=dict=4KiB", &data::mixed(rng, 14_000))?;
    shelf.pack("lc0-lp4-pb4.xz", "-T1 --lzma2=dict=4KiB,lc=0,lp=4,pb=4", &records)?;
    shelf.pack("lc4-lp0-pb0.xz", "-T1 --lzma2=dict=4KiB,lc=4,pb=0", text)?;
    shelf.pack("delta.xz", "-T1 --delta=dist=4 --lzma2=preset=0", &records)?;
    for architecture in Architecture::ALL {
        let (name, code) = (architecture.name(), machine_code(rng, architecture, 1200));
        // xz has RISC-V only from 5.6.
        if architecture == Architecture::RiscV {
            shelf.judge = Tool::SevenZip;
            shelf.pack("riscv.xz", "a -txz -an -si -so -mx1 -mf=RISCV", &code)?;
            shelf.judge = Tool::Xz;
        } else {
            shelf.pack(&format!("{name}.xz"), &format!("-T1 --{name} --lzma2=preset=0"), &code)?;
        }
    }
    let code = machine_code(rng, Architecture::X86, 1200);
    shelf.pack("x86-start.xz", "-T1 --x86=start=4294967000 --lzma2=preset=0", &code)?;
    shelf.pack("four-filters.xz", "-T1 --x86 --delta=dist=256 --arm64 --lzma2=preset=0", &code)?;
    shelf.judge = Tool::SevenZip;
    let resets = "a -txz -an -si -so -mmt=2 -ms=on -m0=lzma2:d=4k:c=8k";
    shelf.pack("dictionary-resets.xz", resets, &data::periodic(rng, 90, 30_000)).map(drop)
}

fn xz_framing(shelf: &mut Shelf, text: &[u8]) -> Result<()> {
    shelf.judge = Tool::Xz;
    let empty = shelf.pack("empty.xz", "-T1", &[])?;
    shelf.pack("blocks.xz", "-T1 -0 --block-size=400", text)?;
    shelf.pack("blocks-with-sizes.xz", "-T2 -0 --block-size=400", text)?;
    for check in ["none", "crc64", "sha256"] {
        shelf.pack(&format!("check-{check}.xz"), &format!("-T1 -0 --check={check}"), text)?;
    }
    let plain = &shelf.pack("check-crc32.xz", "-T1 -0 --check=crc32", text)?[..];
    // The same flags stand in the header and the footer, each under a CRC32.
    let with_flags = |flags: [u8; 2]| {
        let footer = plain.len() - 12;
        let bytes = patched(&patched(plain, 6, &flags), footer + 8, &flags);
        let bytes = patched(&bytes, 8, &Crc32::of(&flags).to_le_bytes());
        patched(&bytes, footer, &Crc32::of(&bytes[footer + 4..][..6]).to_le_bytes())
    };
    let index_and_footer = 24;
    for (name, bytes, verdict, note) in [
        ("streams", [plain, plain, &empty].concat(), Verdict::Ok, "three streams, the last empty"),
        (
            "padding",
            [plain, &[0; 8], plain, &[0; 4]].concat(),
            Verdict::Ok,
            "padding between and after",
        ),
        ("unknown-check", with_flags([0, 2]), Verdict::Warn, "check type 2"),
        (
            "reserved-flag",
            with_flags([1, 1]),
            Verdict::Unsupported,
            "a reserved stream flag is set",
        ),
        ("bad-padding", [plain, &[0; 3]].concat(), Verdict::Error, "three bytes of padding"),
        (
            "bad-trailing",
            [plain, b"not a stream header"].concat(),
            Verdict::Error,
            "foreign data follows",
        ),
        (
            "bad-truncated",
            plain[..plain.len() - 1].into(),
            Verdict::Error,
            "the last byte is missing",
        ),
        ("bad-data", flipped(plain, 200), Verdict::Error, "a flipped bit in the LZMA data"),
        (
            "bad-check",
            flipped(plain, plain.len() - index_and_footer - 1),
            Verdict::Error,
            "wrong CRC32",
        ),
        (
            "bad-index",
            flipped(plain, plain.len() - index_and_footer + 2),
            Verdict::Error,
            "wrong index",
        ),
    ] {
        shelf.add(&format!("{name}.xz"), &bytes, verdict, note)?;
    }
    Ok(())
}

fn lzma(shelf: &mut Shelf, text: &[u8]) -> Result<()> {
    shelf.judge = Tool::Xz;
    shelf.pack("empty.lzma", "-Flzma -0", &[])?;
    shelf.pack("lc0-lp2-pb0.lzma", "-Flzma --lzma1=dict=4KiB,lc=0,lp=2,pb=0", text)?;
    let marked = shelf.pack("marker.lzma", "-Flzma -0", text)?;
    let sized = lzma_without_marker(text, [3, 0, 2])?;
    let with_size = |bytes, size: usize| patched(bytes, LZMA_SIZE, &(size as u64).to_le_bytes());
    for (name, bytes, verdict, note) in [
        ("size", sized.clone(), Verdict::Ok, "known size, no end marker"),
        (
            "size-and-marker",
            with_size(&marked, text.len()),
            Verdict::Ok,
            "known size and end marker",
        ),
        (
            "huge-dictionary",
            patched(&marked, LZMA_DICTIONARY, &[0xFF; 4]),
            Verdict::Ok,
            "declares 4 GiB",
        ),
        (
            "bad-early-marker",
            with_size(&marked, text.len() + 1),
            Verdict::Error,
            "ends before its size",
        ),
        (
            "bad-no-end",
            patched(&sized, LZMA_SIZE, &[0xFF; 8]),
            Verdict::Error,
            "no size and no marker",
        ),
        (
            "bad-truncated",
            marked[..marked.len() - 1].into(),
            Verdict::Error,
            "the last byte is missing",
        ),
        ("bad-trailing", [&marked[..], b"more"].concat(), Verdict::Error, "foreign data follows"),
    ] {
        shelf.add(&format!("{name}.lzma"), &bytes, verdict, note)?;
    }
    shelf.judge = Tool::SevenZip;
    shelf.add(
        "lc8-lp4-pb4.lzma",
        &lzma_without_marker(text, [8, 4, 4])?,
        Verdict::Ok,
        "beyond what xz reads",
    )
}

/// No installed tool writes such a file, but 7-Zip writes the stream at the start of an archive.
fn lzma_without_marker(data: &[u8], [lc, lp, pb]: [u8; 3]) -> Result<Vec<u8>> {
    let scratch = tempfile::tempdir()?;
    let options = format!("a one.7z -si -mhc=off -m0=lzma:d=4k:lc={lc}:lp={lp}:pb={pb}");
    reference(Tool::SevenZip, &options)?.current_dir(&scratch).filter(data)?;
    let archive = fs::read(scratch.path().join("one.7z"))?;
    let stream_len = u32::from_le_bytes(archive[12..16].try_into()?) as usize;
    let (properties, size) = ((pb * 5 + lp) * 9 + lc, data.len() as u64);
    Ok([
        &[properties][..],
        &4096_u32.to_le_bytes(),
        &size.to_le_bytes(),
        &archive[32..][..stream_len],
    ]
    .concat())
}

fn lzip(shelf: &mut Shelf, text: &[u8]) -> Result<()> {
    const TRAILER_LEN: usize = 20;
    shelf.judge = Tool::Lzip;
    shelf.pack("empty.lz", "-0", &[])?;
    shelf.pack("odd-dictionary.lz", "-6 -s5000", &text.repeat(5))?;
    let plain = &shelf.pack("member.lz", "-6", text)?[..];
    for (name, bytes, verdict, note) in [
        ("members", plain.repeat(3), Verdict::Ok, "three members"),
        ("trailing", [plain, b"some other data follows"].concat(), Verdict::Ok, "trailing data"),
        ("version-2", patched(plain, 4, &[2]), Verdict::Unsupported, "an unknown version"),
        ("bad-crc", flipped(plain, plain.len() - TRAILER_LEN), Verdict::Error, "wrong CRC32"),
        ("bad-member-size", flipped(plain, plain.len() - 8), Verdict::Error, "wrong member size"),
        (
            "bad-truncated",
            plain[..plain.len() - 1].into(),
            Verdict::Error,
            "the last byte is missing",
        ),
    ] {
        shelf.add(&format!("{name}.lz"), &bytes, verdict, note)?;
    }
    Ok(())
}
