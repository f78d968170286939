//! `cargo xtask fuzz`: libFuzzer on the stable toolchain.
//!
//! Coverage needs only LLVM options, which stable Rust passes on; there is no sanitizer.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::thread;

use anyhow::{Context, Result, ensure};
use pico_args::Arguments;

use crate::digest::files_under;
use crate::process::Run;
use crate::{testdata, workspace};

pub(crate) const USAGE: &str = "\
Run the fuzz targets, with overflow checks on

  --targets LIST   default: all, which are the files in fuzz/fuzz_targets/
  --seconds N      for each target; default: 300
  --jobs N         targets at a time; default: 2
  --build-only     only build them
  --replay FILE    run the targets on one input, such as a finding

What a target learns is kept in fuzz/corpus/, what it finds in fuzz/artifacts/.";

const RUSTFLAGS: &str = "--cfg fuzzing -Cpasses=sancov-module \
    -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
    -Cllvm-args=-sanitizer-coverage-pc-table";

/// Every target takes its settings from this many bytes at the end of its input.
const KNOBS_LEN: usize = 16;

struct Target {
    name: &'static str,
    /// The folders of testdata/ that it starts from, and what it wants of each file.
    seeds: (&'static [&'static str], Excerpt),
}

type Excerpt = fn(&[u8]) -> &[u8];

const TARGETS: &[Target] = &[
    Target { name: "xz", seeds: (&["xz"], whole) },
    Target { name: "lzma", seeds: (&["lzma"], whole) },
    Target { name: "lzma2", seeds: (&["xz"], from_first_chunk) },
    Target { name: "lzip", seeds: (&["lz"], whole) },
    Target { name: "sevenz", seeds: (&["7z"], whole) },
    Target { name: "seek", seeds: (&["xz", "lz"], whole) },
    Target { name: "recover", seeds: (&["xz", "lz"], whole) },
    Target { name: "filters", seeds: (&["7z"], whole) },
    Target { name: "firmware", seeds: (&["xz", "lzma", "lz"], whole) },
    Target { name: "c_api", seeds: (&["xz", "lzma", "lz"], whole) },
    Target { name: "fast_loop", seeds: (&["lzma"], |file| file.get(13..).unwrap_or_default()) },
    Target { name: "round_trip", seeds: (&["7z", "zipx"], whole) },
];

fn whole(file: &[u8]) -> &[u8] {
    file
}

/// An .xz file without its stream header and its first block header.
fn from_first_chunk(file: &[u8]) -> &[u8] {
    file.get(12..)
        .and_then(|block| block.get(4 * usize::from(*block.first()?) + 4..))
        .unwrap_or_default()
}

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let names: Option<String> = arguments.opt_value_from_str("--targets")?;
    let seconds: u32 = arguments.opt_value_from_str("--seconds")?.unwrap_or(300);
    let jobs: usize = arguments.opt_value_from_str("--jobs")?.unwrap_or(2);
    let replay: Option<PathBuf> = arguments.opt_value_from_str("--replay")?;
    let build_only = arguments.contains("--build-only");
    crate::no_more(arguments)?;
    ensure!(seconds > 0 && jobs > 0, "--seconds and --jobs start at 1");
    let find = |name| {
        TARGETS.iter().find(|it| it.name == name).with_context(|| format!("no target `{name}`"))
    };
    let targets: Vec<_> = match &names {
        Some(names) => names.split(',').map(find).collect::<Result<_>>()?,
        None => TARGETS.iter().collect(),
    };

    let programs = build(&targets)?;
    if build_only {
        return Ok(());
    }
    if let Some(file) = replay {
        return targets
            .iter()
            .try_for_each(|it| Command::new(programs.join(it.name)).arg(&file).run());
    }
    let queue = Mutex::new(targets.iter());
    let work = || {
        let next = || queue.lock().ok()?.next();
        let outcomes = std::iter::from_fn(next).map(|target| {
            let outcome = fuzz(target, &programs, seconds);
            let summary =
                outcome.as_ref().map_or_else(|error| format!("FAILED: {error:#}"), Clone::clone);
            println!("{:<12}{summary}", target.name);
            outcome
        });
        outcomes.filter(Result::is_err).count()
    };
    let failed: usize = thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().map(|worker| worker.join().unwrap_or(1)).sum()
    });
    ensure!(failed == 0, "{failed} targets failed");
    Ok(())
}

fn folder() -> PathBuf {
    workspace::root().join("fuzz")
}

/// Returns the folder of the programs.
fn build(targets: &[&Target]) -> Result<PathBuf> {
    // fuzz/ is a workspace of its own, which starts from the versions that ours has locked.
    if !folder().join("Cargo.lock").exists() {
        fs::copy(workspace::root().join("Cargo.lock"), folder().join("Cargo.lock"))?;
    }
    // Naming the target keeps the flags away from build scripts.
    let host = Command::new("rustc").args(["--print", "host-tuple"]).text()?;
    let target_dir = workspace::target_dir().join("fuzz");
    let mut cargo = workspace::cargo();
    cargo.current_dir(folder()).env("RUSTFLAGS", RUSTFLAGS);
    cargo
        .args(["build", "--quiet", "--release", "--target", host.trim(), "--target-dir"])
        .arg(&target_dir);
    cargo.args(targets.iter().map(|target| format!("--bin={}", target.name))).run()?;
    Ok(target_dir.join(host.trim()).join("release"))
}

/// Returns a line of statistics.
fn fuzz(target: &Target, programs: &Path, seconds: u32) -> Result<String> {
    let [corpus, artifacts] =
        ["corpus", "artifacts"].map(|kind| folder().join(kind).join(target.name));
    fs::create_dir_all(&corpus)?;
    fs::create_dir_all(&artifacts)?;
    let (sources, part) = target.seeds;
    for path in sources.iter().flat_map(|source| files_under(&testdata::folder().join(source))) {
        let seed = [part(&fs::read(&path)?), &[0; KNOBS_LEN]].concat();
        fs::write(corpus.join(path.file_name().unwrap_or_default()), seed)?;
    }

    let log_path = artifacts.join("log");
    let mut fuzzer = Command::new(programs.join(target.name));
    fuzzer.args(["-max_len=4096", "-timeout=20", "-print_final_stats=1"]);
    fuzzer
        .arg(format!("-max_total_time={seconds}"))
        .arg(format!("-artifact_prefix={}/", artifacts.display()));
    let status = fuzzer.arg(&corpus).stderr(File::create(&log_path)?).status()?;
    let log = String::from_utf8_lossy(&fs::read(&log_path)?).into_owned();
    let after = |label| log.rsplit_once(label).and_then(|(_, rest)| rest.split_whitespace().next());
    let cause =
        log.lines().skip_while(|line| !line.contains("panicked") && !line.contains("ERROR"));
    ensure!(
        status.success(),
        "{:.600}\n{:12}input {}, log {}",
        cause.take(4).collect::<Vec<_>>().join(" "),
        "",
        after("Test unit written to").unwrap_or("unknown"),
        log_path.display(),
    );
    let (runs, edges) = (after("number_of_executed_units:"), after(" cov:"));
    Ok(format!(
        "{} runs in {seconds} s, {} edges, no finding",
        runs.unwrap_or("?"),
        edges.unwrap_or("?")
    ))
}
