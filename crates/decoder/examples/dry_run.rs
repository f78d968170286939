//! Checks on the host that a device could decode an image: `cargo run --example dry_run FILE.xz`.

use std::error::Error;

use lzmakit_decoder::{Decode, Decoder, Format, Input, Status, Xz};

/// The same types and sizes as in the firmware.
type DeviceDecoder = Decoder<Xz, 3>;
const WINDOW: usize = 32 << 10;

fn main() -> Result<(), Box<dyn Error>> {
    let file = std::fs::read(std::env::args_os().nth(1).ok_or("usage: dry_run FILE.xz")?)?;
    println!("the window must have {} bytes", <Xz>::new().needs(&file)?.window_size());

    let (mut decoder, mut window, mut page) = (DeviceDecoder::new(), [0; WINDOW], [0; 256]);
    let mut stream = decoder.stream(Xz::new(), &mut window);
    let (mut input, mut size) = (&file[..], 0);
    loop {
        let step = stream.decode(input, &mut page, Input::Ends);
        (input, size) = (&input[step.read..], size + step.written);
        if step.status? == Status::Done {
            println!("the device would write {size} bytes");
            return Ok(());
        }
    }
}
