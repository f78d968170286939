//! A member's header, and how it is told from the data that may follow the last member.

use lzmakit_lzma_core::{Properties, StreamInfo};
use lzmakit_stream::{Error, ErrorKind, Result, TrailingData};

/// The bytes that start every member.
pub const MAGIC: [u8; 4] = *b"LZIP";

const MIN_DICTIONARY_SIZE: u32 = 4 << 10;
pub(crate) const MAX_DICTIONARY_SIZE: u32 = 512 << 20;

pub(crate) const NOT_LZIP: Error =
    Error::new(ErrorKind::NotThisFormat, "the data does not start with \"LZIP\"");
pub(crate) const CUT_SHORT: Error = Error::new(ErrorKind::Truncated, "a header is incomplete");

/// The magic, a version of 0 or 1, and the dictionary size in one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub(crate) version: u8,
    coded_dictionary: u8,
}

impl Header {
    /// The length of the header in bytes.
    pub const LEN: usize = 6;

    /// Reads the header of the first member.
    ///
    /// # Errors
    /// If `bytes` do not start with a whole, valid header.
    pub fn parse(mut bytes: &[u8]) -> Result<Self> {
        let mut reader = HeaderReader::FIRST;
        match reader.read(&mut bytes, TrailingData::Checked)? {
            Found::Member(header) => Ok(header),
            _ => Err(CUT_SHORT),
        }
    }

    /// The header with the smallest dictionary that holds `bytes`, up to the largest there is.
    #[cfg(any(feature = "encoder", feature = "std"))]
    pub(crate) fn covering(bytes: u64) -> Self {
        let bytes = bytes.clamp(MIN_DICTIONARY_SIZE.into(), MAX_DICTIONARY_SIZE.into()) as u32;
        let power = bytes.next_power_of_two();
        let sixteenths = (power - bytes) / (power / 16);
        Self { version: 1, coded_dictionary: (sixteenths << 5 | power.ilog2()) as u8 }
    }

    #[cfg(feature = "alloc")]
    pub(crate) const fn to_bytes(self) -> [u8; Self::LEN] {
        let [m0, m1, m2, m3] = MAGIC;
        [m0, m1, m2, m3, self.version, self.coded_dictionary]
    }

    /// A power of two, less up to seven sixteenths of it.
    pub const fn dictionary_size(self) -> u32 {
        let power = 1 << (self.coded_dictionary & 0x1F);
        power - power / 16 * (self.coded_dictionary >> 5) as u32
    }

    const fn has_valid_dictionary(self) -> bool {
        matches!(self.dictionary_size(), MIN_DICTIONARY_SIZE..=MAX_DICTIONARY_SIZE)
    }

    /// What the LZMA decoder needs to know.
    pub const fn stream_info(self) -> StreamInfo {
        StreamInfo::new(Properties::DEFAULT, self.dictionary_size()).with_sync_flush_markers()
    }
}

/// What stands where a header may.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Found {
    /// Too few bytes have come to tell.
    Undecided,
    Member(Header),
    TrailingData,
}

/// Reads a header in pieces.
///
/// After a member, anything but a header is trailing data, so damage to a magic could drop the
/// rest of a file unnoticed. As in lzip, a magic with only one or two wrong bytes is therefore an
/// error. The exception is where neither the version nor the dictionary size is possible either:
/// xz accepts text such as "LZITrailing" there. So a header passes for trailing data only if at
/// least three of its bytes are damaged.
///
/// `wrong <= taken <= Header::LEN`, and `wrong == 0` unless `follows_member`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeaderReader {
    follows_member: bool,
    taken: u8,
    /// The count of bytes that differ from the magic.
    wrong: u8,
    bytes: [u8; Header::LEN],
}

/// The most wrong bytes in a magic that is taken to be damaged.
const MAX_DAMAGED_BYTES: u8 = 2;

impl HeaderReader {
    pub(crate) const FIRST: Self =
        Self { follows_member: false, taken: 0, wrong: 0, bytes: [0; Header::LEN] };
    pub(crate) const NEXT: Self = Self { follows_member: true, ..Self::FIRST };

    /// Takes bytes off `input` until it is clear what they are. Trailing data stays in `input`,
    /// unless it is refused: the place of an error must not depend on how the input is cut.
    pub(crate) fn read(&mut self, input: &mut &[u8], rule: TrailingData) -> Result<Found> {
        let (start, taken_before) = (*input, self.taken);
        while let Some((&byte, rest)) = input.split_first() {
            let found = self.push(byte, rule);
            if matches!(found, Ok(Found::TrailingData)) {
                if rule != TrailingData::Refused {
                    (*input, self.taken) = (start, taken_before);
                }
                return found;
            }
            *input = rest;
            if !matches!(found, Ok(Found::Undecided)) {
                return found;
            }
        }
        Ok(Found::Undecided)
    }

    fn push(&mut self, byte: u8, rule: TrailingData) -> Result<Found> {
        let index = usize::from(self.taken);
        debug_assert!(self.wrong <= self.taken && index < Header::LEN);
        if let Some(slot) = self.bytes.get_mut(index) {
            *slot = byte;
        }
        self.taken += 1;
        if let Some(&expected) = MAGIC.get(index) {
            self.wrong += u8::from(byte != expected);
            let tolerated = if rule == TrailingData::Checked { MAX_DAMAGED_BYTES } else { 0 };
            return match self.wrong {
                1.. if !self.follows_member => Err(NOT_LZIP),
                wrong if wrong > tolerated => Ok(Found::TrailingData),
                _ => Ok(Found::Undecided),
            };
        }
        let [.., version, coded_dictionary] = self.bytes;
        let header = Header { version, coded_dictionary };
        let is_version = index == MAGIC.len();
        let is_valid = if is_version { version <= 1 } else { header.has_valid_dictionary() };
        match (self.wrong, is_version, is_valid) {
            (0, true, true) | (1.., true, false) => Ok(Found::Undecided),
            (0, true, false) => {
                Err(Error::new(ErrorKind::Unsupported, "the lzip version is above 1"))
            }
            (0, false, true) => Ok(Found::Member(header)),
            (0, false, false) => {
                Err(Error::new(ErrorKind::Corrupt, "the dictionary is not 4 KiB to 512 MiB"))
            }
            (1.., _, true) => Err(Error::new(ErrorKind::Corrupt, "a member's magic is damaged")),
            (1.., false, false) => Ok(Found::TrailingData),
        }
    }

    /// The bytes that have been taken off the input.
    pub(crate) fn taken(&self) -> &[u8] {
        self.bytes.get(..self.taken.into()).unwrap_or_default()
    }

    /// Whether a member has ended and nothing has been read since.
    pub(crate) const fn is_between_members(&self) -> bool {
        self.follows_member && self.taken == 0
    }

    /// Whether the input would be cut inside a header if it ended here.
    pub(crate) const fn is_inside_header(&self) -> bool {
        !self.is_between_members() && self.wrong == 0
    }
}
