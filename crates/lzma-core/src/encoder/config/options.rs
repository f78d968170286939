use alloc::sync::Arc;

use lzmakit_blocks::Cores;
use lzmakit_stream::{Error, ErrorKind, Result, Threads};

use super::level::Level;
use super::task::Task;
use crate::Properties;
use crate::model::{MAX_LEN, MIN_LEN};

/// How the encoder chooses among the matches it finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Takes the best match at hand, after a look at the next position.
    Fast,
    /// Finds the cheapest path through the matches, by the model's prices.
    Normal,
    /// As `Normal`, keeping several paths to each position.
    Extreme,
}

/// How the encoder finds matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatchFinder {
    /// One hash table for each of several match lengths. Every level uses it.
    Ladder,
    /// Hash chains on 2 bytes.
    Hc2,
    /// Hash chains on 3 bytes.
    Hc3,
    /// Hash chains on 4 bytes.
    Hc4,
    /// Binary trees on 2 bytes.
    Bt2,
    /// Binary trees on 3 bytes.
    Bt3,
    /// Binary trees on 4 bytes.
    Bt4,
}

/// The options of an LZMA or LZMA2 encoder: a [`Level`], and whatever departs from it.
///
/// Values are checked when an encoder is made, or by [`validate`](Self::validate).
///
/// ```
/// use lzmakit_lzma_core::{Level, LzmaOptions, Properties};
///
/// // For data of 4-byte records, read on a device with little memory.
/// let options = LzmaOptions::new(Level::SMALLEST)
///     .with_dictionary_size(64 << 10)
///     .with_properties(Properties::new(0, 2, 2)?);
/// options.validate()?;
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LzmaOptions {
    level: Level,
    dictionary_size: u32,
    properties: Option<Properties>,
    pub(crate) mode: Option<Mode>,
    pub(crate) match_finder: MatchFinder,
    pub(crate) nice_len: Option<u32>,
    pub(crate) depth: Option<u32>,
    pub(crate) preset_dictionary: Option<Arc<[u8]>>,
    threads: Threads,
    pub(crate) shared_cores: Option<Cores>,
    pub(crate) task_observer: Option<fn(Task)>,
    pub(crate) is_prompt: bool,
    memory_limit: u64,
}

impl LzmaOptions {
    /// The smallest dictionary, 4 KiB.
    pub const MIN_DICTIONARY_SIZE: u32 = 4 << 10;
    /// The largest dictionary, 3840 MiB.
    pub const MAX_DICTIONARY_SIZE: u32 = 3840 << 20;

    /// The options of `level`, on one thread.
    pub const fn new(level: Level) -> Self {
        Self {
            level,
            dictionary_size: level.dictionary_size(),
            properties: None,
            mode: None,
            match_finder: MatchFinder::Ladder,
            nice_len: None,
            depth: None,
            preset_dictionary: None,
            threads: Threads::ONE,
            shared_cores: None,
            task_observer: None,
            is_prompt: false,
            memory_limit: u64::MAX,
        }
    }

    /// Sets how far back a match may reach, from 4 KiB to 3840 MiB.
    #[must_use]
    pub fn with_dictionary_size(self, bytes: u32) -> Self {
        Self { dictionary_size: bytes, ..self }
    }

    /// Fixes `lc`, `lp` and `pb`. Otherwise the encoder may choose them from the data.
    #[must_use]
    pub fn with_properties(self, properties: Properties) -> Self {
        Self { properties: Some(properties), ..self }
    }

    /// Sets the parser.
    #[must_use]
    pub fn with_mode(self, mode: Mode) -> Self {
        Self { mode: Some(mode), ..self }
    }

    /// Sets the match finder.
    #[must_use]
    pub fn with_match_finder(self, match_finder: MatchFinder) -> Self {
        Self { match_finder, ..self }
    }

    /// Sets the length, from 2 to 273, at which a match is taken without weighing others.
    /// [`Mode::Fast`] always weighs the same few, and passes this only to a hash chain or a tree.
    #[must_use]
    pub fn with_nice_len(self, len: u32) -> Self {
        Self { nice_len: Some(len), ..self }
    }

    /// Sets how many candidates a hash chain or a binary tree visits at each position; zero
    /// derives it from the nice length. The ladder has no depth.
    #[must_use]
    pub fn with_depth(self, depth: u32) -> Self {
        Self { depth: (depth > 0).then_some(depth), ..self }
    }

    /// Sets bytes that matches may refer to as if they came before the input. The decoder needs
    /// the same bytes, so only raw streams can use them.
    #[must_use]
    pub fn with_preset_dictionary(self, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self { preset_dictionary: Some(bytes.into()), ..self }
    }

    /// Sets the most threads to use.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Caps the encoder's memory, in bytes. It uses as many threads as fit, and fails if one does
    /// not.
    #[must_use]
    pub fn with_memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Makes the encoder draw its helper threads from a budget shared with other blocks.
    #[doc(hidden)]
    #[must_use]
    pub fn with_shared_cores(self, cores: Cores) -> Self {
        Self { shared_cores: Some(cores), ..self }
    }

    /// Makes an encoder on one thread call `observer` after each task.
    #[doc(hidden)]
    #[must_use]
    pub fn with_task_observer(self, observer: fn(Task)) -> Self {
        Self { task_observer: Some(observer), ..self }
    }

    /// Starts encoding at once, as liblzma does, and not after one dictionary of input.
    #[doc(hidden)]
    #[must_use]
    pub fn with_prompt_start(self) -> Self {
        Self { is_prompt: true, ..self }
    }

    /// The level that these options started from.
    pub const fn level(&self) -> Level {
        self.level
    }

    /// How far back a match may reach.
    pub const fn dictionary_size(&self) -> u32 {
        self.dictionary_size
    }

    /// `lc`, `lp` and `pb`, if they were fixed.
    pub const fn properties(&self) -> Option<Properties> {
        self.properties
    }

    /// The parser, if it was set.
    pub const fn mode(&self) -> Option<Mode> {
        self.mode
    }

    /// The match finder.
    pub const fn match_finder(&self) -> MatchFinder {
        self.match_finder
    }

    /// The nice length, if it was set.
    pub const fn nice_len(&self) -> Option<u32> {
        self.nice_len
    }

    /// The depth, if it was set.
    pub const fn depth(&self) -> Option<u32> {
        self.depth
    }

    /// The preset dictionary; empty if there is none.
    pub fn preset_dictionary(&self) -> &[u8] {
        self.preset_dictionary.as_deref().unwrap_or_default()
    }

    /// The most threads to use.
    pub const fn threads(&self) -> Threads {
        self.threads
    }

    /// The cap on memory, in bytes.
    pub const fn memory_limit(&self) -> u64 {
        self.memory_limit
    }

    /// Checks every value.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`], naming the first value that is out of range.
    pub fn validate(&self) -> Result<()> {
        let invalid = |detail| Err(Error::new(ErrorKind::InvalidOption, detail));
        if !(Self::MIN_DICTIONARY_SIZE..=Self::MAX_DICTIONARY_SIZE).contains(&self.dictionary_size)
        {
            return invalid("the dictionary size must be from 4 KiB to 3840 MiB");
        }
        if self.nice_len.is_some_and(|len| !(MIN_LEN as u32..=MAX_LEN as u32).contains(&len)) {
            return invalid("the nice length must be from 2 to 273");
        }
        Ok(())
    }
}

impl Default for LzmaOptions {
    fn default() -> Self {
        Self::new(Level::DEFAULT)
    }
}

impl From<Level> for LzmaOptions {
    fn from(level: Level) -> Self {
        Self::new(level)
    }
}
