//! Reads one record from the middle of an .xz file, decoding only the block that holds it.

use std::io::{self, BufRead, Cursor, Seek, SeekFrom, Write};

use lzmakit::write::XzEncoder;
use lzmakit::xz::{SeekDecoder, XzOptions};

const RECORD_LEN: u64 = "record 000000\n".len() as u64;

fn main() -> io::Result<()> {
    let options = XzOptions::from(lzmakit::Level::new(1)?).with_block_size(64 << 10);
    let mut encoder = XzEncoder::with_options(Vec::new(), &options)?;
    for number in 0..100_000 {
        writeln!(encoder, "record {number:06}")?;
    }

    let mut reader = SeekDecoder::new(Cursor::new(encoder.finish()?))?;
    let mut record = String::new();
    reader.seek(SeekFrom::Start(54_321 * RECORD_LEN))?;
    reader.read_line(&mut record)?;
    print!("in one of {} blocks: {record}", reader.index().blocks().len());
    Ok(())
}
