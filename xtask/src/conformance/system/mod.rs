//! Both programs on a system that refuses things: failing calls, limits, containers and signals.

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use tempfile::TempDir;

use super::report::Report;
use crate::process::Run;
use crate::tool::{self, Tool};
use crate::workspace::Programs;

const CASES: &str = include_str!("cases.sh");
const PRELUDE: &str = include_str!("prelude.sh");

/// What a case may need, and a command that succeeds where the machine offers it.
const NEEDS: [(&str, &str); 3] = [
    ("strace", "strace -o /dev/null true"),
    ("root", "nobody true"),
    ("namespaces", "unshare --pid --mount --fork true"),
];

pub(super) fn run(programs: &Programs, report: &mut Report) -> Result<()> {
    if !cfg!(target_os = "linux") {
        report.not_run("the programs on a failing system, which needs Linux");
        return Ok(());
    }
    if [Tool::Xz, Tool::Lzip, Tool::Strace].map(|tool| report.tool(tool)).contains(&None) {
        return Ok(());
    }
    // Another user has to be able to run the programs, and may not reach the build folder.
    let bin = TempDir::new()?;
    Command::new("cp")
        .args(["lzk", "lzk7z"].map(|name| programs.path(name)))
        .arg(bin.path())
        .run()?;
    Command::new("chmod").arg("755").arg(bin.path()).run()?;
    let run_script = |script: &str| -> Result<()> {
        let folder = TempDir::new()?;
        let mut bash = tool::command(Path::new("bash"));
        bash.args(["-ec", &format!("{PRELUDE}{script}")]).current_dir(&folder);
        bash.env("BIN", bin.path()).filter(&[]).map(drop)
    };
    let missing = NEEDS.iter().filter(|(_, probe)| run_script(probe).is_err());
    let missing: Vec<_> = missing.map(|(need, _)| format!("[{need}]")).collect();

    let mut topic = "";
    for case in CASES.split("\n\n").skip(1) {
        let title = case.lines().next().unwrap_or_default();
        if let Some(heading) = title.strip_prefix("## ") {
            topic = heading;
        } else if missing.iter().any(|need| title.contains(need)) {
            report.not_run(title.trim_start_matches("# "));
        } else {
            report.check("system", topic, title, || run_script(case));
        }
    }
    Ok(())
}
