//! `cargo xtask features`: a whole workspace hides missing features, since cargo unifies them.

use anyhow::{Result, ensure};
use pico_args::Arguments;

use crate::process::Run;
use crate::workspace::{Package, cargo};

pub(crate) const USAGE: &str =
    "Check each crate alone, with no feature, each one, the default and all, and no warning";

pub(crate) fn run(arguments: Arguments) -> Result<()> {
    crate::no_more(arguments)?;
    let mut failed = 0;
    for package in Package::all()? {
        let mut sets = vec![String::new()];
        if !package.features.is_empty() {
            sets.extend(["--no-default-features".into(), "--all-features".into()]);
            sets.extend(
                package.features.iter().map(|one| format!("--no-default-features -F {one}")),
            );
        }
        for set in &sets {
            let mut check = cargo();
            check.args(["check", "--quiet", &package.flag()]).args(set.split_whitespace());
            let output = check.attempt(&[])?;
            let complaints = String::from_utf8_lossy(&output.stderr);
            if !output.status.success() || complaints.contains("warning") {
                failed += 1;
                eprintln!("FAILED {} {set}\n{complaints}", package.name);
            }
        }
        println!("{}: {} sets checked", package.name, sets.len());
    }
    ensure!(failed == 0, "{failed} sets of features failed");
    Ok(())
}
