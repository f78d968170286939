use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};

use crate::tool::{Tool, find_program};

/// What passed, what failed and what could not be run.
#[derive(Debug, Default)]
pub(crate) struct Report {
    /// By format, and then by kind of check.
    rows: BTreeMap<(String, String), Tally>,
    missing_tools: Vec<&'static str>,
    not_run: Vec<String>,
}

#[derive(Debug, Default)]
struct Tally {
    passed: usize,
    failed: usize,
}

impl Report {
    /// Runs one case, and counts it in the row for `format` and `kind`. A panic is a failure.
    pub(crate) fn check(
        &mut self,
        format: &str,
        kind: &str,
        case: &str,
        test: impl FnOnce() -> Result<()>,
    ) {
        let tally = self.rows.entry((format.into(), kind.into())).or_default();
        match catch_unwind(AssertUnwindSafe(test)).unwrap_or_else(|_| Err(anyhow!("panicked"))) {
            Ok(()) => tally.passed += 1,
            Err(error) => {
                tally.failed += 1;
                eprintln!("FAILED {format}, {kind}, {case}: {error:#}");
            }
        }
    }

    /// The path of `tool`; if it is missing, the report says so.
    pub(crate) fn tool(&mut self, tool: Tool) -> Option<PathBuf> {
        self.require(tool.name(), tool.find())
    }

    /// As [`tool`](Self::tool), for any other program.
    pub(crate) fn program(&mut self, name: &'static str) -> Option<PathBuf> {
        self.require(name, find_program(name))
    }

    fn require(&mut self, name: &'static str, path: Option<PathBuf>) -> Option<PathBuf> {
        if path.is_none() && !self.missing_tools.contains(&name) {
            self.missing_tools.push(name);
            self.not_run(format!("all that needs {name}, which is not installed"));
        }
        path
    }

    /// Records something that could not be run here, and why.
    pub(crate) fn not_run(&mut self, what: impl Into<String>) {
        self.not_run.push(what.into());
    }

    pub(super) fn print(&self) {
        println!("{:<8}{:<44}{:>7}{:>8}", "format", "check", "passed", "failed");
        for ((format, kind), Tally { passed, failed }) in &self.rows {
            println!("{format:<8}{kind:<44}{passed:>7}{failed:>8}");
        }
        for what in &self.not_run {
            println!("not run: {what}");
        }
    }

    pub(super) fn verdict(&self, require_tools: bool) -> Result<()> {
        let failed: usize = self.rows.values().map(|tally| tally.failed).sum();
        ensure!(failed == 0, "{failed} checks failed");
        ensure!(!require_tools || self.missing_tools.is_empty(), "a reference tool is missing");
        ensure!(!self.rows.is_empty(), "nothing was checked");
        Ok(())
    }
}
