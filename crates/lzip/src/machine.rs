//! The decoder itself. It allocates nothing and cannot panic, so firmware uses it as it is.

use lzmakit_checks::Crc32;
use lzmakit_lzma_core::{Literals, LzmaMachine, Window};
use lzmakit_stream::{Error, ErrorKind, Input, Result, Status, Step};

use crate::header::{CUT_SHORT, Found, HeaderReader};
use crate::trailer::Trailer;
use crate::{Header, LzipDecoderOptions};

/// Decodes the members of an .lz file, one after another.
///
/// Like the [`LzmaMachine`] inside, it is given its window on each call, keeps no output limit or
/// offsets, and must be [`reset`](Self::reset) after an error or `Done`. With the output as the
/// window, one call has to do everything.
#[derive(Debug)]
pub struct LzipMachine<L: Literals> {
    stage: Stage,
    header: HeaderReader,
    has_member_size: bool,
    trailer: [u8; Trailer::LEN],
    trailer_read: u8,
    crc32: Crc32,
    data_size: u64,
    stream_size: u64,
    lzma: LzmaMachine<L>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Header,
    Stream,
    Trailer,
    /// Trailing data follows a member of version 0.
    AfterVersion0,
}

/// What is left of one call's slices.
struct Call<'a> {
    input: &'a [u8],
    output: &'a mut [u8],
    end: Input,
}

/// The status with which a call returns, or `None` to go on with the next stage.
type Outcome = Result<Option<Status>>;

impl<L: Literals> LzipMachine<L> {
    /// A machine before the first header. Every bit of it is zero, so a static costs no flash.
    #[allow(clippy::new_without_default, reason = "too large to be returned on a small stack")]
    pub const fn new() -> Self {
        Self {
            stage: Stage::Header,
            header: HeaderReader::FIRST,
            has_member_size: false,
            trailer: [0; Trailer::LEN],
            trailer_read: 0,
            crc32: Crc32::new(),
            data_size: 0,
            stream_size: 0,
            lzma: LzmaMachine::new(),
        }
    }

    /// Returns to before the first header.
    pub const fn reset(&mut self) {
        self.stage = Stage::Header;
        self.header = HeaderReader::FIRST;
    }

    /// Whether the last byte read was the last of a member's header.
    #[cfg(feature = "alloc")]
    pub(crate) const fn is_after_header(&self) -> bool {
        matches!(self.stage, Stage::Stream) && self.stream_size == 0
    }

    /// As [`Decode::decode`](lzmakit_stream::Decode::decode).
    pub fn decode<W: Window + ?Sized>(
        &mut self,
        options: &LzipDecoderOptions,
        window: &mut W,
        input: &[u8],
        output: &mut [u8],
        end: Input,
    ) -> Step {
        let room = output.len();
        let mut call = Call { input, output, end };
        let status = loop {
            let outcome = match self.stage {
                Stage::Header => self.read_header(options, window, &mut call),
                Stage::Stream => self.read_stream(options, window, &mut call),
                Stage::Trailer => self.read_trailer(options, &mut call),
                Stage::AfterVersion0 => self.refuse_member_size(&mut call),
            };
            if let Some(status) = outcome.transpose() {
                break status;
            }
        };
        Step { read: input.len() - call.input.len(), written: room - call.output.len(), status }
    }

    fn read_header<W: Window + ?Sized>(
        &mut self,
        options: &LzipDecoderOptions,
        window: &mut W,
        call: &mut Call<'_>,
    ) -> Outcome {
        let start = call.input;
        let header = match self.header.read(&mut call.input, options.common.trailing_data)? {
            Found::Member(header) => header,
            Found::Undecided if call.end == Input::Continues => {
                return Ok(Some(Status::NeedsInput));
            }
            Found::Undecided if self.header.is_inside_header() => return Err(CUT_SHORT),
            Found::Undecided if self.header.is_between_members() => {
                return Ok(Some(Status::Done));
            }
            _ if options.refuses_trailing_data() => {
                return Err(Error::new(ErrorKind::TrailingData, ""));
            }
            Found::TrailingData if !self.has_member_size => {
                let size = self.member_size().to_le_bytes();
                let taken = self.header.taken();
                if taken.iter().zip(size).any(|(&byte, expected)| byte != expected) {
                    return Ok(Some(Status::Done));
                }
                (self.stage, self.trailer_read) = (Stage::AfterVersion0, taken.len() as u8);
                return Ok(None);
            }
            _ => {
                call.input = start;
                return Ok(Some(Status::Done));
            }
        };
        let info = header.stream_info();
        #[cfg(feature = "alloc")]
        options.limits().allow_memory(info.heap_usage())?;
        self.lzma.start(window, &info)?;
        self.has_member_size = header.version > 0;
        (self.crc32, self.data_size, self.stream_size) = (Crc32::new(), 0, 0);
        self.stage = Stage::Stream;
        Ok(None)
    }

    fn read_stream<W: Window + ?Sized>(
        &mut self,
        options: &LzipDecoderOptions,
        window: &mut W,
        call: &mut Call<'_>,
    ) -> Outcome {
        let step = self.lzma.decode(window, call.input, call.output, call.end);
        call.input = call.input.get(step.read..).unwrap_or_default();
        let data = call.output.split_off_mut(..step.written).unwrap_or_default();
        if !options.ignores_check() {
            self.crc32.update(data);
        }
        self.data_size += step.written as u64;
        self.stream_size += step.read as u64;
        match step.status? {
            Status::Done => (self.stage, self.trailer_read) = (Stage::Trailer, 0),
            status => return Ok(Some(status)),
        }
        Ok(None)
    }

    fn read_trailer(&mut self, options: &LzipDecoderOptions, call: &mut Call<'_>) -> Outcome {
        let len = if self.has_member_size { Trailer::LEN } else { Trailer::LEN_IN_VERSION_0 };
        for slot in self.trailer.iter_mut().take(len).skip(self.trailer_read.into()) {
            *slot = match (call.input.split_off_first(), call.end) {
                (Some(&byte), _) => byte,
                (None, Input::Continues) => return Ok(Some(Status::NeedsInput)),
                (None, Input::Ends) => {
                    return Err(Error::new(ErrorKind::Truncated, "a trailer is incomplete"));
                }
            };
            self.trailer_read += 1;
        }
        let stored = Trailer::parse(&self.trailer);
        stored.verify(Trailer {
            crc32: if options.ignores_check() { stored.crc32 } else { self.crc32.finish() },
            data_size: self.data_size,
            member_size: if self.has_member_size { self.member_size() } else { stored.member_size },
        })?;
        (self.stage, self.header) = (Stage::Header, HeaderReader::NEXT);
        Ok(options.is_single_stream().then_some(Status::Done))
    }

    /// Makes sure that the trailing data is not the member's size. One flipped bit turns version 1
    /// into 0. The size would then pass for trailing data, and all later members would be dropped.
    fn refuse_member_size(&mut self, call: &mut Call<'_>) -> Outcome {
        for expected in self.member_size().to_le_bytes().into_iter().skip(self.trailer_read.into())
        {
            match call.input.split_first() {
                Some((&byte, rest)) if byte == expected => call.input = rest,
                None if call.end == Input::Continues => return Ok(Some(Status::NeedsInput)),
                _ => return Ok(Some(Status::Done)),
            }
            self.trailer_read += 1;
        }
        Err(Error::new(ErrorKind::Corrupt, "a member of version 0 has a trailer of version 1"))
    }

    const fn member_size(&self) -> u64 {
        self.stream_size + (Header::LEN + Trailer::LEN) as u64
    }
}
