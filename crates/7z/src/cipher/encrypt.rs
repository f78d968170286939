use std::io;

use aes::Aes256;
use aes::cipher::inout::InOutBuf;
use aes::cipher::{BlockModeEncrypt, KeyIvInit};

use super::{BLOCK, HAS_IV, HAS_SALT, Key, KeyDerivation};
use crate::method::{Coding, MethodId};
use crate::password::Password;
use crate::{Error, Result};

/// What 7-Zip uses.
const USUAL_ROUNDS_LOG2: u8 = 19;

/// The one key of a new archive.
pub(crate) struct EncryptionKey {
    derivation: KeyDerivation,
    key: Key,
}

impl EncryptionKey {
    pub(crate) fn new(password: &Password) -> Result<Self> {
        let derivation =
            KeyDerivation { rounds_log2: USUAL_ROUNDS_LOG2, salt: random_block()?.to_vec() };
        Ok(Self { key: derivation.derive(password), derivation })
    }

    /// Starts a stream with an IV of its own.
    pub(crate) fn start(&self) -> Result<Encryptor> {
        let iv = random_block()?;
        // 0xFF: both lengths are 16.
        let flags = [HAS_SALT | HAS_IV | self.derivation.rounds_log2, 0xFF];
        let properties = [&flags[..], &self.derivation.salt, &iv].concat();
        Ok(Encryptor {
            coding: Coding { id: MethodId::AES, properties },
            cipher: cbc::Encryptor::new((&*self.key).into(), &iv.into()),
            carry: Vec::new(),
        })
    }
}

pub(crate) struct Encryptor {
    coding: Coding,
    cipher: cbc::Encryptor<Aes256>,
    /// The start of a block that is not complete yet.
    carry: Vec<u8>,
}

impl Encryptor {
    /// The blocks that `bytes` complete.
    pub(crate) fn encrypt(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut encrypted = [&self.carry, bytes].concat();
        self.carry = encrypted.split_off(encrypted.len() - encrypted.len() % BLOCK);
        let (blocks, _) = InOutBuf::from(&mut encrypted[..]).into_chunks();
        self.cipher.encrypt_blocks_inout(blocks);
        encrypted
    }

    /// How a header names the cipher, and the last block, filled with zeros, if one was begun.
    pub(crate) fn finish(mut self) -> (Coding, Vec<u8>) {
        let padding = self.carry.len().next_multiple_of(BLOCK) - self.carry.len();
        let last_block = self.encrypt(&[0; BLOCK][..padding]);
        (self.coding, last_block)
    }
}

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
fn random_block() -> Result<[u8; BLOCK]> {
    let mut block = [0; BLOCK];
    getrandom::fill(&mut block).map(|()| block).map_err(|error| no_randomness(error.into()))
}

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
fn random_block() -> Result<[u8; BLOCK]> {
    Err(no_randomness(io::ErrorKind::Unsupported.into()))
}

fn no_randomness(error: io::Error) -> Error {
    Error::io("cannot get random bytes to encrypt with", error)
}
