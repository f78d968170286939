//! liblzma runs filters only around a compressor, so its output is read back without them.

use lzmakit_filters::{Architecture, Filter};
use lzmakit_testkit::{Rng, for_seeds, oracle};

use crate::cases;

fn through_liblzma(data: &[u8], encoding: &[Filter], decoding: &[Filter]) -> Vec<u8> {
    let packed = oracle::encode(&oracle::before_lzma2(encoding), data);
    oracle::decode(&oracle::before_lzma2(decoding), &packed).unwrap()
}

/// Compares both directions on the same data, and returns whether the filter changed it.
fn agrees(rng: &mut Rng, filter: Filter) -> bool {
    let len = rng.size(6000) - 1;
    let data = cases::code(rng, filter, len);
    let mut ours = cases::encoded(&[filter], &data);
    let changed = ours != data;
    assert!(ours == through_liblzma(&data, &[filter], &[]), "encoding with {filter}");
    filter.decode(&mut ours).unwrap();
    assert!(ours == data, "round trip with {filter}");
    filter.decode(&mut ours).unwrap();
    assert!(ours == through_liblzma(&data, &[], &[filter]), "decoding with {filter}");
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
