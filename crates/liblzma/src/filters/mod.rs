//! Arrays of `lzma_filter`, as values.

pub(crate) mod branch;
mod lzma;
pub(crate) mod properties;
pub(crate) mod strings;

pub(crate) use lzma::{LzmaSettings, is_match_finder, is_mode, level_of_preset};
use lzmakit_filters::{Architecture, Filter};

use crate::abi::*;
use crate::error::{Error, Result};

pub(crate) const MOST_FILTERS: usize = LZMA_FILTERS_MAX as usize;

/// In the order in which `lzma_str_list_filters` names them.
const BRANCH_FILTERS: [(lzma_vli, Architecture); 8] = [
    (LZMA_FILTER_X86, Architecture::X86),
    (LZMA_FILTER_ARM, Architecture::Arm),
    (LZMA_FILTER_ARMTHUMB, Architecture::ArmThumb),
    (LZMA_FILTER_ARM64, Architecture::Arm64),
    (LZMA_FILTER_RISCV, Architecture::RiscV),
    (LZMA_FILTER_POWERPC, Architecture::PowerPc),
    (LZMA_FILTER_IA64, Architecture::Ia64),
    (LZMA_FILTER_SPARC, Architecture::Sparc),
];

/// One `lzma_filter`, not yet checked. `None` stands for a null pointer to the options.
#[derive(Clone, Debug)]
pub(crate) enum Entry {
    Lzma(LzmaKind, Option<LzmaSettings>),
    Branch(Architecture, Option<lzma_options_bcj>),
    Delta(Option<DeltaSettings>),
    Unknown(lzma_vli),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LzmaKind {
    Lzma1,
    /// LZMA1 that may have a known size and no end marker.
    Lzma1Ext,
    Lzma2,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DeltaSettings {
    pub(crate) kind: lzma_delta_type,
    pub(crate) distance: u32,
}

impl DeltaSettings {
    fn of_bytes(distance: u32) -> Self {
        Self { kind: LZMA_DELTA_TYPE_BYTE, distance }
    }

    fn valid_distance(self) -> Option<u32> {
        let is_valid = Filter::Delta { distance: self.distance }.validate().is_ok();
        (self.kind == LZMA_DELTA_TYPE_BYTE && is_valid).then_some(self.distance)
    }
}

impl Entry {
    /// The filter `id` without options.
    pub(crate) fn bare(id: lzma_vli) -> Self {
        match id {
            LZMA_FILTER_LZMA1 => Self::Lzma(LzmaKind::Lzma1, None),
            LZMA_FILTER_LZMA1EXT => Self::Lzma(LzmaKind::Lzma1Ext, None),
            LZMA_FILTER_LZMA2 => Self::Lzma(LzmaKind::Lzma2, None),
            LZMA_FILTER_DELTA => Self::Delta(None),
            _ => match BRANCH_FILTERS.iter().find(|&&(known, _)| known == id) {
                Some(&(_, architecture)) => Self::Branch(architecture, None),
                None => Self::Unknown(id),
            },
        }
    }

    pub(crate) fn id(&self) -> lzma_vli {
        match *self {
            Self::Lzma(LzmaKind::Lzma1, _) => LZMA_FILTER_LZMA1,
            Self::Lzma(LzmaKind::Lzma1Ext, _) => LZMA_FILTER_LZMA1EXT,
            Self::Lzma(LzmaKind::Lzma2, _) => LZMA_FILTER_LZMA2,
            Self::Branch(architecture, _) => (BRANCH_FILTERS.iter())
                .find(|&&(_, known)| known == architecture)
                .map_or(LZMA_VLI_UNKNOWN, |&(id, _)| id),
            Self::Delta(_) => LZMA_FILTER_DELTA,
            Self::Unknown(id) => id,
        }
    }

    pub(crate) fn is_supported(&self) -> bool {
        !matches!(self, Self::Unknown(_))
    }

    /// The filter, if this is a valid one that may come before the compressor.
    fn to_filter(&self) -> Option<Filter> {
        let filter = match *self {
            Self::Branch(architecture, options) => Filter::Branch {
                architecture,
                start_offset: options.map_or(0, |options| options.start_offset),
            },
            Self::Delta(settings) => Filter::Delta { distance: settings?.valid_distance()? },
            _ => return None,
        };
        filter.validate().is_ok().then_some(filter)
    }
}

/// Whether `entries` are up to three filters and then a compressor, whatever their options.
fn is_in_order(entries: &[Entry]) -> bool {
    let is_filter = |entry: &Entry| matches!(entry, Entry::Branch(..) | Entry::Delta(_));
    matches!(entries, [filters @ .., Entry::Lzma(..)]
        if filters.len() < MOST_FILTERS && filters.iter().all(is_filter))
}

/// Valid filters, and a compressor whose settings each direction checks for itself.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub(crate) filters: Vec<Filter>,
    pub(crate) kind: LzmaKind,
    pub(crate) lzma: LzmaSettings,
}

impl Chain {
    pub(crate) fn new(entries: &[Entry]) -> Result<Self> {
        let (last, filters) = entries.split_last().ok_or(Error::Program)?;
        let (Entry::Lzma(kind, lzma), true) = (last, is_in_order(entries)) else {
            return Err(Error::Options);
        };
        let lzma = lzma.clone().ok_or(Error::Program)?;
        let filters = filters.iter().map(Entry::to_filter).collect::<Option<_>>();
        Ok(Self { filters: filters.ok_or(Error::Options)?, kind: *kind, lzma })
    }

    pub(crate) fn of_lzma(kind: LzmaKind, lzma: LzmaSettings) -> Self {
        Self { filters: Vec::new(), kind, lzma }
    }
}
