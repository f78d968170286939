use core::fmt;
use core::ops::Range;
use std::collections::BTreeSet;
use std::io::{self, Read, Seek, SeekFrom};
use std::vec::Vec;

/// The unit in which a failing device is read: the least that a page cache asks of it.
const SECTOR: u64 = 4 << 10;
const STREAM_BUFFER: u64 = 128 << 10;

trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// A file that is read at any offset. Sectors that the device cannot read come back as zeros.
///
/// Every method fails only with another error of the source.
pub struct DamagedFile<'a> {
    device: Device<'a>,
    /// For going through the file in order.
    stream: Buffer,
    /// For short looks elsewhere, which must not evict `stream`.
    side: Buffer,
}

struct Device<'a> {
    source: &'a mut dyn ReadSeek,
    size: u64,
    /// The offsets of unreadable sectors. Each try can take seconds, so there is only one.
    bad_sectors: BTreeSet<u64>,
}

#[derive(Default)]
struct Buffer {
    start: u64,
    bytes: Vec<u8>,
}

#[allow(clippy::missing_errors_doc)]
impl<'a> DamagedFile<'a> {
    /// The most bytes that can be asked for at once.
    pub const MAX_LOOK: usize = SECTOR as usize;

    /// The file that is all of `source`.
    pub fn new(source: &'a mut (impl Read + Seek)) -> io::Result<Self> {
        let size = source.seek(SeekFrom::End(0))?;
        let device = Device { source, size, bad_sectors: BTreeSet::new() };
        Ok(Self { device, stream: Buffer::default(), side: Buffer::default() })
    }

    /// In bytes.
    pub fn size(&self) -> u64 {
        self.device.size
    }

    /// The `len` bytes at `offset`, or as many as the file has.
    pub fn peek(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        let wanted = self.clamp(offset, len);
        let buffer = if self.stream.holds(&wanted) { &mut self.stream } else { &mut self.side };
        let bytes = buffer.load(&mut self.device, wanted.clone(), 2 * SECTOR)?;
        Ok(&bytes[..(wanted.end - wanted.start) as usize])
    }

    /// The `N` bytes at `offset`; `None` if the file ends first.
    pub fn array<const N: usize>(&mut self, offset: u64) -> io::Result<Option<[u8; N]>> {
        Ok(self.peek(offset, N)?.first_chunk().copied())
    }

    /// Bytes from `offset` on: usually many, and at least `least` unless the file ends first.
    pub fn bytes_from(&mut self, offset: u64, least: usize) -> io::Result<&[u8]> {
        let wanted = self.clamp(offset, least);
        self.stream.load(&mut self.device, wanted, STREAM_BUFFER)
    }

    /// The first offset in `range` where `matches` accepts the next `N` bytes.
    pub fn find<const N: usize>(
        &mut self,
        range: Range<u64>,
        mut matches: impl FnMut(u64, &[u8; N]) -> bool,
    ) -> io::Result<Option<u64>> {
        let mut offset = range.start;
        while offset < range.end {
            let mut bytes = self.bytes_from(offset, N)?;
            if bytes.len() < N {
                break;
            }
            while let Some(next) = bytes.first_chunk().filter(|_| offset < range.end) {
                if matches(offset, next) {
                    return Ok(Some(offset));
                }
                (offset, bytes) = (offset + 1, &bytes[1..]);
            }
        }
        Ok(None)
    }

    /// The sectors that could not be read so far, in order.
    pub(super) fn bad_sectors(&self) -> impl Iterator<Item = Range<u64>> {
        self.device.bad_sectors.iter().map(|&start| start..self.size().min(start + SECTOR))
    }

    fn clamp(&self, offset: u64, len: usize) -> Range<u64> {
        debug_assert!(len <= Self::MAX_LOOK);
        offset.min(self.size())..offset.saturating_add(len as u64).min(self.size())
    }
}

impl Buffer {
    fn holds(&self, range: &Range<u64>) -> bool {
        self.start <= range.start && range.end <= self.start + self.bytes.len() as u64
    }

    /// All that is held from the start of `wanted` on, after reading `capacity` bytes if need be.
    fn load(
        &mut self,
        device: &mut Device<'_>,
        wanted: Range<u64>,
        capacity: u64,
    ) -> io::Result<&[u8]> {
        if !self.holds(&wanted) {
            self.start = wanted.start - wanted.start % SECTOR;
            self.bytes.resize(capacity.min(device.size - self.start) as usize, 0);
            device.read(self.start, &mut self.bytes).inspect_err(|_| self.bytes.clear())?;
        }
        Ok(&self.bytes[(wanted.start - self.start) as usize..])
    }
}

impl Device<'_> {
    /// `start` is that of a sector.
    fn read(&mut self, start: u64, bytes: &mut [u8]) -> io::Result<()> {
        let has_bad_sector =
            self.bad_sectors.range(start..start + bytes.len() as u64).next().is_some();
        if !has_bad_sector && self.try_read(start, bytes)? {
            return Ok(());
        }
        for (offset, sector) in
            (start..).step_by(SECTOR as usize).zip(bytes.chunks_mut(SECTOR as usize))
        {
            if self.bad_sectors.contains(&offset) || !self.try_read(offset, sector)? {
                self.bad_sectors.insert(offset);
                sector.fill(0);
            }
        }
        Ok(())
    }

    /// False if the medium is at fault.
    fn try_read(&mut self, start: u64, bytes: &mut [u8]) -> io::Result<bool> {
        self.source.seek(SeekFrom::Start(start))?;
        match self.source.read_exact(bytes) {
            Err(error) if is_medium_error(&error) => Ok(false),
            read => read.map(|()| true),
        }
    }
}

fn is_medium_error(error: &io::Error) -> bool {
    // On Windows: ERROR_CRC, ERROR_SECTOR_NOT_FOUND and ERROR_IO_DEVICE. Elsewhere: EIO.
    let codes: &[i32] = if cfg!(windows) { &[23, 27, 1117] } else { &[5] };
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

impl fmt::Debug for DamagedFile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DamagedFile").field("size", &self.size()).finish_non_exhaustive()
    }
}
