//! The `-m` switches.

use lzmakit::raw::RawEncoder;
use lzmakit::xz::{Check, XzOptions};
use lzmakit_7z::{Architecture, Codec, Filtering, LzmaOptions, Method, Threads, WriterOptions};
use lzmakit_cli::{affordable_threads, physical_memory, threading_budget, threading_ceiling};

use super::codecs::{Coders, apply, parse_filter};
use super::values::{
    Result, parse_count, parse_percentage, parse_size, parse_switch, split_setting,
};
use crate::outcome::explain;

/// The filters that old versions of 7-Zip lack, each with the first that has it, as `-myv` counts.
const LATE_FILTERS: [(Architecture, u32); 2] =
    [(Architecture::Arm64, 2300), (Architecture::RiscV, 2402)];

/// What the switches set. The rest follows from the level, wherever that stands among them.
#[derive(Default)]
pub(crate) struct MethodSwitches {
    coders: Coders,
    filtering: Option<Filtering>,
    skips_analysis: bool,
    oldest_reader: Option<u32>,
    allowed_filters: Vec<Filtering>,
    denied_filters: Vec<Filtering>,
    threads: Option<Threads>,
    memory_limit: Option<u64>,
    solid: Solid,
    sorts_by_extension: Option<bool>,
    has_plain_header: bool,
    xz_check: Option<Check>,
    pub(crate) encrypts_header: Option<bool>,
    pub(crate) removes_stub: bool,
    pub(crate) omits_attributes: bool,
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
    pub(super) fn set(&mut self, setting: &str) -> Result<()> {
        let digits = setting.find(|c: char| !c.is_ascii_digit()).unwrap_or(setting.len());
        if let (number, rest) = setting.split_at(digits)
            && digits > 0
        {
            let threads = rest.split(':').map(split_setting).rfind(|(name, _)| *name == "mt");
            threads.map_or(Ok(()), |(_, count)| self.set_threads(count))?;
            return self.coders.set_coder(parse_count(number)?, rest);
        }
        let (name, value) = split_setting(setting);
        match name {
            "m" => self.set(&format!("0={value}"))?,
            "b" => self.coders.set_bond(value)?,
            "f" => {
                let switched = parse_switch(value)
                    .map(|on| if on { Filtering::Auto } else { Filtering::None });
                self.filtering = Some(switched.or_else(|_| parse_filter(value))?);
            }
            "yx" => self.skips_analysis = !value.is_empty() && parse_count::<u32>(value)? == 0,
            "yv" => self.oldest_reader = Some(parse_count(value)?),
            "yfa" => self.allowed_filters.push(parse_filter(value)?),
            "yfd" => self.denied_filters.push(parse_filter(value)?),
            "s" => self.solid = parse_solid(value)?,
            "qs" => self.sorts_by_extension = Some(parse_switch(value)?),
            "he" => self.encrypts_header = Some(parse_switch(value)?),
            "hc" => self.has_plain_header = !parse_switch(value)?,
            "rsfx" => self.removes_stub = parse_switch(value)?,
            "tm" => self.omits_modified = !parse_switch(value)?,
            "tc" => self.stores_created = parse_switch(value)?,
            "ta" => self.stores_accessed = parse_switch(value)?,
            "tr" => self.omits_attributes = !parse_switch(value)?,
            "crc" => self.xz_check = Some(parse_check(value)?),
            "mt" => self.set_threads(value)?,
            "mtp" => self.set_threads(&format!("p{value}"))?,
            "memuse" | "memusep" => {
                let value = if name == "memusep" { &setting["memuse".len()..] } else { value };
                let share = parse_percentage(value, physical_memory);
                self.memory_limit = Some(share.map_or_else(|| parse_size(value), Ok)?);
            }
            // In 7-Zip too, these change nothing in a .7z.
            "mtf" | "hcf" => drop(parse_switch(value)?),
            "tp" => drop(parse_count::<u32>(value)?),
            "" => return Err("the setting's name is missing".into()),
            _ => self.coders.general.set(name, value)?,
        }
        Ok(())
    }

    /// As [`set`](Self::set), but any level above 9 means 9.
    pub(super) fn set_as_7zip(&mut self, setting: &str) -> Result<()> {
        match split_setting(setting) {
            ("x", level) if level.parse().is_ok_and(|level: u32| level > 9) => self.set("x9"),
            _ => self.set(setting),
        }
    }

    fn set_threads(&mut self, value: &str) -> Result<()> {
        let share = parse_percentage(value, || Threads::available().get() as u64);
        let count = match (share, parse_switch(value)) {
            (Some(share), _) => share.max(1),
            // Zero stands for all cores.
            (None, Ok(is_on)) => u64::from(!is_on),
            (None, Err(_)) => parse_count(value)?,
        };
        self.threads = Some(Threads::new(count.min(1024) as usize));
        Ok(())
    }

    pub(super) fn threads(&self) -> Threads {
        affordable_threads(self.threads.unwrap_or_else(Threads::available))
    }

    pub(super) fn memory_limit(&self) -> u64 {
        self.memory_limit.unwrap_or(u64::MAX)
    }

    /// The memory above which decoding uses fewer threads.
    pub(super) fn threading_memory(&self) -> u64 {
        self.memory_limit.unwrap_or_else(threading_budget).min(threading_ceiling())
    }

    /// All but the encryption, which also depends on the archive being changed.
    pub(crate) fn writer_options(&self) -> Result<WriterOptions> {
        let unasked = if self.skips_analysis { Filtering::None } else { Filtering::Auto };
        let mut options = self.coders.writer_options(self.filtering.unwrap_or(unasked))?;
        let lzma = self.with_resources(options.lzma().clone(), &options.codecs())?;
        options = options.with_lzma(lzma);
        if self.solid.is_asked_for && options.solid_size() == 0 {
            // Copy is not solid by default, and so has no size of its own for a block.
            let size = options.clone().with_method(Method::Lzma2).solid_size();
            options = options.with_solid_size(size);
        }
        options = apply(options, self.solid.size, WriterOptions::with_solid_size);
        options = apply(options, self.solid.entries, WriterOptions::with_solid_entries);
        options = self.avoided_filters().fold(options, WriterOptions::with_avoided_filter);
        for (is_set, set) in [
            (self.solid.by_extension, WriterOptions::with_block_per_extension as fn(_) -> _),
            (self.sorts_by_extension == Some(true), WriterOptions::with_extension_order),
            (self.sorts_by_extension == Some(false), WriterOptions::with_name_order),
            (self.has_plain_header, WriterOptions::with_plain_header),
        ] {
            options = if is_set { set(options) } else { options };
        }
        options.validate().map(|()| options).map_err(|error| explain(&error))
    }

    /// The options for .xz, which takes a part of the switches.
    pub(crate) fn xz_options(&self) -> Result<XzOptions> {
        let options = self.writer_options()?;
        if !matches!(options.codecs()[..], [Codec::Lzma2(_) | Codec::Copy]) {
            return Err("the only method of .xz is LZMA2".into());
        }
        let lzma = options.lzma();
        // CRC32 is 7-Zip's choice.
        let mut xz = XzOptions::new(lzma.clone()).with_check(self.xz_check.unwrap_or(Check::Crc32));
        xz = xz.with_threads(lzma.threads()).with_memory_limit(lzma.memory_limit());
        xz = match self.solid.size.or(self.coders.part_size()) {
            Some(size) => xz.with_block_size(size),
            None if self.solid.is_asked_for => xz.with_single_block(),
            None => xz,
        };
        match options.filtering() {
            Filtering::Auto | Filtering::None => Ok(xz),
            Filtering::Fixed(filter) => Ok(xz.with_filter(filter)),
            _ => Err(".xz does not have this filter".into()),
        }
    }

    /// The options for .lzma.
    pub(crate) fn lzma_options(&self) -> Result<LzmaOptions> {
        let options = self.writer_options()?;
        match (&options.codecs()[..], options.filtering()) {
            (
                [Codec::Lzma(_) | Codec::Lzma2(_) | Codec::Copy],
                Filtering::Auto | Filtering::None,
            ) => Ok(options.lzma().clone()),
            _ => Err(".lzma has no filters, and no method but LZMA".into()),
        }
    }

    fn avoided_filters(&self) -> impl Iterator<Item = Filtering> {
        let too_new = LATE_FILTERS
            .into_iter()
            .filter(|(_, since)| self.oldest_reader.is_some_and(|it| it < *since));
        let too_new = too_new.map(|(architecture, _)| Filtering::Fixed(architecture.into()));
        too_new
            .filter(|it| !self.allowed_filters.contains(it))
            .chain(self.denied_filters.iter().copied())
    }

    /// Sets the threads and the memory limit. Unless the user sets one, the limit always fits one
    /// encoder with its queues.
    fn with_resources(&self, lzma: LzmaOptions, codecs: &[Codec]) -> Result<LzmaOptions> {
        let need = |codec: &Codec| match codec {
            Codec::Lzma(own) | Codec::Lzma2(own) => {
                RawEncoder::memory_usage(&own.clone().with_threads(self.threads()))
            }
            Codec::Ppmd { memory, .. } => Ok(u64::from(*memory)),
            // BZip2, which takes the most of the others.
            _ => Ok(8 << 20),
        };
        let need: u64 = codecs
            .iter()
            .map(need)
            .sum::<lzmakit::Result<_>>()
            .map_err(|error| error.to_string())?;
        let least = need.saturating_mul(2);
        if least > threading_ceiling() {
            return Ok(lzma.with_threads(Threads::ONE).with_memory_limit(self.memory_limit()));
        }
        let limit = self.memory_limit.unwrap_or_else(|| threading_budget().max(least));
        Ok(lzma.with_threads(self.threads()).with_memory_limit(limit.min(threading_ceiling())))
    }
}

/// The size of the check in bytes, as 7-Zip names it.
fn parse_check(text: &str) -> Result<Check> {
    Ok(match text {
        "0" => Check::None,
        "4" => Check::Crc32,
        "8" => Check::Crc64,
        "32" => Check::Sha256,
        _ => return Err("the check has 0, 4, 8 or 32 bytes".into()),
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
