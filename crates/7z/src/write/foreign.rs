//! The encoders that are not of the LZMA family, each from its own crate.

#![cfg_attr(not(any(feature = "ppmd", feature = "bzip2", feature = "deflate")), allow(unused))]

use std::io::{self, Write};

use lzmakit_stream::{Encode, Error, ErrorKind, Flush, Outbox, Result, Status, Step};

use super::Codec;
use crate::method::{Coding, MethodId};

/// An encoder that writes into a `Vec`.
trait VecWriter: Write + Send {
    fn output(&mut self) -> &mut Vec<u8>;

    fn finish(self: Box<Self>) -> io::Result<Vec<u8>>;
}

macro_rules! vec_writer {
    ($feature:literal, $encoder:ty $(, $argument:expr)?) => {
        #[cfg(feature = $feature)]
        impl VecWriter for $encoder {
            fn output(&mut self) -> &mut Vec<u8> {
                self.get_mut()
            }

            fn finish(self: Box<Self>) -> io::Result<Vec<u8>> {
                (*self).finish($($argument)?)
            }
        }
    };
}

// With no end marker: the header has the size.
vec_writer!("ppmd", ppmd_rust::Ppmd7Encoder<Vec<u8>>, false);
vec_writer!("bzip2", bzip2::write::BzEncoder<Vec<u8>>);
vec_writer!("deflate", flate2::write::DeflateEncoder<Vec<u8>>);

/// Encodes one stream.
pub(super) struct ForeignEncoder {
    /// `None` once the stream has ended.
    writer: Option<Box<dyn VecWriter>>,
    outbox: Outbox,
    pub(super) coding: Coding,
}

impl ForeignEncoder {
    /// `size` is that of the stream, if it is known.
    #[allow(unused_variables, reason = "only PPMd uses the size")]
    pub(super) fn new(codec: &Codec, size: Option<u64>) -> Result<Self> {
        let (writer, coding): (Box<dyn VecWriter>, _) = match *codec {
            #[cfg(feature = "ppmd")]
            Codec::Ppmd { order, memory } => {
                // As in 7-Zip, a short stream gets 16 bytes of model for each of its own.
                let enough = size.map_or(u64::MAX, |size| (size * 16).next_power_of_two());
                let memory = enough.max(64 << 10).min(memory.into()) as u32;
                let encoder =
                    ppmd_rust::Ppmd7Encoder::new(Vec::new(), order, memory).map_err(|_| {
                        let kind = ErrorKind::OutOfMemory { need: memory.into() };
                        Error::new(kind, "the system has no memory for the model of PPMd")
                    })?;
                let properties = [&[order as u8][..], &memory.to_le_bytes()].concat();
                (Box::new(encoder), Coding { id: MethodId::PPMD, properties })
            }
            #[cfg(feature = "bzip2")]
            Codec::Bzip2 { level } => {
                let encoder =
                    bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::new(level));
                (Box::new(encoder), Coding::plain(MethodId::BZIP2))
            }
            #[cfg(feature = "deflate")]
            Codec::Deflate { level } => {
                let level = flate2::Compression::new(level);
                let encoder = flate2::write::DeflateEncoder::new(Vec::new(), level);
                (Box::new(encoder), Coding::plain(MethodId::DEFLATE))
            }
            _ => return Err(Error::new(ErrorKind::Unsupported, "the method is not in this build")),
        };
        Ok(Self { writer: Some(writer), outbox: Outbox::default(), coding })
    }

    fn take_input(&mut self, input: &[u8], flush: Flush) -> io::Result<()> {
        if let Some(writer) = &mut self.writer {
            writer.write_all(input)?;
            self.outbox.buffer().append(writer.output());
        }
        if let Some(writer) = self.writer.take_if(|_| flush == Flush::Finish) {
            self.outbox.buffer().extend(writer.finish()?);
        }
        Ok(())
    }
}

impl Encode for ForeignEncoder {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        let taken = self.take_input(input, flush);
        let written = self.outbox.send(output);
        let status = match (taken, self.outbox.is_empty(), flush) {
            (Err(_), ..) => Err(Error::new(ErrorKind::Unsupported, "an encoder refused its input")),
            (_, false, _) => Ok(Status::NeedsOutput),
            (_, true, Flush::None) => Ok(Status::NeedsInput),
            (_, true, _) => Ok(Status::Done),
        };
        Step { read: input.len(), written, status }
    }

    /// These encoders cannot start again, so each stream gets a new one.
    fn reset(&mut self) {
        self.writer = None;
        self.outbox.clear();
    }
}
