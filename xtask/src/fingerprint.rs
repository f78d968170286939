//! `cargo xtask fingerprint`: the encoders' output is the same on every machine.

use std::io::Cursor;

use anyhow::Result;
use lzmakit::filters::Architecture;
use lzmakit::lzip::LzipEncoder;
use lzmakit::lzma::LzmaEncoder;
use lzmakit::xz::{Check, XzEncoder, XzOptions};
use lzmakit::{Level, LzmaOptions, MatchFinder, Threads, encode_to_vec};
use lzmakit_7z::{ArchiveWriter, NewEntry, WriterOptions};
use lzmakit_testkit::{Rng, data, machine_code};
use pico_args::Arguments;

use crate::digest::Digest;

pub(crate) const USAGE: &str = "Print hashes of what the encoders write for fixed inputs";

pub(crate) fn run(arguments: Arguments) -> Result<()> {
    crate::no_more(arguments)?;
    print!("{}", listing()?);
    Ok(())
}

pub(crate) fn listing() -> Result<String> {
    let rng = &mut Rng::new(9);
    let code = Architecture::ALL.map(|architecture| machine_code(rng, architecture, 40_000));
    let input = [data::mixed(rng, 900_000), data::text(rng, 100_000), code.concat()].concat();
    let mut listing = String::new();
    let mut list = |name: &str, bytes: Vec<u8>| {
        let Digest { size, sha256 } = Digest::of(&bytes);
        listing += &format!("{sha256} {size:>8} {name}\n");
    };
    let xz = |options: XzOptions, input| encode_to_vec(&mut XzEncoder::new(&options)?, input);

    for number in 0..=9 {
        list(&format!(".xz -{number}"), xz(Level::new(number)?.into(), &input)?);
    }
    list(".xz -9e", xz(Level::SMALLEST.into(), &input)?);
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
