//! The lazy parser: the best copy at hand, unless the next position has a better one.
//!
//! It does not use the coder's model. A copy is rated by its *gain*: roughly what its bytes would
//! cost otherwise, less what it costs itself.

mod costs;
mod direct;
mod source;
mod walk;

use alloc::vec::Vec;

use lzmakit_arch::{Kernel, Simd, dispatch};

use self::costs::Costs;
pub(crate) use self::direct::DirectParser;
use self::source::Rows;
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
        match stretch.candidates.rows() {
            ..=6 => dispatch!(ParseRows::<6> { stretch, costs, packets }),
            _ => dispatch!(ParseRows::<8> { stretch, costs, packets }),
        }
    }
}

struct ParseRows<'a, const ROWS: usize> {
    stretch: Stretch<'a>,
    costs: &'a mut Costs,
    packets: &'a mut Vec<Packet>,
}

impl<const ROWS: usize> Kernel for ParseRows<'_, ROWS> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { stretch, costs, packets } = self;
        let Stretch { text, start, end, reps, plan, .. } = stretch;
        let source = Rows::<ROWS>::new(stretch);
        Walk { simd, source, text, costs, indices: start..end, nice_len: plan.nice_len }
            .run(reps, packets);
    }
}
