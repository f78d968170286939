//! Choosing `lc`, `lp` and `pb` from the data.

mod selector;
pub(super) mod trial;

pub(super) use selector::PropertySelector;
