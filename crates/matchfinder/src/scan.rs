//! How a rung fills its row for one stretch.

use alloc::vec::Vec;
use core::ops::{Range, RangeInclusive};

use lzmakit_arch::{Kernel, OutOfMemory, Simd, dispatch};

use crate::hash::{Hasher, MAX_KEY, PIECE};
use crate::runs::Runs;
use crate::sampler::Sampler;
use crate::table::Table;
use crate::{Alphabet, Repeat, Rung, Text};

/// A repeat at up to this distance holds so few distinct keys that its end has them all.
const SHORT_PERIOD: u32 = 256;
/// In the middle of a repeat, the rung that found it enters this many keys of each piece. They keep
/// the copy within reach after its source has left the window.
const KEYS_IN_MIDDLE: usize = 64;

/// This many keys at each end of a repeat are looked up all the same, since a nearer match may
/// overlap it there. Without them, object files grow by 0.1%.
const REPEAT_MARGIN: usize = 4;
/// A key of up to four bytes is not worth a distance that would shorten its table's tags.
const SHORT_KEY_REACH: u32 = 8 << 20;

/// A [`Rung`] with its table.
#[derive(Debug)]
pub(crate) struct RungTable {
    rung: Rung,
    table: Table,
    /// The largest distance.
    reach: u32,
    /// The alphabet of the last stretch, if this rung scans first.
    alphabet: Alphabet,
    /// The bounds on the length of input that the table is sized for.
    pub(crate) sized_for: RangeInclusive<u64>,
}

/// What is known of a stretch before a rung scans it, each in order and without overlaps.
#[derive(Debug, Default)]
pub(crate) struct Survey {
    /// The parts whose bytes look random.
    pub(crate) random: Vec<Range<usize>>,
    pub(crate) repeats: Vec<Repeat>,
    pub(crate) alphabet: Alphabet,
    pub(crate) is_repetitive: bool,
    /// A bit for each of the first 32 rows that is [`Row::Empty`].
    pub(crate) empty_rows: u32,
}

/// What a rung made of its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Row {
    Scanned,
    /// It is all zeros, since the rung does not suit the stretch.
    Empty,
}

impl RungTable {
    pub(crate) fn new(rung: Rung, dictionary_size: u32) -> Self {
        let is_short = rung.key_len() <= 4 && rung.grows_with_input;
        let reach = dictionary_size.clamp(1, if is_short { SHORT_KEY_REACH } else { u32::MAX });
        Self {
            rung,
            table: Table::new(rung.table_bits, reach),
            reach,
            alphabet: Alphabet::default(),
            sized_for: 0..=u64::MAX,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.table.reset();
        (self.alphabet, self.sized_for) = (Alphabet::default(), 0..=u64::MAX);
    }

    pub(crate) fn scan(
        &mut self,
        text: Text<'_>,
        stretch: Range<usize>,
        survey: &mut Survey,
        row: &mut [u32],
    ) -> Result<Row, OutOfMemory> {
        if self.rung.min_repeat_len.is_some() {
            self.alphabet = self.alphabet.next(&text.bytes()[stretch.clone()]);
            survey.alphabet = self.alphabet;
        }
        let (rung, end) = (self.rung.for_alphabet(survey.alphabet), text.position(stretch.end));
        let rests = rung.rests_among_repeats
            && survey.is_repetitive
            && survey.alphabet == Alphabet::Ordinary;
        if rung.key_len() == 0 || rests {
            let mut cell = 0;
            for middle in survey.repeats.iter().filter_map(Repeat::middle) {
                row[cell..middle.start - stretch.start].fill(0);
                cell = middle.end - stretch.start;
            }
            row[cell..].fill(0);
            return Ok(Row::Empty);
        }
        let random = survey.random.iter().filter(|_| rung.skips_random).map(Range::len);
        let repeated = survey.repeats.iter().map(|repeat| skipped_part(rung, repeat).len());
        let keys = stretch.len().saturating_sub(random.chain(repeated).sum()) >> rung.sample_bits;
        self.table.make_room(keys, end, rung.bits_limit(end, &self.sized_for, self.reach))?;
        dispatch!(Scan {
            rung,
            table: &mut self.table,
            text,
            stretch: stretch.clone(),
            survey,
            row
        });
        if rung.min_repeat_len.is_some() {
            survey.is_repetitive = Repeat::cover_most_of(&survey.repeats, stretch.len());
        }
        Ok(Row::Scanned)
    }
}

/// The keys of `repeat` that `rung` does not look up. Those that reach past its end are new.
/// A sampled rung is cheap, and skips only the middle.
#[inline(always)]
fn skipped_part(rung: Rung, repeat: &Repeat) -> Range<usize> {
    let Range { start, end } = repeat.indices;
    if rung.sample_bits > 0 {
        return repeat.middle().unwrap_or(end..end);
    }
    let end = end.saturating_sub(rung.key_len() + REPEAT_MARGIN).max(start);
    (start + REPEAT_MARGIN).min(end)..end
}

struct Scan<'a> {
    rung: Rung,
    table: &'a mut Table,
    text: Text<'a>,
    stretch: Range<usize>,
    survey: &'a mut Survey,
    row: &'a mut [u32],
}

impl Kernel for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let Self { rung, table, text, stretch, survey, row } = self;
        let (hasher, sampler) = (Hasher::new(rung.key_len()), Sampler::new(rung));
        let mut keys = Keys { simd, table, text, hasher, sampler };

        // A key is entered by the scan that sees its last byte, which may be the next one.
        let keys_end = (stretch.end + 1).saturating_sub(rung.key_len());
        let unfinished =
            stretch.start - text.position(stretch.start).min(rung.key_len() as u64 - 1) as usize;
        if unfinished < keys_end {
            let count = keys_end.min(stretch.start) - unfinished;
            keys.swap(unfinished, &mut [0; MAX_KEY][..count]);
        }
        let keys_end = keys_end.max(stretch.start);
        match rung.min_repeat_len {
            Some(min_len) => keys.find_repeats(stretch.clone(), keys_end, min_len, survey, row),
            None => keys.scan_around_repeats(rung, stretch.start..keys_end, survey, row),
        }
        row[keys_end - stretch.start..].fill(0);
    }
}

/// Hashes keys and enters them in a table.
struct Keys<'a, S> {
    simd: S,
    table: &'a mut Table,
    text: Text<'a>,
    hasher: Hasher,
    sampler: Sampler,
}

impl<S: Simd> Keys<'_, S> {
    /// Enters one key from `start` on for each of `distances`, which is at most a piece long.
    #[inline(always)]
    fn swap(&mut self, start: usize, distances: &mut [u32]) {
        self.hasher.add(self.simd, self.text, start..start + distances.len());
        let position = self.text.position(start) as u32;
        self.sampler.swap(self.simd, self.table, self.hasher.take(), position, distances);
    }

    #[inline(always)]
    fn scan_around_repeats(
        &mut self,
        rung: Rung,
        keys: Range<usize>,
        survey: &Survey,
        row: &mut [u32],
    ) {
        let mut repeats = survey.repeats.iter();
        let mut random = if rung.skips_random { &survey.random[..] } else { &[] };
        let (mut start, mut runs) = (keys.start, Runs::new(keys.start));
        while start < keys.end {
            let repeat = repeats.find(|repeat| !skipped_part(rung, repeat).is_empty());
            let skipped = repeat.map_or(keys.end..keys.end, |repeat| skipped_part(rung, repeat));
            while start < skipped.start {
                random = &random[random.iter().take_while(|part| part.end <= start).count()..];
                let run = start..skipped.start.min(start + PIECE);
                let cells = run.start - keys.start..run.end - keys.start;
                if random.first().is_some_and(|part| part.start <= start) {
                    self.swap_runs(&mut runs, row);
                    row[cells].fill(0);
                } else if rung.sample_bits > 0 {
                    self.swap(start, &mut row[cells]);
                } else {
                    if !runs.has_room(run.len()) {
                        self.swap_runs(&mut runs, row);
                    }
                    self.hasher.add(self.simd, self.text, run.clone());
                    runs.add(self.simd, cells);
                }
                start = run.end;
            }
            start = skipped.end;
        }
        self.swap_runs(&mut runs, row);
        // Writing a run's candidates goes a little past its end, so the repeats are written last.
        for repeat in &survey.repeats {
            repeat.fill(row, keys.start, skipped_part(rung, repeat));
        }
    }

    #[inline(always)]
    fn swap_runs(&mut self, runs: &mut Runs, row: &mut [u32]) {
        let position = self.text.position(runs.first_index()) as u32;
        runs.swap(self.table, self.hasher.take(), position, row);
    }

    /// Scans as the first rung does: it measures its own candidates, and lists the long ones.
    #[inline(always)]
    fn find_repeats(
        &mut self,
        stretch: Range<usize>,
        keys_end: usize,
        min_len: usize,
        Survey { repeats, .. }: &mut Survey,
        row: &mut [u32],
    ) {
        // Candidates before this index lie inside a match that was measured.
        let mut measured_end = stretch.start;
        for start in (stretch.start..keys_end).step_by(PIECE) {
            let piece = start..keys_end.min(start + PIECE);
            let middle = repeats.last().and_then(|last| Some((last.middle()?, last.distance)));
            let middle = middle.filter(|(it, _)| it.start <= piece.start && piece.end <= it.end);
            let count = match middle {
                Some((_, ..=SHORT_PERIOD)) => continue,
                Some(_) => KEYS_IN_MIDDLE.min(piece.len()),
                None => piece.len(),
            };
            let distances = &mut row[start - stretch.start..][..count];
            self.swap(start, distances);

            let mut index = measured_end.max(start);
            while index < start + count {
                let rest = &distances[index - start..];
                // Sampling may choose no key of a short period, so the piece's end is tried too.
                let (offset, distance) = match first_candidate(self.simd, rest) {
                    Some(offset) => (offset, rest[offset]),
                    None => (rest.len() - 1, short_period(self.text, piece.end)),
                };
                index += offset;
                if distance > 0 {
                    let floor = repeats.last().map_or(stretch.start, |last| last.indices.end);
                    let indices = self.text.extent(self.simd, index, distance, floor..stretch.end);
                    measured_end = indices.end;
                    if indices.len() >= min_len {
                        repeats.push(Repeat { indices, distance });
                    }
                }
                index = measured_end.max(index + 1);
            }
        }
    }
}

/// The offset of the first distance that is not zero.
#[inline(always)]
fn first_candidate(simd: impl Simd, distances: &[u32]) -> Option<usize> {
    let is_empty = |group: &&[u32; 8]| simd.equal_lanes(simd.load(group), simd.splat(0)) == u8::MAX;
    let empty = 8 * distances.as_chunks().0.iter().take_while(is_empty).count();
    Some(empty + distances[empty..].iter().position(|&distance| distance > 0)?)
}

/// The shortest distance, up to 16, at which the 16 bytes before `end` repeat; zero for none.
#[inline(always)]
fn short_period(text: Text<'_>, end: usize) -> u32 {
    let is_period =
        |&distance: &u32| text.at::<16>(end - 16) == text.at::<16>(end - 16 - distance as usize);
    if text.position(end) < 32 { 0 } else { (1..=16).find(is_period).unwrap_or(0) }
}
