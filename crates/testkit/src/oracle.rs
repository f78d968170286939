//! liblzma's raw coders, to compare with.

use liblzma::stream::{Action, Status, Stream};
pub use liblzma::stream::{Filters, LzmaOptions};
use lzmakit_filters::{Architecture, Filter};

/// liblzma's options at `level`, with this dictionary size and these properties.
pub fn options(level: u32, dictionary_size: u32, [lc, lp, pb]: [u32; 3]) -> LzmaOptions {
    let mut options = LzmaOptions::new_preset(level).expect("the level exists");
    options.dict_size(dictionary_size);
    options.literal_context_bits(lc).literal_position_bits(lp).position_bits(pb);
    options
}

/// liblzma's form of `filters`, followed by a quick LZMA2 with a 4 KiB dictionary.
pub fn before_lzma2(filters: &[Filter]) -> Filters {
    let mut chain = chain_of(filters);
    chain.lzma2(&options(0, 4096, [3, 0, 2]));
    chain
}

/// liblzma's form of `filters`, still without a compressor.
pub fn chain_of(filters: &[Filter]) -> Filters {
    let mut chain = Filters::new();
    for &filter in filters {
        let added = match filter {
            Filter::Branch { architecture, start_offset } => {
                let add = match architecture {
                    Architecture::X86 => Filters::x86_properties,
                    Architecture::Arm => Filters::arm_properties,
                    Architecture::ArmThumb => Filters::arm_thumb_properties,
                    Architecture::Arm64 => Filters::arm64_properties,
                    Architecture::RiscV => Filters::riscv_properties,
                    Architecture::PowerPc => Filters::powerpc_properties,
                    Architecture::Sparc => Filters::sparc_properties,
                    _ => Filters::ia64_properties,
                };
                add(&mut chain, &start_offset.to_le_bytes())
            }
            Filter::Delta { distance } => chain.delta_properties(&[(distance - 1) as u8]),
            _ => panic!("liblzma has no {filter}"),
        };
        added.expect("liblzma accepts the filter");
    }
    chain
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
