//! The lazy parser: the best copy at hand, unless the next position has a better one.
//!
//! It does not use the coder's model. A copy is rated by its *gain*: roughly what its bytes would
//! cost otherwise, less what it costs itself.

mod choice;
mod costs;
mod direct;
mod lookahead;
mod source;
mod walk;

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, Simd, dispatch};

use self::costs::Costs;
pub(crate) use self::direct::DirectParser;
use self::source::Rows;
pub(super) use self::walk::MAX_STEP_PACKETS;
use self::walk::Walk;
use super::stretch::Stretch;
use crate::encoder::emit::Packet;

/// The lazy parser over a finder's rows.
#[derive(Debug)]
pub(super) struct Parser(Costs);

impl Default for Parser {
    fn default() -> Self {
        Self(Costs::new())
    }
}

impl Parser {
    /// Forgets its counts. A slice's packets must not depend on which slices a thread had before.
    pub(super) fn restart(&mut self) {
        self.0 = Costs::new();
    }

    /// Appends the packets of `stretch`.
    pub(super) fn parse(&mut self, stretch: Stretch<'_>, packets: &mut Vec<Packet>) {
        let costs = &mut self.0;
        dispatch!(ParseRows { stretch, costs, packets });
    }
}

struct ParseRows<'a> {
    stretch: Stretch<'a>,
    costs: &'a mut Costs,
    packets: &'a mut Vec<Packet>,
}

impl Kernel for ParseRows<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { stretch, costs, packets } = self;
        let Stretch { text, start, end, reps, .. } = stretch;
        Walk { simd, text, costs, indices: start..end }.run(Rows(stretch), reps, packets);
    }
}
