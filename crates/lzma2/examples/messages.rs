//! Flushes after each message: it can be decoded at once, and later ones still refer back to it.

use lzmakit_lzma_core::LzmaOptions;
use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions, Lzma2Encoder};
use lzmakit_stream::{Decode, Encode, Flush, Input, Result, Status};

const DICTIONARY_SIZE: u32 = 64 << 10;

fn main() -> Result<()> {
    let options = LzmaOptions::default().with_dictionary_size(DICTIONARY_SIZE);
    let mut sender = Lzma2Encoder::new(&options)?;
    let mut receiver = Lzma2Decoder::new(&Lzma2DecoderOptions::new(DICTIONARY_SIZE))?;
    let (mut packet, mut received) = ([0; 256], [0; 256]);

    for platform in 1..=3 {
        let message = format!("The train now standing at platform {platform} is delayed");
        let sent = sender.encode(message.as_bytes(), &mut packet, Flush::Sync);
        assert_eq!(sent.status?, Status::Done);

        let step = receiver.decode(&packet[..sent.written], &mut received, Input::Continues);
        assert_eq!(step.status?, Status::NeedsInput);
        assert_eq!(&received[..step.written], message.as_bytes());
        println!("{} bytes in {}: {message}", message.len(), sent.written);
    }
    Ok(())
}
