//! liblzma's raw coders, to compare with.

use liblzma::stream::{Action, Status, Stream};
pub use liblzma::stream::{Filters, LzmaOptions};

/// liblzma's options at `level`, with this dictionary size and these properties.
pub fn options(level: u32, dictionary_size: u32, [lc, lp, pb]: [u32; 3]) -> LzmaOptions {
    let mut options = LzmaOptions::new_preset(level).expect("the level exists");
    options.dict_size(dictionary_size);
    options.literal_context_bits(lc).literal_position_bits(lp).position_bits(pb);
    options
}

/// What liblzma makes of `plain`, with no container.
pub fn encode(filters: &Filters, plain: &[u8]) -> Vec<u8> {
    let encoder = Stream::new_raw_encoder(filters).expect("liblzma accepts the filters");
    run(encoder, plain).expect("liblzma encodes")
}

/// What liblzma decodes from a stream with no container; `None` if it finds a fault.
pub fn decode(filters: &Filters, packed: &[u8]) -> Option<Vec<u8>> {
    run(Stream::new_raw_decoder(filters).expect("liblzma accepts the filters"), packed)
}

fn run(mut coder: Stream, input: &[u8]) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    loop {
        output.reserve(1 << 16);
        let rest = &input[coder.total_in() as usize..];
        match coder.process_vec(rest, &mut output, Action::Finish).ok()? {
            Status::StreamEnd => return Some(output),
            Status::MemNeeded => return None,
            _ => {}
        }
    }
}
