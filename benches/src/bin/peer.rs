//! Other .xz libraries as whole programs that write to standard output. Only `liblzma-threads` uses
//! more than one thread.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::{env, thread};

use liblzma::stream::{Check, MtStreamBuilder, Stream};

const USAGE: &str = "usage: peer liblzma|liblzma-threads|lzma-rust2 -d|-LEVEL[e] FILE...";
const EXTREME: u32 = 1 << 31;
/// Large enough that system calls cost the peers nothing to speak of.
const BUFFER_LEN: usize = 128 << 10;

fn main() -> io::Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [library, action, files @ ..] = &arguments[..] else { return Err(io::Error::other(USAGE)) };
    let preset = match action.as_bytes() {
        b"-d" => None,
        [b'-', level @ b'0'..=b'9'] => Some(u32::from(level - b'0')),
        [b'-', level @ b'0'..=b'9', b'e'] => Some(u32::from(level - b'0') | EXTREME),
        _ => return Err(io::Error::other(USAGE)),
    };
    let (mut output, mut buffer) = (standard_output()?, vec![0; BUFFER_LEN]);
    for file in files {
        let input = BufReader::with_capacity(BUFFER_LEN, File::open(file)?);
        match (library.as_str(), preset) {
            ("liblzma", None) => {
                let decoder = liblzma::bufread::XzDecoder::new_multi_decoder(input);
                pump(decoder, &mut output, &mut buffer)?;
            }
            ("liblzma", Some(preset)) => {
                let stream = Stream::new_easy_encoder(preset, Check::Crc64)?;
                let encoder = liblzma::bufread::XzEncoder::new_stream(input, stream);
                pump(encoder, &mut output, &mut buffer)?;
            }
            ("liblzma-threads", None) => {
                let stream = on_all_cores()?.decoder()?;
                let decoder = liblzma::bufread::XzDecoder::new_stream(input, stream);
                pump(decoder, &mut output, &mut buffer)?;
            }
            ("liblzma-threads", Some(preset)) => {
                let stream = on_all_cores()?.preset(preset).check(Check::Crc64).encoder()?;
                let encoder = liblzma::bufread::XzEncoder::new_stream(input, stream);
                pump(encoder, &mut output, &mut buffer)?;
            }
            ("lzma-rust2", None) => {
                pump(lzma_rust2::XzReader::new(input, true), &mut output, &mut buffer)?;
            }
            ("lzma-rust2", Some(preset @ 0..=9)) => encode_lzma_rust2(input, preset, &mut output)?,
            _ => return Err(io::Error::other(USAGE)),
        }
    }
    output.flush()
}

/// As xz 5.8 sets itself up by default, where memory is plenty.
fn on_all_cores() -> io::Result<MtStreamBuilder> {
    let mut builder = MtStreamBuilder::new();
    builder.threads(thread::available_parallelism()?.get() as u32);
    builder.memlimit_threading(u64::MAX).memlimit_stop(u64::MAX);
    Ok(builder)
}

fn encode_lzma_rust2(mut input: impl BufRead, preset: u32, output: impl Write) -> io::Result<()> {
    let output = io::BufWriter::with_capacity(BUFFER_LEN, output);
    let mut encoder =
        lzma_rust2::XzWriter::new(output, lzma_rust2::XzOptions::with_preset(preset))?;
    io::copy(&mut input, &mut encoder)?;
    encoder.finish()?.flush()
}

fn pump(mut from: impl Read, to: &mut impl Write, buffer: &mut [u8]) -> io::Result<()> {
    loop {
        match from.read(buffer)? {
            0 => return Ok(()),
            count => to.write_all(&buffer[..count])?,
        }
    }
}

/// Standard output without the search for line ends that `Stdout` makes.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let owned = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let owned = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    owned.map(File::from)
}
