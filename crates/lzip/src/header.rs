//! A member's header, and how it is told from the data that may follow the last member.

use lzmakit_lzma_core::{Properties, StreamInfo};
use lzmakit_stream::{Error, ErrorKind, Result};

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
        match reader.read(&mut bytes)? {
            Sighting::Member(header) => Ok(header),
            _ => Err(CUT_SHORT),
        }
    }

    /// The header with the smallest dictionary that holds `bytes`, up to the largest there is.
    #[cfg(feature = "encoder")]
    pub(crate) fn covering(bytes: u64) -> Self {
        let bytes = bytes.clamp(MIN_DICTIONARY_SIZE.into(), MAX_DICTIONARY_SIZE.into()) as u32;
        let power = bytes.next_power_of_two();
        let sixteenths = (power - bytes) / (power / 16);
        Self { version: 1, coded_dictionary: (sixteenths << 5 | power.ilog2()) as u8 }
    }

    #[cfg(any(feature = "encoder", feature = "threads"))]
    pub(crate) const fn to_bytes(self) -> [u8; Self::LEN] {
        let [m0, m1, m2, m3] = MAGIC;
        [m0, m1, m2, m3, self.version, self.coded_dictionary]
    }

    /// A power of two, less up to seven sixteenths of it.
    pub const fn dictionary_size(self) -> u32 {
        let power = 1 << (self.coded_dictionary & 0x1F);
        power - power / 16 * (self.coded_dictionary >> 5) as u32
    }

    /// What the LZMA decoder needs to know.
    pub const fn stream_info(self) -> StreamInfo {
        StreamInfo::new(Properties::DEFAULT, self.dictionary_size()).with_sync_flush_markers()
    }
}

/// What stands where a header may.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sighting {
    /// Too few bytes have come to tell.
    Undecided,
    Member(Header),
    TrailingData,
}

/// Reads a header in pieces.
///
/// After a member, anything but a header is trailing data, so damage to a magic could drop the
/// rest of a file unnoticed. A magic with one wrong byte and then a known version is therefore an
/// error. In the first byte only one wrong bit counts, so that most trailing data is left wholly
/// unread; of the rest, up to five bytes are taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeaderReader {
    follows_member: bool,
    taken: u8,
    has_wrong_byte: bool,
    version: u8,
}

impl HeaderReader {
    pub(crate) const FIRST: Self =
        Self { follows_member: false, taken: 0, has_wrong_byte: false, version: 0 };
    pub(crate) const NEXT: Self = Self { follows_member: true, ..Self::FIRST };

    /// Takes bytes off `input` until it is clear what they are.
    pub(crate) fn read(&mut self, input: &mut &[u8]) -> Result<Sighting> {
        while let Some((&byte, rest)) = input.split_first() {
            let wrong_bits = MAGIC.get(usize::from(self.taken)).map(|magic| magic ^ byte);
            if self.is_between_members() && wrong_bits.is_some_and(|bits| bits.count_ones() > 1) {
                return Ok(Sighting::TrailingData);
            }
            *input = rest;
            self.taken += 1;
            match wrong_bits {
                Some(0) => {}
                Some(_) if !self.follows_member => return Err(NOT_LZIP),
                Some(_) if self.has_wrong_byte => return Ok(Sighting::TrailingData),
                Some(_) => self.has_wrong_byte = true,
                None if usize::from(self.taken) == Header::LEN => return self.complete(byte),
                None if self.has_wrong_byte && byte > 1 => return Ok(Sighting::TrailingData),
                None if self.has_wrong_byte => {
                    return Err(Error::new(ErrorKind::Corrupt, "a member's magic is damaged"));
                }
                None if byte > 1 => {
                    return Err(Error::new(ErrorKind::Unsupported, "the lzip version is above 1"));
                }
                None => self.version = byte,
            }
        }
        Ok(Sighting::Undecided)
    }

    fn complete(&self, coded_dictionary: u8) -> Result<Sighting> {
        let header = Header { version: self.version, coded_dictionary };
        match header.dictionary_size() {
            MIN_DICTIONARY_SIZE..=MAX_DICTIONARY_SIZE => Ok(Sighting::Member(header)),
            _ => Err(Error::new(ErrorKind::Corrupt, "the dictionary is not 4 KiB to 512 MiB")),
        }
    }

    pub(crate) const fn taken(&self) -> u8 {
        self.taken
    }

    /// Whether a member has ended and nothing has been read since.
    pub(crate) const fn is_between_members(&self) -> bool {
        self.follows_member && self.taken == 0
    }

    /// Whether the input would be cut inside a header if it ended here.
    pub(crate) const fn is_inside_header(&self) -> bool {
        !self.is_between_members() && !self.has_wrong_byte
    }
}
