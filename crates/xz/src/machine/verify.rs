use lzmakit_checks::{Crc32, Crc64, Sha256};

use crate::Check;

/// Computes the checks of blocks. Each type links only its own code.
///
/// [`Crc32`], [`Crc64`] and [`Sha256`] know their own check, [`AnyCheck`] knows all, and `()` none.
pub trait Verify {
    /// A verifier that is yet to be started.
    const NEW: Self;

    /// Starts on a block with the check `id`, and says whether this type can decode such a block.
    fn start(&mut self, id: u8) -> bool;

    /// Takes decoded bytes.
    fn update(&mut self, bytes: &[u8]);

    /// Whether `word` is right for the four bytes of the stored check that start at `offset`.
    fn accepts(&self, offset: usize, word: u32) -> bool;
}

impl Verify for () {
    const NEW: Self = ();

    fn start(&mut self, _: u8) -> bool {
        false
    }

    fn update(&mut self, _: &[u8]) {}

    fn accepts(&self, _: usize, _: u32) -> bool {
        true
    }
}

macro_rules! verify_with {
    ($hash:ident, $word_at:expr) => {
        impl Verify for $hash {
            const NEW: Self = Self::new();

            fn start(&mut self, id: u8) -> bool {
                *self = Self::NEW;
                id == Check::$hash.id()
            }

            fn update(&mut self, bytes: &[u8]) {
                $hash::update(self, bytes);
            }

            fn accepts(&self, offset: usize, word: u32) -> bool {
                $word_at(self.finish(), offset) == Some(word)
            }
        }
    };
}

verify_with!(Crc32, |crc: u32, _| Some(crc));
verify_with!(Crc64, |crc: u64, offset| Some(if offset == 0 { crc } else { crc >> 32 } as u32));
verify_with!(Sha256, |digest: [u8; 32], offset: usize| {
    Some(u32::from_le_bytes(*digest.get(offset..)?.first_chunk()?))
});

/// Computes whichever check a stream has, and lets one that is unknown pass unverified.
#[derive(Clone, Debug, Default)]
pub struct AnyCheck {
    hash: Hash,
    is_ignoring: bool,
    refuses_unknown: bool,
}

#[derive(Clone, Debug, Default)]
enum Hash {
    #[default]
    None,
    Crc32(Crc32),
    Crc64(Crc64),
    Sha256(Sha256),
}

#[cfg(feature = "alloc")]
impl AnyCheck {
    /// As strict as `options` ask.
    pub(crate) fn with_options(options: &lzmakit_stream::CommonOptions) -> Self {
        let (is_ignoring, refuses_unknown) = (options.ignores_check, options.refuses_unknown_check);
        Self { hash: Hash::None, is_ignoring, refuses_unknown }
    }

    /// Appends the check of the bytes so far, as a block stores it.
    #[cfg(feature = "encoder")]
    pub fn write(&self, output: &mut alloc::vec::Vec<u8>) {
        match &self.hash {
            Hash::None => {}
            Hash::Crc32(hash) => output.extend(hash.finish().to_le_bytes()),
            Hash::Crc64(hash) => output.extend(hash.finish().to_le_bytes()),
            Hash::Sha256(hash) => output.extend(hash.finish()),
        }
    }
}

impl Verify for AnyCheck {
    const NEW: Self = Self { hash: Hash::None, is_ignoring: false, refuses_unknown: false };

    fn start(&mut self, id: u8) -> bool {
        self.hash = match Check::from_id(id) {
            _ if self.is_ignoring => Hash::None,
            Check::Crc32 => Hash::Crc32(Crc32::new()),
            Check::Crc64 => Hash::Crc64(Crc64::new()),
            Check::Sha256 => Hash::Sha256(Sha256::new()),
            Check::Unknown(_) if self.refuses_unknown => return false,
            Check::None | Check::Unknown(_) => Hash::None,
        };
        true
    }

    fn update(&mut self, bytes: &[u8]) {
        match &mut self.hash {
            Hash::None => {}
            Hash::Crc32(hash) => hash.update(bytes),
            Hash::Crc64(hash) => hash.update(bytes),
            Hash::Sha256(hash) => hash.update(bytes),
        }
    }

    fn accepts(&self, offset: usize, word: u32) -> bool {
        match &self.hash {
            Hash::None => true,
            Hash::Crc32(hash) => hash.accepts(offset, word),
            Hash::Crc64(hash) => hash.accepts(offset, word),
            Hash::Sha256(hash) => hash.accepts(offset, word),
        }
    }
}
