//! What packets cost. The parsers choose by these prices, so a wrong one makes a file larger, but
//! never wrong.

mod bits;
mod literals;
mod model;
mod refresh;
mod tables;
#[cfg(test)]
mod tests;

pub(super) use bits::{Meter, Price};
pub(super) use model::PriceModel;
pub(super) use refresh::Stale;
pub(super) use tables::{LengthKeys, PlainPrices, PriceKey, Prices, UNREACHED, Unit, cutoff};
