//! `cargo xtask bench`: races our programs against their peers, as whole processes.

mod archive;
mod back_ends;
mod contenders;
mod corpus;
mod decode;
mod encode;
mod kept;
mod liblzma;
mod machine_files;
mod page;
mod plot;
mod python;
mod race;
mod real_files;
mod scaling;
mod simulate;
mod special;
mod table;

use std::env;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use lzmakit_arch::BackEnd;
use pico_args::Arguments;
use tempfile::TempDir;

use self::contenders::{Contenders, Level, ZstdLevel};
use self::corpus::Corpus;
use self::kept::KeptResults;
use self::page::Page;
use crate::workspace;

pub(crate) const USAGE: &str = "\
Race lzk and lzk7z against their peers, and write the tables into docs/performance.md

  --suites LIST       default: all but scaling and arm64
      on the corpus:  encode          every level, one thread and two; also draws the plot
                      defaults        xz, lzk and zstd with no options, on all files joined
                      simulate        every task recorded, and replayed for 2 to 64 cores
                      decode          level 6 files
                      decode-threads  many blocks, a pipe, many streams, resets in one block
                      smallest        -9e, and --auto-filter
                      liblzma         Python, dpkg-deb and mksquashfs on our liblzma.so.5
                      back-ends       AVX2, SSE4 and portable, or NEON and portable
                      arm64           instruction counts under qemu; needs what `cross` needs
                      python          the wheel against lzma and py7zr, and two Dask workers
                      scaling         100 MB against 1 GB, and a seek
      on other data:  encode-special  zeros, periods, repeats, random, compressed, small inputs
                      decode-special  literals, runs, periods, stored, filters, checks, small streams
                      archive         a mixed tree and 100,000 small files, against 7-Zip
  --corpus DIR        its files, unpacked first if named .xz; default: built from this machine's files
  --corpus field      fourteen kinds of file, built once in target/field from Debian 12's packages
  --name NAME         what the page calls the corpus; default: the folder's name, or `mixed`
  --tree DIR          the mixed tree of the archive suite; default: built from this machine's files
  --levels LIST       such as 1,6,9e; default: 0 to 9 for encode, 1,6 for encode-special and back ends,
                      9e,6 for smallest, 6 for simulate and 1 for scaling
  --peer-levels LIST  where encode also runs 7-Zip, lzma-rust2 and two threads; default: 1,3,6
  --zstd-levels LIST  where encode runs zstd; default: 3,9,17
  --peers LIST        besides liblzma; default: 7-zip,lzma-rust2,lzip,zstd
  --7zip FILE         the official 7-Zip; default: $LZMAKIT_7ZIP, or 7zz if it has its assembly
  --rounds N          the fewest timed runs, of which the best counts; default: 1, and 3 to decode
  --keep FILE         encode, defaults and smallest add their raw results to it, and run only what it
                      lacks: a new level, a new peer, or lzk after it has changed
  --redo LIST         the encoders that run although FILE has them, such as lzk,zstd
  --scale PERCENT     shrink every input, for a quick look
  --page FILE         default: docs/performance.md

LZMAKIT_BACK_END=NAME runs any suite on one back end: avx2, sse4, neon or portable.

A suite replaces only its own region of the page, or appends it:
<!-- bench SUITE [CORPUS] --> ... <!-- /bench -->";

struct Suite {
    name: &'static str,
    run: Source,
}

/// Each gives its results as Markdown.
enum Source {
    OnCorpus(fn(&Bench, &Corpus) -> Result<String>),
    OwnData(fn(&Bench) -> Result<String>),
}

const SUITES: &[Suite] = &[
    Suite { name: "encode", run: Source::OnCorpus(encode::levels) },
    Suite { name: "defaults", run: Source::OnCorpus(encode::defaults) },
    Suite { name: "simulate", run: Source::OnCorpus(simulate::run) },
    Suite { name: "decode", run: Source::OnCorpus(decode::one_block) },
    Suite { name: "decode-threads", run: Source::OnCorpus(decode::threads) },
    Suite { name: "smallest", run: Source::OnCorpus(encode::smallest) },
    Suite { name: "python", run: Source::OnCorpus(python::run) },
    Suite { name: "encode-special", run: Source::OwnData(special::encode) },
    Suite { name: "decode-special", run: Source::OwnData(special::decode) },
    Suite { name: "archive", run: Source::OwnData(archive::run) },
    Suite { name: "liblzma", run: Source::OnCorpus(liblzma::run) },
    Suite { name: "back-ends", run: Source::OnCorpus(back_ends::timed) },
    Suite { name: "arm64", run: Source::OnCorpus(back_ends::counted_on_arm64) },
    Suite { name: "scaling", run: Source::OnCorpus(scaling::run) },
];

/// What every suite needs.
struct Bench {
    contenders: Contenders,
    page: Page,
    /// Emptied after each suite.
    scratch: TempDir,
    levels: Option<Vec<Level>>,
    peer_levels: Vec<Level>,
    zstd_levels: Vec<ZstdLevel>,
    kept: KeptResults,
    tree: Option<PathBuf>,
    rounds: Option<u32>,
    scale: Scale,
}

/// The share of each input that is used, in percent.
#[derive(Clone, Copy, Debug)]
struct Scale(f64);

impl Scale {
    fn of(self, full: usize) -> usize {
        (full as f64 * self.0 / 100.0).ceil() as usize
    }
}

impl Bench {
    fn levels_or(&self, default: &str) -> Result<Vec<Level>> {
        self.levels.clone().map_or_else(|| Level::parse_list(default), Ok)
    }
}

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    // The options that shape a table are printed under it; paths mean nothing to its readers.
    let mut shown = String::new();
    let mut shaping = |name: &'static str| -> Result<Option<String>> {
        let value: Option<String> = arguments.opt_value_from_str(name)?;
        shown.extend(value.iter().map(|value| format!(" {name} {value}")));
        Ok(value)
    };
    let levels = shaping("--levels")?.as_deref().map(Level::parse_list).transpose()?;
    let peer_levels = Level::parse_list(shaping("--peer-levels")?.as_deref().unwrap_or("1,3,6"))?;
    let zstd_levels =
        ZstdLevel::parse_list(shaping("--zstd-levels")?.as_deref().unwrap_or("3,9,17"))?;
    let peers = shaping("--peers")?;
    let rounds = shaping("--rounds")?.map(|text| text.parse()).transpose().context("--rounds")?;
    let scale =
        Scale(shaping("--scale")?.map_or(Ok(100.0), |text| text.parse()).context("--scale")?);
    let suites = choose(arguments.opt_value_from_str("--suites")?)?;
    let name: Option<String> = arguments.opt_value_from_str("--name")?;
    let folder: Option<PathBuf> = arguments.opt_value_from_str("--corpus")?;
    let redone: String = arguments.opt_value_from_str("--redo")?.unwrap_or_default();
    let mut path = |name| -> Result<Option<PathBuf>> {
        Ok(arguments
            .opt_value_from_str::<_, PathBuf>(name)?
            .map(std::path::absolute)
            .transpose()?)
    };
    let (tree, seven_zip) = (path("--tree")?, path("--7zip")?);
    let kept = KeptResults::open(path("--keep")?, &Vec::from_iter(redone.split_terminator(',')))?;
    let page =
        Page(path("--page")?.unwrap_or_else(|| workspace::root().join("docs/performance.md")));
    crate::no_more(arguments)?;
    let mut back_end = String::new();
    if let Ok(name) = env::var(BackEnd::VARIABLE) {
        BackEnd::named(&name)
            .with_context(|| format!("this processor has no back end `{name}`"))?;
        back_end = format!("{}={name} ", BackEnd::VARIABLE);
    }

    let contenders = Contenders::assemble(peers.as_deref(), seven_zip)?;
    let scratch = tempfile::tempdir()?;
    let mut bench = Bench {
        contenders,
        page,
        scratch,
        levels,
        peer_levels,
        zstd_levels,
        kept,
        tree,
        rounds,
        scale,
    };
    let mut loaded = None;
    for suite in suites {
        let start = Instant::now();
        let mut command = format!("{back_end}cargo xtask bench --suites {}{shown}", suite.name);
        let (region, results) = match suite.run {
            Source::OwnData(run) => (suite.name.to_owned(), run(&bench)?),
            Source::OnCorpus(run) => {
                let corpus = match &loaded {
                    Some(corpus) => corpus,
                    None => {
                        loaded.insert(Corpus::load(&bench, folder.as_deref(), name.as_deref())?)
                    }
                };
                command += &folder
                    .as_ref()
                    .map_or(String::new(), |_| format!(" --corpus {}", corpus.name));
                (format!("{} {}", suite.name, corpus.name), run(&bench, corpus)?)
            }
        };
        let (recalled, hardware) = (bench.kept.note(), page::hardware());
        let results = format!("{results}\nFrom `{command}` on {hardware}.\n{recalled}");
        println!("## {region} ({:.0} s)\n\n{results}", start.elapsed().as_secs_f64());
        bench.page.replace(&region, &results)?;
        bench.scratch = tempfile::tempdir()?;
    }
    Ok(())
}

fn choose(names: Option<String>) -> Result<Vec<&'static Suite>> {
    let Some(names) = names else {
        return Ok(SUITES
            .iter()
            .filter(|suite| !matches!(suite.name, "scaling" | "arm64"))
            .collect());
    };
    let find = |name| match SUITES.iter().find(|suite| suite.name == name) {
        Some(suite) => Ok(suite),
        None => bail!("there is no suite `{name}`; try --help"),
    };
    names.split(',').map(find).collect()
}
