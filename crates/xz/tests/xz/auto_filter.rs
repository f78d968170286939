use lzmakit_stream::{Encode, Flush, Threads};
use lzmakit_testkit::{self as kit, Rng, Split, data, filterable};
use lzmakit_xz::{Architecture, EncodedBlock, Filter, XzEncoder};

use crate::encode::blocks;
use crate::reference::*;

const PART: usize = 128 << 10;
const DELTA: Filter = Filter::Delta { distance: 2 };

fn filters(file: &[u8]) -> Vec<Vec<Filter>> {
    blocks(file).iter().map(|(_, header)| header.filters().to_vec()).collect()
}

#[test]
fn blocks_follow_the_kinds_of_data_and_the_choices_are_told() {
    let rng = &mut Rng::new(1);
    let parts =
        [filterable::x86(rng, PART), filterable::signal(rng, 2, 9 * PART), data::text(rng, PART)];
    let (data, options) = (parts.concat(), quick().with_auto_filter());
    let file = encode(&options, &data);
    assert_both_decode(&file, &data);
    assert!(file.len() < encode(&quick(), &data).len() * 9 / 10);
    let x86 = Architecture::X86.into();
    assert_eq!(filters(&file), [vec![x86], vec![DELTA], vec![DELTA], vec![]]);

    let mut encoder = XzEncoder::new(&options.with_threads(Threads::new(3))).unwrap();
    assert!(kit::encode(&mut encoder, &data, Split::Random(1)) == file);
    let told = encoder
        .chosen_filters()
        .iter()
        .map(|choice| (choice.offset(), choice.size(), choice.filter()));
    let part = PART as u64;
    assert!(told.eq([
        (0, part, Some(x86)),
        (part, 9 * part, Some(DELTA)),
        (10 * part, part, None)
    ]));
    encoder.reset();
    assert_eq!(encoder.chosen_filters(), []);
}

#[test]
fn a_single_block_stays_single_and_risks_no_delta_on_data_unseen() {
    let rng = &mut Rng::new(2);
    let options = quick().with_auto_filter().with_single_block();
    let signal = filterable::signal(rng, 2, 1 << 20);
    assert_eq!(filters(&encode(&options, &signal[..PART])), [[DELTA]]);
    assert_eq!(filters(&encode(&options, &[signal, data::text(rng, PART)].concat())), [[]]);
}

#[test]
fn the_users_own_filter_is_kept() {
    let code = filterable::x86(&mut Rng::new(3), PART);
    assert_eq!(filters(&encode(&quick().with_auto_filter().with_filter(DELTA), &code)), [[DELTA]]);
}

#[test]
fn a_sync_flush_pushes_out_what_a_chosen_branch_filter_holds() {
    let code = filterable::x86(&mut Rng::new(4), PART);
    let mut encoder = XzEncoder::new(&quick().with_auto_filter()).unwrap();
    assert!(
        their_verdict(&kit::encode_with(&mut encoder, &code, Split::Whole, Flush::Sync)).0 == code
    );
}

#[test]
fn a_block_encoded_apart_chooses_too() {
    let signal = filterable::signal(&mut Rng::new(5), 2, PART);
    let size = |options| EncodedBlock::encode(&signal, &options).unwrap().bytes().len();
    assert_eq!(size(quick().with_auto_filter()), size(quick().with_filter(DELTA)));
}
