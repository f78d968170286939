//! The methods that coders name, and what their properties mean.

use std::collections::BTreeMap;
use std::fmt;

use lzmakit_filters::{Architecture, Filter};
use lzmakit_lzma_core::Properties;

/// The number by which a header names a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MethodId(pub(crate) u64);

impl MethodId {
    pub(crate) const COPY: Self = Self(0x00);
    pub(crate) const DELTA: Self = Self(0x03);
    pub(crate) const ARM64: Self = Self(0x0A);
    pub(crate) const RISCV: Self = Self(0x0B);
    pub(crate) const LZMA2: Self = Self(0x21);
    pub(crate) const SWAP2: Self = Self(0x02_0302);
    pub(crate) const SWAP4: Self = Self(0x02_0304);
    pub(crate) const LZMA: Self = Self(0x03_0101);
    pub(crate) const PPMD: Self = Self(0x03_0401);
    pub(crate) const DEFLATE: Self = Self(0x04_0108);
    pub(crate) const DEFLATE64: Self = Self(0x04_0109);
    pub(crate) const BZIP2: Self = Self(0x04_0202);
    pub(crate) const X86: Self = Self(0x0303_0103);
    pub(crate) const BCJ2: Self = Self(0x0303_011B);
    pub(crate) const POWERPC: Self = Self(0x0303_0205);
    pub(crate) const IA64: Self = Self(0x0303_0401);
    pub(crate) const ARM: Self = Self(0x0303_0501);
    pub(crate) const THUMB: Self = Self(0x0303_0701);
    pub(crate) const SPARC: Self = Self(0x0303_0805);
    pub(crate) const AES: Self = Self(0x06F1_0701);

    /// 7-Zip's names, and those of the best-known methods that its forks add.
    const NAMES: &[(Self, &str)] = &[
        (Self::COPY, "Copy"),
        (Self::DELTA, "Delta"),
        (Self::ARM64, "ARM64"),
        (Self::RISCV, "RISCV"),
        (Self::LZMA2, "LZMA2"),
        (Self::SWAP2, "Swap2"),
        (Self::SWAP4, "Swap4"),
        (Self::LZMA, "LZMA"),
        (Self::PPMD, "PPMD"),
        (Self::DEFLATE, "Deflate"),
        (Self::DEFLATE64, "Deflate64"),
        (Self::BZIP2, "BZip2"),
        (Self::X86, "BCJ"),
        (Self::BCJ2, "BCJ2"),
        (Self::POWERPC, "PPC"),
        (Self::IA64, "IA64"),
        (Self::ARM, "ARM"),
        (Self::THUMB, "ARMT"),
        (Self::SPARC, "SPARC"),
        (Self::AES, "7zAES"),
        (Self(0x04F7_1101), "ZSTD"),
        (Self(0x04F7_1102), "Brotli"),
        (Self(0x04F7_1104), "LZ4"),
        (Self(0x04F7_1105), "LZ5"),
        (Self(0x04F7_1106), "Lizard"),
    ];
}

/// The first number for each architecture is the one that programs write.
const BRANCH_FILTERS: &[(MethodId, Architecture)] = &[
    (MethodId::X86, Architecture::X86),
    (MethodId::POWERPC, Architecture::PowerPc),
    (MethodId::IA64, Architecture::Ia64),
    (MethodId::ARM, Architecture::Arm),
    (MethodId::THUMB, Architecture::ArmThumb),
    (MethodId::SPARC, Architecture::Sparc),
    (MethodId::ARM64, Architecture::Arm64),
    (MethodId::RISCV, Architecture::RiscV),
    (MethodId(0x04), Architecture::X86),
    (MethodId(0x05), Architecture::PowerPc),
    (MethodId(0x06), Architecture::Ia64),
    (MethodId(0x07), Architecture::Arm),
    (MethodId(0x08), Architecture::ArmThumb),
    (MethodId(0x09), Architecture::Sparc),
];

impl fmt::Display for MethodId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMES.iter().find(|(id, _)| id == self) {
            Some((_, name)) => f.write_str(name),
            None => write!(f, "{:02X}", self.0),
        }
    }
}

/// The properties of PPMd.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PpmdModel {
    pub(crate) order: u32,
    pub(crate) memory: u32,
}

impl PpmdModel {
    /// A size of memory that codes `size` bytes exactly as this model's does: one that they cannot
    /// fill, or else its own.
    ///
    /// A byte adds at most one context of 12 bytes for each order, and contexts get 7/8 of the
    /// memory, so 16 bytes for each order are enough. The other 256 cover a list of symbols that
    /// grows through all 38 sizes of the allocator while none of its old copies is reused.
    pub(crate) fn memory_for(self, size: u64) -> u32 {
        let most = size.saturating_mul(16 * u64::from(self.order) + 256).saturating_add(64 << 10);
        most.min(self.memory.into()) as u32
    }
}

/// A method with its properties, as a header stores them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Coding {
    pub(crate) id: MethodId,
    pub(crate) properties: Vec<u8>,
}

impl Coding {
    /// The model and the dictionary size of LZMA.
    pub(crate) fn lzma(&self) -> Option<(Properties, u32)> {
        let (&model, dictionary) = self.properties.split_first()?;
        Some((Properties::from_byte(model)?, u32::from_le_bytes(*dictionary.first_chunk()?)))
    }

    /// The dictionary size of LZMA2.
    pub(crate) fn lzma2(&self) -> Option<u32> {
        lzmakit_lzma2::dictionary_size_from_byte(*self.properties.first()?)
    }

    pub(crate) fn ppmd(&self) -> Option<PpmdModel> {
        let (&order, memory) = self.properties.split_first()?;
        Some(PpmdModel { order: order.into(), memory: u32::from_le_bytes(*memory.first_chunk()?) })
    }

    /// The branch or delta filter that this is, if it is one and its properties have a known form.
    pub(crate) fn filter(&self) -> Option<Filter> {
        if let (MethodId::DELTA, &[byte]) = (self.id, &self.properties[..]) {
            return Some(Filter::Delta { distance: u32::from(byte) + 1 });
        }
        let start_offset = match self.properties[..] {
            [] => 0,
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
            _ => return None,
        };
        let &(_, architecture) = BRANCH_FILTERS.iter().find(|(id, _)| *id == self.id)?;
        Some(Filter::Branch { architecture, start_offset })
    }

    #[cfg(feature = "encoder")]
    pub(crate) const fn plain(id: MethodId) -> Self {
        Self { id, properties: Vec::new() }
    }

    /// How a header names `filter`; `None` if 7-Zip would not read it.
    #[cfg(feature = "encoder")]
    pub(crate) fn for_filter(filter: Filter) -> Option<Self> {
        match filter {
            Filter::Delta { distance } => {
                let byte = u8::try_from(distance.checked_sub(1)?).ok()?;
                Some(Self { id: MethodId::DELTA, properties: vec![byte] })
            }
            Filter::Branch { architecture, start_offset } => {
                let &(id, _) = BRANCH_FILTERS.iter().find(|(_, known)| *known == architecture)?;
                match (start_offset, id) {
                    (0, _) => Some(Self::plain(id)),
                    (_, MethodId::ARM64 | MethodId::RISCV) => {
                        Some(Self { id, properties: start_offset.to_le_bytes().to_vec() })
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// As 7-Zip lists methods: `LZMA2:24`, `LZMA:96k:lc0:lp2`, `Delta:4`.
impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)?;
        match (self.id, self.lzma(), self.ppmd(), self.properties.first()) {
            (MethodId::LZMA, Some((model, dictionary)), ..) => {
                write!(f, ":{}", Size(dictionary))?;
                let parts = [("lc", model.lc(), 3), ("lp", model.lp(), 0), ("pb", model.pb(), 2)];
                let mut unusual = parts.iter().filter(|(_, value, usual)| value != usual);
                unusual.try_for_each(|(name, value, _)| write!(f, ":{name}{value}"))
            }
            (MethodId::LZMA2, ..) => self.lzma2().map_or(Ok(()), |n| write!(f, ":{}", Size(n))),
            (MethodId::PPMD, _, Some(PpmdModel { order, memory }), _) => {
                write!(f, ":o{order}:mem{}", Size(memory))
            }
            (MethodId::DELTA, .., Some(&byte)) => write!(f, ":{}", u32::from(byte) + 1),
            (MethodId::AES, .., Some(byte)) => write!(f, ":{}", byte & 0x3F),
            _ => Ok(()),
        }
    }
}

/// Each method once, in the order of their numbers.
pub(crate) fn summarize<'a>(codings: impl Iterator<Item = &'a Coding>) -> String {
    /// A real archive has a handful.
    const MOST: usize = 32;
    let mut dictionaries = BTreeMap::<u64, Option<u32>>::new();
    for coding in codings {
        let dictionary = match coding.id {
            MethodId::LZMA => coding.lzma().map(|(_, size)| size),
            MethodId::LZMA2 => coding.lzma2(),
            _ => None,
        };
        let largest = dictionaries.entry(coding.id.0).or_default();
        *largest = dictionary.max(*largest);
    }
    let describe = |(id, dictionary)| match dictionary {
        Some(size) => format!("{}:{}", MethodId(id), Size(size)),
        None => MethodId(id).to_string(),
    };
    dictionaries.into_iter().take(MOST).map(describe).collect::<Vec<_>>().join(" ")
}

/// A power of two as its exponent; any other size with a unit.
struct Size(u32);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            size if size.is_power_of_two() => write!(f, "{}", size.ilog2()),
            size if size.trailing_zeros() >= 20 => write!(f, "{}m", size >> 20),
            size if size.trailing_zeros() >= 10 => write!(f, "{}k", size >> 10),
            size => write!(f, "{size}b"),
        }
    }
}
