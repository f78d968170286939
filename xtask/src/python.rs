//! `cargo xtask python`: tests the wheel as a user gets it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use pico_args::Arguments;
use tempfile::TempDir;

use crate::process::Run;
use crate::workspace::{self, Profile};

pub(crate) const USAGE: &str = "\
Build the Python wheel, install it into a fresh environment, and run ruff, mypy and its tests

  --release           default: the dev profile, with overflow checks
  [PYTEST OPTION...]  such as -k sevenzip

The interpreter is $LZMAKIT_PYTHON, or python3. It needs venv and CPython's `test` package (in
Debian, python3-venv and libpython3.11-testsuite). The tests also run xz, lzip and 7zz.";

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let profile = if arguments.contains("--release") { Profile::Release } else { Profile::Dev };
    let environment = Environment::with_wheel(profile)?;
    let check = |module, folder: &Path, words: &[&str]| {
        println!("{module} {}", words.join(" "));
        environment.module(module).current_dir(folder).args(words).run()
    };
    check("ruff", workspace::root(), &["check"])?;
    check("ruff", workspace::root(), &["format", "--check"])?;
    check("mypy", &package_folder(), &[])?;
    check("mypy.stubtest", environment.folder.path(), &["lzmakit._native"])?;

    let mut pytest = environment.module("pytest");
    pytest.args(["--quiet", "-p", "no:cacheprovider"]).arg(package_folder().join("tests"));
    pytest.args(arguments.finish()).run()
}

pub(crate) fn package_folder() -> PathBuf {
    workspace::root().join("crates/python")
}

/// A virtual environment outside the checkout, with the wheel, its `dask` extra and the tools.
pub(crate) struct Environment {
    folder: TempDir,
}

impl Environment {
    pub(crate) fn with_wheel(profile: Profile) -> Result<Self> {
        let environment = Self { folder: tempfile::tempdir()? };
        let (folder, python) = (environment.folder.path(), env::var_os("LZMAKIT_PYTHON"));
        Command::new(python.unwrap_or("python3".into())).args(["-m", "venv"]).arg(folder).run()?;

        let wheels = folder.join("wheels");
        let mut build = environment.pip("wheel");
        build.args(["--no-deps", "--wheel-dir"]).arg(&wheels).arg(package_folder());
        if let Profile::Dev = profile {
            build.arg("--config-settings=maturin.build-args=--profile=dev");
        }
        build.env("CARGO_TARGET_DIR", workspace::target_dir()).run()?;
        let wheel = fs::read_dir(&wheels)?.next().context("pip built no wheel")??.path();

        // Without its extra, the package needs nothing else.
        environment.pip("install").arg("--no-index").arg(&wheel).run()?;
        environment.python().args(["-c", "import lzmakit"]).run()?;
        let mut install = environment.pip("install");
        install.args(["--no-compile", &format!("{}[dask]", wheel.display()), "--requirement"]);
        install.arg(package_folder().join("requirements-dev.txt")).run()?;
        Ok(environment)
    }

    /// Its interpreter, run where it cannot import the checkout and leaves no cache in that.
    pub(crate) fn python(&self) -> Command {
        let folder = self.folder.path();
        let program = if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" };
        let mut python = crate::tool::command(&folder.join(program));
        python.current_dir(folder).env_remove("PYTHONPATH");
        for cache in ["PYTHONPYCACHEPREFIX", "MYPY_CACHE_DIR", "RUFF_CACHE_DIR"] {
            python.env(cache, folder.join(cache));
        }
        python
    }

    fn module(&self, name: &str) -> Command {
        let mut python = self.python();
        python.args(["-m", name]);
        python
    }

    fn pip(&self, command: &str) -> Command {
        let mut pip = self.module("pip");
        pip.args([command, "--quiet", "--disable-pip-version-check"]);
        pip
    }
}
