//! The parsers, which choose a slice's packets from its candidates.

mod extreme;
mod incompressible;
mod lazy;
mod long_match;
mod optimal;
mod stretch;
mod worker;

pub(super) use worker::Worker;
