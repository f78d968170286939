//! Branch filters on one buffer. Each function returns the count of bytes that are finished.

use lzmakit_filters::{Architecture, Chain, Convert, Filter};
use lzmakit_stream::Input;

use crate::error::Result;

pub(crate) fn encode(architecture: Architecture, offset: u32, code: &mut [u8]) -> Result<usize> {
    Ok(converter(architecture, offset)?.encode(code, Input::Continues))
}

pub(crate) fn decode(architecture: Architecture, offset: u32, code: &mut [u8]) -> Result<usize> {
    Ok(converter(architecture, offset)?.decode(code, Input::Continues))
}

/// These functions cannot fail, so an offset is rounded down to the alignment.
fn converter(architecture: Architecture, offset: u32) -> Result<Chain> {
    let start_offset = offset - offset % architecture.alignment();
    Ok(Chain::new(&[Filter::Branch { architecture, start_offset }])?)
}
