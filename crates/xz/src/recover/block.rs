//! Decoding one block as far as it goes, and verifying it.

use core::ops::Range;
use std::io;
use std::vec::Vec;

use lzmakit_blocks::recover::{DamagedFile, RecoveryOutput};
use lzmakit_filters::{Chain, FilteredDecoder};
use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions};
use lzmakit_stream::{Error, ErrorKind, FindingKind, Limits, Result};

use super::chunks::ChunkWalk;
use super::parts::{block_header, possible_checks};
use super::plan::PlannedBlock;
use crate::format::{BlockFields, Fault, UNKNOWN, padding_after};
use crate::machine::{AnyCheck, Verify};
use crate::{BlockHeader, Check};

/// The sizes that a damaged block header is tried at. Four filters and both sizes fit the largest.
const HEADER_SIZES: Range<u16> = 8..64;

pub(super) struct BlockRecoverer {
    /// Kept for its window.
    lzma2: Option<Lzma2Decoder>,
    limits: Limits,
    last_header: Option<BlockFields>,
}

/// A block that decoded to its end, and that nothing contradicts.
struct Whole {
    end: u64,
    is_verified: bool,
    has_damaged_padding: bool,
}

impl BlockRecoverer {
    pub(super) fn new(memory: u64) -> Self {
        Self { lzma2: None, limits: Limits::NONE.with_memory(memory), last_header: None }
    }

    /// Writes and reports what there is of the block at the start of `input`. Returns the offset up
    /// to which that has dealt with the input.
    pub(super) fn recover(
        &mut self,
        file: &mut DamagedFile<'_>,
        input: Range<u64>,
        block: &PlannedBlock,
        output: &mut RecoveryOutput<'_>,
    ) -> io::Result<u64> {
        let start = output.position();
        let mut header = block_header(file, input.start)?;
        if let Err(cause) = header
            && let Some(guess) = self.guess_header(file, &input, block, output)?
        {
            let damaged = input.start..input.start + u64::from(guess.size);
            output.report_skipped(FindingKind::Framing, damaged, Some(cause));
            header = Ok(guess);
        }
        let outcome = match header {
            Ok(header) => {
                self.last_header = Some(header);
                self.decode(
                    file,
                    &input,
                    &header,
                    block,
                    0..block.size.unwrap_or(u64::MAX),
                    output,
                )?
            }
            Err(cause) => Err(cause),
        };
        match outcome {
            Ok(Whole { end, is_verified, has_damaged_padding }) => {
                if !is_verified {
                    output.report(FindingKind::Unchecked, input.start..end, start, None);
                }
                if has_damaged_padding {
                    let cause = Error::new(ErrorKind::Corrupt, "a block's padding is not zero");
                    output.report_skipped(
                        FindingKind::Framing,
                        input.start..end,
                        Some(cause.at(end)),
                    );
                }
                Ok(end)
            }
            Err(cause) => {
                let has_size =
                    output.complete_damaged_block(input.clone(), start, block.size, cause)?;
                if !has_size || !block.is_delimited {
                    output.report_skipped(FindingKind::Missing, input.clone(), Some(cause));
                }
                Ok(input.end)
            }
        }
    }

    /// A header under which the data of a block that an index lists passes its check: that of the
    /// block before, or one without filters.
    fn guess_header(
        &mut self,
        file: &mut DamagedFile<'_>,
        input: &Range<u64>,
        block: &PlannedBlock,
        output: &mut RecoveryOutput<'_>,
    ) -> io::Result<Option<BlockFields>> {
        let Some(uncompressed) = block.size.filter(|_| block.unpadded.is_some()) else {
            return Ok(None);
        };
        let dictionary_size = u32::try_from(uncompressed).unwrap_or(u32::MAX).max(4096);
        let plain = BlockFields { dictionary_size, ..BlockFields::ZERO };
        for size in HEADER_SIZES.step_by(4) {
            let mut walk = ChunkWalk::new(input.start + u64::from(size));
            walk.advance_to(file, input.end)?;
            if !walk.has_ended || walk.size != uncompressed {
                continue;
            }
            for model in self.last_header.into_iter().chain([plain]) {
                let guess = BlockFields { size, compressed: UNKNOWN, uncompressed, ..model };
                if self
                    .decode(file, input, &guess, block, 0..0, output)?
                    .is_ok_and(|it| it.is_verified)
                {
                    return Ok(Some(guess));
                }
            }
        }
        Ok(None)
    }

    /// Decodes the data after `header`, writes the `wanted` part, and reads the check.
    fn decode(
        &mut self,
        file: &mut DamagedFile<'_>,
        input: &Range<u64>,
        header: &BlockFields,
        block: &PlannedBlock,
        wanted: Range<u64>,
        output: &mut RecoveryOutput<'_>,
    ) -> io::Result<Result<Whole>> {
        let mut decoder = match self.start_decoder(header) {
            Ok(decoder) => decoder,
            Err(error) => return Ok(Err(error.at(input.start))),
        };
        // Where the stream's header and footer are both gone, any check that matches will do.
        let checks = possible_checks(&block.check);
        let mut hashes: Vec<_> = checks.iter().map(|&check| (check, AnyCheck::NEW)).collect();
        hashes.iter_mut().for_each(|(check, hash)| _ = hash.start(check.id()));
        let update = |bytes: &[u8]| hashes.iter_mut().for_each(|(_, hash)| hash.update(bytes));
        let data = input.start + u64::from(header.size)..input.end;
        let max_size = block.size.unwrap_or(u64::MAX);
        let decoded = output.decode(file, &mut decoder, data.clone(), wanted, max_size, update)?;
        if let Err(error) = decoded.result {
            return Ok(Err(error));
        }

        let (stated, len) = (BlockHeader(*header), decoded.end - input.start);
        let has_its_sizes =
            stated.compressed_size().is_none_or(|size| size == decoded.end - data.start)
                && [stated.uncompressed_size(), block.size]
                    .iter()
                    .flatten()
                    .all(|&size| size == decoded.size);
        if !has_its_sizes {
            let error = Error::new(ErrorKind::Corrupt, "a block does not have its stated size");
            return Ok(Err(error.at(decoded.end)));
        }
        let padding = usize::from(padding_after(len));
        let mut cause = Error::from(Fault::CHECK_MISMATCH);
        for (check, hash) in hashes {
            let end = decoded.end + (padding + check.size()) as u64;
            let is_in_place = match block.unpadded {
                Some(unpadded) => unpadded == len + check.size() as u64,
                // If the kind of check is not known, only what follows can show that there is none.
                None if check == Check::None && block.check.is_none() => {
                    block.is_delimited && end == input.end
                }
                None => true,
            };
            if end > input.end {
                cause = Error::new(ErrorKind::Truncated, "a block's check is cut off");
            } else if is_in_place {
                let (padding, stored) =
                    file.peek(decoded.end, padding + check.size())?.split_at(padding);
                let mut words =
                    stored.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).enumerate();
                if words.all(|(number, word)| hash.accepts(4 * number, word)) || cfg!(fuzzing) {
                    let is_verified = !matches!(check, Check::None | Check::Unknown(_));
                    let has_damaged_padding = padding.iter().any(|&byte| byte != 0);
                    return Ok(Ok(Whole { end, is_verified, has_damaged_padding }));
                }
                cause = Fault::CHECK_MISMATCH.into();
            }
        }
        Ok(Err(cause.at(decoded.end)))
    }

    fn start_decoder(
        &mut self,
        header: &BlockFields,
    ) -> Result<FilteredDecoder<&mut Lzma2Decoder, Chain>> {
        let options = Lzma2DecoderOptions::new(header.dictionary_size).with_limits(self.limits);
        let options = header
            .uncompressed_size()
            .into_iter()
            .fold(options, Lzma2DecoderOptions::with_size_bound);
        let lzma2 = match &mut self.lzma2 {
            Some(decoder) => decoder.restart(&options).map(|()| decoder)?,
            none => none.insert(Lzma2Decoder::new(&options)?),
        };
        Ok(FilteredDecoder::new(lzma2, Chain::new(header.filters())?))
    }
}
