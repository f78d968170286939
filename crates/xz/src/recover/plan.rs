//! From the parts that were found to the steps that recover the file.
//!
//! An index is believed over everything else: it lists each block of its stream, so blocks that
//! were not found get their sizes from it, and whatever it does not list is left out.

use core::ops::Range;
use std::collections::BTreeMap;
use std::vec::Vec;

use super::parts::{Extent, FRAME, Part, PartKind};
use crate::Check;
use crate::format::Record;

/// A bound on what one part or one record takes: itself, its step and its share of the tables here,
/// in vectors that may have twice the room they need.
pub(super) const MEMORY_PER_BLOCK: u64 = 2 * (size_of::<Part>() + size_of::<Step>() + 64) as u64;

/// Steps are in the order of the file and do not overlap. Data may be lost in any gap between them.
#[derive(Debug)]
pub(super) struct Step {
    pub(super) input: Range<u64>,
    pub(super) action: Action,
}

#[derive(Debug)]
pub(super) enum Action {
    /// Intact framing.
    Skip,
    ReportFraming(&'static str),
    /// The start or the end of a stream is gone, and with it an unknown count of blocks.
    ReportMissing,
    Decode(PlannedBlock),
}

#[derive(Debug)]
pub(super) struct PlannedBlock {
    pub(super) size: Option<u64>,
    pub(super) check: Option<Check>,
    /// The size of the block in the file less its padding, if an index gives it.
    pub(super) unpadded: Option<u64>,
    /// Whether the step's input is this block and nothing more.
    pub(super) is_delimited: bool,
}

pub(super) fn plan(mut parts: Vec<Part>, file_size: u64) -> Vec<Step> {
    // An index comes after its blocks, so the steps are made last to first.
    let mut planner = Planner { steps: Vec::new(), next_start: file_size };
    // Whether the part after the one at hand can be the next in its stream.
    let mut is_continued = false;
    while let Some(part) = parts.pop() {
        let (range, previous) = (part.range.clone(), parts.last());
        if part.stream_end().is_none() && !is_continued {
            planner.push(planner.next_start..planner.next_start, Action::ReportMissing);
        }
        is_continued = part.header_check().is_none();
        let starts_nowhere = is_continued && previous.is_none_or(|it| it.stream_end().is_some());
        let previous_end = previous.map_or(0, |previous| previous.range.end);
        match part.kind {
            PartKind::StreamHeader(_) => planner.push(range.clone(), Action::Skip),
            PartKind::Block(block) => {
                let is_delimited = block.extent == Extent::Certain;
                let end = if is_delimited { range.end } else { planner.next_start };
                let block = PlannedBlock {
                    size: block.size,
                    check: block.check,
                    unpadded: None,
                    is_delimited,
                };
                planner.push(range.start..end, Action::Decode(block));
            }
            PartKind::StreamEnd(end) => {
                let Some(records) = end.records else {
                    planner.push(range.end..range.end + end.padding, Action::Skip);
                    let index = range.start.max(previous_end)..range.end;
                    planner.push(index, Action::ReportFraming("the index is damaged"));
                    continue;
                };
                if end.check.is_none() {
                    let footer = range.end..range.end + FRAME;
                    planner.push(footer, Action::ReportFraming("the stream's footer is damaged"));
                }
                planner.push(range.start..range.end + end.padding, Action::Skip);
                planner.add_listed_stream(
                    &mut parts,
                    &Index::new(&records, range.start),
                    end.check,
                );
                is_continued = false;
                continue;
            }
        }
        if starts_nowhere && range.start == previous_end + FRAME {
            planner.push(previous_end..range.start, Action::ReportFraming(DAMAGED_HEADER));
        } else if starts_nowhere {
            planner.push(range.start..range.start, Action::ReportMissing);
        }
    }
    planner.steps.reverse();
    planner.steps
}

const DAMAGED_HEADER: &str = "the stream's header is damaged";

struct Planner {
    /// Last first.
    steps: Vec<Step>,
    /// Where the earliest step so far starts.
    next_start: u64,
}

impl Planner {
    /// Adds a step before all others, cut off where the next one starts.
    fn push(&mut self, input: Range<u64>, action: Action) {
        let input = input.start.min(self.next_start)..input.end.min(self.next_start);
        self.next_start = input.start;
        self.steps.push(Step { input, action });
    }

    /// Adds the steps for the header and the blocks of a stream, and takes its parts off `parts`.
    fn add_listed_stream(
        &mut self,
        parts: &mut Vec<Part>,
        index: &Index<'_>,
        footer_check: Option<Check>,
    ) {
        let Placement { first_part, header, offsets } = index.place(parts, footer_check);
        let header_check = header.map(|(_, check)| check);
        parts.truncate(first_part);
        let floor = parts.last().map_or(0, |previous| previous.range.end);
        let in_file = |offset: i128| offset.clamp(floor.into(), u64::MAX.into()) as u64;

        for (record, &offset) in index.records.iter().zip(&offsets).rev() {
            let block = PlannedBlock {
                size: Some(record.uncompressed),
                check: header_check.or(footer_check),
                unpadded: Some(record.unpadded),
                is_delimited: true,
            };
            let input = in_file(offset)..in_file(offset + i128::from(total_size(record)));
            self.push(input, Action::Decode(block));
        }
        let start = header.map_or(offsets[0] - i128::from(FRAME), |(start, _)| start.into());
        let action = match (header_check, footer_check) {
            (None, _) => Action::ReportFraming(DAMAGED_HEADER),
            (Some(header), Some(footer)) if header != footer => {
                Action::ReportFraming("the stream's footer has other flags than its header")
            }
            _ => Action::Skip,
        };
        self.push(in_file(start)..in_file(start + i128::from(FRAME)), action);
    }
}

fn total_size(record: &Record) -> u64 {
    record.unpadded.next_multiple_of(4)
}

/// Where each block starts, going back from an index at `index_start`, and at last that offset too.
/// They are negative where bytes have been cut out of the file.
pub(super) fn block_offsets(records: &[Record], index_start: u64) -> Vec<i128> {
    let mut offset = i128::from(index_start);
    let mut offsets = std::vec![offset; records.len() + 1];
    for (slot, record) in offsets.iter_mut().zip(records).rev() {
        offset -= i128::from(total_size(record));
        *slot = offset;
    }
    offsets
}

struct Index<'a> {
    records: &'a [Record],
    /// See [`block_offsets`]. These hold after the last place where bytes were cut out or put in.
    offsets: Vec<i128>,
    /// The number of the record with these sizes; `None` if there are several.
    by_sizes: BTreeMap<(u64, u64), Option<usize>>,
}

/// Where the stream of an index lies.
struct Placement {
    /// The stream's parts are those from this one on.
    first_part: usize,
    header: Option<(u64, Check)>,
    /// Where each block starts, and at last the index.
    offsets: Vec<i128>,
}

impl<'a> Index<'a> {
    fn new(records: &'a [Record], start: u64) -> Self {
        let mut by_sizes = BTreeMap::new();
        for (number, record) in records.iter().enumerate() {
            let entry = by_sizes.entry((record.unpadded, record.uncompressed));
            entry.and_modify(|number| *number = None).or_insert(Some(number));
        }
        Self { records, offsets: block_offsets(records, start), by_sizes }
    }

    /// `parts` are all that were found before the index.
    fn place(&self, parts: &[Part], footer_check: Option<Check>) -> Placement {
        let first_from =
            |offset: i128| parts.partition_point(|part| i128::from(part.range.end) <= offset);
        let with_header = |first_part: usize| {
            let part = parts.get(first_part)?;
            let header = Some((part.range.start, part.header_check()?));
            let shift = i128::from(part.range.end) - self.offsets[0];
            let (offsets, unmatched) = self.match_blocks(&parts[first_part..], shift);
            Some((Placement { first_part, header, offsets }, shift, unmatched))
        };
        // The usual case: the header is where the index says.
        if let Some((placement, 0, _)) =
            with_header(first_from(self.offsets[0] - i128::from(FRAME)))
        {
            return placement;
        }
        // Bytes were cut out or put in, if the header after the last stream leads to these blocks.
        let after_last_stream =
            parts.iter().rposition(|part| part.stream_end().is_some()).map_or(0, |last| last + 1);
        if let Some((placement, _, 0)) = with_header(after_last_stream)
            && footer_check
                .is_none_or(|check| parts[after_last_stream].header_check() == Some(check))
        {
            return placement;
        }
        // The header is gone. A run that comes from before and does not match is another stream's.
        let mut first_part = first_from(self.offsets[0]).max(after_last_stream);
        while parts.get(first_part).is_some_and(|part| {
            let is_from_before = part.header_check().is_some()
                || (part.is_in_sequence && first_part > after_last_stream);
            is_from_before && self.record_of(part, 0, 0).is_none()
        }) {
            first_part += 1;
        }
        Placement {
            first_part,
            header: None,
            offsets: self.match_blocks(&parts[first_part..], 0).0,
        }
    }

    /// The offsets of the blocks, given that the first is `shift` bytes from where the index says,
    /// and the count of blocks in `parts` that the index does not list.
    fn match_blocks(&self, parts: &[Part], mut shift: i128) -> (Vec<i128>, usize) {
        let (mut offsets, mut unmatched) = (Vec::with_capacity(self.offsets.len()), 0);
        for part in parts {
            let Some(number) = self.record_of(part, offsets.len(), shift) else {
                unmatched += usize::from(part.block().is_some());
                continue;
            };
            offsets.extend(self.offsets[offsets.len()..number].iter().map(|offset| offset + shift));
            shift = i128::from(part.range.start) - self.offsets[number];
            offsets.push(part.range.start.into());
        }
        offsets.extend(self.offsets[offsets.len()..].iter().map(|offset| offset + shift));
        (offsets, unmatched)
    }

    /// The record from number `first` on that lists `part`: the one at its place, with or without
    /// `shift`. If there is none at its place, it is the only one with its sizes.
    fn record_of(&self, part: &Part, first: usize, shift: i128) -> Option<usize> {
        let block = part.block()?;
        let fits = |&number: &usize| {
            number >= first && self.records.get(number).is_some_and(|&it| block.fits(it))
        };
        let at = |shift| self.offsets.binary_search(&(i128::from(part.range.start) - shift)).ok();
        match [at(shift), at(0)] {
            [None, None] => {
                let sizes = block.possible_records().map(|it| (it.unpadded, it.uncompressed));
                sizes.filter_map(|sizes| *self.by_sizes.get(&sizes)?).find(fits)
            }
            by_place => by_place.into_iter().flatten().find(fits),
        }
    }
}
