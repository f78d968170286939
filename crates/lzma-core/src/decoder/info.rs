use super::history::SLACK;
use super::{FixedLiterals, LzmaMachine};
use crate::Properties;
use crate::model::{LiteralTable, POS_STATES};

/// Whether an end marker follows the last byte of a stream whose size is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndMarker {
    /// It may or may not.
    #[default]
    Optional,
    /// It must.
    Required,
    /// It must not.
    Forbidden,
}

/// What a container's header says about an LZMA stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamInfo {
    properties: Properties,
    dictionary_size: u32,
    size: Option<u64>,
    pub(super) end_marker: EndMarker,
    pub(super) sync_flush_markers: bool,
}

impl StreamInfo {
    /// The format treats smaller dictionaries as this large.
    const MIN_DICTIONARY_SIZE: u32 = 4096;

    /// A stream of unknown size, which ends with a marker.
    pub const fn new(properties: Properties, dictionary_size: u32) -> Self {
        Self {
            properties,
            dictionary_size,
            size: None,
            end_marker: EndMarker::Optional,
            sync_flush_markers: false,
        }
    }

    /// Sets the decoded size.
    #[must_use]
    pub const fn with_size(mut self, bytes: u64) -> Self {
        self.size = Some(bytes);
        self
    }

    /// Sets what follows the last byte when the size is known.
    #[must_use]
    pub const fn with_end_marker(mut self, end_marker: EndMarker) -> Self {
        self.end_marker = end_marker;
        self
    }

    /// Reads markers as lzip does: one of length 3 restarts the range coder.
    #[must_use]
    pub const fn with_sync_flush_markers(mut self) -> Self {
        self.sync_flush_markers = true;
        self
    }

    /// The shape of the model.
    pub const fn properties(&self) -> Properties {
        self.properties
    }

    /// The dictionary size as declared.
    pub const fn dictionary_size(&self) -> u32 {
        self.dictionary_size
    }

    /// The decoded size, if it is known.
    pub const fn size(&self) -> Option<u64> {
        self.size
    }

    /// The bytes that a lent window must have.
    pub const fn window_size(&self) -> u64 {
        let reach = self.max_distance() as u64 + 1;
        let size = match self.size {
            Some(size) => size,
            None => u64::MAX,
        };
        if size < reach { size } else { reach }
    }

    /// The most memory that decoding takes with the window and the literal tables on the heap.
    pub const fn heap_usage(&self) -> u64 {
        let literals = self.properties.literal_contexts() * size_of::<LiteralTable>();
        self.window_size() + (SLACK + literals + size_of::<LzmaMachine<FixedLiterals<0>>>()) as u64
    }

    /// The largest coded distance, which is one less than the count of bytes to go back.
    ///
    /// It is rounded up so that a position in a ring keeps its pos_state from lap to lap.
    pub(super) const fn max_distance(&self) -> u32 {
        let is_tiny = self.dictionary_size < Self::MIN_DICTIONARY_SIZE;
        let size = if is_tiny { Self::MIN_DICTIONARY_SIZE } else { self.dictionary_size };
        (size - 1) | (POS_STATES as u32 - 1)
    }

    /// The stream as the window sees it: `preset` comes first. Also returns the part of `preset`
    /// that is within reach.
    #[cfg(feature = "alloc")]
    pub fn after_preset(mut self, preset: &[u8]) -> (Self, &[u8]) {
        let kept = preset.len().min(self.max_distance().saturating_add(1) as usize);
        self.size = self.size.map(|size| size.saturating_add(kept as u64));
        (self, &preset[preset.len() - kept..])
    }
}
