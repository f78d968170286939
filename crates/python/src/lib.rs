//! `lzmakit._native`: the compiled half of the Python package. `_native.pyi` has its types.

#![deny(unsafe_code)]
#![allow(clippy::too_many_arguments, reason = "Python functions take their options as keywords")]

mod blocks;
mod compressor;
mod decompressor;
mod errors;
mod exclusive;
mod filter_properties;
mod filters;
mod interrupt;
#[allow(unsafe_code, reason = "Python's buffers are raw pointers")]
mod memory;
mod options;
mod output;
mod reader;
mod sevenz;
mod source;
mod streams;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    options::add_constants(module)?;
    filters::add_constants(module)?;

    module.add_class::<compressor::LzmaCompressor>()?;
    module.add_class::<decompressor::LzmaDecompressor>()?;
    module.add_function(wrap_pyfunction!(compressor::compress, module)?)?;
    module.add_function(wrap_pyfunction!(decompressor::decompress, module)?)?;
    module.add_function(wrap_pyfunction!(options::is_check_supported, module)?)?;
    module.add_function(wrap_pyfunction!(filter_properties::encode, module)?)?;
    module.add_function(wrap_pyfunction!(filter_properties::decode, module)?)?;
    module.add_class::<reader::Reader>()?;

    module.add_class::<blocks::BlockEncoder>()?;
    module.add_class::<blocks::Joiner>()?;
    module.add_function(wrap_pyfunction!(blocks::read_index, module)?)?;
    module.add_function(wrap_pyfunction!(blocks::decode_block, module)?)?;

    module.add_class::<sevenz::ArchiveReader>()?;
    module.add_class::<sevenz::ArchiveWriter>()?;
    module.add_class::<sevenz::EntryReader>()?;
    module.add_function(wrap_pyfunction!(sevenz::entry_name, module)?)?;
    // The package lists its public names itself.
    module.delattr("__all__")
}
