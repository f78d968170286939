//! `lzk` in place of `xz`: the same shell commands must have the same effects with either.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use lzmakit_testkit::{Rng, data};
use tempfile::TempDir;

use super::report::Report;
use crate::process::Run;
use crate::tool::{self, Tool};
use crate::workspace::Programs;

const CASES: &str = include_str!("cases.txt");
const FIXTURE: &str = include_str!("fixture.sh");
/// The fixture's files are all older than this, and whatever a case writes is newer.
const FIXTURE_AGE: Duration = Duration::from_secs(1_100_000_000);

pub(super) fn run(programs: &Programs, report: &mut Report) -> Result<()> {
    let Some(xz) = report.tool(Tool::Xz) else { return Ok(()) };
    if !cfg!(unix) {
        report.not_run("lzk in place of xz, which needs a POSIX shell");
        return Ok(());
    }
    let version = tool::command(&xz).args(["--robot", "--version"]).text()?;
    let version = version.lines().find_map(|line| line.strip_prefix("XZ_VERSION="));
    let minor = version.context("xz gives no version")?.parse::<u32>()? / 10_000 % 1000;
    let bench = Bench::new(xz, &programs.path("lzk"))?;

    let (mut topic, mut too_new) = (String::new(), 0);
    for line in CASES.lines().filter(|line| !line.is_empty() && !line.starts_with("# ")) {
        if let Some(title) = line.strip_prefix("## ") {
            topic = format!("lzk as xz: {title}");
            continue;
        }
        let since = line.strip_prefix("[5.").and_then(|rest| rest.split_once("] "));
        let (since, script) = since.unwrap_or(("0", line));
        if since.parse::<u32>()? > minor {
            too_new += 1;
        } else {
            report.check("lzk", &topic, script, || bench.compare(script));
        }
    }
    if too_new > 0 {
        report.not_run(format!("{too_new} command lines that need a newer xz than 5.{minor}"));
    }
    Ok(())
}

/// A folder with the fixture, and for each program a folder of links with all of xz's names.
struct Bench {
    root: TempDir,
    xz: PathBuf,
}

/// All that a script can observe, bar the wording of messages and the compressed bytes.
#[derive(Debug, PartialEq)]
struct Effects {
    status: Option<i32>,
    complains: bool,
    stdout: Content,
    files: BTreeMap<OsString, FileState>,
}

#[derive(Debug, PartialEq)]
struct FileState {
    permissions: fs::Permissions,
    /// `None` for a time that is simply "now".
    modified: Option<SystemTime>,
    content: Content,
}

#[derive(Debug, PartialEq)]
enum Content {
    Special,
    Plain(Vec<u8>),
    /// The format's first byte, and what xz decodes.
    Compressed(u8, Vec<u8>),
}

impl Bench {
    fn new(xz: PathBuf, lzk: &Path) -> Result<Self> {
        let bench = Self { root: TempDir::new()?, xz };
        for (folder, program) in [("xz", &*bench.xz), ("lzk", lzk)] {
            let script =
                r#"for name in xz unxz xzcat lzma unlzma lzcat lzk; do ln -s "$1" $name; done"#;
            fs::create_dir(bench.path(folder))?;
            bench.shell("xz", folder, script)?.arg("sh").arg(program).run()?;
        }
        fs::create_dir(bench.path("fixture"))?;
        fs::write(bench.path("fixture/a"), data::text(&mut Rng::new(1), 40_000))?;
        bench.shell("xz", "fixture", FIXTURE)?.run()?;
        Ok(bench)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn shell(&self, program: &str, folder: &str, script: &str) -> Result<std::process::Command> {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path =
            env::join_paths([self.path(program)].into_iter().chain(env::split_paths(&inherited)))?;
        let mut shell = tool::command(Path::new("sh"));
        shell
            .args(["-c", script])
            .current_dir(self.path(folder))
            .env("PATH", path)
            .env("XZ", &self.xz);
        Ok(shell)
    }

    fn compare(&self, script: &str) -> Result<()> {
        let (theirs, ours) = (self.effects("xz", script)?, self.effects("lzk", script)?);
        ensure!(theirs.status != Some(127), "a command is not installed");
        let verdict = |effects: &Effects| (effects.status, effects.complains);
        let (xz, lzk) = (verdict(&theirs), verdict(&ours));
        ensure!(xz == lzk, "(status, complains) is {xz:?} with xz and {lzk:?} with lzk");
        let (xz, lzk) = (theirs.stdout.excerpt(), ours.stdout.excerpt());
        ensure!(theirs.stdout == ours.stdout, "xz prints\n{xz}\nand lzk prints\n{lzk}");
        let mut names = theirs.files.keys().chain(ours.files.keys());
        let odd_one = names.find(|&name| theirs.files.get(name) != ours.files.get(name));
        ensure!(odd_one.is_none(), "the file {odd_one:?} differs");
        Ok(())
    }

    fn effects(&self, program: &str, script: &str) -> Result<Effects> {
        self.shell(program, ".", "rm -rf work && cp -Rp fixture work")?.run()?;
        let output = self.shell(program, "work", script)?.attempt(&[])?;
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(self.path("work"))? {
            let entry = entry?;
            let metadata = entry.metadata()?;
            let original = fs::read(self.path("fixture").join(entry.file_name())).ok();
            let content = match metadata.is_file().then(|| fs::read(entry.path())).transpose()? {
                None => Content::Special,
                Some(bytes) if original.as_ref() == Some(&bytes) => Content::Plain(bytes),
                Some(bytes) => self.content(bytes)?,
            };
            let modified =
                Some(metadata.modified()?).filter(|&t| t < SystemTime::UNIX_EPOCH + FIXTURE_AGE);
            files.insert(
                entry.file_name(),
                FileState { permissions: metadata.permissions(), modified, content },
            );
        }
        let (status, complains) = (output.status.code(), !output.stderr.is_empty());
        Ok(Effects { status, complains, stdout: self.content(output.stdout)?, files })
    }

    fn content(&self, bytes: Vec<u8>) -> Result<Content> {
        let decoded = tool::command(&self.xz).arg("-dc").attempt(&bytes)?;
        Ok(if decoded.status.success() {
            Content::Compressed(bytes[0], decoded.stdout)
        } else {
            Content::Plain(bytes)
        })
    }
}

impl Content {
    fn excerpt(&self) -> String {
        let (kind, bytes) = match self {
            Self::Special => return String::new(),
            Self::Plain(bytes) => ("plain", bytes),
            Self::Compressed(_, bytes) => ("compressed", bytes),
        };
        let start = String::from_utf8_lossy(&bytes[..bytes.len().min(2000)]);
        format!("{} {kind} bytes:\n{start}", bytes.len())
    }
}
