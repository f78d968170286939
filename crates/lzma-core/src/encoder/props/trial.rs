//! Chooses a stream's first properties by a quick parse of its start. LZMA1 cannot change them later.

use lzmakit_matchfinder::{Finder, OutOfMemory, Window};

use super::selector::PropertySelector;
use crate::Properties;
use crate::encoder::config::{Level, LzmaOptions, Plan, THOROUGH_SEARCH};
use crate::encoder::emit::{Packet, Parsed};
use crate::encoder::parse::Worker;

/// The trial's own encoder. It is kept small, because a reused encoder still holds all its memory
/// while the trial runs.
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

pub(crate) fn memory_usage() -> u64 {
    let plan = plan();
    Window::memory_usage(plan.history(), plan.slice_len)
        + plan.method.memory_usage(plan.dictionary_size)
        + Worker::memory_usage(&plan)
        + (plan.slice_len * size_of::<Packet>()) as u64
        + PropertySelector::memory_usage(THOROUGH_SEARCH)
}

/// The properties under which a quick parse of `sample` is smallest.
pub(crate) fn best_properties(sample: &[u8]) -> Result<Properties, OutOfMemory> {
    let plan = plan();
    let mut window = Window::new(plan.history(), plan.slice_len);
    let mut finder = Finder::new(&plan.method, plan.dictionary_size);
    let (mut worker, mut parsed, mut selector) = (
        Worker::default(),
        Parsed::default(),
        PropertySelector::new(THOROUGH_SEARCH, Properties::DEFAULT),
    );
    // The parser keeps what it learns from one slice to the next.
    worker.load_model(&plan, None);
    for slice in sample.chunks(plan.slice_len) {
        window.append(slice)?;
        finder.scan(window.text(), window.pending(), &mut worker.candidates)?;
        worker.parse(&plan, window.text(), None, &mut parsed)?;
        selector.code_samples(window.text(), &parsed, 1);
        window.consume();
    }
    Ok(selector.cheapest_overall())
}
