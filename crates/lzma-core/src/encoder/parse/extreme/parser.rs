//! The extreme parser's memory, which it keeps from one stretch to the next.

use super::arrivals::Arrivals;
use super::live::LiveMatches;
use super::paths::PathTree;
use crate::encoder::emit::Coder;
use crate::encoder::price::PlainPrices;

#[derive(Debug)]
pub(in crate::encoder::parse) struct Parser {
    pub(super) arrivals: Arrivals,
    pub(super) paths: PathTree,
    pub(super) live: LiveMatches,
    pub(super) prices: PlainPrices,
    /// The model that the prices come from: the price model's, after the unsettled packets.
    pub(super) forecast: Coder,
}

impl Default for Parser {
    fn default() -> Self {
        Self {
            arrivals: Arrivals::new(),
            paths: PathTree::new(),
            live: LiveMatches::new(),
            prices: PlainPrices::new(),
            forecast: Coder::new(),
        }
    }
}
