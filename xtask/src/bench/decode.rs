//! Decompressing a corpus.

use std::slice;

use anyhow::Result;

use super::contenders::{Level, ZstdLevel};
use super::corpus::Corpus;
use super::race::Input;
use super::table::{COST_HEADINGS, Table, cost_cells, times};
use super::{Bench, kept};

/// The pieces that [`threads`] cuts the corpus into.
const PIECES: usize = 24;

pub(super) fn one_block(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let contenders = &bench.contenders;
    let mut decoders =
        vec![contenders.liblzma(None), contenders.lzk(None, 1), contenders.lzk(None, 2)];
    decoders.extend(contenders.seven_zip(None).into_iter().chain(contenders.lzma_rust2(None)));
    let mut inputs = vec![corpus.packed(bench)?; decoders.len()];
    let mut notes = "Each file is one block from liblzma at level 6, with its CRC64 verified. \
                     Speed is against liblzma."
        .to_owned();
    if let Some((encoder, decoder)) =
        contenders.zstd(Some(ZstdLevel::DECODED)).zip(contenders.zstd(None))
    {
        decoders.push(decoder);
        inputs.push(kept::packed(&encoder, &corpus.files)?);
        notes += &format!(" zstd decodes its own files of level {}.", ZstdLevel::DECODED);
    }
    let scores = bench.race_decoders_on(&decoders, &inputs)?;

    let mut table =
        Table::new(&["decoder"], &[&["speed", "slowest file"][..], &COST_HEADINGS].concat());
    for score in &scores {
        let slowest = corpus.worst_file(score.speeds_against(&scores[0]), f64::min, times);
        let cells = [score.name.clone(), times(score.speed_against(&scores[0])), slowest];
        table.row(cells.into_iter().chain(cost_cells(corpus.size(), score.cost())));
    }
    Ok(format!("{table}\n{}\n{notes}\n", corpus.caption()))
}

pub(super) fn threads(bench: &Bench, corpus: &Corpus) -> Result<String> {
    let (contenders, scratch) = (&bench.contenders, bench.scratch.path());
    let data = corpus.joined()?;
    let piece_len = data.len().div_ceil(PIECES).next_multiple_of(1 << 16);
    let whole = Input::create(scratch, "the whole corpus", &data)?;
    let mut pieces = Input { files: Vec::new(), ..whole.clone() };
    for piece in data.chunks(piece_len) {
        pieces.files.extend(Input::create(scratch, "a piece", piece)?.files);
    }

    let lzk = contenders.lzk(Some(Level::plain(3)), 2);
    let blocks =
        whole.packed_by(&lzk.clone().with(&format!("--block-size={piece_len}")), scratch)?;
    let streams = pieces.packed_by(&lzk, scratch)?;
    let mut cases = vec![
        ("many blocks, from a file", blocks.clone(), false),
        ("many blocks, from a pipe", blocks, true),
        ("many streams, from a file", streams.clone(), false),
        ("many streams, from a pipe", streams, true),
    ];
    let mut notes = format!("All files joined, and cut into pieces of {} KiB.", piece_len >> 10);
    match contenders.seven_zip(Some(Level::plain(2))) {
        Some(seven_zip) => {
            let chunked = seven_zip.with(&format!("-mmt=2 -m0c={piece_len}b"));
            let packed = whole.packed_by(&chunked, scratch)?;
            cases.push(("one block with dictionary resets, by 7-Zip", packed, false));
        }
        None => notes += " Dictionary resets were not run: they need 7-Zip.",
    }

    let figures = [&["one thread, MB/s", "gain from two"][..], &COST_HEADINGS].concat();
    let mut table = Table::new(&["lzk on two threads"], &figures);
    for (name, input, piped) in cases {
        let decoders = [1, 2].map(|threads| contenders.lzk(None, threads));
        let decoders = decoders.map(|decoder| if piped { decoder.piped() } else { decoder });
        let scores = bench.race_decoders(&decoders, slice::from_ref(&input))?;
        let [one_thread, ..] = cost_cells(corpus.size(), scores[0].cost());
        let cells = [name.into(), one_thread, times(scores[1].speed_against(&scores[0]))];
        table.row(cells.into_iter().chain(cost_cells(corpus.size(), scores[1].cost())));
    }
    Ok(format!("{table}\n{}\n{notes}\n", corpus.caption()))
}
