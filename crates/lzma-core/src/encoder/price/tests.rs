//! A wrong price still round-trips, so these tests compare the tables with the real coder.

use alloc::vec::Vec;

use lzmakit_rangecoder::{BitSink, Probability, RangeEncoder};
use lzmakit_testkit::{Rng, data, for_seeds};

use super::bits::{Meter, Price, Trainer};
use super::{PlainPrices, PriceModel, Stale};
use crate::Properties;
use crate::encoder::emit::{Coder, Distance, Packet};
use crate::model::{MAX_LEN, MIN_LEN};

/// Packets start at or after this index, so that every distance lies inside the text.
const FIRST_INDEX: usize = 1 << 17;

fn any_packet(rng: &mut Rng, coder: &Coder) -> Packet {
    let len = MIN_LEN - 1 + rng.size(MAX_LEN - 1);
    match rng.within(0..=4) {
        0 | 1 => Packet::LITERAL,
        2 => Packet::copy(if rng.one_in(2) { 1 } else { len }, coder.reps.last()),
        3 => Packet::copy(len, rng.pick(&coder.reps.0)),
        _ => Packet::copy(len, Distance(rng.size(FIRST_INDEX) as u32)),
    }
}

/// A coder with any properties, whose probabilities have all moved away from even.
fn trained_coder(rng: &mut Rng, text: &[u8]) -> Coder {
    let [lc, lp, pb] = [3, 2, 4].map(|most| rng.within(0..=most) as u32);
    let mut coder = Coder::new();
    coder.reset(Properties::new(lc, lp, pb).unwrap());
    for index in FIRST_INDEX..text.len() {
        let packet = any_packet(rng, &coder);
        coder.packet(&mut Trainer, text, index, packet);
    }
    coder
}

/// The price of `packet` as a parser adds it up from the tables.
fn table_price(coder: &Coder, text: &[u8], index: usize, packet: Packet) -> u32 {
    let Coder { properties, state, reps, .. } = *coder;
    let (mut price_model, mut prices) = (PriceModel::default(), PlainPrices::new());
    price_model.start_from(Some(coder), properties);
    price_model.begin(index, reps);
    prices.refresh(&coder.model, 1 << properties.pb(), Stale::ALL);

    let (pos_state, len, distance) = (properties.pos_state(index), packet.len(), packet.distance());
    let kinds = prices.kinds[pos_state][state.index()];
    match reps.0.iter().position(|&rep| rep == distance) {
        _ if packet == Packet::LITERAL => {
            (kinds.literal + price_model.literals.at(properties, text, index, state, reps.last())).0
        }
        Some(_) if len == 1 => kinds.short_rep,
        Some(rep) => kinds.reps[rep] + prices.rep_length.get(pos_state, len),
        None => {
            kinds.new_distance
                + prices.match_length.get(pos_state, len)
                + prices.distance(distance, len)
        }
    }
}

#[test]
fn the_tables_give_the_sum_of_the_bits_that_the_coder_codes() {
    for_seeds(12, |rng| {
        let text = data::text(rng, FIRST_INDEX + 4000);
        let mut coder = trained_coder(rng, &text);
        for index in FIRST_INDEX..FIRST_INDEX + 250 {
            let (packet, mut meter) = (any_packet(rng, &coder), Meter::default());
            let from_tables = table_price(&coder, &text, index, packet);
            coder.packet(&mut meter, &text, index, packet);
            assert_eq!(from_tables, meter.0.0, "{packet:?}");
        }
    });
}

#[test]
fn prices_add_up_to_the_bytes_that_the_range_encoder_writes() {
    let rng = &mut Rng::new(1);
    let text = data::text(rng, FIRST_INDEX + 30_000);
    let mut coder = trained_coder(rng, &text);
    let (mut twin, mut meter, mut encoder) = (coder.clone(), Meter::default(), RangeEncoder::new());
    for index in FIRST_INDEX..text.len() {
        let packet = any_packet(rng, &coder);
        coder.packet(&mut encoder.writer(), &text, index, packet);
        twin.packet(&mut meter, &text, index, packet);
    }
    let mut bytes = Vec::new();
    encoder.finish(&mut bytes);
    let priced = (meter.0.0 / Price::bits(8).0) as usize;
    assert!(priced.abs_diff(bytes.len()) < bytes.len() / 1000, "{priced} for {}", bytes.len());
}

#[test]
fn the_price_of_a_bit_is_its_negative_logarithm() {
    let (rng, mut probability) = (&mut Rng::new(2), Probability::EVEN);
    for step in 0..20_000 {
        // Long stretches of each bit reach both ends of the range.
        Trainer.bit(&mut probability, rng.one_in(200) != (step / 500 % 2 == 0));
        let of_zero = (f64::from(probability.of_zero()) + 0.5) / 2048.0;
        for (bit, chance) in [(false, of_zero), (true, 1.0 - of_zero)] {
            let error = f64::from(Price::of(probability, bit).0) + 256.0 * chance.log2();
            assert!(error.abs() <= 1.0, "{probability:?} is off by {error} for {bit}");
        }
    }
}
