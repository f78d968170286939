//! `cargo xtask fingerprint`: the size and hash of what the encoders write for fixed inputs.
//!
//! The listing is committed, so a change in compression shows in a diff. It is the same on every
//! machine.

use std::fs;
use std::io::Cursor;

use anyhow::{Result, ensure};
use lzmakit::filters::Architecture;
use lzmakit::lzip::LzipEncoder;
use lzmakit::lzma::LzmaEncoder;
use lzmakit::xz::{Check, XzEncoder, XzOptions};
use lzmakit::{Level, LzmaOptions, MatchFinder, Threads, encode_to_vec};
use lzmakit_7z::{ArchiveWriter, NewEntry, WriterOptions};
use lzmakit_testkit::{Rng, data, machine_code};
use pico_args::Arguments;

use crate::digest::Digest;
use crate::workspace;

pub(crate) const USAGE: &str =
    "Print the sizes and hashes of what the encoders write for fixed inputs

  --check    fail if they differ from testdata/fingerprint.txt
  --update   write them to that file";

const COMMITTED: &str = "testdata/fingerprint.txt";
/// The length of the input of each kind: more than one slice at the low levels.
const KIND_LEN: usize = 160_000;

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let (check, update) = (arguments.contains("--check"), arguments.contains("--update"));
    crate::no_more(arguments)?;
    let listing = listing()?;
    if update {
        fs::write(workspace::root().join(COMMITTED), listing)?;
    } else if check {
        compare(&fs::read_to_string(workspace::root().join(COMMITTED))?, &listing)?;
    } else {
        print!("{listing}");
    }
    Ok(())
}

fn compare(committed: &str, listing: &str) -> Result<()> {
    for (sign, these, those) in [('-', committed, listing), ('+', listing, committed)] {
        for line in these.lines().filter(|line| !those.lines().any(|other| other == *line)) {
            println!("{sign} {line}");
        }
    }
    ensure!(
        committed.lines().eq(listing.lines()),
        "the compressed bytes differ from {COMMITTED}; if that is meant, run with --update"
    );
    Ok(())
}

pub(crate) fn listing() -> Result<String> {
    let rng = &mut Rng::new(9);
    let code = Architecture::ALL.map(|architecture| machine_code(rng, architecture, 40_000));
    let input = [data::mixed(rng, 900_000), data::text(rng, 100_000), code.concat()].concat();
    let kinds = [
        ("mixture", input.clone()),
        ("text", data::text(rng, KIND_LEN)),
        ("records", data::records(rng, KIND_LEN)),
        ("x86 code", machine_code(rng, Architecture::X86, KIND_LEN)),
        ("log", data::log(rng, KIND_LEN)),
        ("genome", data::genome(rng, KIND_LEN)),
        ("counter", data::counter(KIND_LEN)),
        ("zeros", vec![0; KIND_LEN]),
        ("4 KiB of text", data::text(rng, 4096)),
    ];
    let mut listing = String::new();
    let mut list = |name: &str, bytes: Vec<u8>| {
        let Digest { size, sha256 } = Digest::of(&bytes);
        listing += &format!("{sha256} {size:>8} {name}\n");
    };
    let xz = |options: XzOptions, input| encode_to_vec(&mut XzEncoder::new(&options)?, input);

    for (kind, input) in &kinds {
        for number in 0..=9 {
            list(&format!(".xz -{number} {kind}"), xz(Level::new(number)?.into(), input)?);
        }
        list(&format!(".xz -9e {kind}"), xz(Level::SMALLEST.into(), input)?);
    }
    for finder in [MatchFinder::Hc3, MatchFinder::Hc4, MatchFinder::Bt2, MatchFinder::Bt4] {
        let options =
            LzmaOptions::default().with_dictionary_size(1 << 16).with_match_finder(finder);
        list(&format!(".xz {finder:?}"), xz(options.into(), &input)?);
    }
    for (architecture, code) in Architecture::ALL.into_iter().zip(&code) {
        let options = XzOptions::default().with_filter(architecture).with_check(Check::Sha256);
        list(&format!(".xz {architecture:?}"), xz(options, code)?);
    }
    list(".xz auto-filter", xz(XzOptions::default().with_auto_filter(), &input)?);
    list(".xz threads", xz(XzOptions::default().with_threads(Threads::new(3)), &input)?);
    list(".lzma", encode_to_vec(&mut LzmaEncoder::new(&Level::DEFAULT.into())?, &input)?);
    list(".lz", encode_to_vec(&mut LzipEncoder::new(&Level::DEFAULT.into())?, &input)?);

    let mut archive = ArchiveWriter::new(Cursor::new(Vec::new()), &WriterOptions::default())?;
    for (number, piece) in input.chunks(300_000).enumerate() {
        archive.add(NewEntry::file(format!("piece {number}")), piece)?;
    }
    list(".7z", archive.finish()?.into_inner());
    Ok(listing)
}
