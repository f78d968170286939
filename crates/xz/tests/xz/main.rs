//! Tests of the .xz container. liblzma is the reference in both directions.

#![cfg(all(feature = "encoder", feature = "threads"))]

mod apart;
mod auto_filter;
mod craft;
mod decode;
mod encode;
mod faults;
mod index;
mod lent;
mod raw;
mod reference;
mod seek;
mod threads;
