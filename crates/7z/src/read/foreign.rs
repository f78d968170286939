//! The methods that are not of the LZMA family, each from its own crate.

use std::io::BufReader;

use super::Stage;
use crate::method::{Coding, MethodId};
use crate::{Error, ErrorKind, Result};

pub(super) fn memory_usage(coding: &Coding) -> Option<u64> {
    match coding.id {
        MethodId::PPMD => coding.ppmd().map(|(_, memory)| memory.into()),
        // Four bytes for each of a block's 900,000, and the tables.
        MethodId::BZIP2 => Some(4 << 20),
        MethodId::DEFLATE | MethodId::DEFLATE64 => Some(256 << 10),
        _ => None,
    }
}

#[allow(unused_variables, reason = "each feature uses some of them")]
pub(super) fn decoder(coding: &Coding, input: BufReader<Stage>, offset: u64) -> Result<Stage> {
    match coding.id {
        #[cfg(feature = "ppmd")]
        MethodId::PPMD => ppmd(coding, input, offset),
        #[cfg(feature = "bzip2")]
        MethodId::BZIP2 => Ok(Box::new(bzip2::bufread::MultiBzDecoder::new(input))),
        #[cfg(feature = "deflate")]
        MethodId::DEFLATE => Ok(Box::new(flate2::bufread::DeflateDecoder::new(input))),
        #[cfg(feature = "deflate64")]
        MethodId::DEFLATE64 => Ok(Box::new(deflate64::Deflate64Decoder::with_buffer(input))),
        id => Err(Error::new(ErrorKind::UnknownMethod, format!("unsupported method {id}"))),
    }
}

#[cfg(feature = "ppmd")]
fn ppmd(coding: &Coding, input: BufReader<Stage>, offset: u64) -> Result<Stage> {
    use std::io;

    use ppmd_rust::{Error as PpmdError, Ppmd7Decoder};

    let made = match coding.ppmd() {
        Some((order, memory)) => Ppmd7Decoder::new(input, order, memory),
        None => Err(PpmdError::InvalidParameter),
    };
    let error = match made {
        Ok(decoder) => return Ok(Box::new(decoder)),
        Err(PpmdError::IoError(error)) => error,
        Err(PpmdError::MemoryAllocation) => io::ErrorKind::OutOfMemory.into(),
        Err(_) => io::ErrorKind::InvalidData.into(),
    };
    Err(super::exact::place_foreign(error, offset))
}
