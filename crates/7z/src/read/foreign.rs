//! The methods that are not of the LZMA family, each from its own crate.

use std::io::BufReader;

use super::Stage;
use crate::header::Coder;
use crate::method::MethodId;
use crate::{Error, ErrorKind, Result};

pub(super) fn memory_usage(coder: &Coder) -> Option<u64> {
    match coder.coding.id {
        MethodId::PPMD => coder.coding.ppmd().map(|model| model.memory_for(coder.size).into()),
        // Four bytes for each of a block's 900,000, and the tables.
        MethodId::BZIP2 => Some(4 << 20),
        MethodId::DEFLATE | MethodId::DEFLATE64 => Some(256 << 10),
        _ => None,
    }
}

#[allow(unused_variables, reason = "each feature uses some of them")]
pub(super) fn decoder(coder: &Coder, input: BufReader<Stage>, offset: u64) -> Result<Stage> {
    match coder.coding.id {
        #[cfg(feature = "ppmd")]
        MethodId::PPMD => {
            let model = coder.coding.ppmd().ok_or(std::io::ErrorKind::InvalidData.into());
            match model.and_then(|model| super::ppmd::PpmdReader::new(input, model, coder.size)) {
                Ok(reader) => Ok(Box::new(reader)),
                Err(error) => Err(super::exact::place_foreign(error, offset)),
            }
        }
        #[cfg(feature = "bzip2")]
        MethodId::BZIP2 => Ok(Box::new(bzip2::bufread::MultiBzDecoder::new(input))),
        #[cfg(feature = "deflate")]
        MethodId::DEFLATE => Ok(Box::new(flate2::bufread::DeflateDecoder::new(input))),
        #[cfg(feature = "deflate64")]
        MethodId::DEFLATE64 => Ok(Box::new(deflate64::Deflate64Decoder::with_buffer(input))),
        id => Err(Error::new(ErrorKind::UnknownMethod, format!("unsupported method {id}"))),
    }
}
