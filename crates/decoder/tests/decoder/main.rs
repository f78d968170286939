//! Tests of the firmware decoder on the host. `cargo xtask firmware` runs it on the device.

mod formats;
mod memory;
#[cfg(feature = "embedded-io")]
mod reader;
mod samples;
