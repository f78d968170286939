//! `cargo xtask huge`: one block so long that every 32-bit position in it wraps.

use std::fs::File;
use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lzmakit_testkit::{Rng, data};
use pico_args::Arguments;

use crate::digest::Digest;
use crate::process::Run;
use crate::tool::{Tool, command};
use crate::workspace::{Profile, Programs};

pub(crate) const USAGE: &str = "\
Compress 5 GiB as a single .xz block, and read it back with xz and with lzk

  --mebibytes N     another size
  --options WORDS   more options for the encoder, such as '-1 -T1'";

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let size = arguments.opt_value_from_str("--mebibytes")?.unwrap_or(5_u64 << 10) << 20;
    let options: String = arguments.opt_value_from_str("--options")?.unwrap_or_default();
    crate::no_more(arguments)?;
    let xz = Tool::Xz.find().context("xz is not installed")?;
    let programs = Programs::build(Profile::Release)?;
    let packed = tempfile::NamedTempFile::new()?;

    let start = Instant::now();
    let mut encode = programs.lzk();
    encode.arg("--single-block").args(options.split_whitespace());
    let mut encoder = encode.stdin(Stdio::piped()).stdout(packed.reopen()?).spawn()?;
    let fed = generate(size, &mut encoder.stdin.take().context("no pipe to lzk")?);
    ensure!(encoder.wait()?.success(), "lzk could not compress the stream");
    fed?;
    let packed_size = packed.as_file().metadata()?.len();
    println!("lzk wrote {size} bytes as {packed_size} in {:.0?}", start.elapsed());

    let listing = command(&xz).args(["--robot", "--list"]).arg(packed.path()).text()?;
    let totals = format!("totals\t1\t1\t{packed_size}\t{size}\t");
    ensure!(listing.contains(&totals), "xz does not see one block of that size:\n{listing}");

    let expected = Digest::of_written(|sink| generate(size, sink))?;
    for (name, decoder) in [("xz", command(&xz)), ("lzk", programs.lzk())] {
        let start = Instant::now();
        ensure!(decode(decoder, packed.reopen()?)? == expected, "{name} decoded other bytes");
        println!("{name} read them back in {:.0?}", start.elapsed());
    }
    Ok(())
}

/// Mostly long copies from a pool, which are quick to compress, with fresh bytes between them so
/// that a match from the wrong place shows.
fn generate(size: u64, sink: &mut (impl Write + ?Sized)) -> io::Result<()> {
    let rng = &mut Rng::new(5);
    let pool = data::mixed(rng, 200_000);
    let (mut left, mut piece) = (size, Vec::new());
    while left > 0 {
        piece.clear();
        while piece.len() < 1 << 20 {
            let from = rng.within(0..=pool.len() / 2);
            piece.extend(&pool[from..][..rng.size(pool.len() / 2)]);
            piece.extend(rng.bits().to_le_bytes());
        }
        let count = left.min(piece.len() as u64);
        sink.write_all(&piece[..count as usize])?;
        left -= count;
    }
    Ok(())
}

fn decode(mut decoder: Command, packed: File) -> Result<Digest> {
    let mut child = decoder.arg("-d").stdin(packed).stdout(Stdio::piped()).spawn()?;
    let digest = Digest::of_read(child.stdout.take().context("no pipe from the decoder")?)?;
    ensure!(child.wait()?.success(), "{decoder:?} failed");
    Ok(digest)
}
