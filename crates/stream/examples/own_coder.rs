//! Implements the coder contract for hexadecimal text, and gets a reader for free.

use std::io::{self, Read};

use lzmakit_stream::io::DecodeReader;
use lzmakit_stream::{Decode, Error, ErrorKind, Input, Status, Step};

#[derive(Default)]
struct HexDecoder {
    high_digit: Option<u8>,
    offset: u64,
}

impl Decode for HexDecoder {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        let (mut read, mut written) = (0, 0);
        let status = loop {
            let Some(&character) = input.get(read) else {
                break match (end, self.high_digit) {
                    (Input::Continues, _) => Ok(Status::NeedsInput),
                    (Input::Ends, None) => Ok(Status::Done),
                    (Input::Ends, Some(_)) => Err(Error::new(ErrorKind::Truncated, "half a byte")),
                };
            };
            let Some(digit) = char::from(character).to_digit(16) else {
                break Err(Error::new(ErrorKind::Corrupt, "not a hexadecimal digit"));
            };
            self.high_digit = match (self.high_digit, output.get_mut(written)) {
                (None, _) => Some(digit as u8),
                (Some(_), None) => break Ok(Status::NeedsOutput),
                (Some(high), Some(byte)) => {
                    *byte = high << 4 | digit as u8;
                    written += 1;
                    None
                }
            };
            read += 1;
        };
        self.offset += read as u64;
        Step { read, written, status: status.map_err(|error| error.at(self.offset)) }
    }

    fn reset(&mut self) {
        *self = Self::default();
    }
}

fn main() -> io::Result<()> {
    let mut text = String::new();
    DecodeReader::new(&b"6c7a6d616b6974"[..], HexDecoder::default()).read_to_string(&mut text)?;
    println!("{text}");
    Ok(())
}
