//! The same board with no decoder. What another image has beyond this one is the decoder's cost.

#![no_std]
#![no_main]
#![forbid(unsafe_code)]

use firmware::{Board, Static};
use lzmakit_decoder::Result;

static IMAGE: Static<[u8; 512 << 10]> = Static::new([0; 512 << 10]);

fn unpack(board: &Board) -> Result<()> {
    let image = board.receive(IMAGE.take());
    board.program(image, image.len());
    Ok(())
}

firmware::program!(unpack, ());
