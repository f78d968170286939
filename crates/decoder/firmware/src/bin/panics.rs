//! A program that can panic, to show that the search for a linked panic finds one.

#![no_std]
#![no_main]
#![forbid(unsafe_code)]

use firmware::Board;
use lzmakit_decoder::Result;

fn unpack(board: &Board) -> Result<()> {
    let mut buffer = [0; 4];
    let first = board.receive(&mut buffer)[0];
    board.program(&[first], 1);
    Ok(())
}

firmware::program!(unpack, ());
