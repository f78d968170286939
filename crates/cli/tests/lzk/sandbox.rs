//! A scratch directory to run `lzk` in, and data to give it.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::thread;

use liblzma::stream::{CONCATENATED, Stream};
use lzmakit_testkit::{Rng, data};
use tempfile::TempDir;

pub(crate) const LZK: &str = env!("CARGO_BIN_EXE_lzk");

pub(crate) fn text(len: usize) -> Vec<u8> {
    data::text(&mut Rng::new(1), len)
}

pub(crate) fn noise(len: usize) -> Vec<u8> {
    data::random(&mut Rng::new(2), len)
}

/// .xz as liblzma writes it.
pub(crate) fn xz(plain: &[u8]) -> Vec<u8> {
    liblzma::encode_all(plain, 1).unwrap()
}

/// What liblzma makes of .xz, .lzma or .lz.
pub(crate) fn unpack(packed: &[u8]) -> Vec<u8> {
    if let Some(member) = packed.strip_prefix(b"LZIP\x01") {
        // This liblzma is built without lzip, so one member is given the header of .lzma.
        return unpack(
            &[b"\x5d\0\0\0\x04", &[0xFF; 8][..], &member[1..member.len() - 20]].concat(),
        );
    }
    let stream = Stream::new_auto_decoder(u64::MAX, CONCATENATED).unwrap();
    let mut plain = Vec::new();
    liblzma::read::XzDecoder::new_stream(packed, stream).read_to_end(&mut plain).unwrap();
    plain
}

/// The output of a successful `lzk ARGUMENTS < input`.
#[track_caller]
pub(crate) fn filter(arguments: &str, input: &[u8]) -> Vec<u8> {
    Sandbox::new().feed(arguments, input).succeeds().0.stdout
}

pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn with(self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in the directory, sorted, between spaces.
    pub(crate) fn names(&self) -> String {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names.join(" ")
    }

    pub(crate) fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        for variable in ["XZ_OPT", "XZ_DEFAULTS", "POSIXLY_CORRECT"] {
            command.env_remove(variable);
        }
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `lzk` with these space-separated arguments.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(LZK);
        command.args(arguments.split_whitespace());
        command
    }

    /// A shell script, in which `$LZK` is the program.
    #[cfg(unix)]
    pub(crate) fn shell(&self, script: &str) -> Command {
        let mut command = self.program("sh");
        command.args(["-c", script]).env("LZK", LZK);
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    pub(crate) fn feed(&self, arguments: &str, input: &[u8]) -> Outcome {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            Outcome(child.wait_with_output().unwrap())
        })
    }
}

#[must_use]
pub(crate) struct Outcome(pub(crate) Output);

/// An outcome whose status has been checked.
pub(crate) struct Checked(pub(crate) Output);

impl Outcome {
    pub(crate) fn of(command: &mut Command) -> Self {
        Self(command.output().unwrap())
    }

    #[track_caller]
    pub(crate) fn exits(self, status: i32, message: &str) -> Checked {
        let stderr = String::from_utf8_lossy(&self.0.stderr);
        assert_eq!(self.0.status.code(), Some(status), "{}: {stderr}", self.0.status);
        let fits = if message.is_empty() { stderr.is_empty() } else { stderr.contains(message) };
        assert!(fits, "expected {message:?} and got {stderr:?}");
        Checked(self.0)
    }

    /// Status 0, and not a word.
    #[track_caller]
    pub(crate) fn succeeds(self) -> Checked {
        self.exits(0, "")
    }

    #[track_caller]
    pub(crate) fn fails(self, message: &str) -> Checked {
        self.exits(1, message)
    }

    #[track_caller]
    pub(crate) fn warns(self, message: &str) -> Checked {
        self.exits(2, message)
    }
}

impl Checked {
    pub(crate) fn text(self) -> String {
        String::from_utf8(self.0.stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn prints(self, expected: &[u8]) {
        let (got, wanted) = (self.0.stdout.len(), expected.len());
        assert!(self.0.stdout == expected, "wrong output: {got} bytes, expected {wanted}");
    }
}

/// One column of the `block` lines of `--robot -lvv`.
pub(crate) fn block_column(packed: &[u8], column: usize) -> Vec<String> {
    let listing = Sandbox::new().with("f.xz", packed).run("--robot -lvv f.xz").succeeds().text();
    let blocks = listing.lines().filter(|line| line.starts_with("block\t"));
    blocks.map(|line| line.split('\t').nth(column).unwrap().to_owned()).collect()
}

pub(crate) fn block_sizes(packed: &[u8]) -> Vec<u64> {
    block_column(packed, 7).iter().map(|size| size.parse().unwrap()).collect()
}

pub(crate) fn block_filters(packed: &[u8]) -> Vec<String> {
    block_column(packed, 15)
}
