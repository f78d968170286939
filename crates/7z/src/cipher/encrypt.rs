use std::io;

use aes::Aes256;
use aes::cipher::inout::InOutBuf;
use aes::cipher::{BlockModeEncrypt, KeyIvInit};

use super::{BLOCK, HAS_IV, HAS_SALT, Key, Recipe};
use crate::method::{Coding, MethodId};
use crate::password::Password;
use crate::{Error, Result};

/// What 7-Zip uses.
const USUAL_ROUNDS_LOG2: u8 = 19;

/// The one key of a new archive.
pub(crate) struct Sealer {
    recipe: Recipe,
    key: Key,
}

impl Sealer {
    pub(crate) fn new(password: &Password) -> Result<Self> {
        let recipe = Recipe { rounds_log2: USUAL_ROUNDS_LOG2, salt: random_block()?.to_vec() };
        Ok(Self { key: recipe.derive(password), recipe })
    }

    /// Starts a stream with an IV of its own.
    pub(crate) fn start(&self) -> Result<Encryptor> {
        let iv = random_block()?;
        // 0xFF: both lengths are 16.
        let flags = [HAS_SALT | HAS_IV | self.recipe.rounds_log2, 0xFF];
        let properties = [&flags[..], &self.recipe.salt, &iv].concat();
        Ok(Encryptor {
            coding: Coding { id: MethodId::AES, properties },
            cipher: cbc::Encryptor::new((&*self.key).into(), &iv.into()),
            carry: Vec::new(),
        })
    }
}

pub(crate) struct Encryptor {
    pub(crate) coding: Coding,
    cipher: cbc::Encryptor<Aes256>,
    carry: Vec<u8>,
}

impl Encryptor {
    /// Replaces `bytes` by the blocks that they complete.
    pub(crate) fn encrypt(&mut self, bytes: &mut Vec<u8>) {
        bytes.splice(..0, self.carry.drain(..));
        self.carry.extend(bytes.drain(bytes.len() - bytes.len() % BLOCK..));
        let (blocks, _) = InOutBuf::from(&mut bytes[..]).into_chunks();
        self.cipher.encrypt_blocks_inout(blocks);
    }

    /// As `encrypt`, filling the last block with zeros.
    pub(crate) fn encrypt_last(&mut self, bytes: &mut Vec<u8>) {
        let padded = (self.carry.len() + bytes.len()).next_multiple_of(BLOCK);
        bytes.resize(padded - self.carry.len(), 0);
        self.encrypt(bytes);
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
