use alloc::vec::Vec;
use core::ops::{Range, RangeInclusive};

use lzmakit_arch::OutOfMemory;

use crate::classic::{self, ClassicTables};
use crate::scan::{Row, RungTable};
use crate::{Candidates, Classic, Rung, Text};

/// A way to find matches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One row of candidates from each [`Rung`]. List them from the shortest key to the longest.
    Ladder(Vec<Rung>),
    /// Hash chains or binary trees, which fill eight rows.
    Classic(Classic),
}

impl Method {
    /// The count of rows that it fills.
    pub fn rows(&self) -> usize {
        self.key_lens().count()
    }

    /// For each row, the length that its candidates are expected to match at least.
    pub fn key_lens(&self) -> impl Iterator<Item = usize> {
        let (rungs, classic): (&[Rung], &[usize]) = match self {
            Self::Ladder(rungs) => (rungs, &[]),
            Self::Classic(_) => (&[], &classic::KEY_LENS),
        };
        rungs.iter().map(|rung| rung.key_len()).chain(classic.iter().copied())
    }

    /// The most memory that its tables use, in bytes.
    pub fn memory_usage(&self, dictionary_size: u32) -> u64 {
        match self {
            Self::Ladder(rungs) => rungs.iter().map(|rung| rung.memory_usage()).sum(),
            Self::Classic(classic) => classic.memory_usage(dictionary_size),
        }
    }
}

/// Finds candidates for one stretch of a stream after another.
#[derive(Debug)]
pub struct Finder {
    stages: Vec<Stage>,
    rows: usize,
}

/// A part of a [`Finder`] that must see the stretches in order. The first stage must scan a
/// stretch before the others, which are independent of one another.
#[derive(Debug)]
pub struct Stage {
    first_row: usize,
    tables: Tables,
}

#[derive(Debug)]
enum Tables {
    Rung(RungTable),
    Classic(ClassicTables),
}

impl Finder {
    /// A finder whose distances are at most `dictionary_size`. Its window must keep that much
    /// history and [`LAG`](Self::LAG) more.
    pub fn new(method: &Method, dictionary_size: u32) -> Self {
        let stages = match method {
            Method::Ladder(rungs) => {
                let tables =
                    rungs.iter().map(|&rung| Tables::Rung(RungTable::new(rung, dictionary_size)));
                let stages =
                    tables.enumerate().map(|(first_row, tables)| Stage { first_row, tables });
                let mut stages: Vec<_> = stages.collect();
                stages.sort_by_key(|stage| rungs[stage.first_row].min_repeat_len.is_none());
                stages
            }
            Method::Classic(classic) => {
                let tables = Tables::Classic(ClassicTables::new(*classic, dictionary_size));
                alloc::vec![Stage { first_row: 0, tables }]
            }
        };
        Self { stages, rows: method.rows() }
    }

    /// The last positions of a stretch are entered in the tables by a later scan, which sees the
    /// bytes after them. This is the most that can be waiting.
    pub const LAG: u32 = Classic::MAX_NICE_LEN as u32;

    /// Fills `candidates` for the indices `stretch`, which must follow the last stretch in the
    /// stream. Bytes after the stretch have no effect on the result.
    ///
    /// # Errors
    /// [`OutOfMemory`] if a table cannot grow.
    pub fn scan(
        &mut self,
        text: Text<'_>,
        stretch: Range<usize>,
        candidates: &mut Candidates,
    ) -> Result<(), OutOfMemory> {
        candidates.prepare(self.rows, stretch)?;
        self.stages.iter_mut().try_for_each(|stage| stage.scan(text, candidates))
    }

    /// Sizes the tables as for an input whose length is in `lens`, however much has been scanned.
    #[doc(hidden)]
    pub fn size_for(&mut self, lens: RangeInclusive<u64>) {
        for stage in &mut self.stages {
            if let Tables::Rung(table) = &mut stage.tables {
                table.sized_for = lens.clone();
            }
        }
    }

    /// Forgets the stream.
    pub fn reset(&mut self) {
        for stage in &mut self.stages {
            match &mut stage.tables {
                Tables::Rung(table) => table.reset(),
                Tables::Classic(tables) => tables.reset(),
            }
        }
    }

    /// The parts, for threads to share out.
    #[doc(hidden)]
    pub fn stages(&mut self) -> &mut [Stage] {
        &mut self.stages
    }
}

impl Stage {
    /// Fills this stage's rows of prepared `candidates`.
    ///
    /// # Errors
    /// [`OutOfMemory`] if a table cannot grow.
    pub fn scan(&mut self, text: Text<'_>, candidates: &mut Candidates) -> Result<(), OutOfMemory> {
        let stretch = candidates.stretch();
        let (mut rows, survey) = candidates.rows_mut(self.first_row);
        let mut row = || rows.next().expect("the candidates were prepared for this finder");
        match &mut self.tables {
            Tables::Rung(table) => {
                let is_empty = table.scan(text, stretch, survey, row())? == Row::Empty;
                survey.empty_rows |= u32::from(is_empty).unbounded_shl(self.first_row as u32);
                Ok(())
            }
            Tables::Classic(tables) => tables.scan(text, stretch, core::array::from_fn(|_| row())),
        }
    }
}
