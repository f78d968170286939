//! 7-Zip's encryption: AES-256 in CBC mode, with a key from many rounds of SHA-256.

mod decrypt;
#[cfg(feature = "encoder")]
mod encrypt;

pub(crate) use decrypt::Keys;
#[cfg(feature = "encoder")]
pub(crate) use encrypt::{EncryptionKey, Encryptor};
use lzmakit_checks::Sha256;
use zeroize::Zeroizing;

use crate::password::Password;

pub(crate) const BLOCK: usize = 16;
/// In the first byte of the properties. Each also adds one to the length in the second byte.
const HAS_SALT: u8 = 0x80;
const HAS_IV: u8 = 0x40;
const ROUNDS_LOG2: u8 = 0x3F;

type Key = Zeroizing<[u8; 32]>;

/// What, beside the password, a key is made from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct KeyDerivation {
    rounds_log2: u8,
    salt: Vec<u8>,
}

impl KeyDerivation {
    /// None at all for the largest exponent, which says that salt and password are the key.
    fn rounds(&self) -> u64 {
        if self.rounds_log2 == ROUNDS_LOG2 { 0 } else { 1 << self.rounds_log2 }
    }

    fn derive(&self, password: &Password) -> Key {
        let mut round = Zeroizing::new([&self.salt[..], &password.bytes, &[0; 8]].concat());
        let mut key = Key::default();
        if self.rounds() == 0 {
            key.iter_mut().zip(round.iter()).for_each(|(to, from)| *to = *from);
            return key;
        }
        let (mut hash, counter) = (Sha256::new(), round.len() - 8);
        for number in 0..self.rounds() {
            round[counter..].copy_from_slice(&number.to_le_bytes());
            hash.update(&round);
        }
        *key = hash.finish();
        key
    }
}
