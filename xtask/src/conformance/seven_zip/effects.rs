//! All that a script can observe of a command line, bar the compressed bytes and the present time.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;
use std::time::{Duration, SystemTime};

use anyhow::{Result, bail, ensure};

use crate::digest::Digest;
use crate::process::Run;
use crate::tool::command;

/// The start of 2025: the fixture's files are older, and whatever a line writes is newer.
const FIXTURE_END: Duration = Duration::from_secs(1_735_689_600);

pub(super) struct Effects {
    status: Option<i32>,
    stdout: String,
    stderr: String,
    /// A description of each file.
    files: BTreeMap<PathBuf, String>,
}

impl Effects {
    pub(super) fn gather(line: &str, output: Output, work: &Path, fixture: &Path) -> Result<Self> {
        let last_command = line.rsplit("$Z").next().unwrap_or_default();
        let stdout = match (last_command.contains(" | "), last_command.contains(" -so ")) {
            (true, _) => output
                .stdout
                .escape_ascii()
                .to_string()
                .replace("\\r\\n", "\n")
                .replace("\\n", "\n"),
            // Only the end, since messages of earlier commands may come before it.
            (false, true) => {
                output.stdout[output.stdout.len().saturating_sub(100)..].escape_ascii().to_string()
            }
            (false, false) => String::new(),
        };
        let (mut files, mut folders) = (BTreeMap::new(), vec![work.to_owned()]);
        while let Some(folder) = folders.pop() {
            for child in fs::read_dir(folder)? {
                let path = child?.path();
                let name = path.strip_prefix(work)?.to_owned();
                // The count of volumes follows the compressed size, and the first stands for all.
                if path
                    .extension()
                    .is_none_or(|it| it == "001" || it.to_string_lossy().parse::<u32>().is_err())
                {
                    files.insert(name.clone(), describe(&path, &fixture.join(name), line)?);
                }
                folders.extend(path.symlink_metadata()?.is_dir().then_some(path));
            }
        }
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Ok(Self { status: output.status.code(), stdout, stderr, files })
    }

    pub(super) fn expect_same(&self, ours: &Self) -> Result<()> {
        let (theirs, complaint) = (self, &ours.stderr);
        ensure!(
            theirs.status == ours.status,
            "the status is {:?}, not {:?}: {complaint}",
            ours.status,
            theirs.status
        );
        ensure!(
            theirs.stdout == ours.stdout,
            "the output differs:{}",
            difference(&theirs.stdout, &ours.stdout)
        );
        for name in theirs.files.keys().chain(ours.files.keys()) {
            let [theirs, ours] =
                [theirs, ours].map(|it| it.files.get(name).map_or("missing", String::as_str));
            if theirs != ours {
                bail!("{name:?} differs:{}\n{complaint}", difference(theirs, ours));
            }
        }
        Ok(())
    }
}

/// The lines that only one of the texts has.
fn difference(theirs: &str, ours: &str) -> String {
    let only = |label, text: &str, other: &str| -> String {
        let lines = text.lines().filter(|line| !other.lines().any(|it| it == *line));
        lines.take(6).map(|line| format!("\n  {label}: {line}")).collect()
    };
    match only("7-Zip", theirs, ours) + &only("lzk7z", ours, theirs) {
        none if none.is_empty() => {
            format!(" in the order or count of lines\n{theirs}\nagainst\n{ours}")
        }
        some => some,
    }
}

fn describe(path: &Path, original: &Path, line: &str) -> Result<String> {
    let metadata = path.symlink_metadata()?;
    let modified =
        Some(metadata.modified()?).filter(|time| *time < SystemTime::UNIX_EPOCH + FIXTURE_END);
    let properties = format!("{:?} {modified:?}", metadata.permissions());
    if !metadata.is_file() {
        return Ok(properties);
    }
    let bytes = fs::read(path)?;
    let is_new = fs::read(original).ok().as_ref() != Some(&bytes);
    let content = if is_new && bytes.starts_with(b"\xFD7zXZ") {
        let decoded = command(Path::new("xz")).arg("-dc").attempt(&bytes)?;
        format!("xz {} {}", decoded.status, Digest::of(&decoded.stdout).sha256)
    } else if is_new && bytes.windows(6).any(|it| it == b"7z\xBC\xAF\x27\x1C") {
        describe_archive(path, line.contains(" -si"))?
    } else {
        Digest::of(&bytes).sha256
    };
    Ok(format!("{properties}\n{content}"))
}

/// As 7zz sees it: whether it passes the test, and a line for each entry.
///
/// An entry from standard input has no time under our own name, and no mode if that was a pipe.
fn describe_archive(path: &Path, is_from_stdin: bool) -> Result<String> {
    let seven_zip = |words: &[&str]| {
        command(Path::new("7zz")).args(words).arg("-psecret").arg(path).attempt(&[])
    };
    let listing = seven_zip(&["l", "-slt", "-ba"])?.stdout;
    let is_compared = |line: &&str| match line.split_once(" = ").unwrap_or_default() {
        ("Modified", time) => !is_from_stdin && !time.is_empty() && time < "2025",
        ("Attributes", letters) => !is_from_stdin || letters.contains(" -"),
        (key, _) => ["Path", "Size", "CRC", "Encrypted", "Anti"].contains(&key),
    };
    let listing = String::from_utf8_lossy(&listing);
    let describe = |entry: &str| entry.lines().filter(is_compared).collect::<Vec<_>>().join(", ");
    let mut entries: Vec<_> = listing.split("\n\n").map(describe).collect();
    entries.sort();
    Ok(format!("7zz t: {}\n{}", seven_zip(&["t"])?.status, entries.join("\n")))
}
