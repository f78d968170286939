use lzmakit_blocks::encode::{BlockOutput, BlockWriter};
use lzmakit_checks::Crc32;
use lzmakit_lzma_core::{Ending, LzmaOptions, RawEncoder};
use lzmakit_stream::{Encode, Flush, Result};

use crate::Header;
use crate::trailer::Trailer;

/// Writes one member after another, all with the same options.
///
/// Readers allocate the dictionary that a header names, so a member shorter than the dictionary
/// names its own size. Its output is held until it is clear which is the smaller.
#[derive(Debug, Default)]
pub(crate) struct MemberWriter {
    encoder: Option<RawEncoder>,
    dictionary_size: u64,
    crc32: Crc32,
    data_size: u64,
    stream_size: u64,
}

impl MemberWriter {
    fn encode(&mut self, input: &[u8], flush: Flush, output: &mut BlockOutput<'_>) -> Result<()> {
        let encoder = self.encoder.as_mut().expect("a member is begun before it is written");
        self.stream_size += output.encode(encoder, input, flush)?;
        Ok(())
    }
}

impl BlockWriter for MemberWriter {
    type Settings = LzmaOptions;
    type Summary = ();

    fn begin(&mut self, options: LzmaOptions, output: &mut BlockOutput<'_>) -> Result<()> {
        match &mut self.encoder {
            Some(encoder) => encoder.reset(),
            None => self.encoder = Some(RawEncoder::new(&options, Ending::Marker)?),
        }
        self.dictionary_size = options.dictionary_size().into();
        (self.crc32, self.data_size, self.stream_size) = Default::default();
        output.bytes().extend(Header::covering(self.dictionary_size).to_bytes());
        Ok(())
    }

    fn write(&mut self, input: &[u8], output: &mut BlockOutput<'_>) -> Result<()> {
        self.crc32.update(input);
        self.data_size += input.len() as u64;
        self.encode(input, Flush::None, output)
    }

    fn end(&mut self, output: &mut BlockOutput<'_>) -> Result<()> {
        self.encode(&[], Flush::Finish, output)?;
        if self.holds_output() {
            let header = Header::covering(self.data_size);
            output.bytes()[..Header::LEN].copy_from_slice(&header.to_bytes());
        }
        let member_size = self.stream_size + (Header::LEN + Trailer::LEN) as u64;
        let trailer =
            Trailer { crc32: self.crc32.finish(), data_size: self.data_size, member_size };
        let end = output.bytes().len();
        output.insert(end, &trailer.to_bytes())
    }

    fn holds_output(&self) -> bool {
        self.data_size < self.dictionary_size
    }
}
