//! Where things are, and building our own programs.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use serde_json::Value;

use crate::process::Run;

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

pub(crate) fn target_dir() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// The cargo that runs this task, in the root of the workspace.
pub(crate) fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// What makes `cargo build` build `peer`, the other .xz libraries as a program.
pub(crate) const PEER_BUILD: [&str; 4] =
    ["--release", "--package=lzmakit-benches", "--features=peers", "--bin=peer"];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Profile {
    /// With overflow checks and debug assertions.
    Dev,
    Release,
}

impl Profile {
    /// What cargo calls the profile, and its folder in the target directory.
    pub(crate) fn name_and_folder(self) -> (&'static str, &'static str) {
        match self {
            Self::Dev => ("dev", "debug"),
            Self::Release => ("release", "release"),
        }
    }
}

/// A folder that holds `lzk` and `lzk7z`.
#[derive(Clone, Debug)]
pub(crate) struct Programs(pub(crate) PathBuf);

impl Programs {
    pub(crate) fn build(profile: Profile) -> Result<Self> {
        let (name, folder) = profile.name_and_folder();
        cargo()
            .args(["build", "--quiet", "--package", Package::PROGRAMS, "--profile", name])
            .run()?;
        Ok(Self(target_dir().join(folder)))
    }

    pub(crate) fn path(&self, program: &str) -> PathBuf {
        self.0.join(program).with_extension(env::consts::EXE_EXTENSION)
    }

    pub(crate) fn lzk(&self) -> Command {
        crate::tool::command(&self.path("lzk"))
    }

    pub(crate) fn lzk7z(&self) -> Command {
        crate::tool::command(&self.path("lzk7z"))
    }
}

/// What `cargo metadata` says of each published crate of a checkout.
pub(crate) fn published_in(checkout: &Path) -> Result<Vec<Value>> {
    let mut cargo = cargo();
    cargo.args(["metadata", "--no-deps", "--format-version=1", "--manifest-path"]);
    let metadata: Value = serde_json::from_str(&cargo.arg(checkout.join("Cargo.toml")).text()?)?;
    let packages = metadata["packages"].as_array().into_iter().flatten();
    Ok(packages.filter(|package| package["publish"].is_null()).cloned().collect())
}

/// A crate that is published.
#[derive(Clone, Debug)]
pub(crate) struct Package {
    pub(crate) name: String,
    /// All but `default`.
    pub(crate) features: Vec<String>,
}

impl Package {
    /// The package of the two programs; the rest are libraries.
    pub(crate) const PROGRAMS: &str = "lzmakit-cli";

    pub(crate) fn all() -> Result<Vec<Self>> {
        let published = published_in(root())?.into_iter().map(|package| {
            let features =
                package["features"].as_object().into_iter().flat_map(|table| table.keys());
            Self {
                name: package["name"].as_str().unwrap_or_default().into(),
                features: features.filter(|&feature| feature != "default").cloned().collect(),
            }
        });
        Ok(published.collect())
    }

    pub(crate) fn libraries() -> Result<Vec<Self>> {
        Ok(Self::all()?.into_iter().filter(|package| package.name != Self::PROGRAMS).collect())
    }

    /// The argument that makes cargo work on this package.
    pub(crate) fn flag(&self) -> String {
        format!("--package={}", self.name)
    }
}
