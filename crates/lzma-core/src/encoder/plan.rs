//! From options to the settings of each stage.

use alloc::sync::Arc;
use alloc::vec::Vec;

use lzmakit_matchfinder::{Candidates, Classic, Finder, Method, Rung, Structure, Window};
use lzmakit_stream::{Cores, Error, ErrorKind, Limits, Result};

use super::{LzmaOptions, MatchFinder, Mode};
use crate::Properties;

#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub(super) dictionary_size: u32,
    pub(super) preset_dictionary: Option<Arc<[u8]>>,
    pub(super) properties: Properties,
    pub(super) method: Method,
    pub(super) mode: Mode,
    pub(super) nice_len: usize,
    pub(super) slice_len: usize,
    pub(super) threads: usize,
    pub(super) cores: Cores,
    pub(super) k: [i32; 12],
}

impl Plan {
    pub(super) fn new(options: &LzmaOptions, chunked: bool) -> Result<Self> {
        options.validate()?;
        let properties = options.properties().unwrap_or_default();
        if chunked && !properties.fits_lzma2() {
            return Err(Error::new(ErrorKind::InvalidOption, "lc + lp is at most 4 in LZMA2"));
        }
        let level = options.level().number();
        let mode = options.mode.unwrap_or(if level < 4 { Mode::Fast } else { Mode::Normal });
        let nice_len = options.nice_len.unwrap_or(128) as usize;
        let classic = |structure, key_len: usize| {
            let nice_len = nice_len.max(key_len);
            let depth = options.depth.unwrap_or(16 + nice_len as u32 / 2);
            Method::Classic(
                Classic::new(structure, key_len, nice_len, depth).expect("the options are valid"),
            )
        };
        let method = match options.match_finder {
            MatchFinder::Ladder => {
                let rungs: &[_] = if level < 4 {
                    &[(4, 16), (8, 17)]
                } else {
                    &[(3, 16), (4, 20), (6, 22), (8, 22), (12, 22), (24, 22)]
                };
                Method::Ladder(
                    rungs
                        .iter()
                        .filter_map(|&(len, bits)| Rung::new(len, bits))
                        .collect::<Vec<_>>(),
                )
            }
            MatchFinder::Hc2 => classic(Structure::HashChain, 2),
            MatchFinder::Hc3 => classic(Structure::HashChain, 3),
            MatchFinder::Hc4 => classic(Structure::HashChain, 4),
            MatchFinder::Bt2 => classic(Structure::BinaryTree, 2),
            MatchFinder::Bt3 => classic(Structure::BinaryTree, 3),
            MatchFinder::Bt4 => classic(Structure::BinaryTree, 4),
        };
        Ok(Self {
            dictionary_size: options.dictionary_size(),
            preset_dictionary: options.preset_dictionary.clone(),
            properties,
            method,
            mode,
            nice_len,
            slice_len: 256 << 10,
            threads: options.threads().get(),
            cores: options.shared_cores.clone().unwrap_or_else(|| Cores::new(options.threads())),
            k: [0; 12],
        })
    }

    pub(super) fn history(&self) -> u32 {
        self.dictionary_size.max(128 << 10) + Finder::LAG
    }

    pub(super) fn batch_len(&self) -> usize {
        self.slice_len
    }

    pub(super) fn memory_usage(&self) -> u64 {
        Window::memory_usage(self.history(), self.batch_len())
            + self.method.memory_usage(self.dictionary_size)
            + self.threads as u64
                * (Candidates::memory_usage(self.method.rows(), self.slice_len)
                    + 16 * self.slice_len as u64)
    }

    pub(super) fn with_threads_for(mut self, limit: u64) -> Self {
        while self.threads > 1 && self.memory_usage() > limit {
            self.threads -= 1;
        }
        self
    }

    pub(super) fn within_limit(self, limit: u64) -> Result<Self> {
        let plan = self.with_threads_for(limit);
        Limits::NONE.with_memory(limit).allow_memory(plan.memory_usage())?;
        Ok(plan)
    }
}
