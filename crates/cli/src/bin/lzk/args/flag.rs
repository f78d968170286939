//! How an option is described. The parser, the help, the man page and the completions all read this.

/// What an option does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Compress,
    Decompress,
    Test,
    List,
    Keep,
    Force,
    Stdout,
    Suffix,
    Files {
        terminator: u8,
    },
    NoSparse,
    NoSync,
    Format,
    Level(u32),
    Extreme,
    Check,
    AutoFilter,
    BlockSize,
    SingleBlock,
    BlockList,
    FlushTimeout,
    SingleStream,
    IgnoreCheck,
    Range,
    Recover,
    MaxOutput,
    Threads,
    Memory,
    CompressMemory,
    DecompressMemory,
    ThreadedDecompressMemory,
    NoAdjust,
    Chain(usize),
    /// Adds the filter that the option is named after.
    Filter,
    Quiet,
    Verbose,
    NoWarn,
    Robot,
    Show(Page),
    Generate,
    // The rest are for the name `lzip` only.
    Output,
    Recompress,
    DictionarySize,
    MatchLength,
    MemberSize,
    DataSize,
    TrailingError,
    LooseTrailing,
    Silence,
}

/// A text to print in place of any work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Page {
    Help,
    LongHelp,
    FiltersHelp,
    Memory,
    Version,
    Manual,
    Bash,
    Zsh,
    Fish,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    pub(crate) name: &'static str,
    /// An optional value can only follow an `=`.
    pub(crate) is_optional: bool,
    pub(crate) choices: Option<fn() -> Vec<&'static str>>,
}

/// Where an option is described. Completions offer them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Listed {
    InShortHelp,
    InLongHelp,
    Nowhere,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flag {
    pub(crate) action: Action,
    pub(crate) short: Option<char>,
    pub(crate) long: Option<&'static str>,
    pub(crate) value: Option<Value>,
    /// Stands in the help for a family of options.
    pub(crate) family: Option<&'static str>,
    pub(crate) summary: &'static str,
    /// Further sentences for the long help and the man page.
    pub(crate) details: &'static str,
    pub(crate) listed: Listed,
    /// The program that we stand in for lacks it, so it must not make an abbreviation ambiguous.
    pub(crate) is_ours: bool,
}

#[derive(Debug)]
pub(crate) struct Section {
    pub(crate) title: &'static str,
    pub(crate) flags: &'static [Flag],
}

pub(super) const fn flag(long: &'static str, action: Action, summary: &'static str) -> Flag {
    Flag {
        action,
        short: None,
        long: Some(long),
        value: None,
        family: None,
        summary,
        details: "",
        listed: Listed::InLongHelp,
        is_ours: false,
    }
}

pub(super) const fn level(digit: char, summary: &'static str) -> Flag {
    let action = Action::Level(digit as u32 - '0' as u32);
    Flag { long: None, ..flag("", action, summary).short(digit).unlisted() }
}

impl Flag {
    pub(super) const fn short(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    pub(super) const fn takes(self, name: &'static str) -> Self {
        Self { value: Some(Value { name, is_optional: false, choices: None }), ..self }
    }

    pub(super) const fn may_take(self, name: &'static str) -> Self {
        Self { value: Some(Value { name, is_optional: true, choices: None }), ..self }
    }

    pub(super) const fn takes_one_of(
        self,
        name: &'static str,
        choices: fn() -> Vec<&'static str>,
    ) -> Self {
        Self { value: Some(Value { name, is_optional: false, choices: Some(choices) }), ..self }
    }

    pub(super) const fn more(self, details: &'static str) -> Self {
        Self { details, ..self }
    }

    pub(super) const fn family(self, label: &'static str) -> Self {
        Self { family: Some(label), listed: Listed::InLongHelp, ..self }
    }

    pub(super) const fn basic(self) -> Self {
        Self { listed: Listed::InShortHelp, ..self }
    }

    pub(super) const fn unlisted(self) -> Self {
        Self { listed: Listed::Nowhere, ..self }
    }

    pub(super) const fn ours(self) -> Self {
        Self { is_ours: true, ..self }
    }
}
