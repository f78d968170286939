//! Streams that `lzk` writes and a reference tool reads, and the reverse.

use std::fs;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use lzmakit_filters::Architecture;
use lzmakit_testkit::{Rng, machine_code};

use super::Report;
use crate::process::Run;
use crate::samples;
use crate::tool::{Tool, command};
use crate::workspace::Programs;

const TOOLS: [Tool; 4] = [Tool::Xz, Tool::SevenZip, Tool::Lzip, Tool::Bsdtar];

/// Options that mean the same to xz and to `lzk`, tried on every sample.
const XZ_OPTIONS: [&str; 7] = [
    "-0 --check=none",
    "-3 --check=crc32",
    "-6",
    "-6e --check=sha256",
    "-1 -T2 --block-size=100KiB",
    "--lzma2=dict=4KiB,lc=0,lp=4,pb=4,mf=hc3,mode=fast",
    "--x86=start=99 --delta=dist=256 --delta=dist=2 --lzma2=preset=4,lc=4,mf=bt2",
];
const LZMA_OPTIONS: [&str; 3] =
    ["-Flzma -1", "-Flzma -6", "-Flzma --lzma1=dict=64KiB,lc=0,lp=2,pb=0,mf=bt3"];

/// One way to compress one sample.
struct Case<'a> {
    format: &'static str,
    options: String,
    sample: &'a str,
    data: &'a [u8],
}

pub(super) fn run(programs: &Programs, report: &mut Report) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let assortment = samples::assortment();
    let code = Architecture::ALL.map(|each| (each, machine_code(&mut Rng::new(3), each, 40_000)));
    let tools: Vec<_> = TOOLS.iter().filter_map(|&tool| Some((tool, report.tool(tool)?))).collect();

    let mut ours = Vec::new();
    for (sample, data) in &assortment {
        let xz = XZ_OPTIONS.map(|options| (".xz", options));
        let lzma = LZMA_OPTIONS.map(|options| (".lzma", options));
        let lzip = ["-Flzip -0", "-Flzip -6", "-Flzip -1e -T2"].map(|options| (".lz", options));
        for (format, options) in [&xz[..], &lzma, &lzip].concat() {
            ours.push(Case { format, options: options.into(), sample, data });
        }
    }
    for (architecture, data) in &code {
        let name = architecture.name();
        for options in [format!("--{name}"), format!("--{name}=start=4096")] {
            ours.push(Case { format: ".xz", options: options + " --lzma2", sample: name, data });
        }
        ours.push(Case { format: ".xz", options: "--auto-filter".into(), sample: name, data });
    }

    for case in &ours {
        let file = scratch.path().join(format!("ours{}", case.format));
        let written = programs.lzk().args(case.options.split(' ')).filter(case.data);
        report.check(case.format, "lzk writes", &case.name(), || Ok(fs::write(&file, written?)?));
        for (tool, path) in tools.iter().filter(|(tool, path)| reads(*tool, path, case)) {
            report.check(case.format, &format!("{} reads ours", tool.name()), &case.name(), || {
                case.confirm(&decompress(*tool, path, &file)?)
            });
        }
    }

    for (tool, path) in &tools {
        if *tool == Tool::Xz && !has_riscv(path) {
            report.not_run("the RISC-V filter against xz, which has it from 5.6 (7zz stands in)");
        }
        for case in theirs(*tool, path, &ours, &assortment, &code) {
            report.check(case.format, &format!("we read {}'s", tool.name()), &case.name(), || {
                let packed = compress(*tool, path, &case, scratch.path())?;
                for threads in ["-T1", "-T2"] {
                    let plain = programs.lzk().args(["-d", threads]).filter(&packed)?;
                    case.confirm(&if *tool == Tool::Bsdtar {
                        untar(path, &plain)?
                    } else {
                        plain
                    })?;
                }
                Ok(())
            });
        }
    }
    Ok(())
}

impl Case<'_> {
    fn name(&self) -> String {
        format!("{} with {}", self.sample, self.options)
    }

    fn confirm(&self, decoded: &[u8]) -> Result<()> {
        ensure!(decoded == self.data, "{} wrong bytes for {}", decoded.len(), self.data.len());
        Ok(())
    }
}

fn has_riscv(xz: &Path) -> bool {
    command(xz).args(["--riscv", "--lzma2"]).filter(&[]).is_ok()
}

/// Whether `tool` has all that it takes to read `case`.
fn reads(tool: Tool, path: &Path, case: &Case) -> bool {
    let may_use_riscv = case.sample == Architecture::RiscV.name();
    match tool {
        Tool::Xz => !may_use_riscv || has_riscv(path),
        Tool::SevenZip => case.format != ".lz",
        Tool::Lzip => case.format == ".lz",
        // libarchive cannot tell an empty stream from no stream, and guesses at .lzma headers.
        Tool::Bsdtar => {
            !may_use_riscv && !case.data.is_empty() && !case.options.contains("--lzma1")
        }
        _ => false,
    }
}

fn decompress(tool: Tool, path: &Path, file: &Path) -> Result<Vec<u8>> {
    match tool {
        Tool::Xz | Tool::Lzip => command(path).arg("-dc").arg(file).filter(&[]),
        Tool::SevenZip => command(path).args(["x", "-so"]).arg(file).filter(&[]),
        // bsdtar reads only archives; bsdcat, which comes with it, reads any stream.
        Tool::Bsdtar => command(&path.with_file_name("bsdcat")).arg(file).filter(&[]),
        _ => bail!("{} is no decompressor", tool.name()),
    }
}

/// What `tool` is asked to write.
fn theirs<'a>(
    tool: Tool,
    path: &Path,
    ours: &[Case<'a>],
    assortment: &'a [(&str, Vec<u8>)],
    code: &'a [(Architecture, Vec<u8>)],
) -> Vec<Case<'a>> {
    let on_every_sample = |ways: &[(&'static str, &str)]| -> Vec<_> {
        let cases = assortment.iter().flat_map(|(sample, data)| {
            ways.iter().map(|&(format, options)| Case {
                format,
                options: options.into(),
                sample,
                data,
            })
        });
        cases.collect()
    };
    match tool {
        Tool::Xz => ours
            .iter()
            .filter(|case| case.format != ".lz" && case.options != "--auto-filter")
            .filter(|case| reads(tool, path, case))
            .map(|case| Case { options: case.options.clone(), ..*case })
            .collect(),
        Tool::SevenZip => {
            let filtered = code.iter().map(|(architecture, data)| {
                let options = format!("-mf={}", samples::seven_zip_name(*architecture));
                Case { format: ".xz", options, sample: architecture.name(), data }
            });
            let ways = ["-mx1", "-mx9 -mcrc=32", "-mmt=2 -ms=on -m0=lzma2:d=64k:c=128k"];
            filtered.chain(on_every_sample(&ways.map(|options| (".xz", options)))).collect()
        }
        Tool::Lzip => {
            on_every_sample(&[(".lz", "-0"), (".lz", "-6 -s5000"), (".lz", "-1 -b100kB")])
        }
        Tool::Bsdtar => on_every_sample(&[(".xz", "--xz"), (".lzma", "--lzma"), (".lz", "--lzip")]),
        _ => Vec::new(),
    }
}

fn compress(tool: Tool, path: &Path, case: &Case, scratch: &Path) -> Result<Vec<u8>> {
    let (mut program, options) = (command(path), case.options.split(' '));
    match tool {
        Tool::Xz | Tool::Lzip => program.args(options).filter(case.data),
        Tool::SevenZip => {
            program.args(["a", "-txz", "-an", "-si", "-so"]).args(options).filter(case.data)
        }
        Tool::Bsdtar => {
            // Through a file, since on a pipe bsdtar pads the stream to a tape block.
            fs::write(scratch.join("member"), case.data)?;
            program.current_dir(scratch).args(options).args(["-cf", "tar", "member"]).text()?;
            Ok(fs::read(scratch.join("tar"))?)
        }
        _ => bail!("{} is no compressor", tool.name()),
    }
}

fn untar(bsdtar: &Path, tar: &[u8]) -> Result<Vec<u8>> {
    ensure!(
        tar.starts_with(b"member\0") || tar.starts_with(b"PaxHeader"),
        "the tar is still packed"
    );
    command(bsdtar).args(["-xOf", "-"]).filter(tar)
}
