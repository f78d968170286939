//! Finds a .lzma stream in a firmware image, and reports exactly where it ends.

use lzmakit_lzma_alone::{AloneOptions, Header, LzmaDecoder, LzmaDecoderOptions, LzmaEncoder};
use lzmakit_stream::{Decode, Input, Result, Status, encode_to_vec};

fn main() -> Result<()> {
    let kernel = b"the kernel ".repeat(100);
    let options = AloneOptions::default().with_size(kernel.len() as u64);
    let stream = encode_to_vec(&mut LzmaEncoder::new(&options)?, &kernel)?;
    let image = [b"boot loader", &stream[..], b"root file system"].concat();

    let mut decoder = LzmaDecoder::new(&LzmaDecoderOptions::new().with_single_stream())?;
    let mut output = vec![0; 1 << 20];
    for start in 0..image.len() {
        if Header::parse(&image[start..]).is_ok_and(|header| header.is_plausible()) {
            decoder.reset();
            let step = decoder.decode(&image[start..], &mut output, Input::Ends);
            if step.status == Ok(Status::Done) {
                println!("bytes {start}..{} decode to {} bytes", start + step.read, step.written);
            }
        }
    }
    Ok(())
}
