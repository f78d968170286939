//! Reading a damaged file: [`locate`] guesses where the next members lie, and [`member`] decodes
//! each. A member that verifies is believed over any guess.

mod locate;
mod member;

use std::io::{self, Read, Seek, Write};

use lzmakit_blocks::recover::{DamagedFile, RecoveryOutput};
use lzmakit_stream::{Error, ErrorKind, Finding, FindingKind, Limits, Result, TrailingData};

use self::locate::{Candidate, locate};
use self::member::{MemberDecoder, Outcome};
use crate::Header;
use crate::header::{Found, HeaderReader};

/// Made-up data can lead to a wrong guess, and so to reading the same bytes again, at every member.
/// To keep time linear, guesses are taken as they are once the file has been read this often.
/// An intact file is read twice, and a damaged member up to four times.
const MAX_PASSES: u64 = 8;

/// In place of a header that may be damaged: the largest dictionary of any level of lzip or lzk.
const GUESSED_DICTIONARY_SIZE: u64 = 64 << 20;

/// Decodes all that can be decoded of the .lz file that is all of `source`, and returns the count
/// of bytes written to `sink`.
///
/// Damage is no error: decoding goes on at the next member. What was decoded before the damage is
/// kept, and the rest of that member becomes zeros if its trailer survives. `on_finding` is told of
/// each range that is lost or not verified, in the order of the file, and at last of any that the
/// device could not read. It takes one thread, and time in proportion to the size of the file.
///
/// ```
/// use std::io::Cursor;
/// use lzmakit_lzip::{LzipEncoder, LzipOptions, recover};
/// use lzmakit_stream::{FindingKind, Limits, encode_to_vec};
///
/// let mut encoder = LzipEncoder::new(&LzipOptions::default().with_member_size(4))?;
/// let mut file = encode_to_vec(&mut encoder, b"one two six")?;
/// file[..12].fill(0);
///
/// let (mut text, mut findings) = (Vec::new(), Vec::new());
/// recover(Cursor::new(file), &mut text, Limits::NONE, |finding| findings.push(finding))?;
/// assert_eq!(text, b"\0\0\0\0two six");
/// assert_eq!((findings[0].kind, findings[0].output.clone()), (FindingKind::Zeroed, 0..4));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Those of `sink`, and those of `source` but for unreadable sectors. An [`Error`] inside an I/O
/// error is `NotThisFormat` if no part of a member was found, and then nothing has been written;
/// `OutputLimit`; or `MemoryLimit` if the list of members is too large. A single member that needs
/// too much memory is reported as lost.
pub fn recover(
    mut source: impl Read + Seek,
    mut sink: impl Write,
    limits: Limits,
    mut on_finding: impl FnMut(Finding),
) -> io::Result<u64> {
    let file = DamagedFile::new(&mut source)?;
    let mut recovery = Recovery {
        output: RecoveryOutput::new(&file, &mut sink, limits, &mut on_finding),
        decoder: MemberDecoder::new(limits.memory()),
        reading_left: file.size().saturating_mul(MAX_PASSES),
        is_after_verified: false,
        has_found_member: false,
        limits,
        file,
    };
    let outcome = recovery.run();
    if outcome.is_ok() && !recovery.has_found_member {
        return Err(Error::new(ErrorKind::NotThisFormat, "no part of an .lz member is left").into());
    }
    recovery.output.finish(&recovery.file, outcome)
}

struct Recovery<'a> {
    file: DamagedFile<'a>,
    output: RecoveryOutput<'a>,
    decoder: MemberDecoder,
    limits: Limits,
    /// See [`MAX_PASSES`].
    reading_left: u64,
    /// The last member was whole.
    is_after_verified: bool,
    has_found_member: bool,
}

impl Recovery<'_> {
    fn run(&mut self) -> io::Result<()> {
        let mut done = 0;
        while done < self.file.size() {
            let candidates = locate(&mut self.file, done, self.limits)?;
            self.count_reading(candidates[0].range.end - done);
            for candidate in candidates.iter().rev() {
                if candidate.range.start == done {
                    done = self.recover_member(candidate)?;
                }
            }
            let located_end = candidates[0].range.end;
            if self.reading_left == 0 && done < located_end {
                self.output.report_skipped(FindingKind::Missing, done..located_end, None);
                done = located_end;
            }
        }
        Ok(())
    }

    fn count_reading(&mut self, bytes: u64) {
        self.reading_left = self.reading_left.saturating_sub(bytes);
    }

    /// Writes and reports what there is of one member, and returns where the next should start.
    fn recover_member(&mut self, candidate: &Candidate) -> io::Result<u64> {
        let (input, start) = (candidate.range.clone(), self.output.position());
        let header = Header::parse(self.file.peek(input.start, Header::LEN)?).map_err(|error| {
            let damaged = Error::new(ErrorKind::Corrupt, "a member's header is damaged");
            if error.kind() == ErrorKind::NotThisFormat { damaged } else { error }.at(input.start)
        });
        let size = candidate.size.unwrap_or(u64::MAX);
        let mut outcome = match header {
            Ok(header) => self.decoder.decode(
                &mut self.file,
                input.clone(),
                header,
                0..size,
                size,
                &mut self.output,
            )?,
            Err(cause) => Outcome::Failed { end: input.start, size: 0, cause },
        };
        if let Outcome::Failed { cause, .. } = outcome {
            outcome = self
                .retry(input.start, header, cause, self.output.position() - start)?
                .unwrap_or(outcome);
        }
        self.has_found_member |= header.is_ok()
            || candidate.size.is_some()
            || matches!(outcome, Outcome::Verified { .. });

        let is_after_verified = core::mem::replace(&mut self.is_after_verified, false);
        match outcome {
            Outcome::Verified { end, trailer } => {
                if let Err(cause) = trailer {
                    // More members may have followed in a file that is cut short.
                    let is_cut = cause.kind() == ErrorKind::Truncated;
                    let kind = if is_cut { FindingKind::Missing } else { FindingKind::Framing };
                    self.output.report_skipped(kind, cause.offset()..end, Some(cause));
                }
                self.is_after_verified = trailer.is_ok();
                Ok(end)
            }
            // An end marker in damaged data comes by chance, unless the member is known to end there.
            Outcome::Ended { end, size, cause } if end == input.end || !candidate.is_delimited => {
                let size = candidate.size.filter(|_| end == input.end).unwrap_or(size);
                let has_size = self.output.complete_damaged_block(
                    input.start..end,
                    start,
                    Some(size),
                    cause,
                )?;
                if !has_size || !candidate.is_delimited {
                    self.output.report_skipped(FindingKind::Missing, end..end, Some(cause));
                }
                Ok(end)
            }
            _ if is_after_verified && self.is_trailing_data(candidate)? => {
                self.output.report_skipped(FindingKind::TrailingData, input.clone(), None);
                Ok(input.end)
            }
            Outcome::Ended { cause, .. } | Outcome::Failed { cause, .. } => {
                let has_size = self.output.complete_damaged_block(
                    input.clone(),
                    start,
                    candidate.size,
                    cause,
                )?;
                if !has_size || !candidate.is_delimited {
                    self.output.report_skipped(FindingKind::Missing, input.clone(), Some(cause));
                }
                Ok(input.end)
            }
        }
    }

    /// Tries the member at `offset` without trusting its header, its size or its end. If its data
    /// verifies so, this writes what follows the bytes that have been `written` already.
    fn retry(
        &mut self,
        offset: u64,
        header: Result<Header>,
        cause: Error,
        written: u64,
    ) -> io::Result<Option<Outcome>> {
        let guess = Header::covering(GUESSED_DICTIONARY_SIZE.min(self.limits.memory() / 2));
        let own = header.ok().filter(|_| !matches!(cause.kind(), ErrorKind::MemoryLimit { .. }));
        let larger =
            own.filter(|own| own.dictionary_size() < guess.dictionary_size()).map(|_| guess);
        for (number, tried) in [own.or(Some(guess)), larger].into_iter().flatten().enumerate() {
            if self.reading_left == 0 {
                break;
            }
            let (file, rest) = (&mut self.file, offset..u64::MAX);
            let outcome =
                self.decoder.decode(file, rest.clone(), tried, 0..0, u64::MAX, &mut self.output)?;
            self.count_reading(outcome.end().saturating_sub(offset));
            match outcome {
                Outcome::Verified { .. } => {
                    if own.is_none() || number > 0 {
                        let damaged = offset..offset + Header::LEN as u64;
                        self.output.report_skipped(FindingKind::Framing, damaged, Some(cause));
                    }
                    let (file, wanted) = (&mut self.file, written..u64::MAX);
                    return self
                        .decoder
                        .decode(file, rest, tried, wanted, u64::MAX, &mut self.output)
                        .map(Some);
                }
                // A larger dictionary helps only where the data had outgrown this one.
                Outcome::Failed { size, .. } if size > tried.dictionary_size().into() => {}
                _ => break,
            }
        }
        Ok(None)
    }

    /// Whether the rest of the file is what a decoder would pass over after the last member.
    fn is_trailing_data(&mut self, candidate: &Candidate) -> io::Result<bool> {
        let mut reader = HeaderReader::NEXT;
        let found = reader
            .read(&mut self.file.peek(candidate.range.start, Header::LEN)?, TrailingData::Checked);
        let is_no_header = match found {
            Ok(Found::TrailingData) => true,
            Ok(Found::Undecided) => !reader.is_inside_header(),
            Ok(Found::Member(_)) | Err(_) => false,
        };
        Ok(is_no_header && candidate.size.is_none() && candidate.range.end == self.file.size())
    }
}
