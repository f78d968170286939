//! Numbers and errors, worded for people.

use std::time::Duration;
use std::{fmt, io};

/// A count of bytes: exact below 10,000, else in the smallest binary unit that takes four digits.
#[derive(Clone, Copy, Debug)]
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 < 10_000 {
            return f.pad(&format!("{} B", self.0));
        }
        let in_unit = |power: i32| self.0 as f64 / 1024f64.powi(power);
        let power = (1..4).find(|&power| in_unit(power) <= 9999.9).unwrap_or(4);
        let unit = ["KiB", "MiB", "GiB", "TiB"][power as usize - 1];
        f.pad(&format!("{:.1} {unit}", in_unit(power)))
    }
}

/// Compressed size over plain size; `---` if that is undefined or above 9.999.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    /// Compressed bytes.
    pub compressed: u64,
    /// Plain bytes.
    pub plain: u64,
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.compressed as f64 / self.plain as f64 {
            ratio if ratio <= 9.999 => f.pad(&format!("{ratio:.3}")),
            _ => f.pad("---"),
        }
    }
}

/// Bytes over the time they took.
#[derive(Clone, Copy, Debug)]
pub struct Speed(pub u64, pub Duration);

impl fmt::Display for Speed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let per_second = self.0 as f64 / self.1.as_secs_f64().max(1e-6);
        f.pad(&format!("{}/s", Size(per_second as u64)))
    }
}

/// A time as `m:ss` or `h:mm:ss`.
#[derive(Clone, Copy, Debug)]
pub struct Clock(pub Duration);

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = self.0.as_secs();
        f.pad(&match (total / 3600, total / 60 % 60, total % 60) {
            (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
            (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
        })
    }
}

/// The words of an I/O error, without the "(os error 2)" that Rust appends.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    if let (Some(_), Some(tail)) = (error.raw_os_error(), text.rfind(" (os error")) {
        text.truncate(tail);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_change_unit_after_four_digits() {
        let shown = [9999, 10_000, 10_239_000, 10_240_000, u64::MAX].map(|n| Size(n).to_string());
        assert_eq!(shown, ["9999 B", "9.8 KiB", "9999.0 KiB", "9.8 MiB", "16777216.0 TiB"]);
    }

    #[test]
    fn ratios_without_meaning_are_dashes() {
        let shown = [(1, 4), (0, 0), (32, 0), (10, 1)]
            .map(|(compressed, plain)| Ratio { compressed, plain }.to_string());
        assert_eq!(shown, ["0.250", "---", "---", "---"]);
    }

    #[test]
    fn hours_appear_when_needed() {
        let shown = [59, 3599, 3600].map(|s| Clock(Duration::from_secs(s)).to_string());
        assert_eq!(shown, ["0:59", "59:59", "1:00:00"]);
    }
}
