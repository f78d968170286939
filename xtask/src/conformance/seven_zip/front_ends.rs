//! Programs that drive 7z and parse what it prints, with `lzk7z` linked under that name.

use std::env;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::{Report, Sandbox};
use crate::process::Run;
use crate::tool::Tool;
use crate::workspace::{self, Programs};

const NODE_7Z: &str = "node-7z@3.0.0";
const PATOOL: &str = "patool==4.0.7";

/// Each front end, what it needs, and a script that fails unless it lists, adds, extracts and tests.
const FRONT_ENDS: [(&str, Tool, &str); 4] = [
    ("node-7z", Tool::Npm, r#"node -e "$NODE_7Z_SCRIPT""#),
    ("patool", Tool::Pip, include_str!("front_ends/patool.sh")),
    ("atool", Tool::Atool, include_str!("front_ends/atool.sh")),
    ("Midnight Commander", Tool::MidnightCommander, include_str!("front_ends/u7z.sh")),
];

pub(in crate::conformance) fn run(programs: &Programs, report: &mut Report) -> Result<()> {
    if [Tool::SevenZip, Tool::Xz, Tool::Bsdtar].map(|tool| report.tool(tool)).contains(&None) {
        return Ok(());
    }
    if !cfg!(target_os = "linux") {
        report.not_run("the front ends of 7z, which need the shell tools of Linux");
        return Ok(());
    }
    let (sandbox, packages) =
        (Sandbox::new(|shell| shell)?, workspace::target_dir().join("front-ends"));
    sandbox.link_as_7z(&programs.path("lzk7z"))?;
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path =
        env::join_paths([sandbox.path("bin")].into_iter().chain(env::split_paths(&inherited)))?;
    for (name, tool, script) in FRONT_ENDS {
        let Some(program) = report.tool(tool) else { continue };
        report.check("lzk7z", "under front ends", name, || {
            install(tool, &program, &packages)?;
            let mut shell = sandbox.start(&format!("set -ex\n{script}"))?;
            shell.env("PATH", &path).env("NODE_7Z_SCRIPT", include_str!("front_ends/node_7z.js"));
            shell
                .env("NODE_PATH", packages.join("node_modules"))
                .env("PYTHONPATH", packages.join("python"));
            shell.text().map(drop)
        });
    }
    Ok(())
}

/// Fetches the front end that `tool` installs, unless that was done before.
fn install(tool: Tool, program: &Path, packages: &Path) -> Result<()> {
    let mut installer = Command::new(program);
    match tool {
        Tool::Npm if !packages.join("node_modules/node-7z").exists() => installer
            .args(["install", "--no-save", "--no-audit", "--ignore-scripts", NODE_7Z, "--prefix"])
            .arg(packages),
        Tool::Pip if !packages.join("python/patoolib").exists() => {
            installer.args(["install", PATOOL, "--target"]).arg(packages.join("python"))
        }
        _ => return Ok(()),
    };
    installer.text().map(drop)
}
