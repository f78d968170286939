//! An archive cut into files named `base.001`, `base.002`, ...

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

pub(crate) fn volume_path(base: &Path, index: usize) -> PathBuf {
    let mut path = base.as_os_str().to_owned();
    path.push(format!(".{:03}", index + 1));
    path.into()
}

/// A set of volumes as one file. Only one of them is open at a time.
#[derive(Debug)]
pub(crate) struct Volumes {
    base: PathBuf,
    /// Where each volume ends.
    ends: Vec<u64>,
    open: (usize, File),
    position: u64,
}

impl Volumes {
    /// Takes every volume up to the first that is missing.
    pub(crate) fn open(base: PathBuf) -> io::Result<Self> {
        let open = (0, File::open(volume_path(&base, 0))?);
        let mut volumes = Self { base, ends: Vec::new(), open, position: 0 };
        loop {
            match fs::metadata(volume_path(&volumes.base, volumes.count())) {
                Ok(metadata) => volumes.ends.push(volumes.len() + metadata.len()),
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(volumes),
                Err(error) => return Err(error),
            }
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.ends.len()
    }

    fn len(&self) -> u64 {
        self.start_of(self.count())
    }

    fn start_of(&self, index: usize) -> u64 {
        self.ends[..index].last().copied().unwrap_or(0)
    }

    fn switch_to(&mut self, index: usize, file: File) -> io::Result<()> {
        lzmakit_arch::os::close(std::mem::replace(&mut self.open, (index, file)).1)
    }

    /// The volume `index`, at the current position.
    fn file(&mut self, index: usize, access: &OpenOptions) -> io::Result<&File> {
        if self.open.0 != index {
            self.switch_to(index, access.open(volume_path(&self.base, index))?)?;
        }
        (&self.open.1).seek(SeekFrom::Start(self.position - self.start_of(index)))?;
        Ok(&self.open.1)
    }
}

impl Read for Volumes {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let index = self.ends.partition_point(|&end| end <= self.position);
        let Some(left) = self.ends.get(index).map(|end| end - self.position) else { return Ok(0) };
        let count = self.file(index, File::options().read(true))?.take(left).read(output)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Volumes {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let target = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.len().checked_add_signed(step),
        };
        self.position = target.filter(|&it| it <= self.len()).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A sink for an [`ArchiveWriter`](crate::ArchiveWriter) that cuts the archive into volumes.
///
/// ```no_run
/// use lzmakit_7z::{ArchiveWriter, NewEntry, VolumeWriter, WriterOptions};
///
/// let volumes = VolumeWriter::create("backup.7z", &[100 << 20])?;
/// let mut writer = ArchiveWriter::new(volumes, &WriterOptions::default())?;
/// writer.add(NewEntry::file("disk.img"), std::io::stdin())?;
/// println!("{} volumes", writer.finish()?.paths().count());
/// # Ok::<(), lzmakit_7z::Error>(())
/// ```
#[cfg(feature = "encoder")]
#[derive(Debug)]
pub struct VolumeWriter {
    volumes: Volumes,
    /// Never empty.
    sizes: Vec<u64>,
}

#[cfg(feature = "encoder")]
impl VolumeWriter {
    /// Creates `base.001`, and more as they fill. They take `sizes` in turn, and the last repeats.
    ///
    /// # Errors
    /// If there is no size, a size is zero, or the first volume exists or cannot be made.
    pub fn create(base: impl Into<PathBuf>, sizes: &[u64]) -> io::Result<Self> {
        if sizes.is_empty() || sizes.contains(&0) {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "a volume needs a size"));
        }
        let base = base.into();
        let open = (0, File::create_new(volume_path(&base, 0))?);
        let volumes = Volumes { base, ends: vec![0], open, position: 0 };
        Ok(Self { volumes, sizes: sizes.to_vec() })
    }

    /// The volumes made so far.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        (0..self.volumes.count()).map(|index| volume_path(&self.volumes.base, index))
    }

    /// Closes the last volume. Dropping the writer does too, but cannot report an error.
    ///
    /// # Errors
    /// Those that a file system reports only then, as NFS does for a full disk.
    pub fn close(self) -> io::Result<()> {
        lzmakit_arch::os::close(self.volumes.open.1)
    }

    /// Where the volume `index` ends once it is full.
    fn full_end(&self, index: usize) -> u64 {
        self.volumes.start_of(index).saturating_add(self.sizes[index.min(self.sizes.len() - 1)])
    }
}

#[cfg(feature = "encoder")]
impl io::Write for VolumeWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (position, last) = (self.volumes.position, self.volumes.count() - 1);
        let mut index = self.volumes.ends.partition_point(|&end| end <= position).min(last);
        if position == self.full_end(index) && !bytes.is_empty() {
            index += 1;
            let next = File::create_new(volume_path(&self.volumes.base, index))?;
            self.volumes.ends.push(position);
            self.volumes.switch_to(index, next)?;
        }
        let fitting = &bytes[..(self.full_end(index) - position).min(bytes.len() as u64) as usize];
        let count = self.volumes.file(index, File::options().write(true))?.write(fitting)?;
        self.volumes.position += count as u64;
        self.volumes.ends[index] = self.volumes.ends[index].max(self.volumes.position);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Seeking past the end is an error.
#[cfg(feature = "encoder")]
impl Seek for VolumeWriter {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.volumes.seek(to)
    }
}
