//! Single blocks of .xz, for `lzmakit.dask`.

use lzmakit::xz::{
    BlockEntry, Check, EncodedBlock, Index, StreamJoiner, XzDecoderOptions, XzEncoder, XzOptions,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{Result, shifted};
use crate::exclusive::Exclusive;
use crate::memory::Buffer;
use crate::options::{Resources, known_check, xz_options};
use crate::output;
use crate::source::Source;

/// The fields of `lzmakit.dask._spans.Block`.
type BlockFields = (u64, u64, u64, u64, u8);

/// The blocks of a file, from its index alone.
#[pyfunction]
pub(crate) fn read_index(py: Python<'_>, source: Py<PyAny>) -> Result<Vec<BlockFields>> {
    let mut source = Source::new(source);
    let index = py.detach(|| Index::read(&mut source))?;
    let fields = |block: &BlockEntry| {
        let (size, unpadded) = (block.total_size(), block.unpadded_size());
        (block.offset(), size, unpadded, block.uncompressed_size(), block.check().id())
    };
    Ok(index.blocks().iter().map(fields).collect())
}

/// Decodes and verifies the block that `fields` describe, from its bytes.
#[pyfunction]
pub(crate) fn decode_block<'py>(
    py: Python<'py>,
    data: Buffer,
    fields: BlockFields,
    memlimit: Option<u64>,
) -> Result<Bound<'py, PyBytes>> {
    let (offset, _, unpadded_size, uncompressed_size, check) = fields;
    let check = known_check(check.into()).unwrap_or(Check::Unknown(check));
    let entry = BlockEntry::new(check, unpadded_size, uncompressed_size)?;
    let options = XzDecoderOptions::new().with_limits(Resources::new(1, memlimit)?.limits(None));
    let decoded = py.detach(|| entry.decode(&data, &options));
    Ok(output::to_bytes(py, &decoded.map_err(|error| shifted(error, offset))?)?)
}

/// Encodes blocks apart, to the bytes that they have in a whole stream with the same options.
#[pyclass(frozen, module = "lzmakit._native")]
pub(crate) struct BlockEncoder {
    options: XzOptions,
    /// The input in each block but the last.
    #[pyo3(get)]
    block_size: u64,
}

#[pymethods]
impl BlockEncoder {
    #[new]
    fn new(
        check: i32,
        preset: Option<u32>,
        filters: Option<&Bound<'_, PyAny>>,
        block_size: Option<u64>,
    ) -> Result<Self> {
        let options = xz_options(check, preset, filters, block_size)?;
        XzEncoder::memory_usage(&options)?;
        let unsplit = || PyValueError::new_err("a single block cannot be shared among workers");
        Ok(Self { block_size: options.block_size().ok_or_else(unsplit)?, options })
    }

    fn encode<'py>(&self, py: Python<'py>, data: Buffer) -> Result<Bound<'py, PyBytes>> {
        let block = py.detach(|| EncodedBlock::encode(&data, &self.options))?;
        Ok(output::to_bytes(py, block.bytes())?)
    }

    fn joiner(&self) -> Result<Joiner> {
        let check = self.options.check();
        Ok(Joiner { joiner: Exclusive::new(StreamJoiner::new(check)?), check })
    }
}

/// Makes the bytes that go before and after a row of blocks.
#[pyclass(frozen, module = "lzmakit._native")]
pub(crate) struct Joiner {
    joiner: Exclusive<StreamJoiner>,
    check: Check,
}

#[pymethods]
impl Joiner {
    fn header(&self, py: Python<'_>) -> Result<Vec<u8>> {
        self.joiner.attached(py, |joiner| Ok(joiner.header().to_vec()))
    }

    /// Lists the next block, if it is as long as its header says.
    fn push(&self, py: Python<'_>, block: Buffer) -> Result<()> {
        self.joiner.detached(py, |joiner| {
            let mut bytes = Vec::new();
            output::extend(&mut bytes, &block)?;
            Ok(joiner.push(&EncodedBlock::from_bytes(bytes, self.check)?.entry())?)
        })
    }

    fn finish(&self, py: Python<'_>) -> Result<Vec<u8>> {
        self.joiner.attached(py, |joiner| Ok(joiner.finish()))
    }
}
