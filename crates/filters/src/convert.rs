use lzmakit_stream::{Error, ErrorKind, Input, Result};

use crate::Filter;

pub(crate) const NOT_IN_BUILD: Error = Error::new(
    ErrorKind::Unsupported,
    "the data needs a filter that this decoder was built without",
);

/// A running filter, which rewrites a stream in place, piece by piece.
///
/// An instruction may straddle two pieces, so a call may leave the end of its piece unfinished:
/// fewer than 48 bytes. The caller puts those, as they now are, at the front of the next piece.
/// The result is the same however the stream is cut.
///
/// ```
/// use lzmakit_filters::{Convert, X86};
/// use lzmakit_stream::Input;
///
/// let mut code = [0x90, 0xE8, 0x10, 0, 0, 0];
/// let mut x86 = X86::new(0);
/// let finished = x86.encode(&mut code[..3], Input::Continues);
/// x86.encode(&mut code[finished..], Input::Ends);
/// assert_eq!(code, [0x90, 0xE8, 0x16, 0, 0, 0]);
/// ```
pub trait Convert {
    /// Applies the filter, and returns the count of finished bytes: all of them, if the input ends.
    fn encode(&mut self, data: &mut [u8], end: Input) -> usize;

    /// Undoes the filter, and returns the count of finished bytes: all of them, if the input ends.
    fn decode(&mut self, data: &mut [u8], end: Input) -> usize;

    /// Returns to the start of a stream.
    fn reset(&mut self);

    /// Becomes `filters`, given in the order of encoding, at the start of a stream.
    ///
    /// # Errors
    /// [`ErrorKind::Unsupported`] if this type cannot run that list, and
    /// [`ErrorKind::InvalidOption`] for a filter that is not [valid](Filter::validate).
    fn configure(&mut self, filters: &[Filter]) -> Result<()> {
        let _ = filters;
        Err(NOT_IN_BUILD)
    }

    /// Whether no byte is ever changed or held back, so that a caller may skip the filter.
    fn is_identity(&self) -> bool {
        false
    }
}
