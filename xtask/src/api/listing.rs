//! What one crate offers: its features, and its public items under several sets of them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use anyhow::{Context, Result};
use serde_json::Value;

use super::items;
use crate::process::Run;
use crate::workspace::{self, Package};

/// Sets of features, each within the next, with their flags for cargo. An item is listed under the
/// first that has it, so it cannot move behind a feature unnoticed.
const FEATURE_SETS: [(&str, &[&str]); 4] = [
    ("with no features", &["--no-default-features"]),
    ("with alloc", &["--no-default-features", "--features=alloc"]),
    ("by default", &[]),
    ("with all features", &["--all-features"]),
];
const MANIFEST: &str = "in its manifest";

/// A published crate of some checkout.
pub(super) struct Crate {
    pub(super) name: String,
    pub(super) version: String,
    manifest: PathBuf,
    /// Each feature, and what its entry in the manifest names.
    features: BTreeMap<String, Vec<String>>,
}

/// Sections by their headings, each with all the lines that hold under it.
pub(super) struct Listing(Vec<(&'static str, BTreeSet<String>)>);

impl Crate {
    pub(super) fn all_in(checkout: &Path) -> Result<Vec<Self>> {
        let read = |package: Value| {
            let text = |key: &str| package[key].as_str().unwrap_or_default().to_owned();
            let (name, version, manifest) = (text("name"), text("version"), text("manifest_path"));
            let features = serde_json::from_value(package["features"].clone())?;
            Ok(Self { name, version, manifest: manifest.into(), features })
        };
        workspace::published_in(checkout)?.into_iter().map(read).collect()
    }

    pub(super) fn listing(&self) -> Result<Listing> {
        let mut sections = vec![(MANIFEST, self.feature_lines())];
        // The programs' package has a library only for their own use.
        if self.name != Package::PROGRAMS {
            for (heading, flags) in FEATURE_SETS {
                if heading != "with alloc" || self.features.contains_key("alloc") {
                    sections.push((heading, items::read(&self.document(flags)?, &self.name)?));
                }
            }
        }
        Ok(Listing(sections))
    }

    /// Each feature, and each of the crate's features that it turns on, directly or not.
    fn feature_lines(&self) -> BTreeSet<String> {
        let mut lines = BTreeSet::new();
        for feature in self.features.keys() {
            lines.insert(format!("feature {feature}"));
            let mut pending = vec![feature];
            while let Some(next) = pending.pop() {
                for implied in
                    self.features[next].iter().filter(|it| self.features.contains_key(*it))
                {
                    if lines.insert(format!("feature {feature} turns on {implied}")) {
                        pending.push(implied);
                    }
                }
            }
        }
        lines
    }

    /// Has rustdoc describe the crate in JSON, and returns that file.
    fn document(&self, flags: &[&str]) -> Result<PathBuf> {
        let (target, library) = (workspace::target_dir(), self.name.replace('-', "_"));
        let json = target.join("doc").join(&library).with_extension("json");
        // Every set of features writes this one file, so cargo must not take it for fresh.
        let _ = fs::remove_file(&json);
        let mut cargo = workspace::cargo();
        cargo.args(["rustdoc", "--quiet", "--lib", "--manifest-path"]).arg(&self.manifest);
        cargo.arg("--target-dir").arg(&target).args(flags);
        // JSON is unstable in rustdoc; the variable allows it on a stable toolchain.
        cargo.env("RUSTC_BOOTSTRAP", "1").args(["-Zunstable-options", "--output-format=json"]);
        cargo.args(["--", "--cap-lints=allow"]).text()?;
        Ok(json)
    }
}

impl Listing {
    /// The lines of the text of an earlier listing that do not hold in this one.
    pub(super) fn missing_from(&self, released: &str) -> Result<Vec<String>> {
        let (mut missing, mut section) = (Vec::new(), None);
        for line in released.lines() {
            if let Some(heading) = line.strip_prefix("# ") {
                section = self.0.iter().find(|(found, _)| *found == heading);
                continue;
            }
            let (heading, lines) = section.context("a released set of features is gone")?;
            // A function may become `const`.
            if !lines.contains(line) && !lines.contains(&line.replacen("pub fn", "pub const fn", 1))
            {
                missing.push(format!("{heading}: {line}"));
            }
        }
        Ok(missing)
    }
}

/// Each line stands once, in the first section that has it.
impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut seen = BTreeSet::new();
        for (heading, lines) in &self.0 {
            writeln!(f, "# {heading}")?;
            for line in lines.iter().filter(|&line| seen.insert(line)) {
                writeln!(f, "{line}")?;
            }
        }
        Ok(())
    }
}
