//! Both forms of each check, against published values and independent implementations.

use lzmakit_checks::{Crc32, Crc64, Sha256};
use lzmakit_testkit::{Rng, data, for_seeds};
use sha2::Digest;

/// Feeds `bytes` in random pieces, each to one of the two forms of `update`.
fn in_pieces<C: Default>(rng: &mut Rng, mut bytes: &[u8], forms: [fn(&mut C, &[u8]); 2]) -> C {
    let mut check = C::default();
    while !bytes.is_empty() {
        let (piece, rest) = bytes.split_at(rng.size(bytes.len() + 1) - 1);
        rng.pick(&forms)(&mut check, piece);
        bytes = rest;
    }
    check
}

#[test]
fn small_forms_give_the_published_values() {
    let (mut crc32, mut crc64) = (Crc32::new(), Crc64::new());
    crc32.update_small(b"123456789");
    crc64.update_small(b"123456789");
    assert_eq!((crc32.finish(), crc64.finish()), (0xCBF4_3926, 0x995D_C9BB_DF19_39FA));
}

#[test]
fn sha256_pads_every_length() {
    let bytes = data::random(&mut Rng::new(1), 200);
    for len in 0..=bytes.len() {
        assert_eq!(Sha256::of(&bytes[..len]), *sha2::Sha256::digest(&bytes[..len]), "{len} bytes");
    }
}

#[test]
fn pieces_and_forms_do_not_change_a_check() {
    for_seeds(200, |rng| {
        let len = rng.size(5000);
        let bytes = data::random(rng, len);
        let ours = in_pieces(rng, &bytes, [Crc32::update, Crc32::update_small]);
        assert_eq!(ours.finish(), Crc32::of(&bytes));
        let ours = in_pieces(rng, &bytes, [Crc64::update, Crc64::update_small]);
        assert_eq!(ours.finish(), Crc64::of(&bytes));
        let ours = in_pieces(rng, &bytes, [Sha256::update, Sha256::update_small]);
        assert_eq!(ours.finish(), *sha2::Sha256::digest(&bytes));
    });
}

#[cfg(feature = "fast")]
#[test]
fn combined_crcs_equal_the_crc_of_the_whole() {
    let bytes = data::random(&mut Rng::new(2), 300);
    for cut in 0..=bytes.len() {
        let (mut front, mut back) = (Crc32::new(), Crc32::new());
        front.update(&bytes[..cut]);
        back.update(&bytes[cut..]);
        front.combine(back, (bytes.len() - cut) as u64);
        assert_eq!(front.finish(), Crc32::of(&bytes));
    }
}
