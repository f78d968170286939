//! The threading, over toy formats.

mod parallel;
mod pool;
