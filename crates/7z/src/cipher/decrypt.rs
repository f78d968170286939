use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::Mutex;

use aes::Aes256;
use aes::cipher::inout::InOutBuf;
use aes::cipher::{BlockModeDecrypt, KeyIvInit};
use lzmakit_stream::ErrorKind as FormatKind;

use super::{BLOCK, HAS_IV, HAS_SALT, Key, KeyDerivation, ROUNDS_LOG2};
use crate::{ArchiveOptions, Error, ErrorKind, Result, lock};

/// All the keys of an archive together may cost this many times the limit for one.
const TOTAL_ROUNDS_FACTOR: u64 = 64;
const BUFFER_SIZE: usize = 16 << 10;

/// The keys of one archive, each derived once.
#[derive(Default)]
pub(crate) struct Keys(Mutex<Derived>);

#[derive(Default)]
struct Derived {
    keys: HashMap<KeyDerivation, Key>,
    rounds: u64,
}

impl Keys {
    /// Decrypts `source`, which starts at `offset` in the archive.
    pub(crate) fn decrypt<R: Read>(
        &self,
        source: R,
        properties: &[u8],
        offset: u64,
        options: &ArchiveOptions,
    ) -> Result<Decryptor<R>> {
        let (derivation, iv) = parse_properties(properties).ok_or_else(|| {
            Error::format(
                FormatKind::Unsupported,
                "the AES properties have an unknown form",
                offset,
            )
        })?;
        let key = self.key(derivation, options)?;
        let cipher = cbc::Decryptor::new((&*key).into(), &iv.into());
        Ok(Decryptor { source, cipher, buffer: vec![0; BUFFER_SIZE], sent: 0, clear: 0, filled: 0 })
    }

    fn key(&self, derivation: KeyDerivation, options: &ArchiveOptions) -> Result<Key> {
        let password = options.password.as_ref().ok_or_else(Error::password_needed)?;
        // Held while deriving, so that other threads wait for the key and do not repeat the work.
        let mut derived = lock(&self.0);
        if let Some(key) = derived.keys.get(&derivation) {
            return Ok(key.clone());
        }
        let (limit, total) =
            (options.max_key_rounds(), derived.rounds.saturating_add(derivation.rounds()));
        for (what, need, limit) in [
            ("the key needs", derivation.rounds(), limit),
            ("the keys together need", total, limit.saturating_mul(TOTAL_ROUNDS_FACTOR)),
        ] {
            if need > limit {
                let message = format!("{what} {need} rounds, but the limit is {limit}");
                return Err(Error::new(ErrorKind::Limit, message));
            }
        }
        let key = derivation.derive(password);
        derived.rounds = total;
        derived.keys.insert(derivation, key.clone());
        Ok(key)
    }
}

fn parse_properties(properties: &[u8]) -> Option<(KeyDerivation, [u8; BLOCK])> {
    let (flags, lengths, values) = match *properties {
        [] => (0, 0, properties),
        [flags] => (flags, 0, &[][..]),
        [flags, lengths, ref values @ ..] => (flags, lengths, values),
    };
    let salt_len = usize::from(flags & HAS_SALT != 0) + usize::from(lengths >> 4);
    let iv_len = usize::from(flags & HAS_IV != 0) + usize::from(lengths & 0x0F);
    let (salt, stored_iv) = values.split_at_checked(salt_len)?;
    let mut iv = [0; BLOCK];
    iv[..iv_len].copy_from_slice(stored_iv.get(..iv_len)?);
    Some((KeyDerivation { rounds_log2: flags & ROUNDS_LOG2, salt: salt.to_vec() }, iv))
}

/// Yields whole blocks, padding included.
pub(crate) struct Decryptor<R> {
    source: R,
    cipher: cbc::Decryptor<Aes256>,
    /// Decrypted from `sent` to `clear`; the start of the next block from there to `filled`.
    buffer: Vec<u8>,
    sent: usize,
    clear: usize,
    filled: usize,
}

impl<R: Read> Read for Decryptor<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        while self.sent == self.clear {
            self.buffer.copy_within(self.clear..self.filled, 0);
            (self.sent, self.clear, self.filled) = (0, 0, self.filled - self.clear);
            match self.source.read(&mut self.buffer[self.filled..])? {
                0 => return Ok(0),
                count => self.filled += count,
            }
            self.clear = self.filled - self.filled % BLOCK;
            let (blocks, _) = InOutBuf::from(&mut self.buffer[..self.clear]).into_chunks();
            self.cipher.decrypt_blocks_inout(blocks);
        }
        let count = (&self.buffer[self.sent..self.clear]).read(output)?;
        self.sent += count;
        Ok(count)
    }
}
