//! Decoding one member as far as it goes, and verifying it.

use core::ops::Range;
use std::io;

use lzmakit_blocks::recover::{DamagedFile, Decoded, RecoveryOutput};
use lzmakit_checks::Crc32;
use lzmakit_lzma_core::{RawDecoder, RawDecoderOptions};
use lzmakit_stream::{Error, ErrorKind, Limits, Result};

use crate::Header;
use crate::trailer::Trailer;

/// What came of decoding a member.
#[derive(Clone, Copy, Debug)]
pub(super) enum Outcome {
    /// The data has its CRC32. The rest of the trailer may still be damaged.
    Verified { end: u64, trailer: Result<()> },
    /// The stream came to its end marker, but no CRC32 confirms its data.
    Ended { end: u64, size: u64, cause: Error },
    /// The decoder stopped at `end`, after `size` bytes of data.
    Failed { end: u64, size: u64, cause: Error },
}

impl Outcome {
    /// The offset after the last byte that was read.
    pub(super) fn end(self) -> u64 {
        let (Self::Verified { end, .. } | Self::Ended { end, .. } | Self::Failed { end, .. }) =
            self;
        end
    }
}

pub(super) struct MemberDecoder {
    /// Kept for its window.
    lzma: Option<RawDecoder>,
    limits: Limits,
}

impl MemberDecoder {
    pub(super) fn new(memory: u64) -> Self {
        Self { lzma: None, limits: Limits::NONE.with_memory(memory) }
    }

    /// Decodes the member at the start of `input` as if it had `header`, and writes the `wanted`
    /// part of its data. It fails if there is more data than `max_size`.
    pub(super) fn decode(
        &mut self,
        file: &mut DamagedFile<'_>,
        input: Range<u64>,
        header: Header,
        wanted: Range<u64>,
        max_size: u64,
        output: &mut RecoveryOutput<'_>,
    ) -> io::Result<Outcome> {
        let decoder = match self.start(header) {
            Ok(decoder) => decoder,
            Err(error) => {
                return Ok(Outcome::Failed {
                    end: input.start,
                    size: 0,
                    cause: error.at(input.start),
                });
            }
        };
        let (stream, mut crc32) = (input.start + Header::LEN as u64..input.end, Crc32::new());
        let Decoded { end, size, result } =
            output.decode(file, decoder, stream, wanted, max_size, |bytes| crc32.update(bytes))?;
        if let Err(cause) = result {
            return Ok(Outcome::Failed { end, size, cause });
        }

        let (present, mut bytes) = (file.peek(end, Trailer::LEN)?, [0; Trailer::LEN]);
        bytes[..present.len()].copy_from_slice(present);
        let member_size = end - input.start + Trailer::LEN as u64;
        let found = Trailer { crc32: crc32.finish(), data_size: size, member_size };
        let stored = Trailer::parse(&bytes);
        // One flipped bit turns version 1 into 0, and the member's size after the trailer shows that.
        let has_member_size = present.len() == Trailer::LEN && stored.member_size == member_size;
        let (stored, len) = match header.version {
            0 if !has_member_size => (Trailer { member_size, ..stored }, Trailer::LEN_IN_VERSION_0),
            _ => (stored, Trailer::LEN),
        };
        let trailer = match stored.verify(found) {
            _ if present.len() < len => {
                Err(Error::new(ErrorKind::Truncated, "a trailer is incomplete"))
            }
            Ok(()) if header.version == 0 && has_member_size => {
                Err(Error::new(ErrorKind::Corrupt, "a member's version is damaged"))
            }
            verdict => verdict,
        };
        let has_its_crc32 = present.len() >= size_of::<u32>() && stored.crc32 == found.crc32;
        let (trailer, end) =
            (trailer.map_err(|error| error.at(end)), end + len.min(present.len()) as u64);
        Ok(match trailer {
            Err(cause) if !has_its_crc32 => Outcome::Ended { end, size, cause },
            _ => Outcome::Verified { end, trailer },
        })
    }

    fn start(&mut self, header: Header) -> Result<&mut RawDecoder> {
        let options = RawDecoderOptions::from(header.stream_info()).with_limits(self.limits);
        match &mut self.lzma {
            Some(decoder) => decoder.restart(&options).map(|()| decoder),
            none => Ok(none.insert(RawDecoder::new(&options)?)),
        }
    }
}
