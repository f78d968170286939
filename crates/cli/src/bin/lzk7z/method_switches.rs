//! The `-m` switches.

use lzmakit::raw::RawEncoder;
use lzmakit_7z::{
    Architecture, Filter, Filtering, LzmaOptions, MatchFinder, Method, Mode, Properties, Threads,
    WriterOptions,
};
use lzmakit_cli::{affordable_threads, threading_budget, threading_ceiling};

type Result<T> = std::result::Result<T, String>;

/// What the switches set. The rest follows from the level, wherever that stands among them.
#[derive(Default)]
pub(crate) struct MethodSwitches {
    level: Option<u32>,
    method: Option<Method>,
    filtering: Option<Filtering>,
    threads: Option<Threads>,
    memory_limit: Option<u64>,
    dictionary_size: Option<u32>,
    nice_len: Option<u32>,
    depth: Option<u32>,
    mode: Option<Mode>,
    match_finder: Option<MatchFinder>,
    /// lc, lp and pb.
    model: [Option<u32>; 3],
    solid: Solid,
    sorts_by_extension: Option<bool>,
    has_plain_header: bool,
    pub(crate) encrypts_header: Option<bool>,
    pub(crate) omits_modified: bool,
    pub(crate) stores_created: bool,
    pub(crate) stores_accessed: bool,
}

#[derive(Default)]
struct Solid {
    is_asked_for: bool,
    size: Option<u64>,
    entries: Option<u64>,
    by_extension: bool,
}

impl MethodSwitches {
    /// Takes what follows `-m`, in lower case.
    pub(crate) fn set(&mut self, setting: &str) -> Result<()> {
        if let Some(method) = ["0=", "1=", "m="].iter().find_map(|slot| setting.strip_prefix(slot))
        {
            return self.set_method(method);
        }
        let (name, value) = split_setting(setting);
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
            "f" => self.filtering = Some(parse_filter(value)?),
            "s" => self.solid = parse_solid(value)?,
            "qs" => self.sorts_by_extension = Some(parse_switch(value)?),
            "he" => self.encrypts_header = Some(parse_switch(value)?),
            "hc" => self.has_plain_header = !parse_switch(value)?,
            "tm" => self.omits_modified = !parse_switch(value)?,
            "tc" => self.stores_created = parse_switch(value)?,
            "ta" => self.stores_accessed = parse_switch(value)?,
            "memuse" => self.memory_limit = Some(parse_size(value)?),
            _ => return self.set_for_lzma(name, value),
        }
        Ok(())
    }

    fn set_method(&mut self, text: &str) -> Result<()> {
        let mut parts = text.split(':');
        self.method = Some(match parts.next().unwrap_or_default() {
            "lzma2" => Method::Lzma2,
            "lzma" => Method::Lzma,
            "copy" => Method::Copy,
            "ppmd" | "bzip2" | "deflate" | "deflate64" => {
                return Err("this method is only read; write LZMA2, LZMA or Copy".into());
            }
            _ => {
                self.filtering = Some(parse_filter(text).map_err(|_| "unknown method")?);
                return Ok(());
            }
        });
        parts.map(split_setting).try_for_each(|(name, value)| self.set_for_lzma(name, value))
    }

    fn set_for_lzma(&mut self, name: &str, value: &str) -> Result<()> {
        match name {
            "d" => self.dictionary_size = Some(parse_dictionary_size(value)?),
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
            "mt" => {
                let count = parse_switch(value)
                    .map(|on| usize::from(!on))
                    .or_else(|_| parse_count(value))?;
                self.threads = Some(Threads::new(count.min(1024)));
            }
            _ => return Err("unknown switch".into()),
        }
        Ok(())
    }

    pub(crate) fn threads(&self) -> Threads {
        affordable_threads(self.threads.unwrap_or_else(Threads::available))
    }

    pub(crate) fn memory_limit(&self) -> u64 {
        self.memory_limit.unwrap_or(u64::MAX)
    }

    /// The memory above which decoding uses fewer threads.
    pub(crate) fn threading_memory(&self) -> u64 {
        self.memory_limit.unwrap_or_else(threading_budget).min(threading_ceiling())
    }

    /// All but the encryption, which also depends on the archive being changed.
    pub(crate) fn writer_options(&self) -> lzmakit_7z::Result<WriterOptions> {
        let mut options = self.level.map(WriterOptions::new).unwrap_or_default();
        let lzma = self.lzma_options(options.lzma().clone())?;
        if self.solid.is_asked_for {
            // Also for Copy, which is not solid by default.
            let size =
                options.clone().with_lzma(lzma.clone()).with_method(Method::Lzma2).solid_size();
            options = options.with_solid_size(size);
        }
        options = options.with_lzma(lzma);
        options = apply(options, self.method, WriterOptions::with_method);
        options = apply(options, self.filtering, WriterOptions::with_filtering);
        options = apply(options, self.solid.size, WriterOptions::with_solid_size);
        options = apply(options, self.solid.entries, WriterOptions::with_solid_entries);
        for (is_set, set) in [
            (self.solid.by_extension, WriterOptions::with_block_per_extension as fn(_) -> _),
            (self.sorts_by_extension == Some(true), WriterOptions::with_extension_order),
            (self.sorts_by_extension == Some(false), WriterOptions::with_name_order),
            (self.has_plain_header, WriterOptions::with_plain_header),
        ] {
            options = if is_set { set(options) } else { options };
        }
        options.validate().map(|()| options)
    }

    fn lzma_options(&self, mut lzma: LzmaOptions) -> lzmakit_7z::Result<LzmaOptions> {
        lzma = apply(lzma, self.dictionary_size, LzmaOptions::with_dictionary_size);
        lzma = apply(lzma, self.nice_len, LzmaOptions::with_nice_len);
        lzma = apply(lzma, self.depth, LzmaOptions::with_depth);
        lzma = apply(lzma, self.mode, LzmaOptions::with_mode);
        lzma = apply(lzma, self.match_finder, LzmaOptions::with_match_finder);
        if self.model != [None; 3] {
            let [lc, lp, pb] = self.model;
            lzma = lzma.with_properties(Properties::new(
                lc.unwrap_or(3),
                lp.unwrap_or(0),
                pb.unwrap_or(2),
            )?);
        }
        let threaded = lzma.clone().with_threads(self.threads());
        // One encoder with its queues.
        let least = RawEncoder::memory_usage(&threaded)?.saturating_mul(2);
        if least > threading_ceiling() {
            let limit = self.memory_limit.unwrap_or(u64::MAX);
            return Ok(lzma.with_threads(Threads::ONE).with_memory_limit(limit));
        }
        let limit = self.memory_limit.unwrap_or_else(|| threading_budget().max(least));
        Ok(threaded.with_memory_limit(limit.min(threading_ceiling())))
    }
}

fn apply<Options, T>(
    options: Options,
    value: Option<T>,
    set: fn(Options, T) -> Options,
) -> Options {
    match value {
        Some(value) => set(options, value),
        None => options,
    }
}

/// `name=value`, or a name that runs into a number or a sign.
fn split_setting(setting: &str) -> (&str, &str) {
    let name_len = setting.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(setting.len());
    let (name, value) = setting.split_at(name_len);
    (name, value.strip_prefix('=').unwrap_or(value))
}

fn parse_switch(text: &str) -> Result<bool> {
    match text {
        "" | "on" | "+" => Ok(true),
        "off" | "-" => Ok(false),
        _ => Err("expected on or off".into()),
    }
}

pub(crate) fn parse_count<T: std::str::FromStr>(text: &str) -> Result<T> {
    text.parse().map_err(|_| format!("'{text}' is not a number, or is too large"))
}

pub(crate) fn parse_size(text: &str) -> Result<u64> {
    let mut units = ['b', 'k', 'm', 'g', 't'].into_iter().zip((0..).step_by(10));
    let with_unit = units.find_map(|(unit, shift)| Some((text.strip_suffix(unit)?, shift)));
    let (number, shift) = with_unit.unwrap_or((text, 0));
    let size = number.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    size.ok_or_else(|| format!("'{text}' is not a size, such as 512k, 64m or 2g"))
}

/// A number without a unit is a power of two.
fn parse_dictionary_size(text: &str) -> Result<u32> {
    let size = match text.parse() {
        Ok(exponent) => 1_u32.checked_shl(exponent),
        Err(_) => parse_size(text)?.try_into().ok(),
    };
    size.ok_or_else(|| {
        "the dictionary is from 4k to 3840m, or from 12 to 31 as a power of two".into()
    })
}

fn parse_match_finder(text: &str) -> Result<MatchFinder> {
    Ok(match text {
        "hc4" => MatchFinder::Hc4,
        "bt2" => MatchFinder::Bt2,
        "bt3" => MatchFinder::Bt3,
        "bt4" => MatchFinder::Bt4,
        _ => return Err("the match finder is hc4, bt2, bt3 or bt4".into()),
    })
}

fn parse_filter(text: &str) -> Result<Filtering> {
    if let Some(distance) = text.strip_prefix("delta:") {
        return Ok(Filtering::Fixed(Filter::Delta { distance: parse_count(distance)? }));
    }
    let branch = |architecture: Architecture| Filtering::Fixed(architecture.into());
    Ok(match text {
        "" | "on" | "+" => Filtering::Auto,
        "off" | "-" => Filtering::None,
        "delta" => Filtering::Fixed(Filter::Delta { distance: 1 }),
        "bcj2" => Filtering::Bcj2,
        "swap2" => Filtering::Swap2,
        "swap4" => Filtering::Swap4,
        "bcj" => branch(Architecture::X86),
        "arm" => branch(Architecture::Arm),
        "armt" => branch(Architecture::ArmThumb),
        "arm64" => branch(Architecture::Arm64),
        "riscv" => branch(Architecture::RiscV),
        "ppc" => branch(Architecture::PowerPc),
        "sparc" => branch(Architecture::Sparc),
        "ia64" => branch(Architecture::Ia64),
        _ => return Err("unknown filter".into()),
    })
}

/// `on`, `off`, or any of `e`, `100f` and `64m` in a row.
fn parse_solid(text: &str) -> Result<Solid> {
    if let Ok(is_on) = parse_switch(text) {
        return Ok(Solid {
            is_asked_for: is_on,
            entries: (!is_on).then_some(1),
            ..Solid::default()
        });
    }
    let mut solid = Solid { is_asked_for: true, ..Solid::default() };
    for cap in text.split_inclusive(|c: char| !c.is_ascii_digit()) {
        match cap.strip_suffix('f') {
            Some(count) => solid.entries = Some(parse_count(count)?),
            None if cap == "e" => solid.by_extension = true,
            None => solid.size = Some(parse_size(cap)?),
        }
    }
    Ok(solid)
}
