//! `lzk7z` in place of 7-Zip: the same shell commands must have the same effects with either.

mod effects;
pub(super) mod front_ends;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use self::effects::Effects;
use super::Report;
use crate::process::Run;
use crate::tool::{self, Tool};
use crate::workspace::Programs;

pub(super) fn run(programs: &Programs, report: &mut Report) -> Result<()> {
    let tools = [Tool::SevenZip, Tool::Xz, Tool::Bsdtar].map(|tool| report.tool(tool));
    let [Some(seven_zip), Some(_), Some(_)] = tools else { return Ok(()) };
    if !cfg!(target_os = "linux") {
        report.not_run("lzk7z in place of 7z, which needs the shell tools of Linux");
        return Ok(());
    }
    let (sandbox, ours) = (Sandbox::new(|shell| shell)?, programs.path("lzk7z"));
    let as_7z = sandbox.link_as_7z(&ours)?;
    for (topic, line) in lines(include_str!("lines.txt")) {
        let ours = if topic.starts_with("as 7z") { &as_7z } else { &ours };
        let kind = format!("lzk7z and 7zz: {topic}");
        report.check("lzk7z", &kind, line, || sandbox.compare(&seven_zip, ours, line));
    }
    Ok(())
}

/// The command lines in a text, each with the last heading before it.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut topic = "";
    text.lines().filter(|line| !line.is_empty() && !line.starts_with("# ")).filter_map(
        move |line| {
            let heading = line.strip_prefix("## ");
            topic = heading.unwrap_or(topic);
            heading.is_none().then_some((topic, line))
        },
    )
}

/// A folder with the files of `fixture.sh`, and room for a copy of them to work in.
pub(crate) struct Sandbox {
    root: TempDir,
    environment: Environment,
}

/// Sets up each shell of a [`Sandbox`].
type Environment = fn(&mut Command) -> &mut Command;

impl Sandbox {
    pub(crate) fn new(environment: Environment) -> Result<Self> {
        let sandbox = Self { root: TempDir::new()?, environment };
        fs::create_dir(sandbox.path("fixture"))?;
        sandbox.shell("fixture", include_str!("fixture.sh")).text()?;
        Ok(sandbox)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn link_as_7z(&self, program: &Path) -> Result<PathBuf> {
        self.shell(".", r#"mkdir bin && ln -s "$Z" bin/7z"#).env("Z", program).run()?;
        Ok(self.path("bin/7z"))
    }

    fn shell(&self, folder: &str, script: &str) -> Command {
        let mut shell = tool::command(Path::new("sh"));
        (self.environment)(&mut shell);
        shell.args(["-c", script]).current_dir(self.path(folder)).env("TZ", "UTC");
        shell
    }

    /// A shell for `script` in a fresh copy of the fixture.
    pub(crate) fn start(&self, script: &str) -> Result<Command> {
        self.shell(
            ".",
            "{ ! test -e work || chmod -R u+rwx work; } && rm -rf work && cp -Rp fixture work",
        )
        .run()?;
        Ok(self.shell("work", script))
    }

    /// Runs `line` with each program as `$Z`.
    pub(crate) fn compare(&self, theirs: &Path, ours: &Path, line: &str) -> Result<()> {
        let effects = |program: &Path| {
            let output = self.start(line)?.env("Z", program).attempt(&[])?;
            ensure!(output.status.code() != Some(127), "a command is not installed");
            Effects::gather(line, output, &self.path("work"), &self.path("fixture"))
        };
        effects(theirs)?.expect_same(&effects(ours)?)
    }
}
