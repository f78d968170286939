//! Compresses a file in separate processes, joins their blocks into one stream, and has further
//! processes decode single blocks from nothing but an index entry and the block's bytes.
//!
//! `cargo run --release -p lzmakit-xz --example processes -- INPUT OUTPUT.xz`
//!
//! The workers are this program again. They talk over pipes, as tasks on other machines would over
//! a network.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::process::{Child, Command, Stdio};

use lzmakit_xz::{
    BlockEntry, Check, EncodedBlock, Index, StreamJoiner, XzDecoderOptions, XzOptions,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const WORKERS: usize = 4;
const CHECK: Check = Check::Crc64;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--encode"] => encode_task(),
        ["--decode", unpadded, uncompressed] => {
            decode_task(unpadded.parse()?, uncompressed.parse()?)
        }
        [input, output] => {
            let data = fs::read(input)?;
            compress(&data, File::create_new(output)?)?;
            verify(&data, File::open(output)?)
        }
        _ => Err("usage: processes INPUT OUTPUT.xz".into()),
    }
}

fn encode_task() -> Result<()> {
    let block = EncodedBlock::encode(&read_stdin()?, &XzOptions::default().with_check(CHECK))?;
    Ok(io::stdout().write_all(block.bytes())?)
}

fn decode_task(unpadded_size: u64, uncompressed_size: u64) -> Result<()> {
    let entry = BlockEntry::new(CHECK, unpadded_size, uncompressed_size)?;
    Ok(io::stdout().write_all(&entry.decode(&read_stdin()?, &XzDecoderOptions::new())?)?)
}

fn compress(data: &[u8], mut file: File) -> Result<()> {
    let shares = data.chunks(data.len().div_ceil(WORKERS).max(1));
    let workers = shares.map(|share| start(&["--encode"], share)).collect::<Result<Vec<_>>>()?;

    let mut joiner = StreamJoiner::new(CHECK)?;
    file.write_all(&joiner.header())?;
    for worker in workers {
        let block = EncodedBlock::from_bytes(finish(worker)?, CHECK)?;
        joiner.push(&block.entry())?;
        file.write_all(block.bytes())?;
    }
    Ok(file.write_all(&joiner.finish())?)
}

fn verify(data: &[u8], mut file: File) -> Result<()> {
    for block in Index::read(&mut file)?.blocks() {
        // Over HTTP this would be a request for `block.range()`.
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(block.offset()))?;
        (&mut file).take(block.total_size()).read_to_end(&mut bytes)?;

        let sizes = [block.unpadded_size(), block.uncompressed_size()].map(|size| size.to_string());
        let decoded = finish(start(&["--decode", &sizes[0], &sizes[1]], &bytes)?)?;
        if decoded != data[block.uncompressed_offset() as usize..][..decoded.len()] {
            return Err("a block came back changed".into());
        }
        println!("bytes {:?} decode to bytes {:?}", block.range(), block.uncompressed_range());
    }
    Ok(())
}

fn start(arguments: &[&str], input: &[u8]) -> Result<Child> {
    let mut command = Command::new(std::env::current_exe()?);
    let mut worker =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    worker.stdin.take().ok_or("the worker has no input")?.write_all(input)?;
    Ok(worker)
}

fn finish(worker: Child) -> Result<Vec<u8>> {
    let output = worker.wait_with_output()?;
    if output.status.success() { Ok(output.stdout) } else { Err("a worker failed".into()) }
}

fn read_stdin() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}
