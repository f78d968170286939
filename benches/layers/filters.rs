//! liblzma runs a filter only behind a decompressor, so it is given stored LZMA2 chunks, and
//! `none/liblzma` shows what those cost alone.

use criterion::{Bencher, Criterion};
use liblzma::stream::{Action, Stream};
use lzmakit_filters::{Architecture, Filter};
use lzmakit_testkit::{Rng, data, machine_code, oracle};

use crate::LEN;

pub(crate) fn bench(criterion: &mut Criterion) {
    let (mut group, rng) = (crate::layer(criterion, "filters"), &mut Rng::new(2));
    let mut cases =
        Vec::from(Architecture::ALL.map(|each| (each.into(), machine_code(rng, each, LEN))));
    cases.extend(
        [1, 2, 3, 4, 6, 8, 9, 32]
            .map(|distance| (Filter::Delta { distance }, data::records(rng, LEN))),
    );

    group.bench_function("none/liblzma", |b| liblzma_decodes(b, &[], &cases[0].1));
    for (filter, mut bytes) in cases {
        group
            .bench_function(format!("{filter}/liblzma"), |b| liblzma_decodes(b, &[filter], &bytes));
        // Converting again finds the same instructions, so the buffer needs no restoring.
        group.bench_function(format!("{filter}/encode"), |b| b.iter(|| filter.encode(&mut bytes)));
        group.bench_function(format!("{filter}/decode"), |b| b.iter(|| filter.decode(&mut bytes)));
    }
}

fn liblzma_decodes(bencher: &mut Bencher, filters: &[Filter], bytes: &[u8]) {
    const STORED_AND_RESET: u8 = 1;
    let chunk = |chunk| [&[STORED_AND_RESET, 0xFF, 0xFF][..], chunk].concat();
    let stored: Vec<_> = bytes.chunks_exact(1 << 16).flat_map(chunk).chain([0]).collect();
    let (chain, mut output) = (oracle::before_lzma2(filters), vec![0; LEN + 1]);
    bencher.iter(|| {
        let mut decoder = Stream::new_raw_decoder(&chain).unwrap();
        decoder.process(&stored, &mut output, Action::Finish).unwrap();
        assert_eq!(decoder.total_out(), LEN as u64);
    });
}
