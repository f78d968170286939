use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use lzmakit_7z::{Archive, ArchiveOptions};
use tempfile::TempDir;

/// A working directory for lzk7z.
pub(crate) struct Sandbox(TempDir);

pub(crate) struct Outcome {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    /// Each file holds its own name.
    pub(crate) fn with(names: &[&str]) -> Self {
        let dir = Self(tempfile::tempdir().unwrap());
        names.iter().for_each(|name| dir.write(name, name));
        dir
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, data: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), data).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a directory, sorted and joined by spaces.
    pub(crate) fn children(&self, name: &str) -> String {
        sorted(
            fs::read_dir(self.path(name))
                .unwrap()
                .map(|it| it.unwrap().file_name().into_string().unwrap()),
        )
    }

    pub(crate) fn archive(&self, name: &str) -> Archive {
        Archive::open(self.path(name), &ArchiveOptions::new()).unwrap()
    }

    /// The names in an archive, sorted and joined by spaces.
    pub(crate) fn entries(&self, archive: &str) -> String {
        sorted(self.archive(archive).entries().map(|entry| entry.name().to_owned()))
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lzk7z"));
        command.args(line.split_whitespace()).current_dir(&self.0).env("TZ", "UTC");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    #[track_caller]
    pub(crate) fn feed(&self, line: &str, input: &str, status: i32) -> Outcome {
        let mut child = self.command(line).spawn().unwrap();
        // It may end without reading.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        assert_eq!(output.status.code(), Some(status), "lzk7z {line}: {stderr}");
        Outcome { stdout, stderr }
    }

    /// Returns standard output.
    #[track_caller]
    pub(crate) fn succeed(&self, line: &str) -> String {
        let Outcome { stdout, stderr } = self.feed(line, "", 0);
        assert_eq!(stderr, "", "lzk7z {line}");
        stdout
    }

    #[track_caller]
    pub(crate) fn fail(&self, line: &str, status: i32, complaint: &str) {
        let stderr = self.feed(line, "", status).stderr;
        assert!(stderr.contains(complaint), "lzk7z {line}: {stderr}");
    }
}

fn sorted(names: impl Iterator<Item = String>) -> String {
    let mut names: Vec<_> = names.collect();
    names.sort();
    names.join(" ")
}
