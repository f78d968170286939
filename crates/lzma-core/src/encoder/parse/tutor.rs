//! A parser's own copy of the model, which learns from the parse as it is made.

use alloc::vec::Vec;

use lzmakit_matchfinder::Text;

use super::literals::LiteralPrices;
use crate::Properties;
use crate::encoder::coder::Coder;
use crate::encoder::packet::{Packet, Reps};
use crate::encoder::price::Trainer;
use crate::model::FIRST_HIGH_LEN;

/// Which prices the model has moved away from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stale {
    pub(super) common: bool,
    pub(super) high_lens: bool,
    pub(super) near_footers: bool,
}

impl Stale {
    pub(super) const ALL: Self = Self { common: true, high_lens: true, near_footers: true };
}

/// Counts uses of a group of probabilities, and says when its prices are due again: soon while
/// it is still learning, and every `interval` uses after that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Age {
    uses: u32,
    due: u32,
}

impl Age {
    const MATURE: Self = Self { uses: 1024, due: 0 };

    #[inline(always)]
    pub(super) fn count(&mut self, used: bool) {
        self.uses += u32::from(used);
    }

    #[inline(always)]
    pub(super) fn take_due(&mut self, interval: u32) -> bool {
        let is_due = self.uses >= self.due;
        if is_due {
            self.due = self.uses + interval.min(4 + self.uses / 4);
        }
        is_due
    }
}

#[derive(Debug, Default)]
pub(super) struct Tutor {
    pub(super) coder: Coder,
    pub(super) literals: LiteralPrices,
    copies: Age,
    long_copies: Age,
    near_copies: Age,
    /// The newest packets, last first.
    pub(super) lesson: Vec<Packet>,
    /// The index up to which the model has seen packets.
    pub(super) taught: usize,
}

impl Tutor {
    pub(super) const fn memory_usage(literal_contexts: usize) -> u64 {
        Coder::memory_usage(literal_contexts) + LiteralPrices::memory_usage(literal_contexts)
    }

    /// Takes over what `model` knows, or starts from nothing with `properties`.
    pub(super) fn start_from(&mut self, model: Option<&Coder>, properties: Properties) {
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
        self.literals.reset(self.coder.literals.len(), age);
        (self.copies, self.long_copies, self.near_copies) = (age, age, age);
    }

    /// Starts a stretch at `index`.
    pub(super) fn begin(&mut self, index: usize, reps: Reps) {
        (self.coder.reps, self.taught) = (reps, index);
        self.literals.refresh(&self.coder.literals, 1);
    }

    /// Learns from the lesson, whose first packet starts at `index`, as far as `settled`. The path
    /// may since have changed before `taught`; the model need not be exact. Returns the index of
    /// the first packet that is left in the lesson.
    #[inline(always)]
    pub(super) fn learn(&mut self, text: Text<'_>, mut index: usize, settled: usize) -> usize {
        let bytes = text.bytes();
        while let Some(packet) = self.lesson.pop_if(|packet| index + packet.len() <= settled) {
            let end = index + packet.len();
            if packet == Packet::LITERAL {
                self.literals.count(self.coder.properties.literal_context(index, bytes[index - 1]));
            } else {
                self.copies.count(true);
                self.long_copies.count(packet.len() >= FIRST_HIGH_LEN);
                self.near_copies.count(!packet.distance().is_far());
            }
            self.coder.packet(&mut Trainer, bytes, index, packet);
            (index, self.taught) = (end, end);
        }
        index
    }

    /// Learns from `packets` that were chosen without a parse, and end at the index `end`.
    pub(super) fn witness(&mut self, text: Text<'_>, end: usize, packets: &[Packet]) {
        self.coder.reps = Reps::left_by(packets);
        self.lesson.clear();
        self.lesson.extend(packets.iter().rev());
        self.learn(text, end - packets.iter().map(|packet| packet.len()).sum::<usize>(), end);
    }

    /// Sets `guess` to the model as the rest of the lesson, from `index` on, would leave it, but
    /// for the literal tables. The newest packet is left out, since it is mostly cut short.
    #[inline(always)]
    pub(super) fn anticipate(&self, mut index: usize, guess: &mut Coder) {
        let Coder { properties, ref model, state, reps, .. } = self.coder;
        guess.model.clone_from(model);
        (guess.properties, guess.state, guess.reps) = (properties, state, reps);
        for &packet in self.lesson.iter().skip(1).rev() {
            if guess.is_literal(packet) {
                guess.announce_literal(&mut Trainer, index);
            } else {
                guess.copy(&mut Trainer, index, packet.len(), packet.distance());
            }
            index += packet.len();
        }
    }

    /// Renews the literal prices that are due, and says which others are. `interval` is the count
    /// of packets after which prices are too old.
    #[inline(always)]
    pub(super) fn refresh(&mut self, interval: u32) -> Stale {
        self.literals.refresh(&self.coder.literals, 2 * interval);
        Stale {
            common: self.copies.take_due(interval),
            high_lens: self.long_copies.take_due(interval),
            near_footers: self.near_copies.take_due(2 * interval),
        }
    }
}
