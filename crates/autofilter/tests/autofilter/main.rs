//! The choices, judged by what the encoder then makes of the data.

use lzmakit_autofilter::{choose, plan};
use lzmakit_filters::{Architecture, Filter};
use lzmakit_lzma_core::{Level, LzmaOptions};
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::encode_to_vec;
use lzmakit_testkit::{Rng, data, filterable, for_seeds};

const PART: usize = 256 << 10;

fn lzma() -> LzmaOptions {
    LzmaOptions::new(Level::FASTEST).with_dictionary_size(4 << 20)
}

fn packed_size(data: &[u8], filter: Option<Filter>) -> usize {
    let mut data = data.to_vec();
    filter.inspect(|filter| filter.encode(&mut data).unwrap());
    encode_to_vec(&mut Lzma2Encoder::new(&lzma()).unwrap(), &data).unwrap().len()
}

fn filters_of_plan(data: &[u8]) -> Vec<(usize, Option<Filter>)> {
    plan(data, &lzma()).iter().map(|span| (span.size(), span.filter())).collect()
}

#[test]
fn code_gets_its_branch_filter() {
    let rng = &mut Rng::new(1);
    for len in [20_000, PART] {
        assert_eq!(choose(&filterable::x86(rng, len), &lzma()), Some(Architecture::X86.into()));
        assert_eq!(choose(&filterable::arm64(rng, len), &lzma()), Some(Architecture::Arm64.into()));
    }
}

#[test]
fn signals_get_their_distance() {
    for distance in [1, 2, 3, 4, 6, 24, 64] {
        let signal = filterable::signal(&mut Rng::new(2), distance as usize, 100_000);
        assert_eq!(choose(&signal, &lzma()), Some(Filter::Delta { distance }));
    }
}

#[test]
fn other_data_gets_none() {
    let rng = &mut Rng::new(3);
    let others = [
        data::text(rng, PART),
        data::random(rng, PART),
        data::periodic(rng, 7, PART),
        vec![0; PART],
    ];
    for data in others {
        assert_eq!(filters_of_plan(&data), [(PART, None)]);
    }
}

#[test]
fn copies_of_code_are_not_made_to_differ() {
    let rng = &mut Rng::new(4);
    for len in [100_000, 100_003] {
        let programs = [
            (filterable::x86(rng, len), Architecture::X86),
            (filterable::arm64(rng, len), Architecture::Arm64),
        ];
        for (code, architecture) in programs {
            let copies = code.repeat(2);
            assert!(packed_size(&copies, Some(architecture.into())) > packed_size(&copies, None));
            assert_eq!(filters_of_plan(&copies), [(copies.len(), None)]);
        }
    }
}

#[test]
fn each_kind_of_data_gets_its_own_span() {
    let rng = &mut Rng::new(5);
    let parts = [
        filterable::x86(rng, PART),
        filterable::signal(rng, 3, PART),
        filterable::arm64(rng, PART),
    ];
    let filters =
        [Architecture::X86.into(), Filter::Delta { distance: 3 }, Architecture::Arm64.into()];
    assert_eq!(filters_of_plan(&parts.concat()), filters.map(|filter| (PART, Some(filter))));
}

#[test]
fn no_cut_parts_a_copy_from_its_original() {
    let rng = &mut Rng::new(6);
    let (noise, signal) = (data::random(rng, PART), filterable::signal(rng, 2, PART / 4));
    assert_eq!(filters_of_plan(&[&noise[..], &signal, &data::random(rng, PART)].concat()).len(), 3);
    assert_eq!(filters_of_plan(&[&noise[..], &signal, &noise].concat()).len(), 1);
}

#[test]
fn a_plan_covers_the_data_and_never_loses_a_thousandth() {
    for_seeds(60, |rng| {
        let mut data = Vec::new();
        for _ in 0..rng.within(1..=4) {
            let (len, channels) = (rng.within(0..=150_000), rng.size(8));
            data.extend(match rng.within(0..=4) {
                0 => filterable::x86(rng, len),
                1 => filterable::arm64(rng, len),
                2 => filterable::signal(rng, channels, len),
                3 => data[data.len().saturating_sub(len)..].to_vec(),
                _ => data::mixed(rng, len),
            });
        }
        let plain = packed_size(&data, None);
        let (mut rest, mut planned) = (&data[..], 0);
        for (size, filter) in filters_of_plan(&data) {
            planned += packed_size(rest.split_off(..size).unwrap(), filter);
        }
        assert!(rest.is_empty());
        let chosen = packed_size(&data, choose(&data, &lzma()));
        assert!(planned.max(chosen) <= plain + plain / 1000, "{planned} and {chosen} for {plain}");
    });
}

#[test]
fn data_of_any_small_size_is_planned() {
    let rng = &mut Rng::new(7);
    let data = [filterable::signal(rng, 2, 16 << 10), filterable::x86(rng, 400)].concat();
    for len in (0..400).chain(data.len() - 402..data.len()).step_by(3) {
        assert_eq!(filters_of_plan(&data[..len]).iter().map(|&(size, _)| size).sum::<usize>(), len);
    }
}
