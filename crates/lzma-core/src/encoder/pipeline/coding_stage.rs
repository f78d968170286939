//! The coding stage: it takes the parsed slices in order, and turns them into bytes.

use alloc::vec::Vec;

use lzmakit_matchfinder::Text;
use lzmakit_stream::Flush;

use crate::Properties;
use crate::encoder::config::Plan;
use crate::encoder::emit::{Coder, OutputFormat, Parsed, Slice};
use crate::encoder::props::PropertySelector;

/// Chooses each slice's properties, and gives it to the format.
#[derive(Debug)]
pub(super) struct CodingStage<F> {
    format: F,
    selector: Option<PropertySelector>,
    properties: Properties,
}

impl<F: OutputFormat> CodingStage<F> {
    pub(super) fn new(plan: &Plan, format: F) -> Self {
        Self { format, selector: PropertySelector::for_plan(plan), properties: plan.properties }
    }

    pub(super) fn format(&self) -> &F {
        &self.format
    }

    pub(super) fn model(&self) -> &Coder {
        self.format.packer().model()
    }

    pub(super) fn write(&mut self, text: Text<'_>, parsed: &Parsed, output: &mut Vec<u8>) {
        if let Some(selector) = &mut self.selector {
            self.properties = selector.choose(text, parsed);
        }
        self.format.write(Slice::new(text, parsed, self.properties), output);
    }

    pub(super) fn flush(&mut self, text: Text<'_>, end: usize, flush: Flush, output: &mut Vec<u8>) {
        self.format.flush(Slice::empty(text, end, self.properties), flush, output);
    }

    pub(super) fn forget_history(&mut self, plan: &Plan) {
        (self.selector, self.properties) = (PropertySelector::for_plan(plan), plan.properties);
    }

    pub(super) fn reset(&mut self) {
        self.format.reset();
    }
}
