//! liblzma runs filters only around a compressor, so its output is read back without them.

use std::io::Read;

use liblzma::read::{XzDecoder, XzEncoder};
use liblzma::stream::{Filters, LzmaOptions, Stream};
use lzmakit_filters::{Architecture, Filter};
use lzmakit_testkit::{Rng, for_seeds};

use crate::cases;

fn their_chain(filter: Option<Filter>) -> Filters {
    let mut chain = Filters::new();
    match filter {
        Some(Filter::Branch { architecture, start_offset }) => {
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
            add(&mut chain, &start_offset.to_le_bytes()).unwrap();
        }
        Some(Filter::Delta { distance }) => {
            chain.delta_properties(&[(distance - 1) as u8]).unwrap();
        }
        _ => {}
    }
    chain.lzma2(LzmaOptions::new_preset(0).unwrap().dict_size(4096));
    chain
}

fn through_liblzma(data: &[u8], encoding: Option<Filter>, decoding: Option<Filter>) -> Vec<u8> {
    let packed =
        XzEncoder::new_stream(data, Stream::new_raw_encoder(&their_chain(encoding)).unwrap());
    let mut result = Vec::new();
    XzDecoder::new_stream(packed, Stream::new_raw_decoder(&their_chain(decoding)).unwrap())
        .read_to_end(&mut result)
        .unwrap();
    result
}

/// Compares both directions on the same data, and returns whether the filter changed it.
fn agrees(rng: &mut Rng, filter: Filter) -> bool {
    let len = rng.size(6000) - 1;
    let data = cases::code(rng, filter, len);
    let mut ours = cases::encoded(&[filter], &data);
    let changed = ours != data;
    assert!(ours == through_liblzma(&data, Some(filter), None), "encoding with {filter}");
    filter.decode(&mut ours).unwrap();
    assert!(ours == data, "round trip with {filter}");
    filter.decode(&mut ours).unwrap();
    assert!(ours == through_liblzma(&data, None, Some(filter)), "decoding with {filter}");
    changed
}

#[test]
fn branch_filters() {
    for architecture in Architecture::ALL {
        let mut changed = 0;
        for_seeds(400, |rng| {
            let filter = cases::branch(rng, architecture);
            changed += u32::from(agrees(rng, filter));
        });
        assert!(changed > 50, "the data hardly exercises {architecture:?}");
    }
}

#[test]
fn delta_at_every_distance() {
    for distance in 1..=256 {
        for_seeds(4, |rng| {
            agrees(&mut Rng::new(rng.bits() ^ u64::from(distance)), Filter::Delta { distance });
        });
    }
}
