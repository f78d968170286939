//! Random filter chains, and their options as values that can be compared.

use std::ptr;

use lzmakit_testkit::{Rng, data};

use crate::library::*;

pub(crate) const CHECKS: [lzma_check; 4] =
    [LZMA_CHECK_NONE, LZMA_CHECK_CRC32, LZMA_CHECK_CRC64, LZMA_CHECK_SHA256];
pub(crate) const NO_FILTERS: [lzma_filter; 6] =
    [lzma_filter { id: LZMA_VLI_UNKNOWN, options: ptr::null_mut() }; 6];
pub(crate) const LZMA_IDS: [lzma_vli; 3] =
    [LZMA_FILTER_LZMA2, LZMA_FILTER_LZMA1, LZMA_FILTER_LZMA1EXT];

#[derive(Clone)]
pub(crate) struct Chain {
    pub(crate) ids: Vec<lzma_vli>,
    pub(crate) lzma: lzma_options_lzma,
    branch: lzma_options_bcj,
    delta: lzma_options_delta,
    preset_dictionary: Vec<u8>,
    lacks_options: bool,
    filters: [lzma_filter; 6],
}

impl Chain {
    /// A valid chain that ends in the filter `last`.
    pub(crate) fn new(rng: &mut Rng, last: lzma_vli) -> Self {
        let filter_count = if rng.one_in(2) { 0 } else { rng.size(3) };
        let filter = |_| if rng.one_in(3) { LZMA_FILTER_DELTA } else { rng.within(4..=11) as u64 };
        let mut chain = Self {
            ids: (0..filter_count).map(filter).chain([last]).collect(),
            lzma: zeroed(),
            branch: lzma_options_bcj { start_offset: rng.pick(&[0, 16, 1 << 20]) },
            delta: lzma_options_delta { dist: rng.size(256) as u32, ..zeroed() },
            preset_dictionary: Vec::new(),
            lacks_options: false,
            filters: NO_FILTERS,
        };
        let extreme = if rng.one_in(20) { LZMA_PRESET_EXTREME } else { 0 };
        let preset = rng.within(0..=9) as u32 | extreme;
        c!(Library::Real, lzma_lzma_preset(&mut chain.lzma, preset));
        chain.lzma.dict_size = 4095 + rng.size(100_000) as u32;
        (chain.lzma.ext_size_low, chain.lzma.ext_size_high) = (u32::MAX, u32::MAX);
        chain.lzma.ext_flags = LZMA_LZMA1EXT_ALLOW_EOPM;
        if rng.one_in(2) {
            chain.shuffle_properties(rng);
        }
        chain
    }

    pub(crate) fn shuffle_properties(&mut self, rng: &mut Rng) {
        self.lzma.lc = rng.within(0..=4) as u32;
        self.lzma.lp = rng.within(0..=4 - self.lzma.lc as usize) as u32;
        self.lzma.pb = rng.within(0..=4) as u32;
    }

    pub(crate) fn with_preset_dictionary(self, rng: &mut Rng) -> Self {
        let len = rng.size(9000);
        Self { preset_dictionary: data::text(rng, len), ..self }
    }

    /// A chain that may break one rule.
    pub(crate) fn dubious(rng: &mut Rng) -> Self {
        let last = rng.pick(&LZMA_IDS);
        let mut chain = Self::new(rng, last);
        match rng.within(0..=17) {
            0 => chain.ids.clear(),
            1 => chain.ids.reverse(),
            2 => chain.ids = vec![4, 4, 4, 4, last],
            3 => chain.ids[0] = rng.pick(&[0, 2, 12, 0x22, 1 << 62, u64::MAX - 1]),
            4 => chain.lzma.lc = rng.pick(&[4, 5, 9, u32::MAX]),
            5 => chain.lzma.pb = 5,
            6 => chain.lzma.dict_size = rng.pick(&[0, 4095]),
            7 => chain.lzma.nice_len = rng.pick(&[1, 2, 274]),
            8 => chain.lzma.mf = rng.pick(&[0, 2, LZMA_MF_BT2, LZMA_MF_BT3]),
            9 => chain.lzma.mode = rng.pick(&[0, 3]),
            10 => chain.delta.dist = rng.pick(&[0, 257]),
            11 => chain.delta.type_ = 1,
            12 => chain.lacks_options = true,
            _ => {}
        }
        chain
    }

    /// The array for C. It is valid until the chain moves.
    pub(crate) fn filters(&mut self) -> *mut lzma_filter {
        if !self.preset_dictionary.is_empty() {
            self.lzma.preset_dict = self.preset_dictionary.as_ptr();
            self.lzma.preset_dict_size = self.preset_dictionary.len() as u32;
        }
        self.filters = NO_FILTERS;
        for (filter, &id) in self.filters.iter_mut().zip(&self.ids) {
            let options = match id {
                _ if LZMA_IDS.contains(&id) => (&raw mut self.lzma).cast(),
                _ if self.lacks_options => ptr::null_mut(),
                LZMA_FILTER_DELTA => (&raw mut self.delta).cast(),
                _ => (&raw mut self.branch).cast(),
            };
            *filter = lzma_filter { id, options };
        }
        self.filters.as_mut_ptr()
    }
}

/// Which options of LZMA a function has set.
#[derive(Clone, Copy)]
pub(crate) enum Known {
    Stored,
    All,
}

/// The IDs and the options of filters that `library` has allocated, which are then freed.
pub(crate) fn take_filters(
    library: Library,
    filters: &mut [lzma_filter; 6],
    known: Known,
) -> Vec<(lzma_vli, Vec<u32>)> {
    let options_of = |&lzma_filter { id, options }: &lzma_filter| {
        // SAFETY: the options are of the type that the ID stands for.
        let values = unsafe {
            match id {
                _ if options.is_null() => Vec::new(),
                LZMA_FILTER_DELTA => vec![(*options.cast::<lzma_options_delta>()).dist],
                _ if LZMA_IDS.contains(&id) => lzma_values(&*options.cast(), id, known),
                _ => vec![(*options.cast::<lzma_options_bcj>()).start_offset],
            }
        };
        (id, values)
    };
    let taken = filters.iter().take_while(|it| it.id != LZMA_VLI_UNKNOWN).map(options_of).collect();
    c!(library, lzma_filters_free(filters.as_mut_ptr(), ptr::null()));
    assert_eq!(filters[0].id, LZMA_VLI_UNKNOWN);
    taken
}

pub(crate) fn lzma_values(it: &lzma_options_lzma, id: lzma_vli, known: Known) -> Vec<u32> {
    assert!(it.preset_dict.is_null());
    match known {
        Known::Stored if id == LZMA_FILTER_LZMA2 => vec![it.dict_size],
        Known::Stored => vec![it.dict_size, it.lc, it.lp, it.pb],
        Known::All => {
            vec![it.dict_size, it.lc, it.lp, it.pb, it.mode, it.nice_len, it.mf, it.depth]
        }
    }
}

/// Data of a few kinds, from nothing up to `most` bytes.
pub(crate) fn any_data(rng: &mut Rng, most: usize) -> Vec<u8> {
    let len = rng.size(most + 1) - 1;
    if rng.one_in(8) { data::random(rng, len) } else { data::mixed(rng, len) }
}
