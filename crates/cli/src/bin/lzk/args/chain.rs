//! Filter chains as the command line spells them: `--x86 --lzma2=dict=1MiB`, or `x86 lzma2:dict=1MiB`.

use std::fmt;

use lzmakit::filters::{Architecture, Filter};
use lzmakit::xz::Compression;
use lzmakit::{Level, LzmaOptions, MatchFinder, Mode, Properties};
use lzmakit_cli::escape;

use super::values::{choice, number32};
use crate::report::{About, Fault, Result};

const MODES: [(&str, Mode); 3] =
    [("fast", Mode::Fast), ("normal", Mode::Normal), ("extreme", Mode::Extreme)];

const MATCH_FINDERS: [(&str, MatchFinder); 7] = [
    ("ladder", MatchFinder::Ladder),
    ("hc2", MatchFinder::Hc2),
    ("hc3", MatchFinder::Hc3),
    ("hc4", MatchFinder::Hc4),
    ("bt2", MatchFinder::Bt2),
    ("bt3", MatchFinder::Bt3),
    ("bt4", MatchFinder::Bt4),
];

const LONGEST_CHAIN: usize = 4;

/// Filters in the order given, not yet checked against a format.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chain(Vec<Link>);

#[derive(Clone, Debug)]
enum Link {
    Filter(Filter),
    Lzma(Compression, Lzma),
}

/// The options of `lzma1` or `lzma2`. What the user left out stays open for the encoder to choose.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lzma {
    level: Level,
    dictionary_size: Option<u32>,
    properties: Option<Properties>,
    mode: Option<Mode>,
    nice_len: Option<u32>,
    match_finder: Option<MatchFinder>,
    depth: Option<u32>,
}

/// A chain in working order: filters, then one compressor.
#[derive(Clone, Debug)]
pub(crate) struct Pipeline {
    pub(crate) filters: Vec<Filter>,
    pub(crate) compression: Compression,
    pub(crate) lzma: Lzma,
}

impl Chain {
    /// Reads the argument of `--filters`: a preset, or filters between spaces or `--`.
    pub(super) fn parse(text: &str) -> Result<Self> {
        let text = text.trim_matches(' ');
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            return Ok(Self(vec![Link::Lzma(Compression::Lzma2, preset(unsigned)?.into())]));
        }
        let words = text.split(' ').filter(|word| !word.is_empty());
        let mut chain = Self::default();
        for filter in words.flat_map(|word| word.strip_prefix("--").unwrap_or(word).split("--")) {
            let (name, options) = filter.split_once([':', '=']).unwrap_or((filter, ""));
            chain.push(name, options).about(format_args!("'{}'", escape(name)))?;
        }
        chain.pipeline()?;
        Ok(chain)
    }

    /// Appends the filter `name` with its comma-separated `options`.
    pub(super) fn push(&mut self, name: &str, options: &str) -> Result<()> {
        if self.0.len() == LONGEST_CHAIN {
            return Err(Fault::error("a chain has at most four filters"));
        }
        let mut link = Link::named(name)?;
        for option in options.split(',').filter(|option| !option.is_empty()) {
            let Some((key, value)) = option.split_once('=') else {
                return Err(Fault::error(format_args!("'{}' is not NAME=VALUE", escape(option))));
            };
            link.set(key, value).about(escape(key))?;
        }
        self.0.push(link);
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn pipeline(&self) -> Result<Pipeline> {
        let Some((Link::Lzma(compression, lzma), filters)) = self.0.split_last() else {
            return Err(Fault::error("A filter chain must end with lzma2 or lzma1"));
        };
        let filter = |link: &Link| match link {
            Link::Filter(filter) => Ok(filter.validate().map(|()| *filter)?),
            Link::Lzma(..) => Err(Fault::error("Only the last filter may be lzma2 or lzma1")),
        };
        let filters = filters.iter().map(filter).collect::<Result<_>>()?;
        Ok(Pipeline { filters, compression: *compression, lzma: lzma.clone() })
    }
}

impl Link {
    fn named(name: &str) -> Result<Self> {
        let branch = Architecture::ALL.iter().find(|architecture| architecture.name() == name);
        Ok(match (name, branch) {
            (_, Some(&architecture)) => Self::Filter(architecture.into()),
            ("delta", _) => Self::Filter(Filter::Delta { distance: 1 }),
            ("lzma1", _) => Self::Lzma(Compression::Lzma1, Lzma::default()),
            ("lzma2", _) => Self::Lzma(Compression::Lzma2, Lzma::default()),
            _ => return Err(Fault::error("no such filter").advise("--filters-help lists them")),
        })
    }

    fn set(&mut self, key: &str, value: &str) -> Result<()> {
        match (self, key) {
            (Self::Filter(Filter::Branch { start_offset, .. }), "start") => {
                *start_offset = number32(value, 0..=u32::MAX)?;
            }
            (Self::Filter(Filter::Delta { distance }), "dist") => {
                *distance = number32(value, 1..=256)?;
            }
            (Self::Lzma(_, lzma), "preset") => *lzma = preset(value)?.into(),
            (Self::Lzma(_, lzma), "dict") => {
                let range = LzmaOptions::MIN_DICTIONARY_SIZE..=LzmaOptions::MAX_DICTIONARY_SIZE;
                lzma.dictionary_size = Some(number32(value, range)?);
            }
            (Self::Lzma(_, lzma), "lc" | "lp" | "pb") => {
                let new = number32(value, 0..=if key == "lc" { 8 } else { 4 })?;
                let old = lzma.properties.unwrap_or_default();
                let [lc, lp, pb] = [("lc", old.lc()), ("lp", old.lp()), ("pb", old.pb())]
                    .map(|(name, old)| if name == key { new } else { old });
                lzma.properties = Some(Properties::new(lc, lp, pb)?);
            }
            (Self::Lzma(_, lzma), "mode") => lzma.mode = Some(choice(value, &MODES)?),
            (Self::Lzma(_, lzma), "nice") => lzma.nice_len = Some(number32(value, 2..=273)?),
            (Self::Lzma(_, lzma), "mf") => lzma.match_finder = Some(choice(value, &MATCH_FINDERS)?),
            (Self::Lzma(_, lzma), "depth") => lzma.depth = Some(number32(value, 0..=u32::MAX)?),
            _ => return Err(Fault::error("no such option").advise("--filters-help lists them")),
        }
        Ok(())
    }
}

/// A digit, with `e` after it for the extreme form.
fn preset(text: &str) -> Result<Level> {
    match *text.as_bytes() {
        [digit @ b'0'..=b'9'] => Ok(Level::new(u32::from(digit - b'0'))?),
        [digit @ b'0'..=b'9', b'e'] => Ok(Level::new(u32::from(digit - b'0'))?.extreme()),
        _ => Err(Fault::error(format_args!("'{}' is not 0 to 9 or 0e to 9e", escape(text)))),
    }
}

impl From<Level> for Lzma {
    fn from(level: Level) -> Self {
        Self { level, ..Self::default() }
    }
}

impl Lzma {
    pub(crate) fn dictionary_size(&self) -> u32 {
        self.dictionary_size.unwrap_or(self.level.dictionary_size())
    }

    /// Lowers the level and the dictionary to these, where they are higher.
    pub(crate) fn cap(&mut self, level: Level, dictionary_size: u32) {
        self.dictionary_size = Some(self.dictionary_size().min(dictionary_size));
        if !level.is_extreme() {
            let number = self.level.number().min(level.number());
            self.level = Level::new(number).unwrap_or(level);
        }
    }

    pub(crate) fn properties(&self) -> Option<Properties> {
        self.properties
    }

    pub(crate) fn options(&self) -> LzmaOptions {
        fn with<T>(
            options: LzmaOptions,
            value: Option<T>,
            set: fn(LzmaOptions, T) -> LzmaOptions,
        ) -> LzmaOptions {
            value.into_iter().fold(options, set)
        }
        let options = LzmaOptions::new(self.level).with_dictionary_size(self.dictionary_size());
        let options = with(options, self.properties, LzmaOptions::with_properties);
        let options = with(options, self.mode, LzmaOptions::with_mode);
        let options = with(options, self.nice_len, LzmaOptions::with_nice_len);
        let options = with(options, self.match_finder, LzmaOptions::with_match_finder);
        with(options, self.depth, LzmaOptions::with_depth)
    }
}

/// The flags that would give this chain.
impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn name_of<T: PartialEq>(value: Option<T>, names: &[(&str, T)]) -> Option<String> {
            let named = names.iter().find(|(_, named)| Some(named) == value.as_ref());
            named.map(|(name, _)| name.to_string())
        }
        for filter in &self.filters {
            write!(f, "{} ", FilterFlag(*filter))?;
        }
        let lzma = &self.lzma;
        let version = if self.compression == Compression::Lzma1 { 1 } else { 2 };
        let extreme = if lzma.level.is_extreme() { "e" } else { "" };
        write!(f, "--lzma{version}=preset={}{extreme}", lzma.level.number())?;
        write!(f, ",dict={}", ExactSize(lzma.dictionary_size()))?;
        if let Some(fixed) = lzma.properties {
            write!(f, ",lc={},lp={},pb={}", fixed.lc(), fixed.lp(), fixed.pb())?;
        }
        let rest = [
            ("mode", name_of(lzma.mode, &MODES)),
            ("nice", lzma.nice_len.map(|len| len.to_string())),
            ("mf", name_of(lzma.match_finder, &MATCH_FINDERS)),
            ("depth", lzma.depth.map(|depth| depth.to_string())),
        ];
        rest.iter().try_for_each(|(key, value)| match value {
            Some(value) => write!(f, ",{key}={value}"),
            None => Ok(()),
        })
    }
}

/// The flag that adds a filter.
pub(crate) struct FilterFlag(pub(crate) Filter);

impl fmt::Display for FilterFlag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Filter::Branch { architecture, start_offset: start @ 1.. } => {
                write!(f, "--{}=start={}", architecture.name(), ExactSize(start))
            }
            Filter::Delta { distance } => write!(f, "--delta=dist={distance}"),
            filter => write!(f, "--{filter}"),
        }
    }
}

/// A size in the largest unit that divides it.
pub(crate) struct ExactSize(pub(crate) u32);

impl fmt::Display for ExactSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = (self.0.trailing_zeros() / 10).min(3);
        write!(f, "{}{}", self.0 >> (10 * power), ["", "KiB", "MiB", "GiB"][power as usize])
    }
}

/// One line for each filter, with the values that its options take.
pub(crate) fn syntax() -> String {
    let modes = MODES.map(|(name, _)| name).join("|");
    let finders = MATCH_FINDERS.map(|(name, _)| name).join("|");
    let mut lines = format!(
        "lzma2:preset=<0-9[e]>,dict=<{}-{}>,lc=<0-4>,lp=<0-4>,pb=<0-4>,mode=<{modes}>,\
         nice=<2-273>,mf=<{finders}>,depth=<0-{}>\n",
        ExactSize(LzmaOptions::MIN_DICTIONARY_SIZE),
        ExactSize(LzmaOptions::MAX_DICTIONARY_SIZE),
        u32::MAX,
    );
    for architecture in Architecture::ALL {
        lines += &format!("{}:start=<0-{}>\n", architecture.name(), u32::MAX);
    }
    lines + "delta:dist=<1-256>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags(text: &str) -> String {
        Chain::parse(text).unwrap().pipeline().unwrap().to_string()
    }

    #[test]
    fn every_spelling_gives_the_same_chain() {
        let expected = "--arm=start=4KiB --delta=dist=2 --lzma2=preset=6,dict=1536KiB";
        assert_eq!(flags(expected), expected);
        assert_eq!(flags("  arm:start=4096   delta:,dist=2, lzma2:dict=1536k "), expected);
        assert_eq!(flags("arm=start=4K--delta:dist=2--lzma2=dict=1536KiB"), expected);
        assert_eq!(flags(" -9e "), "--lzma2=preset=9e,dict=64MiB");
    }

    #[test]
    fn a_preset_resets_the_options_before_it() {
        assert_eq!(flags("lzma2:lc=1,mf=hc4,preset=1,nice=9"), "--lzma2=preset=1,dict=1MiB,nice=9");
    }

    #[test]
    fn properties_stay_open_until_one_is_set() {
        let properties =
            |text| Chain::parse(text).unwrap().pipeline().unwrap().lzma.options().properties();
        assert_eq!(properties("lzma2:preset=9e,nice=100"), None);
        assert_eq!(properties("lzma2:pb=0"), Properties::new(3, 0, 0).ok());
    }

    #[test]
    fn broken_chains_are_refused() {
        let too_long = "x86 x86 x86 x86 lzma2";
        for text in ["", "-", "10", "6 x86", "x86", "lzma2 x86", "lzma2 lzma2", "lzma2--", too_long]
        {
            assert!(Chain::parse(text).is_err(), "{text}");
        }
        for text in ["arm:start=2 lzma2", "lzma2:dict", "lzma2:dict=", "lzma2:dist=1", "gzip"] {
            assert!(Chain::parse(text).is_err(), "{text}");
        }
    }
}
