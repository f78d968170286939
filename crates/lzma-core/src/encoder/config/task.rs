//! The units of work that threads share out, as a recording of the encoder sees them.

/// A step in the work on one slice. They come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// All that only the block's own thread does: copying the input, filters, the check and output.
    Gather,
    /// Getting ready to scan. It depends on no other slice.
    Prepare,
    /// One stage of the finder, which takes the slices in order.
    Scan,
    /// Parsing.
    Parse {
        /// How many slices of the block must be coded first.
        awaits: u64,
    },
    /// Choosing properties and range coding, which take the slices in order.
    Code,
}
