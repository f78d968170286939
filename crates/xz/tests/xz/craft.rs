//! Builds files field by field, with right CRC32s around whatever a test makes wrong.

use lzmakit_checks::Crc32;

pub(crate) const LZMA2: &[u8] = &[0x21, 1, 0];

pub(crate) fn integer(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    loop {
        bytes.push(value as u8 & 0x7F | u8::from(value > 0x7F) << 7);
        value >>= 7;
        if value == 0 {
            return bytes;
        }
    }
}

fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &Crc32::of(bytes).to_le_bytes()].concat()
}

/// LZMA2 that stores `data`.
pub(crate) fn stored(data: &[u8]) -> Vec<u8> {
    let chunks = data.chunks(1 << 16).enumerate().map(|(index, chunk)| {
        let size = ((chunk.len() - 1) as u16).to_be_bytes();
        [&[if index == 0 { 1 } else { 2 }], &size[..], chunk].concat()
    });
    chunks.flatten().chain([0]).collect()
}

/// A stream of one block, which starts out valid.
#[derive(Clone, Debug)]
pub(crate) struct Crafted {
    pub(crate) flags: [u8; 2],
    /// The block header from its flags to its filters.
    pub(crate) fields: Vec<u8>,
    pub(crate) lzma2: Vec<u8>,
    pub(crate) check: Vec<u8>,
    pub(crate) size: u64,
    /// The count and the records, in place of the true ones.
    pub(crate) index: Option<Vec<u64>>,
}

impl Crafted {
    pub(crate) fn new(data: &[u8]) -> Self {
        Self {
            flags: [0, 1],
            fields: [&[0], LZMA2].concat(),
            lzma2: stored(data),
            check: Crc32::of(data).to_le_bytes().to_vec(),
            size: data.len() as u64,
            index: None,
        }
    }

    pub(crate) fn with_fields(self, fields: &[&[u8]]) -> Self {
        Self { fields: fields.concat(), ..self }
    }

    pub(crate) fn with_index(self, index: &[u64]) -> Self {
        Self { index: Some(index.to_vec()), ..self }
    }

    fn block_header(&self) -> Vec<u8> {
        let words = (self.fields.len() + 1).div_ceil(4) as u8;
        sealed(&padded([&[words], &self.fields[..]].concat()))
    }

    pub(crate) fn unpadded_size(&self) -> u64 {
        (self.block_header().len() + self.lzma2.len() + self.check.len()) as u64
    }

    pub(crate) fn build(&self) -> Vec<u8> {
        let values = self.index.clone().unwrap_or(vec![1, self.unpadded_size(), self.size]);
        let index =
            sealed(&padded([0].into_iter().chain(values.into_iter().flat_map(integer)).collect()));
        let footer = [&(index.len() as u32 / 4 - 1).to_le_bytes(), &self.flags[..]].concat();
        let parts: [&[u8]; 9] = [
            &lzmakit_xz::MAGIC,
            &sealed(&self.flags),
            &self.block_header(),
            &padded(self.lzma2.clone()),
            &self.check,
            &index,
            &Crc32::of(&footer).to_le_bytes(),
            &footer,
            b"YZ",
        ];
        parts.concat()
    }
}
