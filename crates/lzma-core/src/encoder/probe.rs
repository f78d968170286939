//! Chooses a stream's first properties by a trial, which in LZMA1 is the only chance.

use lzmakit_matchfinder::{Finder, OutOfMemory, Window};

use super::judge::Judge;
use super::parse::{Parsed, Worker};
use super::plan::Plan;
use super::tuning::THOROUGH;
use super::{Level, LzmaOptions};
use crate::Properties;

/// Small and quick: it stays beside the encoder's own memory when that is reused.
fn plan() -> Plan {
    let level = Level::new(5).expect("the level exists");
    let options = LzmaOptions::new(level)
        .with_dictionary_size(128 << 10)
        .with_properties(Properties::WITHOUT_POS_STATES);
    Plan {
        slice_len: 32 << 10,
        lag: 0,
        ..Plan::new(&options, false).expect("these options are valid")
    }
}

pub(super) fn memory_usage() -> u64 {
    plan().memory_usage() + THOROUGH.memory_usage()
}

/// The properties under which a quick parse of `sample` is smallest.
pub(super) fn best_properties(sample: &[u8]) -> Result<Properties, OutOfMemory> {
    let plan = plan();
    let mut window = Window::new(plan.history(), plan.slice_len);
    let mut finder = Finder::new(&plan.method, plan.dictionary_size);
    let (mut worker, mut parsed, mut judge) =
        (Worker::default(), Parsed::default(), Judge::new(THOROUGH, Properties::DEFAULT));
    // The parser keeps what it learns from one slice to the next.
    worker.study(&plan, None);
    for slice in sample.chunks(plan.slice_len) {
        window.append(slice)?;
        finder.scan(window.text(), window.pending(), &mut worker.candidates)?;
        worker.parse(&plan, window.text(), &mut parsed)?;
        judge.hear(window.text(), &parsed, 1);
        window.consume();
    }
    Ok(judge.verdict())
}
