//! Packing and extracting trees as .7z, with both programs at their defaults.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lzmakit_testkit::{Rng, data};

use super::table::{COST_HEADINGS, Table, cost_cells, growth, percent, thousands, times};
use super::{Bench, machine_files};
use crate::digest::Tree;
use crate::measure::{Cost, measured};
use crate::process::Run;
use crate::tool::command;

const BYTES_PER_KIND: usize = 6_000_000;
const SMALL_FILES: usize = 100_000;
const FILES_PER_FOLDER: usize = 200;

pub(super) fn run(bench: &Bench) -> Result<String> {
    let mut programs = Vec::from_iter(bench.contenders.seven_zip.clone());
    programs.push(("lzk7z".into(), bench.contenders.ours.path("lzk7z")));
    let figures = [&["speed", "bytes", "size"][..], &COST_HEADINGS].concat();
    let mut table = Table::new(&["tree", "work", "program"], &figures);

    let mixed = bench.tree.clone().map_or_else(|| mixed_tree(bench, BYTES_PER_KIND), Ok)?;
    let mut notes = Vec::new();
    for (name, tree) in [("mixed", mixed), ("small files", small_files(bench)?)] {
        notes.push(race(bench, &programs, name, &tree, &mut table)?);
    }
    let method = "Defaults, on all cores; each program extracts its own archive.";
    Ok(format!(
        "{table}\nTrees: {}.\n{method} Speed and size are against {}.\n",
        notes.join("; "),
        programs[0].0
    ))
}

/// Adds the rows for `tree`, and returns its description.
fn race(
    bench: &Bench,
    programs: &[(String, PathBuf)],
    name: &str,
    tree: &Path,
    table: &mut Table,
) -> Result<String> {
    let listing = Tree::of_folder(tree)?;
    let (count, expected) = (listing.0.len() as u64, listing.digest());
    let archive = |index: usize| bench.scratch.path().join(format!("{name} {index}.7z"));

    let packing = bench.best_of(2, programs.len(), |index| {
        if archive(index).exists() {
            fs::remove_file(archive(index))?;
        }
        let mut pack = command(&programs[index].1);
        pack.current_dir(tree).arg("a").arg(archive(index)).arg("*");
        Cost::of(measured(&pack)?.spawn()?)
    })?;
    command(&programs[0].1).arg("t").arg(archive(programs.len() - 1)).text()?;
    let extracting = bench.best_of(2, programs.len(), |index| {
        // A new folder each time: creating files is slow on some file systems just after deleting.
        let target = tempfile::tempdir_in(bench.scratch.path())?.keep();
        let mut extract = command(&programs[index].1);
        extract.current_dir(&target).arg("x").arg(archive(index));
        let cost = Cost::of(measured(&extract)?.spawn()?)?;
        let extracted = Tree::of_folder(&target)?.digest();
        ensure!(extracted == expected, "{} did not restore the tree", programs[index].0);
        Ok(cost)
    })?;

    let size = |index| fs::metadata(archive(index)).map(|metadata| metadata.len());
    for (work, costs) in [("pack", packing), ("extract", extracting)] {
        for (index, ((program, _), &cost)) in programs.iter().zip(&costs).enumerate() {
            let cells = [
                name.into(),
                work.into(),
                program.clone(),
                times(costs[0].seconds / cost.seconds),
                thousands(size(index)?),
                percent(growth(size(index)?, size(0)?)),
            ];
            table.row(cells.into_iter().chain(cost_cells(expected.size, cost)));
        }
    }
    Ok(format!("{name}, {} bytes in {} files", thousands(expected.size), thousands(count)))
}

pub(super) fn mixed_tree(bench: &Bench, bytes_per_kind: usize) -> Result<PathBuf> {
    let tree = bench.scratch.path().join("mixed");
    for (_, files) in machine_files::gather(bench.scale.of(bytes_per_kind))? {
        for file in files {
            let names: Vec<_> = file.iter().skip(1).collect();
            let copy = tree.join(PathBuf::from_iter(&names[names.len().saturating_sub(4)..]));
            fs::create_dir_all(copy.parent().context("a file has a folder")?)?;
            fs::write(copy, fs::read(&file)?)?;
        }
    }
    Ok(tree)
}

fn small_files(bench: &Bench) -> Result<PathBuf> {
    let (tree, rng) = (bench.scratch.path().join("small"), &mut Rng::new(13));
    let lengths: Vec<_> = (0..bench.scale.of(SMALL_FILES)).map(|_| rng.size(2000)).collect();
    let text = data::text(rng, lengths.iter().sum());
    let mut rest = &text[..];
    for (number, len) in lengths.into_iter().enumerate() {
        let folder = tree.join(format!("folder-{}", number / FILES_PER_FOLDER));
        if number % FILES_PER_FOLDER == 0 {
            fs::create_dir_all(&folder)?;
        }
        let content = rest.split_off(..len).context("the text has every file's bytes")?;
        fs::write(folder.join(format!("note-{number}.txt")), content)?;
    }
    Ok(tree)
}
