//! `cargo xtask firmware`: the decoders on an emulated Cortex-M4, and what they cost there.

mod formats;
mod gcc;
mod image;
mod speed;

use anyhow::{Result, bail, ensure};
use pico_args::Arguments;

use self::image::Build;

pub(crate) const USAGE: &str = "\
Run the firmware examples in qemu-system-arm, and check their sizes and their instruction counts

  --only PART    formats (every format on good and bad data, with flash and RAM), or
                 speed (instructions per byte, beside XZ Embedded)

Needs Debian's qemu-system-arm, gcc-arm-none-eabi, libnewlib-arm-none-eabi, linux-source and
xz-utils; and rustup's thumbv7em-none-eabi, or Debian's rustc-web, cargo-web and rust-web-src.";

/// The example has a program for each way of decoding.
const PROGRAMS: [&str; 2] = ["one_call", "streaming"];
/// The window of the streaming programs.
const WINDOW: u32 = 32 << 10;

/// Takes the flash of the board alone, prints a table, and returns what is over its limit.
type Part = fn(u32) -> Result<Vec<String>>;

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let only: Option<String> = arguments.opt_value_from_str("--only")?;
    crate::no_more(arguments)?;
    let parts: &[Part] = match only.as_deref() {
        None => &[formats::check, speed::check],
        Some("formats") => &[formats::check],
        Some("speed") => &[speed::check],
        Some(other) => bail!("there is no part `{other}`; try --help"),
    };

    let [baseline, panics] = Build::Default.programs(["baseline", "panics"], "lzma")?;
    ensure!(panics.can_panic_or_format(), "a linked panic goes unnoticed");
    let mut excesses = Vec::new();
    for part in parts {
        excesses.extend(part(baseline.flash()?)?);
    }
    ensure!(excesses.is_empty(), "{}", excesses.join("; "));
    Ok(())
}
