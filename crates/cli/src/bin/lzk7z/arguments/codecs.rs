//! The numbered coders of `-m0`, `-m1` and so on, their settings, and the bonds of `-mb`.

use std::collections::BTreeMap;

use lzmakit_7z::{
    Architecture, Codec, Filter, Filtering, LzmaOptions, MatchFinder, Method, Mode, Properties,
    WriterOptions,
};

use super::values::{
    Result, parse_count, parse_size, parse_switch, parse_window_size, split_setting,
};

/// The settings of a method. Those that it does not have are passed over, so that the settings
/// for all coders can be applied to each.
#[derive(Clone, Copy, Default)]
pub(super) struct Settings {
    pub(super) level: Option<u32>,
    dictionary_size: Option<u32>,
    nice_len: Option<u32>,
    depth: Option<u32>,
    mode: Option<Mode>,
    match_finder: Option<MatchFinder>,
    /// lc, lp and pb.
    model: [Option<u32>; 3],
    part_size: Option<u64>,
    ppmd_order: Option<u32>,
    ppmd_memory: Option<u32>,
}

impl Settings {
    pub(super) fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match name {
            "x" if value.is_empty() => self.level = Some(9),
            "x" => {
                self.level = Some(
                    parse_count(value)
                        .ok()
                        .filter(|x| *x <= 9)
                        .ok_or("the level is from 0 to 9")?,
                )
            }
            "d" | "" => self.dictionary_size = Some(parse_window_size(value)?),
            "fb" => self.nice_len = Some(parse_count(value)?),
            "mc" => self.depth = Some(parse_count(value)?),
            "mf" => self.match_finder = Some(parse_match_finder(value)?),
            "a" => {
                self.mode =
                    Some(if parse_count::<u8>(value)? == 0 { Mode::Fast } else { Mode::Normal })
            }
            "lc" => self.model[0] = Some(parse_count(value)?),
            "lp" => self.model[1] = Some(parse_count(value)?),
            "pb" => self.model[2] = Some(parse_count(value)?),
            "c" => self.part_size = Some(parse_size(value)?.max(64 << 10)),
            "o" => self.ppmd_order = Some(parse_count(value)?),
            "mem" => self.ppmd_memory = Some(parse_window_size(value)?),
            // These tune 7-Zip's own encoders, and any reader takes the result either way.
            "pass" => drop(parse_count::<u32>(value)?),
            "eos" => drop(parse_switch(value)?),
            _ => return Err("unknown switch".into()),
        }
        Ok(())
    }

    /// These settings, and `general` where they are silent.
    fn or(self, general: Self) -> Self {
        Self {
            level: self.level.or(general.level),
            dictionary_size: self.dictionary_size.or(general.dictionary_size),
            nice_len: self.nice_len.or(general.nice_len),
            depth: self.depth.or(general.depth),
            mode: self.mode.or(general.mode),
            match_finder: self.match_finder.or(general.match_finder),
            model: [0, 1, 2].map(|at| self.model[at].or(general.model[at])),
            part_size: self.part_size.or(general.part_size),
            ppmd_order: self.ppmd_order.or(general.ppmd_order),
            ppmd_memory: self.ppmd_memory.or(general.ppmd_memory),
        }
    }

    fn options_of_level(self) -> WriterOptions {
        self.level.map(WriterOptions::new).unwrap_or_default()
    }

    fn lzma(self) -> Result<LzmaOptions> {
        let mut lzma = self.options_of_level().lzma().clone();
        lzma = apply(lzma, self.dictionary_size, LzmaOptions::with_dictionary_size);
        lzma = apply(lzma, self.nice_len, LzmaOptions::with_nice_len);
        lzma = apply(lzma, self.depth, LzmaOptions::with_depth);
        lzma = apply(lzma, self.mode, LzmaOptions::with_mode);
        lzma = apply(lzma, self.match_finder, LzmaOptions::with_match_finder);
        if self.model != [None; 3] {
            let [lc, lp, pb] = self.model;
            let properties = Properties::new(lc.unwrap_or(3), lp.unwrap_or(0), pb.unwrap_or(2));
            lzma = lzma.with_properties(properties.map_err(|error| error.to_string())?);
        }
        Ok(lzma)
    }

    /// `None` is the method of the level.
    fn codec(self, method: Option<Method>) -> Result<Codec> {
        let options = apply(self.options_of_level(), method, WriterOptions::with_method);
        Ok(match options.codecs().remove(0) {
            Codec::Lzma(_) => Codec::Lzma(self.lzma()?),
            Codec::Lzma2(_) => Codec::Lzma2(self.lzma()?),
            Codec::Ppmd { order, memory } => Codec::Ppmd {
                order: self.ppmd_order.unwrap_or(order),
                memory: self.ppmd_memory.unwrap_or(memory),
            },
            Codec::Bzip2 { level } => Codec::Bzip2 {
                level: self.dictionary_size.map_or(level, |size| (size / 100_000).clamp(1, 9)),
            },
            other => other,
        })
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Method(Method),
    Filter(Filtering),
}

#[derive(Clone, Copy, Default)]
struct Coder {
    /// `None` if only settings were given.
    kind: Option<Kind>,
    settings: Settings,
}

#[derive(Default)]
pub(super) struct Coders {
    pub(super) general: Settings,
    numbered: BTreeMap<u32, Coder>,
    /// From a coder and the number of its output, to the coder that takes that.
    bonds: BTreeMap<(u32, u32), u32>,
}

impl Coders {
    /// Takes what follows `-mNUMBER`: `=lzma:d=24`, or one setting.
    pub(super) fn set_coder(&mut self, number: u32, text: &str) -> Result<()> {
        let coder = self.numbered.entry(number).or_default();
        let mut settings = text;
        if let Some(text) = text.strip_prefix('=') {
            let name;
            (name, settings) = text.split_once(':').unwrap_or((text, ""));
            let Some(method) = parse_method(name)? else {
                coder.kind = Some(Kind::Filter(parse_filter(text).map_err(|_| "unknown method")?));
                return Ok(());
            };
            coder.kind = Some(Kind::Method(method));
        }
        let settings = settings.split(':').filter(|it| !it.is_empty()).map(split_setting);
        // The threads of one coder are those of all.
        settings
            .filter(|(name, _)| *name != "mt")
            .try_for_each(|(name, value)| coder.settings.set(name, value))
    }

    /// Takes what follows `-mb`: `0:1`, or `0s2:3` for the third output of coder 0.
    pub(super) fn set_bond(&mut self, text: &str) -> Result<()> {
        let (from, to) = text.split_once(':').ok_or("a bond has the form -mb0:1 or -mb0s1:2")?;
        let (coder, output) = from.split_once('s').unwrap_or((from, "0"));
        let to = parse_count(to.strip_suffix("s0").unwrap_or(to))?;
        self.bonds.insert((parse_count(coder)?, parse_count(output)?), to);
        Ok(())
    }

    /// The coder that takes an output of `from`. Without bonds, each feeds the next by number.
    fn next(&self, from: u32, output: u32) -> Option<u32> {
        match self.bonds.is_empty() {
            true => self.numbered.keys().copied().find(|&number| output == 0 && number > from),
            false => self.bonds.get(&(from, output)).copied(),
        }
    }

    /// The chain from the coder `first` on, taken out of `unused`.
    fn chain(
        &self,
        mut first: Option<u32>,
        unused: &mut BTreeMap<u32, Coder>,
    ) -> Result<Vec<Codec>> {
        let mut codecs = Vec::new();
        while let Some(number) = first {
            let coder = unused
                .remove(&number)
                .ok_or(format!("coder {number} is missing, or has two inputs"))?;
            codecs.push(match coder.kind {
                Some(Kind::Filter(Filtering::Fixed(filter))) => Codec::Filter(filter),
                Some(Kind::Filter(Filtering::Swap2)) => Codec::Swap2,
                Some(Kind::Filter(Filtering::Swap4)) => Codec::Swap4,
                Some(Kind::Filter(_)) => return Err("BCJ2 can only be the first coder".into()),
                Some(Kind::Method(method)) => {
                    coder.settings.or(self.general).codec(Some(method))?
                }
                None => coder.settings.or(self.general).codec(None)?,
            });
            first = self.next(number, 0);
        }
        Ok(codecs)
    }

    /// Options with the level, the filter and the codecs. `filtering` is that of `-mf`.
    pub(super) fn writer_options(&self, mut filtering: Filtering) -> Result<WriterOptions> {
        let (mut options, mut unused) = (self.general.options_of_level(), self.numbered.clone());
        if let Some((from, _)) =
            self.bonds.keys().find(|(from, _)| !self.numbered.contains_key(from))
        {
            return Err(format!("a bond starts at coder {from}, which is missing"));
        }
        let is_fed = |number: &u32| self.bonds.values().any(|fed| fed == number);
        let mut first = self.numbered.keys().copied().find(|number| !is_fed(number));
        // A filter in the first place is the block's own, unless `-mf` puts another before it.
        if let Some((number, Some(Kind::Filter(own)))) =
            first.map(|it| (it, self.numbered[&it].kind))
            && matches!(filtering, Filtering::Auto | Filtering::None)
        {
            unused.remove(&number);
            (filtering, first) = (own, self.next(number, 0));
            if own == Filtering::Bcj2 && !self.bonds.is_empty() {
                let [calls, jumps, flags] =
                    [1, 2, 3].map(|output| self.chain(self.next(number, output), &mut unused));
                options = options.with_bcj2_codecs([calls?, jumps?, flags?]);
            }
        }
        let mut codecs = self.chain(first, &mut unused)?;
        if let Some(number) = unused.keys().next() {
            return Err(format!("no bond leads to coder {number}"));
        }
        let is_filter =
            |codec: &Codec| matches!(codec, Codec::Filter(_) | Codec::Swap2 | Codec::Swap4);
        if filtering == Filtering::Auto && codecs.iter().any(is_filter) {
            filtering = Filtering::None;
        }
        if codecs.iter().all(is_filter) {
            codecs.push(self.general.codec(None)?);
        }
        let lzma = codecs.iter().find_map(|codec| match codec {
            Codec::Lzma(lzma) | Codec::Lzma2(lzma) => Some(lzma.clone()),
            _ => None,
        });
        options = apply(options, lzma, WriterOptions::with_lzma);
        options = apply(options, self.part_size(), WriterOptions::with_lzma2_part_size);
        Ok(options.with_filtering(filtering).with_codecs(codecs))
    }

    pub(super) fn part_size(&self) -> Option<u64> {
        self.numbered.values().find_map(|coder| coder.settings.part_size).or(self.general.part_size)
    }
}

pub(super) fn apply<Options, T>(
    options: Options,
    value: Option<T>,
    set: fn(Options, T) -> Options,
) -> Options {
    match value {
        Some(value) => set(options, value),
        None => options,
    }
}

/// `None` if it is not the name of a method.
fn parse_method(name: &str) -> Result<Option<Method>> {
    Ok(Some(match name {
        "lzma2" => Method::Lzma2,
        "lzma" => Method::Lzma,
        "copy" => Method::Copy,
        "ppmd" => Method::Ppmd,
        "bzip2" => Method::Bzip2,
        "deflate" => Method::Deflate,
        "deflate64" => return Err("Deflate64 is only read; write Deflate".into()),
        _ => return Ok(None),
    }))
}

fn parse_match_finder(text: &str) -> Result<MatchFinder> {
    Ok(match text {
        "hc4" | "hc5" => MatchFinder::Hc4,
        "bt2" => MatchFinder::Bt2,
        "bt3" => MatchFinder::Bt3,
        "bt4" | "bt5" => MatchFinder::Bt4,
        _ => return Err("the match finder is hc4, hc5, bt2, bt3, bt4 or bt5".into()),
    })
}

/// The name of a filter, and after a colon the distance of Delta or a start offset.
pub(super) fn parse_filter(text: &str) -> Result<Filtering> {
    let (name, number) = match text.split_once(':') {
        Some((name, number)) => (name, Some(parse_count(number)?)),
        None => (text, None),
    };
    let architecture = match (name, number) {
        ("delta", _) => {
            return Ok(Filtering::Fixed(Filter::Delta { distance: number.unwrap_or(1) }));
        }
        ("bcj2", None) => return Ok(Filtering::Bcj2),
        ("swap2", None) => return Ok(Filtering::Swap2),
        ("swap4", None) => return Ok(Filtering::Swap4),
        ("bcj", _) => Architecture::X86,
        ("arm", _) => Architecture::Arm,
        ("armt", _) => Architecture::ArmThumb,
        ("arm64", _) => Architecture::Arm64,
        ("riscv", _) => Architecture::RiscV,
        ("ppc", _) => Architecture::PowerPc,
        ("sparc", _) => Architecture::Sparc,
        ("ia64", _) => Architecture::Ia64,
        _ => return Err("unknown filter".into()),
    };
    Ok(Filtering::Fixed(Filter::Branch { architecture, start_offset: number.unwrap_or(0) }))
}
