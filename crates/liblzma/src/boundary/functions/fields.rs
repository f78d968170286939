//! `vli.h`, `stream_flags.h` and `check.h`: the small fields of an .xz file.

use lzmakit_checks::{Crc32, Crc64};

use crate::abi::*;
use crate::boundary::pointers::{Sink, Source, bytes, shared, unique, write_to};
use crate::boundary::{export, export_with_status};
use crate::coder::Outcome;
use crate::error::Error;
use crate::format::stream_flags::{self, StreamFlags};
use crate::format::{CheckId, vli};

export_with_status!(
    fn lzma_vli_encode(
        value: lzma_vli,
        vli_pos: *mut usize,
        out: *mut u8,
        out_pos: *mut usize,
        out_size: usize,
    ) {
        Sink::lenient(out, out_pos, out_size)?.write(|buffers| match vli_pos.as_mut() {
            Some(done) => vli::write_part(value, done, buffers),
            // Without a position, the integer has to fit, and success is `LZMA_OK`.
            None => match vli::write_part(value, &mut 0, buffers) {
                Ok(Outcome::End) => Ok(Outcome::Unfinished),
                _ => Err(Error::Program),
            },
        })
    }

    fn lzma_vli_decode(
        value: *mut lzma_vli,
        vli_pos: *mut usize,
        input: *const u8,
        in_pos: *mut usize,
        in_size: usize,
    ) {
        // Both positions may be one variable, so this one is not borrowed.
        let len = vli_pos.as_ref().copied();
        let (value, source) = (unique(value)?, Source::lenient(input, in_pos, in_size)?);
        let Some(len) = len else {
            // Without a position, the integer has to be whole, and success is `LZMA_OK`.
            *value = 0;
            *value = source.read(vli::read)?;
            return Ok(Outcome::Unfinished);
        };
        let mut integer = vli::Partial { value: *value, len };
        let outcome = source.read(|input| integer.resume(input));
        *value = integer.value;
        vli_pos.write(integer.len);
        outcome
    }

    fn lzma_stream_header_encode(options: *const lzma_stream_flags, out: *mut u8) {
        write_to(out, &StreamFlags::header(StreamFlags::check_from_c(shared(options)?)?))
    }

    fn lzma_stream_footer_encode(options: *const lzma_stream_flags, out: *mut u8) {
        write_to(out, &StreamFlags::from_c(shared(options)?)?.footer()?)
    }

    fn lzma_stream_header_decode(options: *mut lzma_stream_flags, input: *const u8) {
        StreamFlags::parse_header(bytes(input, stream_flags::LEN)?)?.store(unique(options)?);
        Ok(())
    }

    fn lzma_stream_footer_decode(options: *mut lzma_stream_flags, input: *const u8) {
        StreamFlags::parse_footer(bytes(input, stream_flags::LEN)?)?.store(unique(options)?);
        Ok(())
    }

    fn lzma_stream_flags_compare(a: *const lzma_stream_flags, b: *const lzma_stream_flags) {
        let (a, b) = (shared(a)?, shared(b)?);
        Error::Options.unless(b.version == 0)?;
        StreamFlags::from_c(a)?.agree(StreamFlags::from_c(b)?)
    }
);

export!(
    fn lzma_vli_size(value: lzma_vli) -> u32 {
        vli::size(value)
    }

    fn lzma_check_is_supported(check: lzma_check) -> lzma_bool {
        CheckId::supported(check).is_ok().into()
    }

    fn lzma_check_size(check: lzma_check) -> u32 {
        CheckId::new(check).map_or(u32::MAX, |check| check.size() as u32)
    }

    fn lzma_crc32(buf: *const u8, size: usize, crc: u32) -> u32 {
        let mut crc = Crc32::resume(crc);
        crc.update(bytes(buf, size).unwrap_or_default());
        crc.finish()
    }

    fn lzma_crc64(buf: *const u8, size: usize, crc: u64) -> u64 {
        let mut crc = Crc64::resume(crc);
        crc.update(bytes(buf, size).unwrap_or_default());
        crc.finish()
    }
);
