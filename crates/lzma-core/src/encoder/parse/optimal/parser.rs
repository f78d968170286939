//! The optimal parser's memory, which it keeps from one stretch to the next.

use super::frontier::Frontier;
use super::key::Prices;
use super::links::BackLinks;
use super::offers::Offers;

#[derive(Debug)]
pub(in crate::encoder::parse) struct Parser {
    pub(super) frontier: Frontier,
    pub(super) offers: Offers,
    pub(super) links: BackLinks,
    pub(super) prices: Prices,
}

impl Default for Parser {
    fn default() -> Self {
        Self {
            frontier: Frontier::new(),
            offers: Offers::new(),
            links: BackLinks::new(),
            prices: Prices::new(),
        }
    }
}
