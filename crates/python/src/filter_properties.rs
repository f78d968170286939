//! The standard module's two private helpers. `zipfile` and py7zr need them when lzmakit stands in
//! for `lzma` in `sys.modules`.

use lzmakit::Properties;
use lzmakit::xz::{Compression, Filter};
use lzmakit_lzma2::{dictionary_size_from_byte, dictionary_size_to_byte};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::Result;
use crate::filters::{Kind, Spec, invalid};
use crate::memory::Buffer;

/// A filter's options as containers store them.
#[pyfunction(name = "_encode_filter_properties")]
#[pyo3(signature = (filter, /))]
pub(crate) fn encode(filter: &Bound<'_, PyAny>) -> Result<Vec<u8>> {
    let spec = Spec::parse(filter)?;
    spec.filter().map(Filter::validate).transpose()?;
    Ok(match (spec.kind, spec.filter()) {
        (_, Some(Filter::Delta { distance })) => vec![(distance - 1) as u8],
        (_, Some(Filter::Branch { start_offset: offset @ 1.., .. })) => offset.to_le_bytes().into(),
        (_, Some(_)) => Vec::new(),
        (Kind::Lzma(Compression::Lzma2), _) => {
            vec![dictionary_size_to_byte(spec.dictionary_size()?)]
        }
        _ => [&[spec.properties()?.to_byte()][..], &spec.dictionary_size()?.to_le_bytes()].concat(),
    })
}

/// The filter that has these stored options.
#[pyfunction(name = "_decode_filter_properties")]
#[pyo3(signature = (filter_id, encoded_props, /))]
pub(crate) fn decode(
    py: Python<'_>,
    filter_id: u64,
    encoded_props: Buffer,
) -> Result<Bound<'_, PyDict>> {
    let options = Kind::from_id(filter_id).and_then(|kind| options(kind, &encoded_props));
    let options = options.ok_or_else(|| invalid("these are not the properties of that filter"))?;
    let filter = PyDict::new(py);
    filter.set_item("id", filter_id)?;
    options.into_iter().try_for_each(|(key, value)| filter.set_item(key, value))?;
    Ok(filter)
}

fn options(kind: Kind, stored: &[u8]) -> Option<Vec<(&'static str, u32)>> {
    let number = |bytes: &[u8]| bytes.try_into().ok().map(u32::from_le_bytes);
    Some(match (kind, stored) {
        (Kind::Lzma(Compression::Lzma1), [byte, size @ ..]) => {
            let it = Properties::from_byte(*byte)?;
            vec![("lc", it.lc()), ("lp", it.lp()), ("pb", it.pb()), ("dict_size", number(size)?)]
        }
        (Kind::Lzma(_), &[byte]) => vec![("dict_size", dictionary_size_from_byte(byte)?)],
        (Kind::Delta, &[byte]) => vec![("dist", u32::from(byte) + 1)],
        (Kind::Branch(_), [] | [0, 0, 0, 0]) => Vec::new(),
        (Kind::Branch(_), offset) => vec![("start_offset", number(offset)?)],
        _ => return None,
    })
}
