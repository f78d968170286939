//! Criterion benches, a module for each layer: `cargo layers [FILTER]`.

mod checks;
mod coders;
mod filters;
mod matchfinder;
mod rangecoder;

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput};
use lzmakit_testkit::{Rng, data};

/// The bytes that one iteration works on.
const LEN: usize = 1 << 20;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    checks::bench(&mut criterion);
    filters::bench(&mut criterion);
    rangecoder::bench(&mut criterion);
    matchfinder::bench(&mut criterion);
    coders::bench(&mut criterion);
    criterion.final_summary();
}

fn layer<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Bytes(LEN as u64));
    group
}

fn text() -> Vec<u8> {
    data::text(&mut Rng::new(1), LEN)
}
