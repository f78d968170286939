//! `cargo xtask api`: a program written against a release has to keep compiling.
//!
//! Each release leaves a listing of every crate in `testdata/released`, so that the check needs
//! neither the history nor a second build. Every line of it has to hold for the working tree.

mod items;
mod listing;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use pico_args::Arguments;

use self::listing::Crate;
use crate::digest::files_under;
use crate::process::Run;
use crate::{testdata, workspace};

pub(crate) const USAGE: &str = "\
Check that every released item and feature of every published crate is still there

  --only CRATE      check one crate, such as lzmakit-xz
  --record COMMIT   write the listings of a release into testdata/released/VERSION/api";

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let only: Option<String> = arguments.opt_value_from_str("--only")?;
    let commit: Option<String> = arguments.opt_value_from_str("--record")?;
    crate::no_more(arguments)?;
    match commit {
        Some(commit) => record(&commit),
        None => check(only.as_deref()),
    }
}

fn releases() -> PathBuf {
    testdata::folder().join("released")
}

fn check(only: Option<&str>) -> Result<()> {
    let crates = Crate::all_in(workspace::root())?;
    let is_listing = |path: &PathBuf| path.parent().is_some_and(|folder| folder.ends_with("api"));
    let (mut checked, mut broken) = (0, 0);
    for path in files_under(&releases()).filter(is_listing) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        if only.is_some_and(|only| only != name) {
            continue;
        }
        let current = crates.iter().find(|found| found.name == name);
        let current = current.with_context(|| format!("{name} was released, and is gone"))?;
        let (released, listing) = (fs::read_to_string(&path)?, current.listing()?);
        let missing = listing.missing_from(&released)?;
        missing.iter().for_each(|line| eprintln!("{name} no longer has, {line}"));
        println!("{name}: {} lines checked", released.lines().count());
        (checked, broken) = (checked + 1, broken + missing.len());
    }
    ensure!(checked > 0, "there is no listing to check");
    ensure!(broken == 0, "{broken} released items or features were removed or changed");
    Ok(())
}

fn record(commit: &str) -> Result<()> {
    let mut git = Command::new("git");
    let tree = git.current_dir(workspace::root()).args(["archive", commit]).filter(&[])?;
    let checkout = tempfile::tempdir()?;
    Command::new("tar").current_dir(&checkout).arg("-x").filter(&tree)?;
    for released in Crate::all_in(checkout.path())? {
        let folder = releases().join(&released.version).join("api");
        fs::create_dir_all(&folder)?;
        let path = folder.join(Path::new(&released.name).with_extension("txt"));
        fs::write(&path, released.listing()?.to_string())?;
        println!("wrote {}", path.display());
    }
    Ok(())
}
