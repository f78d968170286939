//! `cargo xtask package`: what a user installs is not the checkout.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use lzmakit_testkit::{Rng, data};
use pico_args::Arguments;

use crate::process::Run;
use crate::workspace::{self, Package, Programs, cargo};

pub(crate) const USAGE: &str = "\
Package every crate, then install and try the programs from the packages and from git

The packages hold the working tree, and git the last commit.";

pub(crate) fn run(arguments: Arguments) -> Result<()> {
    crate::no_more(arguments)?;
    let (packages, outside) = (Package::all()?, tempfile::tempdir()?);
    let outside = outside.path();
    // Cargo takes a crate that it has once unpacked from a folder to be the same for ever after.
    let packaging = outside.join("packaging");
    let mut package = cargo();
    package.args(["package", "--allow-dirty", "--target-dir"]).arg(&packaging);
    package.args(packages.iter().map(Package::flag)).run()?;

    let mut from_packages = install(outside, "from-packages");
    for Package { name, .. } in &packages {
        let file = fs::read_dir(packaging.join("package"))?
            .flatten()
            .map(|entry| entry.path())
            .find(|path| {
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                path.is_file()
                    && stem.rsplit_once('-').is_some_and(|(found, _version)| found == name)
            });
        let unpacked = outside.join(name);
        fs::create_dir(&unpacked)?;
        Command::new("tar")
            .current_dir(&unpacked)
            .args(["--strip-components=1", "-xzf"])
            .args(file)
            .run()?;
        for file in ["README.md", "LICENSE-APACHE", "LICENSE-MIT"] {
            ensure!(unpacked.join(file).exists(), "the package of {name} has no {file}");
        }
        if name == Package::PROGRAMS {
            from_packages.arg("--path").arg(&unpacked);
        } else {
            from_packages
                .arg(format!("--config=patch.crates-io.{name}.path='{}'", unpacked.display()));
        }
    }
    from_packages.run()?;
    try_programs(&outside.join("from-packages"))?;

    let url = format!("file://{}", workspace::root().display());
    install(outside, "from-git").args(["--git", &url, Package::PROGRAMS]).run()?;
    try_programs(&outside.join("from-git"))?;
    println!(
        "{} crates package; lzk and lzk7z work from the packages and from git",
        packages.len()
    );
    Ok(())
}

fn install(outside: &Path, root: &str) -> Command {
    let mut install = cargo();
    install.current_dir(outside).args(["install", "--root", root, "--target-dir", "build"]);
    install
}

fn try_programs(root: &Path) -> Result<()> {
    let programs = Programs(root.join("bin"));
    let text = data::text(&mut Rng::new(1), 100_000);
    let packed = programs.lzk().filter(&text)?;
    ensure!(packed.len() < text.len() / 2, "the installed lzk does not compress");
    ensure!(programs.lzk().arg("-d").filter(&packed)? == text, "the installed lzk loses data");

    fs::write(root.join("text"), &text)?;
    programs.lzk7z().current_dir(root).args(["a", "text.7z", "text"]).text()?;
    programs.lzk7z().current_dir(root).args(["x", "text.7z", "-oextracted"]).text()?;
    ensure!(fs::read(root.join("extracted/text"))? == text, "the installed lzk7z loses data");
    Ok(())
}
