//! The programs in the race, and how each is asked to do the same work.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fmt};

use anyhow::{Context, Result, bail, ensure};
use lzmakit_arch::BackEnd;

use crate::digest::Digest;
use crate::process::Run;
use crate::tool::{Tool, command, find_program};
use crate::workspace::{self, Profile, Programs};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Level {
    number: u8,
    pub(super) extreme: bool,
}

impl Level {
    pub(super) const DEFAULT: Self = Self::plain(6);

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

    pub(super) fn of_the_library(self) -> lzmakit::Level {
        let level = lzmakit::Level::new(self.number.into()).expect("one digit");
        if self.extreme { level.extreme() } else { level }
    }

    /// The size of xz's dictionary, as a power of two.
    fn dictionary_bits(self) -> u32 {
        self.of_the_library().dictionary_size().ilog2()
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.number, if self.extreme { "e" } else { "" })
    }
}

/// zstd's levels, which have nothing to do with xz's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ZstdLevel(u8);

impl ZstdLevel {
    pub(super) const DEFAULT: Self = Self(3);
    /// Of the files that zstd decodes. Its speed at that hardly depends on the level.
    pub(super) const DECODED: Self = Self(9);

    pub(super) fn parse_list(list: &str) -> Result<Vec<Self>> {
        let parse = |level: &str| match level.parse() {
            Ok(number @ 1..=19) => Ok(Self(number)),
            _ => bail!("`{level}` is not a level of zstd from 1 to 19"),
        };
        list.split_terminator(',').map(parse).collect()
    }
}

impl fmt::Display for ZstdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Xz,
    Lzip,
    Zstd,
}

impl Format {
    pub(super) const fn suffix(self) -> &'static str {
        match self {
            Self::Xz => ".xz",
            Self::Lzip => ".lz",
            Self::Zstd => ".zst",
        }
    }
}

/// A program with its options. Given files, it writes to standard output.
#[derive(Clone, Debug)]
pub(super) struct Contender {
    pub(super) name: String,
    /// Tells builds apart where the name has no version.
    build: String,
    program: PathBuf,
    options: String,
    back_end: Option<BackEnd>,
    pub(super) format: Format,
    /// Whether another suite decodes its output, which is therefore worth keeping.
    pub(super) is_decoded_later: bool,
    /// Whether it gets its input through a pipe rather than by name.
    pub(super) piped: bool,
}

impl Contender {
    fn new(name: &str, program: &Path, options: String) -> Self {
        Self {
            name: name.into(),
            build: String::new(),
            program: program.into(),
            options,
            back_end: None,
            format: Format::Xz,
            is_decoded_later: false,
            piped: false,
        }
    }

    /// Equal for two contenders if one's results may stand for the other's.
    pub(super) fn work(&self) -> String {
        format!("{} {} {}", self.name, self.options, self.build).trim_end().into()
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
pub(super) struct Contenders {
    pub(super) ours: Programs,
    lzk_sha256: String,
    with_lzma_rust2: bool,
    /// Its name with its version, and its path.
    pub(super) seven_zip: Option<(String, PathBuf)>,
    lzip: Option<PathBuf>,
    zstd: Option<(String, PathBuf)>,
}

impl Contenders {
    /// Builds our programs and the peer libraries, and looks for the peer programs.
    pub(super) fn assemble(peers: Option<&str>, seven_zip: Option<PathBuf>) -> Result<Self> {
        const PEERS: [&str; 4] = ["7-zip", "lzma-rust2", "lzip", "zstd"];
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
        Ok(Self {
            lzk_sha256: Digest::of_file(&ours.path("lzk"))?.sha256,
            ours,
            with_lzma_rust2: peers.contains(&"lzma-rust2"),
            seven_zip,
            lzip,
            zstd: if peers.contains(&"zstd") { installed_zstd()? } else { None },
        })
    }

    /// `lzk`, encoding at `level`, or decoding if there is none. So for the peers below.
    pub(super) fn lzk(&self, level: Option<Level>, threads: u32) -> Contender {
        let name = if threads == 1 { "lzk".into() } else { format!("lzk, {threads} threads") };
        self.lzk_on_all_cores(action(level)).with(&format!("-T{threads}")).named(&name)
    }

    fn lzk_on_all_cores(&self, action: String) -> Contender {
        let lzk = Contender::new("lzk", &self.ours.path("lzk"), format!("-c {action}"));
        Contender { build: self.lzk_sha256.clone(), ..lzk }
    }

    /// The encoder and the decoder of xz, of lzk and of zstd, as each runs when given no options.
    pub(super) fn defaults(&self) -> Vec<(Contender, Contender)> {
        let xz = |level| {
            let options = format!("liblzma-threads {}", action(level));
            Contender::new("xz 5.8", &self.ours.path("peer"), options)
        };
        let mut pairs = vec![
            (xz(Some(Level::DEFAULT)), xz(None)),
            (self.lzk_on_all_cores(String::new()), self.lzk_on_all_cores(action(None))),
        ];
        pairs.extend(self.zstd_with(format!("-{}", ZstdLevel::DEFAULT)).zip(self.zstd(None)));
        pairs.iter_mut().for_each(|(encoder, _)| encoder.is_decoded_later = true);
        pairs
    }

    /// The decoder that checks what any encoder of `format` wrote.
    pub(super) fn reference_decoder(&self, format: Format) -> Result<Contender> {
        let decoder = match format {
            Format::Xz => Some(self.liblzma(None)),
            Format::Lzip => self.lzip(None),
            Format::Zstd => self.zstd(None),
        };
        decoder.with_context(|| format!("nothing decodes {}", format.suffix()))
    }

    pub(super) fn liblzma(&self, level: Option<Level>) -> Contender {
        let options = format!("liblzma {}", action(level));
        let liblzma = Contender::new("liblzma 5.8", &self.ours.path("peer"), options);
        Contender { is_decoded_later: level == Some(Level::DEFAULT), ..liblzma }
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
        let lzip = Contender::new("lzip", self.lzip.as_ref()?, format!("-c {}", action(plain)));
        Some(Contender { format: Format::Lzip, ..lzip })
    }

    pub(super) fn zstd(&self, level: Option<ZstdLevel>) -> Option<Contender> {
        let action = level.map_or("-d".into(), |level| format!("-{level} --single-thread"));
        let is_decoded_later = level == Some(ZstdLevel::DECODED);
        self.zstd_with(action).map(|zstd| Contender { is_decoded_later, ..zstd })
    }

    fn zstd_with(&self, action: String) -> Option<Contender> {
        let (name, path) = self.zstd.as_ref()?;
        let zstd = Contender::new(name, path, format!("-q -c {action}"));
        Some(Contender { format: Format::Zstd, ..zstd })
    }
}

pub(super) fn action(level: Option<Level>) -> String {
    level.map_or("-d".into(), |level| format!("-{level}"))
}

fn installed_zstd() -> Result<Option<(String, PathBuf)>> {
    let Some(path) = find_program("zstd") else {
        eprintln!("zstd is not installed, and is left out");
        return Ok(None);
    };
    let version = command(&path).args(["--quiet", "--version"]).text()?;
    Ok(Some((format!("zstd {}", version.trim()), path)))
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
