//! Our liblzma under C programs, Debian's programs, and the xz2 and liblzma crates.

mod c_programs;
mod interface;
mod programs;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::report::Report;
use crate::liblzma::Library;
use crate::process::Run;
use crate::workspace::{self, Profile, cargo};

const FORMAT: &str = "liblzma";

/// `xz_files` is a folder of xz's test files, which some of its C tests read.
pub(super) fn run(xz_files: Option<&Path>, report: &mut Report) -> Result<()> {
    if !cfg!(target_os = "linux") {
        report.not_run("the C library, which is built only on Linux");
        return Ok(());
    }
    let prefix = tempfile::tempdir()?;
    let (library, xz) = (Library::install(prefix.path(), Profile::Dev)?, XzSource::find()?);
    interface::run(&library, &xz, report);
    c_programs::run(&library, &xz, xz_files, report)?;
    programs::run(&library, report)?;
    report.check(FORMAT, "the xz2 and liblzma crates", "patched", || try_crates(""));
    Ok(())
}

/// Crates that depend on xz2 or liblzma. They take minutes to build, so this runs only on request.
pub(super) fn run_dependents(report: &mut Report) {
    report.check(FORMAT, "crates that use them", "patched", || try_crates("dependents"));
}

/// Runs the tests of sys/trial, whose manifest patches our two packages in.
fn try_crates(features: &str) -> Result<()> {
    let trial = |command: &str| {
        let mut cargo = cargo();
        cargo.current_dir(workspace::root().join("sys/trial"));
        cargo.env("CARGO_TARGET_DIR", workspace::target_dir().join("sys"));
        cargo.args([command, "--quiet", "--features", features]);
        cargo
    };
    let tree = trial("tree").args(["--prefix=none", "--edges=normal,build"]).text()?;
    ensure!(!tree.lines().any(|line| line.starts_with("cc ")), "some crate compiles C");
    trial("test").run()
}

/// The copy of xz's source that comes with the liblzma-sys crate.
struct XzSource {
    package: PathBuf,
}

impl XzSource {
    fn find() -> Result<Self> {
        let host = std::process::Command::new("rustc").args(["--print", "host-tuple"]).text()?;
        let arguments = ["metadata", "--format-version=1", "--filter-platform", host.trim()];
        let metadata: Value = serde_json::from_str(&cargo().args(arguments).text()?)?;
        let mut packages = metadata["packages"].as_array().into_iter().flatten();
        let manifest = packages.find(|package| package["name"] == "liblzma-sys");
        let manifest = manifest.and_then(|package| package["manifest_path"].as_str());
        let package = Path::new(manifest.context("liblzma-sys is not in the workspace")?).parent();
        Ok(Self { package: package.context("a manifest has a folder")?.into() })
    }

    fn path(&self, inside: &str) -> PathBuf {
        self.package.join("xz").join(inside)
    }

    fn headers(&self) -> PathBuf {
        self.path("src/liblzma/api")
    }
}
