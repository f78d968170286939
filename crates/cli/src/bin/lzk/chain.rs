//! Filter chains as the command line spells them: `--x86 --lzma2=dict=1MiB`, or `x86 lzma2:dict=1MiB`.

use std::fmt;

use lzmakit::LzmaOptions;
use lzmakit::filters::{Architecture, Filter};
use lzmakit::xz::Compression;
pub(crate) use lzmakit::xz::filter_string::ExactSize;
use lzmakit::xz::filter_string::{
    Dialect, FilterSpec, LONGEST_CHAIN, LzmaSpec, parse_chain, parse_filter,
};

use crate::report::{Fault, Result};

/// Filters in the order given, not yet checked against a format.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chain(Vec<FilterSpec>);

/// A chain in working order: filters, then one compressor.
#[derive(Clone, Debug)]
pub(crate) struct Pipeline {
    pub(crate) filters: Vec<Filter>,
    pub(crate) compression: Compression,
    pub(crate) lzma: LzmaSpec,
}

impl Chain {
    /// Reads the argument of `--filters`: a preset, or filters between spaces or `--`.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let chain = Self(parse_chain(text, Dialect::Full)?);
        chain.pipeline()?;
        Ok(chain)
    }

    /// Appends the filter `name` with its comma-separated `options`.
    pub(crate) fn push(&mut self, name: &str, options: &str) -> Result<()> {
        if self.0.len() == LONGEST_CHAIN {
            return Err(Fault::error("a chain has at most four filters"));
        }
        self.0.push(parse_filter(name, options, Dialect::Full)?);
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn pipeline(&self) -> Result<Pipeline> {
        let Some((FilterSpec::Lzma(compression, lzma), filters)) = self.0.split_last() else {
            return Err(Fault::error("A filter chain must end with lzma2 or lzma1"));
        };
        let filter = |spec: &FilterSpec| match spec {
            FilterSpec::Filter(filter) => Ok(filter.validate().map(|()| *filter)?),
            FilterSpec::Lzma(..) => Err(Fault::error("Only the last filter may be lzma2 or lzma1")),
        };
        let filters = filters.iter().map(filter).collect::<Result<_>>()?;
        Ok(Pipeline { filters, compression: *compression, lzma: lzma.clone() })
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
            ("mode", name_of(lzma.mode, Dialect::Full.modes())),
            ("nice", lzma.nice_len.map(|len| len.to_string())),
            ("mf", name_of(lzma.match_finder, Dialect::Full.match_finders())),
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

/// One line for each filter, with the values that its options take.
pub(crate) fn syntax() -> String {
    fn alternatives<T>(names: &[(&str, T)]) -> String {
        Vec::from_iter(names.iter().map(|&(name, _)| name)).join("|")
    }
    let modes = alternatives(Dialect::Full.modes());
    let finders = alternatives(Dialect::Full.match_finders());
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
    use lzmakit::Properties;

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
