use lzmakit_filters::Filter;
use lzmakit_lzma_core::{Level, LzmaOptions};
use lzmakit_stream::Threads;

use super::invalid_option;
use super::order::Order;
use crate::Result;
use crate::method::Coding;
use crate::password::Password;

/// How data is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Not at all.
    Copy,
    /// LZMA, for old readers.
    Lzma,
    /// LZMA2, which also stores what does not compress, and decodes in parallel.
    Lzma2,
}

/// What data passes through before it is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filtering {
    /// An executable gets the branch filter that its header asks for, and BCJ2 for x86 from level
    /// 8 on. A large file of another kind gets the filter that pays on samples of it, if any does.
    Auto,
    /// Nothing.
    None,
    /// This filter, for every entry. Only ARM64 and RISC-V may have a start offset.
    Fixed(Filter),
    /// BCJ2, which moves the targets of x86 calls and jumps into streams of their own. Those are
    /// held in memory until their block ends.
    Bcj2,
    /// Swaps the bytes of each pair.
    Swap2,
    /// Reverses each four bytes.
    Swap4,
}

impl Filtering {
    /// Whether code that follows `size` bytes would stand where this filter does not look.
    pub(super) fn misaligns_after(self, size: u64) -> bool {
        let Self::Fixed(Filter::Branch { architecture, .. }) = self else { return false };
        !size.is_multiple_of(architecture.alignment().into())
    }
}

/// For each level from 1: the encoder's level, and the dictionary of 7-Zip 26 as a power of two.
const LEVELS: [(u32, u32); 9] = [
    (1, 18),
    (2, 20),
    (3, 22),
    (4, 24),
    (6, 25),
    (6, 26),
    (7, 27),
    (9, 28),
    (9 | Level::EXTREME_FLAG, 28),
];
const FIRST_BCJ2_LEVEL: u32 = 8;

/// How an [`ArchiveWriter`](crate::ArchiveWriter) packs. Values are checked when it is made.
///
/// ```
/// use lzmakit_7z::{Threads, WriterOptions};
///
/// let options = WriterOptions::new(9).with_threads(Threads::available()).with_password("secret");
/// ```
#[derive(Clone, Debug)]
pub struct WriterOptions {
    level: u32,
    method: Method,
    lzma: LzmaOptions,
    filtering: Filtering,
    solid_size: Option<u64>,
    pub(super) solid_entries: u64,
    pub(super) splits_by_extension: bool,
    pub(super) order: Option<Order>,
    pub(super) password: Option<Password>,
    pub(super) encrypts_header: bool,
    pub(super) packs_header: bool,
}

impl WriterOptions {
    /// The options of a level as 7-Zip's `-mx` counts them: 0 stores, 5 is the default, and 9
    /// uses the strongest parse. Dictionaries are 7-Zip's, from 256 KiB to 256 MiB.
    pub fn new(level: u32) -> Self {
        let (preset, dictionary_log2) = LEVELS[level.clamp(1, 9) as usize - 1];
        let lzma = LzmaOptions::new(Level::new(preset).unwrap_or_default());
        Self {
            level,
            method: if level == 0 { Method::Copy } else { Method::Lzma2 },
            lzma: lzma.with_dictionary_size(1 << dictionary_log2),
            filtering: Filtering::Auto,
            solid_size: None,
            solid_entries: u64::MAX,
            splits_by_extension: false,
            order: None,
            password: None,
            encrypts_header: false,
            packs_header: true,
        }
    }

    /// Sets the method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Replaces the encoder's options, its threads and memory limit included. A block declares
    /// no larger a dictionary than its data needs.
    #[must_use]
    pub fn with_lzma(self, lzma: LzmaOptions) -> Self {
        Self { lzma, ..self }
    }

    /// Sets the most threads to use. They never change the archive.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { lzma: self.lzma.with_threads(threads), ..self }
    }

    /// Caps the encoders' memory, in bytes. They use fewer threads before they fail.
    #[must_use]
    pub fn with_memory_limit(self, bytes: u64) -> Self {
        Self { lzma: self.lzma.with_memory_limit(bytes), ..self }
    }

    /// Sets the filter.
    #[must_use]
    pub fn with_filtering(self, filtering: Filtering) -> Self {
        Self { filtering, ..self }
    }

    /// Caps the bytes in a solid block; zero gives each entry its own. An entry is never divided.
    /// The default is 128 dictionaries, from 16 MiB to 4 GiB, and zero for [`Method::Copy`].
    #[must_use]
    pub fn with_solid_size(self, bytes: u64) -> Self {
        Self { solid_size: Some(bytes), ..self }
    }

    /// Caps the entries in a solid block.
    #[must_use]
    pub fn with_solid_entries(self, count: u64) -> Self {
        Self { solid_entries: count, ..self }
    }

    /// Starts a new solid block wherever the extension changes.
    #[must_use]
    pub fn with_block_per_extension(self) -> Self {
        Self { splits_by_extension: true, ..self }
    }

    /// Makes [`add_files`](crate::ArchiveWriter::add_files) sort by name alone, with no trial.
    #[must_use]
    pub fn with_name_order(self) -> Self {
        Self { order: Some(Order::Name), ..self }
    }

    /// Makes [`add_files`](crate::ArchiveWriter::add_files) sort by extension first, with no trial.
    #[must_use]
    pub fn with_extension_order(self) -> Self {
        Self { order: Some(Order::Extension), ..self }
    }

    /// Encrypts the data with AES-256.
    #[must_use]
    pub fn with_password(self, password: &str) -> Self {
        Self { password: Some(Password::new(password)), ..self }
    }

    /// Encrypts the header too, which hides the names and sizes. It needs a password.
    #[must_use]
    pub fn with_encrypted_header(self) -> Self {
        Self { encrypts_header: true, ..self }
    }

    /// Leaves the header uncompressed.
    #[must_use]
    pub fn with_plain_header(self) -> Self {
        Self { packs_header: false, ..self }
    }

    /// The level that these options started from.
    pub const fn level(&self) -> u32 {
        self.level
    }

    /// The method.
    pub const fn method(&self) -> Method {
        self.method
    }

    /// The encoder's options, which hold the threads and the memory limit.
    pub const fn lzma(&self) -> &LzmaOptions {
        &self.lzma
    }

    /// The filter.
    pub const fn filtering(&self) -> Filtering {
        self.filtering
    }

    /// The cap on the bytes in a solid block.
    pub fn solid_size(&self) -> u64 {
        self.solid_size.unwrap_or_else(|| match self.method {
            Method::Copy => 0,
            _ => (u64::from(self.lzma.dictionary_size()) * 128).clamp(16 << 20, 4 << 30),
        })
    }

    pub(super) const fn prefers_bcj2(&self) -> bool {
        self.level >= FIRST_BCJ2_LEVEL
    }

    /// Checks every value.
    ///
    /// # Errors
    /// [`InvalidOption`](crate::FormatErrorKind::InvalidOption), naming the first that is wrong.
    pub fn validate(&self) -> Result<()> {
        self.lzma.validate()?;
        let mut is_filter_known = true;
        if let Filtering::Fixed(filter) = self.filtering {
            filter.validate()?;
            is_filter_known = Coding::for_filter(filter).is_some();
        }
        let fits_lzma2 = self.lzma.properties().is_none_or(|properties| properties.fits_lzma2());
        let has_password = self.password.is_some();
        let rules = [
            (self.level <= 9, "the level must be from 0 to 9"),
            (is_filter_known, "in .7z only ARM64 and RISC-V take a start offset"),
            (fits_lzma2 || self.method != Method::Lzma2, "in LZMA2, lc + lp is at most 4"),
            (self.lzma.preset_dictionary().is_empty(), ".7z has no preset dictionaries"),
            (self.solid_entries > 0, "a solid block holds at least one entry"),
            (has_password || !self.encrypts_header, "an encrypted header needs a password"),
            (cfg!(feature = "aes") || !has_password, "a password needs the aes feature"),
        ];
        rules.iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err(invalid_option(rule)))
    }
}

impl Default for WriterOptions {
    fn default() -> Self {
        Self::new(5)
    }
}
