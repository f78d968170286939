//! The `filters` argument: a list of dicts such as `{"id": FILTER_LZMA2, "preset": 9}`.

use lzmakit::xz::filter_string::{LONGEST_CHAIN, Search};
use lzmakit::xz::{Architecture, ChainDecoderOptions, Compression, Filter, FilterChain};
use lzmakit::{Level, LzmaOptions, MatchFinder, Mode, Properties};
use pyo3::exceptions::{PyKeyError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyMapping;

use crate::errors::{Error, LZMAError, Result};

/// What an `"id"` stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Lzma(Compression),
    Delta,
    Branch(Architecture),
}

const KINDS: [(&str, u64, Kind); 11] = [
    ("FILTER_LZMA1", 0x4000_0000_0000_0001, Kind::Lzma(Compression::Lzma1)),
    ("FILTER_LZMA2", 0x21, Kind::Lzma(Compression::Lzma2)),
    ("FILTER_DELTA", 3, Kind::Delta),
    ("FILTER_X86", 4, Kind::Branch(Architecture::X86)),
    ("FILTER_POWERPC", 5, Kind::Branch(Architecture::PowerPc)),
    ("FILTER_IA64", 6, Kind::Branch(Architecture::Ia64)),
    ("FILTER_ARM", 7, Kind::Branch(Architecture::Arm)),
    ("FILTER_ARMTHUMB", 8, Kind::Branch(Architecture::ArmThumb)),
    ("FILTER_SPARC", 9, Kind::Branch(Architecture::Sparc)),
    ("FILTER_ARM64", 10, Kind::Branch(Architecture::Arm64)),
    ("FILTER_RISCV", 11, Kind::Branch(Architecture::RiscV)),
];
const MODES: [(&str, u32, Mode); 2] =
    [("MODE_FAST", 1, Mode::Fast), ("MODE_NORMAL", 2, Mode::Normal)];
const MATCH_FINDERS: [(&str, u32, MatchFinder); 5] = [
    ("MF_HC3", 0x03, MatchFinder::Hc3),
    ("MF_HC4", 0x04, MatchFinder::Hc4),
    ("MF_BT2", 0x12, MatchFinder::Bt2),
    ("MF_BT3", 0x13, MatchFinder::Bt3),
    ("MF_BT4", 0x14, MatchFinder::Bt4),
];

pub(crate) fn add_constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
    KINDS.iter().try_for_each(|&(name, id, _)| module.add(name, id))?;
    MODES.iter().try_for_each(|&(name, id, _)| module.add(name, id))?;
    MATCH_FINDERS.iter().try_for_each(|&(name, id, _)| module.add(name, id))
}

fn look_up<Id: PartialEq, T: Copy>(table: &[(&str, Id, T)], id: Id) -> Option<T> {
    table.iter().find(|row| row.1 == id).map(|row| row.2)
}

impl Kind {
    pub(crate) fn from_id(id: u64) -> Option<Self> {
        look_up(&KINDS, id)
    }

    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Lzma(_) => {
                &["preset", "dict_size", "lc", "lp", "pb", "mode", "nice_len", "mf", "depth"]
            }
            Self::Delta => &["dist"],
            Self::Branch(_) => &["start_offset"],
        }
    }
}

/// One dict. Its keys and types are checked; its values are checked when they are used.
pub(crate) struct Spec {
    pub(crate) kind: Kind,
    values: Vec<(&'static str, u32)>,
}

impl Spec {
    pub(crate) fn parse(dict: &Bound<'_, PyAny>) -> PyResult<Self> {
        let dict = (dict.cast::<PyMapping>())
            .map_err(|_| PyTypeError::new_err("a filter must be a dict or another mapping"))?;
        let id = dict.get_item("id").map_err(|error| {
            let is_missing = error.is_instance_of::<PyKeyError>(dict.py());
            if is_missing { PyValueError::new_err("a filter needs an \"id\"") } else { error }
        })?;
        let kind = Kind::from_id(id.extract()?)
            .ok_or_else(|| PyValueError::new_err(format!("Invalid filter ID: {id}")))?;
        let mut values = Vec::new();
        for item in dict.items()? {
            let (key, value): (Bound<'_, PyAny>, Bound<'_, PyAny>) = item.extract()?;
            let name = key.extract::<String>().unwrap_or_default();
            let refuse = |why: &str| PyValueError::new_err(format!("filter {id}: {key:?} {why}"));
            let number = match kind.keys().iter().find(|&&known| known == name) {
                None if name == "id" => continue,
                None => return Err(refuse("is not one of its options")),
                Some(&"preset") => ("preset", value.extract()?),
                Some(&known) => {
                    (known, value.extract().map_err(|_| refuse("must be a 32-bit count"))?)
                }
            };
            values.push(number);
        }
        Ok(Self { kind, values })
    }

    fn get(&self, key: &str) -> Option<u32> {
        self.values.iter().find(|pair| pair.0 == key).map(|pair| pair.1)
    }

    /// `None` for LZMA1 and LZMA2.
    pub(crate) fn filter(&self) -> Option<Filter> {
        match self.kind {
            Kind::Lzma(_) => None,
            Kind::Delta => Some(Filter::Delta { distance: self.get("dist").unwrap_or(1) }),
            Kind::Branch(architecture) => {
                let start_offset = self.get("start_offset").unwrap_or(0);
                Some(Filter::Branch { architecture, start_offset })
            }
        }
    }

    fn level(&self) -> lzmakit::Result<Level> {
        self.get("preset").map_or(Ok(Level::DEFAULT), Level::new)
    }

    pub(crate) fn dictionary_size(&self) -> lzmakit::Result<u32> {
        Ok(self.get("dict_size").unwrap_or(self.level()?.dictionary_size()))
    }

    pub(crate) fn properties(&self) -> lzmakit::Result<Properties> {
        let usual = Properties::DEFAULT;
        let or = |key, usual| self.get(key).unwrap_or(usual);
        Properties::new(or("lc", usual.lc()), or("lp", usual.lp()), or("pb", usual.pb()))
    }

    fn encoder_options(&self) -> Result<LzmaOptions> {
        let (preset, dictionary_size) = (self.level()?, self.dictionary_size()?);
        let usual = Search::of_level(preset);
        let search = Search {
            mode: self.choice("mode", &MODES)?.unwrap_or(usual.mode),
            match_finder: self.choice("mf", &MATCH_FINDERS)?.unwrap_or(usual.match_finder),
            nice_len: self.get("nice_len").unwrap_or(usual.nice_len),
            depth: self.get("depth").unwrap_or(usual.depth),
        };
        let level = if search == usual { preset } else { search.level(dictionary_size) };
        let options = LzmaOptions::new(level).with_dictionary_size(dictionary_size);
        options.clone().with_nice_len(search.nice_len).validate()?;

        let properties = self.properties()?;
        if !properties.fits_lzma2() {
            // LZMA1 allows more, but the standard module could not read the result.
            return Err(invalid("lc and lp must add up to at most 4"));
        }
        // LZMA2 stores them, so there the encoder may choose unless it is told.
        let are_fixed = self.kind == Kind::Lzma(Compression::Lzma1)
            || ["lc", "lp", "pb"].iter().any(|key| self.get(key).is_some());
        Ok(if are_fixed { options.with_properties(properties) } else { options })
    }

    fn choice<T: Copy>(&self, key: &str, table: &[(&str, u32, T)]) -> Result<Option<T>> {
        let find = |id| look_up(table, id).ok_or_else(|| invalid(&format!("no {key} is {id}")));
        self.get(key).map(find).transpose()
    }
}

pub(crate) fn invalid(why: &str) -> Error {
    LZMAError::new_err(format!("invalid option: {why}")).into()
}

/// The whole list.
pub(crate) struct Chain(Vec<Spec>);

impl Chain {
    pub(crate) fn parse(list: &Bound<'_, PyAny>) -> Result<Self> {
        if list.cast::<PyMapping>().is_ok() {
            return Err(PyTypeError::new_err("filters must be a sequence of dicts").into());
        }
        let count = list.len()?;
        if count > LONGEST_CHAIN {
            let message = format!("a chain has at most {LONGEST_CHAIN} filters");
            return Err(PyValueError::new_err(message).into());
        }
        let specs = (0..count).map(|index| Spec::parse(&list.get_item(index)?));
        Ok(Self(specs.collect::<PyResult<_>>()?))
    }

    /// The filters, and the compressor that has to follow them.
    fn split(&self) -> Result<(Vec<Filter>, Compression, &Spec)> {
        if let Some((last, others)) = self.0.split_last()
            && let Kind::Lzma(compression) = last.kind
            && let Some(filters) = others.iter().map(Spec::filter).collect()
        {
            return Ok((filters, compression, last));
        }
        Err(invalid("a chain has FILTER_LZMA1 or FILTER_LZMA2 last, and nowhere else"))
    }

    pub(crate) fn for_encoder(&self) -> Result<(FilterChain, Compression)> {
        let (filters, compression, last) = self.split()?;
        let chain = FilterChain::new(last.encoder_options()?);
        Ok((filters.into_iter().fold(chain, FilterChain::with_filter), compression))
    }

    pub(crate) fn for_xz(&self) -> Result<FilterChain> {
        match self.for_encoder()? {
            (chain, Compression::Lzma2) => Ok(chain),
            _ => Err(invalid("FORMAT_XZ needs FILTER_LZMA2")),
        }
    }

    /// The options of the only chain that .lzma and .lz can hold.
    pub(crate) fn lone_lzma1(&self) -> Result<LzmaOptions> {
        match &self.0[..] {
            [only] if only.kind == Kind::Lzma(Compression::Lzma1) => only.encoder_options(),
            _ => Err(PyValueError::new_err("this format takes one filter, FILTER_LZMA1").into()),
        }
    }

    pub(crate) fn for_decoder(&self) -> Result<ChainDecoderOptions> {
        let (filters, compression, last) = self.split()?;
        let options = match compression {
            Compression::Lzma2 => ChainDecoderOptions::lzma2(last.dictionary_size()?),
            _ => ChainDecoderOptions::lzma1(last.properties()?, last.dictionary_size()?),
        };
        Ok(filters.into_iter().fold(options, ChainDecoderOptions::with_filter))
    }
}
