//! Batched LZ77 match finders over a sliding window.
//!
//! A [`Finder`] scans a stretch of a [`Window`] and fills [`Candidates`]: for each position, a few
//! distances at which the same bytes are likely to stand. It reports no lengths. The reader
//! measures the candidates it wants with [`Text::match_len`], so a stale table entry or a hash
//! collision can cost compression, but never a wrong byte.
//!
//! ```
//! use lzmakit_matchfinder::{Candidates, Finder, Method, Rung, Window};
//!
//! let input = b"to be or not to be";
//! let mut window = Window::new(4096 + Finder::LAG, input.len());
//! window.append(input)?;
//! let (text, pending) = (window.text(), window.pending());
//!
//! let mut candidates = Candidates::default();
//! let ladder = Method::Ladder(Rung::new(4, 12).into_iter().collect());
//! Finder::new(&ladder, 4096).scan(text, pending.clone(), &mut candidates)?;
//!
//! let again = pending.start + 13;
//! assert!(candidates.at(again).any(|distance| text.match_len(again, distance, 5) == 5));
//! # Ok::<(), lzmakit_matchfinder::OutOfMemory>(())
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod alphabet;
mod candidates;
mod chain;
mod classic;
mod direct;
mod finder;
mod hash;
mod marks;
mod matches;
mod repeat;
mod rung;
mod runs;
mod sampler;
mod scan;
mod slots;
mod table;
mod tree;
mod window;

#[doc(hidden)]
pub use alphabet::Alphabet;
pub use candidates::Candidates;
pub use classic::{Classic, Structure};
#[doc(hidden)]
pub use direct::{DirectLookup, DirectTables};
#[doc(hidden)]
pub use finder::Stage;
pub use finder::{Finder, Method};
pub use lzmakit_arch::OutOfMemory;
#[doc(hidden)]
pub use matches::{CandidateRows, Match, MeasuredRows, NewCandidates};
#[doc(hidden)]
pub use repeat::Repeat;
pub use rung::Rung;
pub use window::{Text, Window};
