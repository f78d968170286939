//! The programs in the race, and how each is asked to do the same work.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fmt};

use anyhow::{Result, bail, ensure};
use lzmakit_arch::BackEnd;

use crate::process::Run;
use crate::tool::{Tool, command};
use crate::workspace::{self, Profile, Programs};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Level {
    number: u8,
    pub(super) extreme: bool,
}

impl Level {
    pub(super) const fn plain(number: u8) -> Self {
        Self { number, extreme: false }
    }

    pub(super) fn parse_list(list: &str) -> Result<Vec<Self>> {
        let parse = |level: &str| match level.as_bytes() {
            [digit @ b'0'..=b'9', rest @ ..] if matches!(rest, b"" | b"e") => {
                Ok(Self { number: digit - b'0', extreme: !rest.is_empty() })
            }
            _ => bail!("`{level}` is not a level such as 6 or 9e"),
        };
        list.split_terminator(',').map(parse).collect()
    }

    /// The size of xz's dictionary, as a power of two.
    fn dictionary_bits(self) -> u32 {
        lzmakit::Level::new(self.number.into()).expect("one digit").dictionary_size().ilog2()
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.number, if self.extreme { "e" } else { "" })
    }
}

/// A program with its options. Given files, it writes to standard output.
#[derive(Clone, Debug)]
pub(super) struct Contender {
    pub(super) name: String,
    program: PathBuf,
    options: String,
    back_end: Option<BackEnd>,
    /// Whether it gets its input through a pipe rather than by name.
    pub(super) piped: bool,
}

impl Contender {
    fn new(name: &str, program: &Path, options: String) -> Self {
        Self { name: name.into(), program: program.into(), options, back_end: None, piped: false }
    }

    pub(super) fn with(self, options: &str) -> Self {
        Self { options: format!("{} {options}", self.options), ..self }
    }

    pub(super) fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// One of our programs, on `back_end` and named for it.
    pub(super) fn on(self, back_end: BackEnd) -> Self {
        Self { back_end: Some(back_end), ..self.named(back_end.name()) }
    }

    pub(super) fn piped(self) -> Self {
        Self { piped: true, ..self }
    }

    pub(super) fn command(&self) -> Command {
        let mut command = command(&self.program);
        command.args(self.options.split_whitespace());
        command.envs(self.back_end.map(|back_end| (BackEnd::VARIABLE, back_end.name())));
        command
    }
}

#[derive(Debug)]
pub(super) struct Field {
    pub(super) ours: Programs,
    with_lzma_rust2: bool,
    /// Its name with its version, and its path.
    pub(super) seven_zip: Option<(String, PathBuf)>,
    lzip: Option<PathBuf>,
}

impl Field {
    /// Builds our programs and the peer libraries, and looks for the peer programs.
    pub(super) fn assemble(peers: Option<&str>, seven_zip: Option<PathBuf>) -> Result<Self> {
        const PEERS: [&str; 3] = ["7-zip", "lzma-rust2", "lzip"];
        let peers =
            peers.map_or(PEERS.into(), |list| list.split_terminator(',').collect::<Vec<_>>());
        ensure!(peers.iter().all(|peer| PEERS.contains(peer)), "the peers are {PEERS:?}");

        let ours = Programs::build(Profile::Release)?;
        workspace::cargo().args(["build", "--quiet"]).args(workspace::PEER_BUILD).run()?;
        let seven_zip =
            if peers.contains(&"7-zip") { official_seven_zip(seven_zip)? } else { None };
        let lzip = Tool::Lzip.find().filter(|_| peers.contains(&"lzip"));
        if lzip.is_none() && peers.contains(&"lzip") {
            eprintln!("lzip is not installed, and is left out");
        }
        Ok(Self { ours, with_lzma_rust2: peers.contains(&"lzma-rust2"), seven_zip, lzip })
    }

    /// `lzk`, encoding at `level`, or decoding if there is none. So for the peers below.
    pub(super) fn lzk(&self, level: Option<Level>, threads: u32) -> Contender {
        let name = if threads == 1 { "lzk".into() } else { format!("lzk, {threads} threads") };
        Contender::new(&name, &self.ours.path("lzk"), format!("-c {} -T{threads}", action(level)))
    }

    pub(super) fn liblzma(&self, level: Option<Level>) -> Contender {
        Contender::new("liblzma 5.8", &self.ours.path("peer"), format!("liblzma {}", action(level)))
    }

    pub(super) fn lzma_rust2(&self, level: Option<Level>) -> Option<Contender> {
        let options = format!("lzma-rust2 {}", action(level));
        (self.with_lzma_rust2 && level.is_none_or(|level| !level.extreme))
            .then(|| Contender::new("lzma-rust2", &self.ours.path("peer"), options))
    }

    pub(super) fn seven_zip(&self, level: Option<Level>) -> Option<Contender> {
        let (name, path) = self.seven_zip.as_ref()?;
        let options = level.map_or("x -so -mmt=1".into(), |level| {
            // Without -ms=on it uses two threads whatever -mmt says. Its level 0 only stores.
            let longest = if level.extreme { ":fb=273" } else { "" };
            let (effort, bits) = (level.number.max(1), level.dictionary_bits());
            format!("a -txz -an -so -mmt=1 -ms=on -mx{effort} -m0=lzma2:d={bits}{longest}")
        });
        Some(Contender::new(name, path, options))
    }

    pub(super) fn lzip(&self, level: Option<Level>) -> Option<Contender> {
        let plain = level.map(|level| Level::plain(level.number));
        Some(Contender::new("lzip", self.lzip.as_ref()?, format!("-c {}", action(plain))))
    }
}

pub(super) fn action(level: Option<Level>) -> String {
    level.map_or("-d".into(), |level| format!("-{level}"))
}

/// Distributions build 7-Zip without its assembly decoder, which would flatter us.
fn official_seven_zip(given: Option<PathBuf>) -> Result<Option<(String, PathBuf)>> {
    let given = given.or_else(|| env::var_os("LZMAKIT_7ZIP").map(PathBuf::from));
    if let Some(path) = given.clone().or_else(|| Tool::SevenZip.find()) {
        let banner = command(&path).arg("i").text()?;
        if given.is_some() || banner.lines().take(4).any(|line| line.contains("ASM")) {
            let version = banner.split_whitespace().find(|word| word.parse::<f32>().is_ok());
            return Ok(Some((format!("7-Zip {}", version.unwrap_or_default()), path)));
        }
    }
    eprintln!("the official 7-Zip was not found, and is left out; --7zip names it");
    Ok(None)
}
