//! The price model: a parser's own copy of the probabilities, trained on its packets as it goes.

use alloc::vec::Vec;

use lzmakit_matchfinder::Text;

use super::bits::Trainer;
use super::literals::LiteralPrices;
use super::refresh::{Age, Stale};
use crate::Properties;
use crate::encoder::emit::{Coder, Packet, Reps};
use crate::model::FIRST_HIGH_LEN;

#[derive(Debug, Default)]
pub(crate) struct PriceModel {
    pub(crate) coder: Coder,
    pub(crate) literals: LiteralPrices,
    copies: Age,
    long_copies: Age,
    near_copies: Age,
    /// The count of literals that the model was trained on in this slice, and of all bytes.
    literal_count: usize,
    byte_count: usize,
    /// The newest packets of the best path, last first, which the model has not seen yet.
    pub(crate) pending: Vec<Packet>,
    /// The index up to which the model has seen packets.
    pub(crate) trained_to: usize,
}

impl PriceModel {
    pub(crate) const fn memory_usage(literal_contexts: usize) -> u64 {
        Coder::memory_usage(literal_contexts) + LiteralPrices::memory_usage(literal_contexts)
    }

    /// Copies `model`, or starts with even probabilities and `properties`.
    pub(crate) fn start_from(&mut self, model: Option<&Coder>, properties: Properties) {
        // A coder that has only stored bytes so far has no model yet.
        let age = match model.filter(|model| !model.literals.is_empty()) {
            Some(model) => {
                self.coder.copy_from(model);
                Age::MATURE
            }
            None => {
                self.coder.reset(properties);
                Age::default()
            }
        };
        (self.literal_count, self.byte_count) = (0, 0);
        self.literals.reset(self.coder.literals.len(), age);
        (self.copies, self.long_copies, self.near_copies) = (age, age, age);
    }

    /// Whether less than a sixth of the slice so far was literals.
    pub(crate) fn is_nearly_all_copies(&self) -> bool {
        6 * self.literal_count < self.byte_count
    }

    /// Starts a stretch at `index`.
    pub(crate) fn begin(&mut self, index: usize, reps: Reps) {
        (self.coder.reps, self.trained_to) = (reps, index);
        self.literals.refresh(&self.coder.literals, 1);
    }

    /// Trains on the pending packets, of which the first starts at `index`, up to the index
    /// `settled`. Returns the index of the first that is left. The best path may have changed
    /// before `trained_to` since the last call; that only makes the prices a little less exact.
    #[inline(always)]
    pub(crate) fn train(&mut self, text: Text<'_>, mut index: usize, settled: usize) -> usize {
        let bytes = text.bytes();
        while let Some(packet) = self.pending.pop_if(|packet| index + packet.len() <= settled) {
            let end = index + packet.len();
            self.byte_count += packet.len();
            if packet == Packet::LITERAL {
                self.literal_count += 1;
                self.literals.count(self.coder.properties.literal_context(index, bytes[index - 1]));
            } else {
                self.copies.count(true);
                self.long_copies.count(packet.len() >= FIRST_HIGH_LEN);
                self.near_copies.count(!packet.distance().is_far());
            }
            self.coder.packet(&mut Trainer, bytes, index, packet);
            (index, self.trained_to) = (end, end);
        }
        index
    }

    /// Trains on `packets` that were chosen without a parse, and end at the index `end`.
    pub(crate) fn train_on(&mut self, text: Text<'_>, end: usize, packets: &[Packet]) {
        self.coder.reps = Reps::left_by(packets);
        self.pending.clear();
        self.pending.extend(packets.iter().rev());
        self.train(text, end - packets.iter().map(|packet| packet.len()).sum::<usize>(), end);
    }

    /// Sets `forecast` to the model as the pending packets, from `index` on, would leave it, but
    /// for the literal tables. The newest packet is left out, since it is mostly cut short.
    #[inline(always)]
    pub(crate) fn anticipate(&self, mut index: usize, forecast: &mut Coder) {
        let Coder { properties, ref model, state, reps, .. } = self.coder;
        forecast.model.clone_from(model);
        (forecast.properties, forecast.state, forecast.reps) = (properties, state, reps);
        for &packet in self.pending.iter().skip(1).rev() {
            if forecast.is_literal(packet) {
                forecast.literal_flag(&mut Trainer, index);
            } else {
                forecast.copy(&mut Trainer, index, packet);
            }
            index += packet.len();
        }
    }

    /// Renews the literal prices that are due, and says which others are. `interval` is the count
    /// of packets after which prices are too old.
    #[inline(always)]
    pub(crate) fn refresh(&mut self, interval: u32) -> Stale {
        self.literals.refresh(&self.coder.literals, 2 * interval);
        Stale {
            common: self.copies.take_due(interval),
            high_lens: self.long_copies.take_due(interval),
            near_footers: self.near_copies.take_due(2 * interval),
        }
    }
}
