use lzmakit_checks::Crc32;
use lzmakit_lzip::{Header, MAGIC};
use lzmakit_lzma_core::Properties;

use super::{DecoderOptions, RawDecoder};
use crate::abi::*;
use crate::coder::{Action, Buffers, Coder, Counts, MemoryLimit, Outcome};
use crate::error::{Error, Result};
use crate::filters::{Chain, LzmaKind, LzmaSettings};

pub(crate) struct LzipDecoder {
    options: DecoderOptions,
    memory: MemoryLimit,
    stage: Stage,
    is_first_member: bool,
    header: Vec<u8>,
    trailer: Vec<u8>,
    raw: RawDecoder,
    counts: Counts,
    crc: Crc32,
}

#[derive(Clone, Copy)]
enum Stage {
    Header,
    Data,
    Trailer,
}

impl LzipDecoder {
    pub(crate) fn new(options: DecoderOptions) -> Self {
        Self {
            options,
            memory: MemoryLimit::new(options.memory_limit),
            stage: Stage::Header,
            is_first_member: true,
            header: Vec::new(),
            trailer: Vec::new(),
            raw: RawDecoder::idle(options.allocator),
            counts: Counts::default(),
            crc: Crc32::new(),
        }
    }

    /// Reads the header and starts the member, or says why the call is over.
    fn read_header(
        &mut self,
        buffers: &mut Buffers<'_>,
        action: Action,
    ) -> Result<Option<Outcome>> {
        // After a member, anything but the magic is trailing data, which is left to the caller.
        while let Some(expected) = MAGIC.get(self.header.len()) {
            match buffers.input.first() {
                Some(byte) if byte == expected => self.header.extend(buffers.next_byte()),
                Some(_) if self.is_first_member => return Err(Error::Format),
                None if self.is_first_member || action != Action::Finish => {
                    return Ok(Some(Outcome::Unfinished));
                }
                _ => return Ok(Some(Outcome::End)),
            }
        }
        if self.header.len() == MAGIC.len() {
            let Some(version) = buffers.next_byte() else { return Ok(Some(Outcome::Unfinished)) };
            Error::Options.unless(version <= 1)?;
            self.header.push(version);
            Error::GetCheck.unless(!self.options.has(LZMA_TELL_ANY_CHECK))?;
        }
        if !buffers.gather(&mut self.header, Header::LEN)? {
            return Ok(Some(Outcome::Unfinished));
        }
        let dictionary_size =
            Header::parse(&self.header).map_err(|_| Error::Data)?.dictionary_size();
        let lzma = LzmaSettings::stored(Properties::DEFAULT, dictionary_size);
        let chain = Chain::of_lzma(LzmaKind::Lzma1, lzma);
        self.memory.require(RawDecoder::memory_usage(&chain)?)?;
        self.raw.start(&chain)?;
        (self.stage, self.counts, self.crc) = (Stage::Data, Counts::default(), Crc32::new());
        Ok(None)
    }

    /// Reads and verifies the trailer, and says whether it was complete.
    fn read_trailer(&mut self, buffers: &mut Buffers<'_>) -> Result<bool> {
        // Version 0 lacks the member's size.
        let len = if self.header[MAGIC.len()] == 0 { 12 } else { 20 };
        if !buffers.gather(&mut self.trailer, len)? {
            return Ok(false);
        }
        let member_size = self.counts.input + (Header::LEN + len) as u64;
        let sizes = [self.counts.output.to_le_bytes(), member_size.to_le_bytes()];
        let (crc, stored_sizes) = self.trailer.split_at(4);
        let is_crc_right =
            self.options.has(LZMA_IGNORE_CHECK) || crc == self.crc.finish().to_le_bytes();
        Error::Data.unless(is_crc_right && sizes.as_flattened().starts_with(stored_sizes))?;
        self.header.clear();
        self.trailer.clear();
        (self.stage, self.is_first_member) = (Stage::Header, false);
        Ok(true)
    }
}

impl Coder for LzipDecoder {
    fn code(&mut self, buffers: &mut Buffers<'_>, action: Action) -> Result<Outcome> {
        loop {
            match self.stage {
                Stage::Header => {
                    if let Some(outcome) = self.read_header(buffers, action)? {
                        return Ok(outcome);
                    }
                }
                Stage::Data => {
                    let (outcome, traffic) =
                        buffers.watched(|buffers| self.raw.code(buffers, action));
                    self.counts.add(&traffic);
                    if !self.options.has(LZMA_IGNORE_CHECK) {
                        self.crc.update(traffic.written);
                    }
                    if outcome != Ok(Outcome::End) {
                        return outcome;
                    }
                    self.stage = Stage::Trailer;
                }
                Stage::Trailer => {
                    if !self.read_trailer(buffers)? {
                        return Ok(Outcome::Unfinished);
                    }
                    if !self.options.has(LZMA_CONCATENATED) {
                        return Ok(Outcome::End);
                    }
                }
            }
        }
    }

    fn check(&self) -> lzma_check {
        LZMA_CHECK_CRC32
    }

    fn memory(&self) -> Option<&MemoryLimit> {
        Some(&self.memory)
    }
}
