//! A whole compressor: each byte goes down one bit tree, which learns how common each byte is.

use lzmakit_rangecoder::{BitSink, Probability, RangeDecoder, RangeEncoder};

fn compress(text: &[u8]) -> Vec<u8> {
    let (mut encoder, mut tree) = (RangeEncoder::new(), [Probability::EVEN; 256]);
    let mut writer = encoder.writer();
    for &byte in text {
        writer.tree(&mut tree, byte.into());
    }
    drop(writer);
    let mut packed = Vec::new();
    encoder.finish(&mut packed);
    packed
}

fn decompress(mut packed: &[u8], len: usize) -> Option<Vec<u8>> {
    let (mut decoder, mut tree) = (RangeDecoder::new(), [Probability::EVEN; 256]);
    if !decoder.start(&mut packed)? {
        return None;
    }
    (0..len).map(|_| decoder.tree(&mut tree, 8, &mut packed).map(|byte| byte as u8)).collect()
}

fn main() {
    let text = b"GATTACA".repeat(1000);
    let packed = compress(&text);
    println!("{} bytes in {}", text.len(), packed.len());
    assert_eq!(decompress(&packed, text.len()), Some(text));
}
