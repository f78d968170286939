//! Writes an .lz file of several members, lists them, and reads one line from the middle.

use std::io::{self, BufRead, Cursor, Seek, SeekFrom};

use lzmakit_lzip::{LzipEncoder, LzipOptions, SeekDecoder};

fn main() -> io::Result<()> {
    let text: String = (0..30_000).map(|number| format!("line {number:05}\n")).collect();
    let mut encoder = LzipEncoder::new(&LzipOptions::default().with_member_size(100_000))?;
    let file = lzmakit_stream::encode_to_vec(&mut encoder, text.as_bytes())?;

    let mut reader = SeekDecoder::new(Cursor::new(file))?;
    for member in reader.index().members() {
        println!("bytes {:?} hold {} bytes", member.range(), member.uncompressed_size());
    }
    let mut line = String::new();
    reader.seek(SeekFrom::Start(20_000 * 11))?;
    reader.read_line(&mut line)?;
    print!("{line}");
    Ok(())
}
