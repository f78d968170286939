//! Collects a coder's output, and makes `bytes` of it.

use lzmakit::Step;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// Room is zeroed first, so a short call is offered little, and a long one what stays in the cache.
const MIN_ROOM: usize = 512;
const MAX_ROOM: usize = 256 << 10;

/// Runs one step of a coder into the end of `output`. The room grows with the output, starts at
/// `expected`, and is at most `most`.
pub(crate) fn append(
    output: &mut Vec<u8>,
    expected: usize,
    most: usize,
    step: impl FnOnce(&mut [u8]) -> Step,
) -> PyResult<Step> {
    let filled = output.len();
    let room = filled.max(expected).clamp(MIN_ROOM, MAX_ROOM).min(most);
    reserve(output, room)?;
    output.resize(filled + room, 0);
    let step = step(&mut output[filled..]);
    output.truncate(filled + step.written);
    Ok(step)
}

/// As `extend_from_slice`, but a lack of memory is an exception.
pub(crate) fn extend(vector: &mut Vec<u8>, bytes: &[u8]) -> PyResult<()> {
    reserve(vector, bytes.len())?;
    vector.extend_from_slice(bytes);
    Ok(())
}

fn reserve(vector: &mut Vec<u8>, more: usize) -> PyResult<()> {
    vector.try_reserve(more).map_err(|error| PyMemoryError::new_err(error.to_string()))
}

/// As `PyBytes::new`, but a lack of memory is an exception.
pub(crate) fn to_bytes<'py>(py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with_writer(py, data.len(), |writer| writer.write_bytes(data))
}
