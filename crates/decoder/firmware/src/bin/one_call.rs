//! A boot stage that unpacks an image into RAM in one call.

#![no_std]
#![no_main]
#![forbid(unsafe_code)]

use firmware::{Board, FORMAT, Format, Static};
use lzmakit_decoder::{Decoder, Result};

static DECODER: Static<Decoder<Format, 3>> = Static::new(Decoder::new());
static PACKED: Static<[u8; 256 << 10]> = Static::new([0; 256 << 10]);
static IMAGE: Static<[u8; 512 << 10]> = Static::new([0; 512 << 10]);

fn unpack(board: &Board) -> Result<()> {
    let (packed, image) = (board.receive(PACKED.take()), IMAGE.take());
    let decoded = DECODER.take().decode(FORMAT, packed, image)?;
    board.program(image, decoded.written());
    Ok(())
}

firmware::program!(unpack, Decoder<Format, 3>);
