//! From options to the settings of each stage.

use alloc::sync::Arc;

use lzmakit_blocks::Cores;
use lzmakit_matchfinder::{Alphabet, Classic, Finder, Method, Rung, Structure};
use lzmakit_stream::{Error, ErrorKind, Result, Threads};

use super::ladders::RungShape;
use super::options::{LzmaOptions, MatchFinder};
use super::presets::{Parse, Preset, PropertySearch};
use crate::Properties;
use crate::model::MAX_LEN;

/// How many slices older than its own a parser's model is, and so how many threads one stream can
/// keep busy.
const LAG: usize = 16;
/// Threads wait for one another at the start of a block and at the end of a batch, so each should
/// get many slices.
const SLICES_PER_THREAD: usize = 24;
/// A short block gets no more threads than can have this many slices each.
const MIN_SLICES_PER_THREAD: usize = 16;
/// One default block at level 6. A longer batch would only cost memory.
const MAX_BATCH_SLICES: usize = 96;
/// The direct table holds too little of a larger dictionary.
const MAX_DIRECT_DICTIONARY: u32 = 2 << 20;
/// A larger dictionary does not make an encoder wait for more input.
const MAX_OPENING: u32 = 64 << 20;
/// A chunk that turns out not to shrink is copied from the window.
const MIN_HISTORY: u32 = 128 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) dictionary_size: u32,
    pub(crate) preset_dictionary: Option<Arc<[u8]>>,
    /// The properties to begin with.
    pub(crate) properties: Properties,
    /// How to choose others, if they are open and the format can change them.
    pub(crate) property_search: Option<PropertySearch>,
    /// On how much of the first input to choose them by a trial instead; zero for no trial.
    pub(crate) trial_len: usize,
    pub(crate) method: Method,
    pub(crate) parse: Parse,
    pub(crate) nice_len: usize,
    /// How much of a stream is gathered before any is encoded. A ladder's tables grow with the input,
    /// and knowing its length from the start saves 0.2% at level 6 and 0.5% at level 9.
    pub(crate) opening_len: u32,
    pub(crate) slice_len: usize,
    pub(crate) lag: usize,
    pub(crate) threads: usize,
    pub(crate) cores: Cores,
}

impl Plan {
    pub(crate) fn new(options: &LzmaOptions, chunked: bool) -> Result<Self> {
        options.validate()?;
        let mut preset = Preset::new(options.level(), options.mode);
        if options.match_finder != MatchFinder::Ladder
            || options.dictionary_size() > MAX_DIRECT_DICTIONARY
        {
            preset = preset.with_finder();
        }
        let is_extreme = preset.parse == Parse::Extreme;
        let opening = if chunked && preset.parse.needs_model() {
            Properties::WITHOUT_POS_STATES
        } else {
            Properties::DEFAULT
        };
        let properties = options.properties().unwrap_or(opening);
        if chunked && !properties.fits_lzma2() {
            return Err(Error::new(ErrorKind::InvalidOption, "lc + lp is at most 4 in LZMA2"));
        }
        let nice_len = options.nice_len.map_or(MAX_LEN, |len| len as usize);
        let method = method(options, &preset, nice_len);
        let waits = !options.is_prompt && matches!(&method, Method::Ladder(it) if !it.is_empty());
        // Each slice costs a few hundred bytes for starting from an older model, and long ones cost
        // memory.
        let share: usize = 1 << (options.dictionary_size() / 32).ilog2();
        let slice_len = match preset.parse {
            Parse::Direct(_) | Parse::Lazy => 128 << 10,
            Parse::Optimal(_) => share.clamp(128 << 10, 256 << 10),
            Parse::Extreme => share.clamp(64 << 10, 512 << 10),
        };
        let lag = if is_extreme { LAG / 2 } else { LAG };
        // The direct parser and the coder each take the slices in order.
        let most_threads = if matches!(preset.parse, Parse::Direct(_)) { 2 } else { lag };
        let threads =
            if cfg!(feature = "threads") { options.threads().get().min(most_threads) } else { 1 };
        Ok(Self {
            dictionary_size: options.dictionary_size(),
            preset_dictionary: options.preset_dictionary.clone(),
            properties,
            property_search: (chunked && options.properties().is_none())
                .then_some(preset.property_search),
            trial_len: if is_extreme && options.properties().is_none() {
                (32 * share.min(64 << 10)).max(256 << 10)
            } else {
                0
            },
            method,
            parse: preset.parse,
            nice_len,
            opening_len: if waits { options.dictionary_size().min(MAX_OPENING) } else { 0 },
            slice_len,
            lag,
            threads,
            cores: options.shared_cores.clone().unwrap_or_else(|| Cores::new(options.threads())),
        })
    }

    /// How many threads one long block keeps busy nearly all the time. Further threads do more on
    /// another block, because the stages that take the slices in order hold them up here.
    /// `cargo xtask bench --suites simulate` shows the effect of these numbers.
    fn threads_per_block(&self) -> usize {
        match (&self.method, self.parse) {
            // Chains and trees are one stage, which takes most of the time.
            (Method::Classic(_), _) => 1,
            // The coding stage takes a third of the time or more.
            (_, Parse::Direct(_) | Parse::Lazy) => 1,
            (_, Parse::Optimal(_)) => 6,
            (_, Parse::Extreme) => 4,
        }
    }

    /// The rows that hold the nearest matches of two, three and four bytes in a slice of `alphabet`.
    pub(crate) fn short_rows(&self, alphabet: Alphabet) -> [usize; 3] {
        [2, 3, 4].map(|len| {
            let row = match &self.method {
                Method::Ladder(rungs) => {
                    rungs.iter().position(|rung| rung.key_len_for(alphabet) >= len)
                }
                method => method.key_lens().position(|key_len| key_len >= len),
            };
            row.unwrap_or(0)
        })
    }

    /// How many bytes before the pending ones the window keeps.
    pub(crate) fn history(&self) -> u32 {
        self.dictionary_size.max(MIN_HISTORY) + Finder::LAG
    }

    /// How much input is encoded at a time.
    pub(crate) fn batch_len(&self) -> usize {
        let threads = self.threads.min(self.threads_per_block().max(2));
        let slices =
            if threads == 1 { 1 } else { (threads * SLICES_PER_THREAD).min(MAX_BATCH_SLICES) };
        (slices * self.slice_len).max(self.trial_len)
    }

    /// Room for what `input_len` bytes give, with an open chunk from before them. Random data grows
    /// by a seventieth in LZMA1.
    pub(crate) const fn output_len(input_len: usize) -> usize {
        input_len + input_len / 16 + if input_len > 1 << 16 { 1 << 17 } else { 64 }
    }

    /// The most slices whose packets exist at once while `threads` threads work.
    pub(crate) const fn slices_in_flight(threads: usize) -> usize {
        2 * threads - 1
    }

    pub(crate) fn max_literal_contexts(&self) -> usize {
        if self.property_search.is_some() || self.trial_len > 0 {
            16
        } else {
            self.properties.literal_contexts()
        }
    }
}

impl LzmaOptions {
    /// How many threads a block of `block_size` bytes should get before another block is started.
    #[doc(hidden)]
    pub fn threads_per_block(&self, block_size: u64) -> Threads {
        Plan::new(self, false).map_or(Threads::ONE, |plan| {
            let fed = block_size / (MIN_SLICES_PER_THREAD * plan.slice_len) as u64;
            Threads::new(fed.clamp(1, plan.threads_per_block() as u64) as usize)
        })
    }

    /// The most threads in one block, and the count of slices that they are given at a time.
    ///
    /// # Errors
    /// If an option is invalid.
    #[doc(hidden)]
    pub fn threads_and_batch_slices(&self) -> Result<(usize, usize)> {
        Plan::new(self, false).map(|plan| (plan.threads, plan.batch_len() / plan.slice_len))
    }
}

fn method(options: &LzmaOptions, preset: &Preset, nice_len: usize) -> Method {
    let (structure, key_len) = match options.match_finder {
        MatchFinder::Ladder if matches!(preset.parse, Parse::Direct(_)) => {
            return Method::Ladder(alloc::vec![]);
        }
        MatchFinder::Ladder => return ladder(preset, options.dictionary_size()),
        MatchFinder::Hc2 => (Structure::HashChain, 2),
        MatchFinder::Hc3 => (Structure::HashChain, 3),
        MatchFinder::Hc4 => (Structure::HashChain, 4),
        MatchFinder::Bt2 => (Structure::BinaryTree, 2),
        MatchFinder::Bt3 => (Structure::BinaryTree, 3),
        MatchFinder::Bt4 => (Structure::BinaryTree, 4),
    };
    let nice_len = nice_len.max(key_len);
    // A step down a tree halves what is left, so it is worth more than a step along a chain.
    let depth =
        if structure == Structure::BinaryTree { 16 + nice_len / 2 } else { 4 + nice_len / 4 };
    let classic = Classic::new(structure, key_len, nice_len, options.depth.unwrap_or(depth as u32));
    Method::Classic(classic.expect("the options were validated"))
}

fn ladder(preset: &Preset, dictionary_size: u32) -> Method {
    let (ladder, is_extreme) = (preset.ladder, preset.parse == Parse::Extreme);
    // The extreme parser's own memory leaves less for the tables of a small dictionary.
    let halves_tables = is_extreme && dictionary_size < 8 << 20;
    let dictionary_bits = dictionary_size.ilog2() - u32::from(halves_tables);
    let first_long = ladder.rungs.iter().map(|shape| shape.other_key_lens[1]).find(|&len| len >= 5);
    let rung = |&RungShape { key_len, other_key_lens: [small, large], table_bits, sample_bits }| {
        // Few short keys occur, and only their near occurrences are worth a match.
        let bits = match key_len {
            ..=4 => table_bits.min(dictionary_bits - 1),
            _ => (table_bits + dictionary_bits).saturating_sub(23),
        };
        let mut rung = Rung::new(key_len.into(), bits.clamp(10, 28))
            .expect("the ladders are valid")
            .sampled(sample_bits)
            .with_other_keys(small, large)
            .growing_with_input();
        if key_len == ladder.repeat_key_len {
            rung = rung.finding_repeats(ladder.min_repeat_len);
        }
        if ladder.resting.contains(&key_len) {
            rung = rung.resting_among_repeats();
        }
        // In random-looking data, such as an archive of compressed files, the sampled rungs find
        // duplicate files, and one more rung finds the headers between the files.
        let scans_random =
            sample_bits > 0 || Some(large) == first_long || (key_len <= 4 && is_extreme);
        if scans_random { rung } else { rung.skipping_random() }
    };
    Method::Ladder(ladder.rungs.iter().map(rung).collect())
}
