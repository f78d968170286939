//! Building blocks for a decoder that takes its filter from a header, yet links only a chosen few.

use lzmakit_stream::{Input, Result};

use crate::convert::NOT_IN_BUILD;
use crate::{Convert, Filter};

/// Changes nothing, and accepts only the empty list of filters.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoFilter;

impl Convert for NoFilter {
    fn encode(&mut self, data: &mut [u8], _: Input) -> usize {
        data.len()
    }

    fn decode(&mut self, data: &mut [u8], _: Input) -> usize {
        data.len()
    }

    fn reset(&mut self) {}

    #[inline]
    fn configure(&mut self, filters: &[Filter]) -> Result<()> {
        if filters.is_empty() { Ok(()) } else { Err(NOT_IN_BUILD) }
    }

    #[inline]
    fn is_identity(&self) -> bool {
        true
    }
}

/// Whichever of two converters accepts the filters it is [configured](Convert::configure) with.
///
/// ```
/// use lzmakit_filters::{Architecture, Arm, ArmThumb, Convert, Either};
///
/// let mut either = Either::new(Arm::new(0), ArmThumb::new(0));
/// assert!(either.configure(&[Architecture::ArmThumb.into()]).is_ok());
/// assert!(either.configure(&[Architecture::X86.into()]).is_err());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Either<A, B> {
    first: A,
    second: B,
    uses_second: bool,
}

impl<A, B> Either<A, B> {
    /// Runs `first` until configured otherwise.
    pub const fn new(first: A, second: B) -> Self {
        Self { first, second, uses_second: false }
    }
}

impl<A: Convert, B: Convert> Convert for Either<A, B> {
    fn encode(&mut self, data: &mut [u8], end: Input) -> usize {
        if self.uses_second { self.second.encode(data, end) } else { self.first.encode(data, end) }
    }

    fn decode(&mut self, data: &mut [u8], end: Input) -> usize {
        if self.uses_second { self.second.decode(data, end) } else { self.first.decode(data, end) }
    }

    fn reset(&mut self) {
        self.first.reset();
        self.second.reset();
    }

    fn configure(&mut self, filters: &[Filter]) -> Result<()> {
        let first = self.first.configure(filters);
        self.uses_second = matches!(first, Err(error) if error.kind() == NOT_IN_BUILD.kind());
        if self.uses_second { self.second.configure(filters) } else { first }
    }

    fn is_identity(&self) -> bool {
        if self.uses_second { self.second.is_identity() } else { self.first.is_identity() }
    }
}

/// A converter that also accepts the empty list of filters, and then changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Optional<C>(Either<NoFilter, C>);

impl<C> Optional<C> {
    /// Changes nothing until [configured](Convert::configure) with filters for `converter`.
    pub const fn new(converter: C) -> Self {
        Self(Either::new(NoFilter, converter))
    }
}

impl<C: Convert> Convert for Optional<C> {
    fn encode(&mut self, data: &mut [u8], end: Input) -> usize {
        self.0.encode(data, end)
    }

    fn decode(&mut self, data: &mut [u8], end: Input) -> usize {
        self.0.decode(data, end)
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn configure(&mut self, filters: &[Filter]) -> Result<()> {
        self.0.configure(filters)
    }

    fn is_identity(&self) -> bool {
        self.0.is_identity()
    }
}
