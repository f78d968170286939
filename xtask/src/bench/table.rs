//! Markdown tables, and the figures in them.

use std::fmt;

use crate::measure::Cost;

pub(super) struct Table {
    /// How many columns, from the left, hold words rather than figures.
    labels: usize,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn new(labels: &[&str], figures: &[&str]) -> Self {
        let headings = labels.iter().chain(figures).map(|&heading| heading.into()).collect();
        Self { labels: labels.len(), rows: vec![headings] }
    }

    pub(super) fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width =
            |column: usize| self.rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let widths: Vec<_> = (0..self.rows[0].len()).map(width).collect();
        for (number, row) in self.rows.iter().enumerate() {
            for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
                if column < self.labels {
                    write!(f, "| {cell:<width$} ")?;
                } else {
                    write!(f, "| {cell:>width$} ")?;
                }
            }
            writeln!(f, "|")?;
            if number == 0 {
                for (column, &width) in widths.iter().enumerate() {
                    let edge = if column < self.labels { '-' } else { ':' };
                    write!(f, "|{}{edge}", "-".repeat(width + 1))?;
                }
                writeln!(f, "|")?;
            }
        }
        Ok(())
    }
}

pub(super) fn thousands(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}

pub(super) fn times(ratio: f64) -> String {
    format!("{ratio:.2}x")
}

/// How much larger `size` is than `reference`, in percent.
pub(super) fn growth(size: u64, reference: u64) -> f64 {
    (size as f64 / reference as f64 - 1.0) * 100.0
}

pub(super) fn percent(growth: f64) -> String {
    format!("{growth:+.2}%")
}

pub(super) fn megabytes_per_second(bytes: u64, cost: Cost) -> f64 {
    bytes as f64 / 1e6 / cost.seconds
}

pub(super) const COST_HEADINGS: [&str; 3] = ["MB/s", "CPU s", "peak MiB"];

/// The cells under [`COST_HEADINGS`], for work on `bytes` of plain data.
pub(super) fn cost_cells(bytes: u64, cost: Cost) -> [String; 3] {
    [
        format!("{:.1}", megabytes_per_second(bytes, cost)),
        format!("{:.2}", cost.cpu_seconds),
        format!("{:.1}", cost.peak_mib()),
    ]
}
