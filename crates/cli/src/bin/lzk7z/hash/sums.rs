//! Digests of files, and 7-Zip's sums of them, which do not depend on the order of the files.

use std::fmt;

use super::algorithm::{Algorithm, State};
use crate::output::text::Counts;

/// The bytes above a digest that take the carries of a sum.
const CARRY_SIZE: usize = 8;

/// The hashes of one file, in progress.
pub(crate) struct Hashers {
    states: Vec<Box<dyn State>>,
    size: u64,
}

impl Hashers {
    pub(crate) fn update(&mut self, bytes: &[u8]) {
        self.size += bytes.len() as u64;
        self.states.iter_mut().for_each(|state| state.update(bytes));
    }

    pub(super) fn size(&self) -> u64 {
        self.size
    }
}

/// Up to eight bytes are shown as a number, and more as bytes.
pub(super) fn digest_text(digest: &[u8]) -> String {
    match digest.len() {
        ..=8 => digest.iter().rev().map(|byte| format!("{byte:02X}")).collect(),
        _ => digest.iter().map(|byte| format!("{byte:02x}")).collect(),
    }
}

/// Digests added up as numbers with their lowest byte first.
#[derive(Clone)]
pub(super) struct Sum {
    bytes: Vec<u8>,
    count: u64,
}

impl Sum {
    fn add(&mut self, digest: &[u8]) {
        let mut carry = 0;
        for (sum, byte) in self.bytes.iter_mut().zip(digest.iter().chain(&[0; CARRY_SIZE])) {
            carry += u32::from(*sum) + u32::from(*byte);
            (*sum, carry) = (carry as u8, carry >> 8);
        }
        self.count += 1;
    }
}

impl fmt::Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digest, carries) = self.bytes.split_at(self.bytes.len() - CARRY_SIZE);
        let carries = if carries[4..] == [0; 4] { &carries[..4] } else { carries };
        match self.count {
            1 => f.pad(&digest_text(digest)),
            _ => f.pad(&format!("{}-{}", digest_text(digest), digest_text(carries))),
        }
    }
}

pub(super) struct Column {
    pub(super) algorithm: Algorithm,
    pub(super) of_data: Sum,
    of_data_and_names: Sum,
}

#[derive(Default)]
pub(crate) struct Sums {
    pub(super) columns: Vec<Column>,
    pub(super) counts: Counts,
}

impl Sums {
    pub(crate) fn new(wanted: &[Algorithm]) -> Self {
        let algorithms =
            Algorithm::ALL.into_iter().filter(|it| wanted.iter().any(|wanted| wanted.id == it.id));
        let column = |algorithm: Algorithm| {
            let zero = Sum { bytes: vec![0; algorithm.size + CARRY_SIZE], count: 0 };
            Column { algorithm, of_data: zero.clone(), of_data_and_names: zero }
        };
        Self { columns: algorithms.map(column).collect(), counts: Counts::default() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    pub(crate) fn start_file(&self) -> Hashers {
        Hashers { states: self.columns.iter().map(|it| (it.algorithm.start)()).collect(), size: 0 }
    }

    /// Adds a file, or with `None` a directory. Returns its digests.
    pub(crate) fn add(&mut self, name: &str, file: Option<Hashers>) -> Vec<Vec<u8>> {
        let is_directory = file.is_none();
        self.counts.add(is_directory, file.as_ref().map_or(0, Hashers::size));
        let digests: Vec<_> = match file {
            Some(file) => file.states.into_iter().map(State::finish).collect(),
            None => self.columns.iter().map(|it| vec![0; it.algorithm.size]).collect(),
        };
        let name: Vec<_> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (column, digest) in self.columns.iter_mut().zip(&digests) {
            if !is_directory {
                column.of_data.add(digest);
            }
            // 7-Zip hashes 16 bytes of flags, the digest of the data, and the name.
            let mut named = (column.algorithm.start)();
            named.update(&[&u128::from(is_directory).to_le_bytes()[..], digest, &name].concat());
            column.of_data_and_names.add(&named.finish());
        }
        digests
    }

    /// The lines that end a summary.
    pub(crate) fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for Column { algorithm: Algorithm { name, .. }, of_data, of_data_and_names } in
            &self.columns
        {
            lines.push(format!("{name:6} for data:              {of_data}"));
            if self.counts.files != 1 || self.counts.folders > 0 {
                lines.push(format!("{name:6} for data and names:    {of_data_and_names}"));
            }
            lines.push(String::new());
        }
        lines
    }
}
