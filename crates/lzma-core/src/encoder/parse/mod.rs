//! The parsers, which choose a slice's packets from its candidates.

mod extreme;
mod incompressible;
mod lazy;
mod long_match;
mod optimal;
mod stretch;
mod stride;
mod worker;

pub(super) use lazy::DirectParser;
pub(super) use worker::Worker;
