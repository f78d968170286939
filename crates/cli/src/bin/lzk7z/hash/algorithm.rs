//! The hash functions of `-scrc`.

use std::hash::Hasher as _;

use lzmakit_checks::{Crc32, Crc64, Sha256};
use sha2::Digest;

/// A hash in progress.
pub(super) trait State: Send {
    fn update(&mut self, bytes: &[u8]);

    /// A number comes with its lowest byte first.
    fn finish(self: Box<Self>) -> Vec<u8>;
}

#[derive(Clone, Copy)]
pub(crate) struct Algorithm {
    pub(crate) name: &'static str,
    /// 7-Zip's number for it.
    pub(crate) id: u32,
    /// Of a digest, in bytes.
    pub(crate) size: usize,
    pub(super) start: fn() -> Box<dyn State>,
}

impl Algorithm {
    pub(crate) const CRC32: Self = Self::new::<Crc32>("CRC32", 0x1, 4);

    /// In the order of 7-Zip's columns.
    pub(crate) const ALL: [Self; 10] = [
        Self::CRC32,
        Self::new::<Crc64>("CRC64", 0x4, 8),
        Self::new::<Sha256>("SHA256", 0xA, 32),
        Self::new::<sha1::Sha1>("SHA1", 0x201, 20),
        Self::new::<blake2s_simd::blake2sp::State>("BLAKE2sp", 0x202, 32),
        Self::new::<md5::Md5>("MD5", 0x208, 16),
        Self::new::<twox_hash::XxHash64>("XXH64", 0x211, 8),
        Self::new::<sha2::Sha384>("SHA384", 0x222, 48),
        Self::new::<sha2::Sha512>("SHA512", 0x223, 64),
        Self::new::<sha3::Sha3_256>("SHA3-256", 0x231, 32),
    ];

    const fn new<S: State + Default + 'static>(name: &'static str, id: u32, size: usize) -> Self {
        Self { name, id, size, start: || Box::<S>::default() }
    }

    /// `*` stands for all, and nothing for CRC32.
    pub(crate) fn named(name: &str) -> Option<Vec<Self>> {
        match name {
            "*" => Some(Self::ALL.into()),
            "" => Some(vec![Self::CRC32]),
            _ => Self::ALL
                .into_iter()
                .find(|it| it.name.eq_ignore_ascii_case(name))
                .map(|it| vec![it]),
        }
    }
}

macro_rules! state {
    ($($type:ty),+: $update:expr, $finish:expr) => {$(
        impl State for $type {
            fn update(&mut self, bytes: &[u8]) {
                $update(self, bytes);
            }

            fn finish(self: Box<Self>) -> Vec<u8> {
                $finish(*self).to_vec()
            }
        }
    )+};
}

state!(Crc32, Crc64: Self::update, |it: Self| Self::finish(&it).to_le_bytes());
state!(Sha256: Self::update, |it: Self| Self::finish(&it));
state!(sha1::Sha1, md5::Md5, sha2::Sha384, sha2::Sha512, sha3::Sha3_256: Digest::update, Digest::finalize);
state!(blake2s_simd::blake2sp::State: Self::update, |it: Self| *it.finalize().as_array());
state!(twox_hash::XxHash64: Self::write, |it: Self| std::hash::Hasher::finish(&it).to_le_bytes());
