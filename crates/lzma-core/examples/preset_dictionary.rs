//! A short message has little to match within itself. A preset dictionary gives it a past.

use lzmakit_lzma_core::{
    Ending, LzmaOptions, Properties, RawDecoder, RawDecoderOptions, RawEncoder,
};
use lzmakit_stream::{Result, decode_to_vec, encode_to_vec};

const SAMPLE: &[u8] = br#"{"sensor":"boiler-1","unit":"celsius","state":"normal","value":61.5}"#;
const MESSAGE: &[u8] = br#"{"sensor":"boiler-2","unit":"celsius","state":"normal","value":58.0}"#;
const DICTIONARY_SIZE: u32 = 4096;

fn main() -> Result<()> {
    for preset in [&[], SAMPLE] {
        let options = LzmaOptions::default()
            .with_properties(Properties::DEFAULT)
            .with_dictionary_size(DICTIONARY_SIZE)
            .with_preset_dictionary(preset);
        let packed = encode_to_vec(&mut RawEncoder::new(&options, Ending::NoMarker)?, MESSAGE)?;
        println!("{} bytes in {}, with a preset of {}", MESSAGE.len(), packed.len(), preset.len());

        let options = RawDecoderOptions::new(Properties::DEFAULT, DICTIONARY_SIZE)
            .with_size(MESSAGE.len() as u64)
            .with_preset_dictionary(preset);
        assert_eq!(decode_to_vec(&mut RawDecoder::new(&options)?, &packed)?, MESSAGE);
    }
    Ok(())
}
