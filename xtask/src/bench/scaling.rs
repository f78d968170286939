//! Whether time per byte and memory stay flat as the input grows.

use std::fs::{self, File};
use std::io::Write;
use std::slice;

use anyhow::Result;

use super::Bench;
use super::corpus::Corpus;
use super::race::{Input, new_file};
use super::table::{COST_HEADINGS, Table, cost_cells, thousands};
use crate::digest::Digest;

const SEEK_LEN: usize = 4096;

pub(super) fn run(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let (contenders, data) = (&bench.contenders, corpus.joined()?);
    let figures = [&["level", "bytes", "seconds"][..], &COST_HEADINGS].concat();
    let mut table = Table::new(&["lzk"], &figures);
    for len in [100_000_000, 1_000_000_000].map(|len| bench.scale.of(len)) {
        let path = new_file(bench.scratch.path(), "")?;
        let mut file = File::create(&path)?;
        for start in (0..len).step_by(data.len()) {
            file.write_all(&data[..data.len().min(len - start)])?;
        }
        let plain = Input {
            name: format!("{len} bytes"),
            plain: Digest::of_file(&path)?,
            files: vec![path],
        };
        let middle: Vec<_> = data.iter().cycle().skip(len / 2).take(SEEK_LEN).copied().collect();

        for level in bench.levels_or("1")? {
            let encoded =
                bench.race_encoders(&[contenders.lzk(Some(level), 1)], slice::from_ref(&plain))?;
            let packed = Input { files: vec![bench.output_of(0)], ..plain.clone() };
            let decoded =
                bench.race_decoders(&[contenders.lzk(None, 1)], slice::from_ref(&packed))?;
            let seeker = contenders.lzk(None, 1).with(&format!("--range={}:{SEEK_LEN}", len / 2));
            let sought = bench
                .race_decoders(&[seeker], &[Input { plain: Digest::of(&middle), ..packed }])?;
            for (work, bytes, scores) in [
                ("compressing", len, encoded),
                ("decompressing", len, decoded),
                ("reading 4 KiB from the middle", SEEK_LEN, sought),
            ] {
                let cost = scores[0].cost();
                let cells = [
                    work.into(),
                    level.to_string(),
                    thousands(len as u64),
                    format!("{:.3}", cost.seconds),
                ];
                table.row(cells.into_iter().chain(cost_cells(bytes as u64, cost)));
            }
        }
        fs::remove_file(&plain.files[0])?;
    }
    Ok(format!("{table}\nThe {} corpus, repeated to each size; one thread.\n", corpus.name))
}
