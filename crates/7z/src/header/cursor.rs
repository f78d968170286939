use std::cell::Cell;

use lzmakit_stream::ErrorKind as FormatKind;

use super::Place;
use crate::{ArchiveOptions, Error, ErrorKind, Result};

/// A table of this size or more is first tried with a fallible allocation, since an ordinary one
/// that fails ends the process.
const PROBED_SIZE: u64 = 1 << 20;

fn system_grants(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|len| probe.try_reserve_exact(len).is_ok());
    // Otherwise the compiler may drop the allocation and assume that it worked.
    std::hint::black_box(probe);
    is_granted
}

/// Counts the memory that a header and the tables made from it take.
pub(crate) struct Budget<'a> {
    options: &'a ArchiveOptions,
    spent: Cell<u64>,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(options: &'a ArchiveOptions) -> Self {
        Self { options, spent: Cell::new(0) }
    }

    pub(crate) fn spend(&self, bytes: u64) -> Result<()> {
        let (need, limit) =
            (self.spent.get().saturating_add(bytes), self.options.max_header_size());
        if need > limit {
            let message = format!("the header needs {need} bytes, but the limit is {limit}");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.spent.set(need);
        self.options.limits().allow_memory(need)?;
        if bytes >= PROBED_SIZE && !system_grants(bytes) {
            let kind = FormatKind::OutOfMemory { need };
            return Err(Error::format(kind, "the system refused the memory", 0));
        }
        Ok(())
    }

    /// Allows a table of `count` values of `T`, one for each entry, folder or stream.
    pub(super) fn table<T>(&self, count: u64) -> Result<usize> {
        let limit = self.options.max_entries().min(isize::MAX as u64 / size_of::<T>() as u64);
        if count > limit {
            let message = format!("the header lists {count} entries, but the limit is {limit}");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.spend(count * size_of::<T>() as u64)?;
        Ok(count as usize)
    }
}

/// Reads the numbers, bit vectors and optional values that headers are made of.
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    pub(super) place: Place,
    pub(super) budget: &'a Budget<'a>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8], place: Place, budget: &'a Budget<'a>) -> Self {
        Self { bytes, place, budget }
    }

    /// A cursor over other bytes of the same header.
    pub(super) fn over(&self, bytes: &'a [u8]) -> Self {
        Self { bytes, ..*self }
    }

    pub(super) fn corrupt(&self, detail: &'static str) -> Error {
        Error::format(FormatKind::Corrupt, detail, self.place.header)
    }

    pub(super) fn unsupported(&self, detail: &'static str) -> Error {
        Error::format(FormatKind::Unsupported, detail, self.place.header)
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.bytes
    }

    pub(super) fn take(&mut self, len: u64) -> Result<&'a [u8]> {
        let taken = usize::try_from(len).ok().and_then(|len| self.bytes.split_off(..len));
        taken.ok_or_else(|| self.corrupt("the header ends inside a field"))
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.take(N as u64)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    pub(super) fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    /// Takes `tag` if it is next.
    pub(super) fn accept(&mut self, tag: u8) -> bool {
        self.bytes.strip_prefix(&[tag]).map(|rest| self.bytes = rest).is_some()
    }

    /// Takes `tag`, passing over the sized fields of later versions that stand before it.
    pub(super) fn expect(&mut self, tag: u8) -> Result<()> {
        while !self.accept(tag) {
            if self.number()? <= super::tag::PACKED_HEADER.into() {
                return Err(self.corrupt("a field of the header is out of place"));
            }
            self.sized()?;
        }
        Ok(())
    }

    /// The first byte's leading ones count the low bytes that follow; its other bits are the top.
    pub(super) fn number(&mut self) -> Result<u64> {
        let first = self.byte()?;
        let extra = first.leading_ones();
        let top = u64::from(first) & (0x7F >> extra);
        Ok(self.take(extra.into())?.iter().rfold(top, |value, &byte| value << 8 | u64::from(byte)))
    }

    /// A number below `bound`.
    pub(super) fn index(&mut self, bound: usize) -> Result<usize> {
        let index = usize::try_from(self.number()?).ok().filter(|&index| index < bound);
        index.ok_or_else(|| self.corrupt("an index in the header is out of range"))
    }

    /// The length of a table of `T`.
    pub(super) fn count<T>(&mut self) -> Result<usize> {
        self.budget.table::<T>(self.number()?)
    }

    /// A length, and that many bytes.
    pub(super) fn sized(&mut self) -> Result<&'a [u8]> {
        let len = self.number()?;
        self.take(len)
    }

    pub(super) fn bits(&mut self, count: usize) -> Result<Bits<'a>> {
        self.take(count.div_ceil(8) as u64).map(Bits::Stored)
    }

    /// Which of `count` optional values are there.
    pub(super) fn presence(&mut self, count: usize) -> Result<Bits<'a>> {
        if self.byte()? == 0 { self.bits(count) } else { Ok(Bits::All(true)) }
    }

    pub(super) fn crcs(&mut self, count: usize) -> Result<Vec<Option<u32>>> {
        let present = self.presence(count)?;
        let crc = |index| present.get(index).then(|| self.array().map(u32::from_le_bytes));
        (0..count).map(crc).map(Option::transpose).collect()
    }

    /// Reads the flag that says where a field's values are. `None` if they follow here.
    pub(super) fn elsewhere(&mut self, external: &'a [Vec<u8>]) -> Result<Option<Self>> {
        if self.byte()? == 0 {
            return Ok(None);
        }
        let index = self.index(external.len())?;
        Ok(Some(self.over(&external[index])))
    }
}

/// A bit vector, highest bit first.
#[derive(Clone, Copy)]
pub(super) enum Bits<'a> {
    All(bool),
    Stored(&'a [u8]),
}

impl Bits<'_> {
    pub(super) fn get(self, index: usize) -> bool {
        match self {
            Self::All(bit) => bit,
            Self::Stored(bytes) => {
                bytes.get(index / 8).is_some_and(|byte| byte << (index % 8) > 0x7F)
            }
        }
    }
}
