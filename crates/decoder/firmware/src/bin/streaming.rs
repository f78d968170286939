//! An updater that decodes a download packet by packet, straight into flash.

#![no_std]
#![no_main]
#![forbid(unsafe_code)]

use firmware::{Board, FORMAT, Format, Static};
use lzmakit_decoder::{Decode, Decoder, Input, Result, Status};

static DECODER: Static<Decoder<Format, 3>> = Static::new(Decoder::new());
static WINDOW: Static<[u8; 32 << 10]> = Static::new([0; 32 << 10]);
static PACKET: Static<[u8; 64]> = Static::new([0; 64]);
static PAGE: Static<[u8; 256]> = Static::new([0; 256]);

fn unpack(board: &Board) -> Result<()> {
    let mut stream = DECODER.take().stream(FORMAT, WINDOW.take());
    let (packet, page) = (PACKET.take(), PAGE.take());
    let (mut input, mut end) = (&[][..], Input::Continues);
    loop {
        let step = stream.decode(input, page, end);
        board.program(page, step.written);
        match step.status? {
            Status::NeedsInput => {
                input = board.receive(packet);
                end = if input.is_empty() { Input::Ends } else { Input::Continues };
            }
            Status::NeedsOutput => input = input.get(step.read..).unwrap_or_default(),
            // Only now has the check been verified: mark the new image as good no earlier.
            Status::Done => return Ok(()),
        }
    }
}

firmware::program!(unpack, Decoder<Format, 3>);
