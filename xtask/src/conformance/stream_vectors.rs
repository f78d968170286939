//! .xz, .lzma and .lz vectors, through every way that the library has of reading them.

use std::fs;
use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use lzmakit::lzip::{LzipDecoder, LzipDecoderOptions};
use lzmakit::lzma::LzmaDecoder;
use lzmakit::xz::{XzDecoder, XzDecoderOptions};
use lzmakit::{AutoDecoder, AutoDecoderOptions, Decode, ErrorKind, Threads};
use lzmakit_testkit::{Decoded, Split, decode};

use super::Report;
use crate::digest::Digest;
use crate::manifest::{Row, StreamVector, Verdict, is_disputed};

pub(super) fn run(folder: &Path, set: &str, report: &mut Report) -> Result<()> {
    for vector in StreamVector::read_all(folder)? {
        let (bytes, format) = (fs::read(folder.join(&vector.path))?, format!(".{}", vector.format));
        let mut check = |way: &str, test: &dyn Fn() -> Result<()>| {
            report.check(&format, &format!("{set}, {way}"), &vector.path, test);
        };
        let read = |threads, split| -> Result<Decoded> {
            Ok(decode(&mut decoder(&vector.format, Threads::new(threads))?, &bytes, split))
        };
        check("whole buffer", &|| {
            judge(&vector, &read(1, Split::Whole)?)?;
            judge_warning(&vector, &bytes)
        });
        check("byte at a time", &|| {
            let (whole, bytewise) = (read(1, Split::Whole)?, read(1, Split::Bytes)?);
            let bytewise = bytewise.allowing_lzip_overread(&bytes, &whole);
            ensure!(
                whole.read == bytewise.read,
                "read {} bytes, not {}",
                bytewise.read,
                whole.read
            );
            same_outcome(&whole, &bytewise)
        });
        check("format detected", &|| {
            let mut decoder = AutoDecoder::new(&AutoDecoderOptions::new())?;
            let decoded = decode(&mut decoder, &bytes, Split::Random(1));
            // .lzma has no magic, so a header with an odd dictionary size is not taken for one.
            let undetected =
                decoded.result.is_err_and(|error| error.kind() == ErrorKind::NotThisFormat);
            if undetected && is_disputed(&vector.note) { Ok(()) } else { judge(&vector, &decoded) }
        });
        if vector.format != "lzma" {
            check("threads", &|| {
                let whole = read(1, Split::Whole)?;
                same_outcome(&whole, &read(3, Split::Whole)?)?;
                same_outcome(&whole, &read(2, Split::Random(2))?)
            });
            // Version 0 of .lz has no member sizes to make an index from.
            if !vector.note.contains("version 0") {
                check("by the index", &|| judge_seeking(&vector, &bytes));
            }
        }
    }
    Ok(())
}

fn decoder(format: &str, threads: Threads) -> Result<Box<dyn Decode>> {
    Ok(match format {
        "xz" => Box::new(XzDecoder::new(&XzDecoderOptions::new().with_threads(threads))?),
        "lz" => Box::new(LzipDecoder::new(&LzipDecoderOptions::new().with_threads(threads))?),
        "lzma" => Box::new(LzmaDecoder::default()),
        _ => bail!("unknown format"),
    })
}

fn same_outcome(expected: &Decoded, found: &Decoded) -> Result<()> {
    ensure!(expected.result == found.result, "{:?}, not {:?}", found.result, expected.result);
    ensure!(expected.bytes == found.bytes, "other bytes than from the whole buffer");
    Ok(())
}

/// The hash of the valid LZMA in a file that some tools refuse. We read such files.
fn disputed_sha256(vector: &StreamVector) -> Option<&str> {
    let (_, hash) = vector.note.split_once("sha256 ").filter(|_| is_disputed(&vector.note))?;
    hash.get(..64)
}

fn judge(vector: &StreamVector, decoded: &Decoded) -> Result<()> {
    let (found, kind) =
        (Digest::of(&decoded.bytes), decoded.result.err().map(|error| error.kind()));
    if let Some(sha256) = disputed_sha256(vector) {
        ensure!(matches!(kind, None | Some(ErrorKind::TrailingData)), "{:?}", decoded.result);
        ensure!(found.sha256 == sha256, "the bytes are wrong");
        return Ok(());
    }
    match (vector.verdict, kind) {
        (Verdict::Ok | Verdict::Warn, None) => {
            ensure!(Some(found) == vector.decoded, "the bytes are wrong");
        }
        (Verdict::Unsupported, Some(ErrorKind::Unsupported)) => {}
        (Verdict::Error, Some(kind)) if kind != ErrorKind::Unsupported => {}
        (verdict, _) => bail!("expected {verdict:?}, but got {:?}", decoded.result),
    }
    Ok(())
}

fn judge_warning(vector: &StreamVector, bytes: &[u8]) -> Result<()> {
    let mut decoder = XzDecoder::default();
    let warns = decode(&mut decoder, bytes, Split::Whole).result.is_ok()
        && decoder.unverified_check().is_some();
    ensure!(warns == (vector.verdict == Verdict::Warn), "a warning is missing or needless");
    Ok(())
}

fn judge_seeking(vector: &StreamVector, bytes: &[u8]) -> Result<()> {
    let mut plain = Vec::new();
    let read = if vector.format == "xz" {
        lzmakit::xz::SeekDecoder::new(Cursor::new(bytes))
            .and_then(|mut it| it.read_to_end(&mut plain))
    } else {
        lzmakit::lzip::SeekDecoder::new(Cursor::new(bytes))
            .and_then(|mut it| it.read_to_end(&mut plain))
    };
    let expected =
        disputed_sha256(vector).or(vector.decoded.as_ref().map(|digest| &*digest.sha256));
    match (expected, read) {
        (Some(sha256), Ok(_)) => {
            ensure!(Digest::of(&plain).sha256 == sha256, "the bytes are wrong")
        }
        (None, Ok(_)) => bail!("expected {:?}, but it decodes", vector.verdict),
        (Some(_), Err(error)) => bail!(error),
        (None, Err(_)) => {}
    }
    Ok(())
}
