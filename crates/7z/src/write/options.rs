use lzmakit_filters::Filter;
use lzmakit_lzma_core::{Level, LzmaOptions};
use lzmakit_stream::Threads;

use super::order::Order;
use super::{Codec, invalid_option};
use crate::Result;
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
    /// PPMd, with the feature `ppmd`. It suits prose, and decodes as slowly as it encodes.
    Ppmd,
    /// BZip2, with the feature `bzip2`.
    Bzip2,
    /// Deflate, with the feature `deflate`.
    Deflate,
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
    /// The same filter as a codec, if it is one with a single output.
    pub(super) fn codec(self) -> Option<Codec> {
        match self {
            Self::Fixed(filter) => Some(Codec::Filter(filter)),
            Self::Swap2 => Some(Codec::Swap2),
            Self::Swap4 => Some(Codec::Swap4),
            Self::Auto | Self::None | Self::Bcj2 => None,
        }
    }

    /// Whether code that starts at offset `size` would be misaligned for this filter, which
    /// converts only instructions at multiples of their size.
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
/// For each level from 0, as in 7-Zip.
const PPMD_ORDERS: [u32; 10] = [3, 4, 4, 5, 5, 6, 8, 16, 24, 32];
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
    /// If empty, the one that `method` stands for.
    codecs: Vec<Codec>,
    pub(super) bcj2_codecs: Option<[Vec<Codec>; 3]>,
    lzma2_part_size: Option<u64>,
    filtering: Filtering,
    avoided_filters: Vec<Filtering>,
    solid_size: Option<u64>,
    pub(super) solid_entries: u64,
    pub(super) splits_by_extension: bool,
    pub(super) order: Option<Order>,
    pub(super) password: Option<Password>,
    pub(super) encrypts_header: bool,
    pub(super) packs_header: bool,
    pub(super) has_strict_names: bool,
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
            codecs: Vec::new(),
            bcj2_codecs: None,
            lzma2_part_size: None,
            filtering: Filtering::Auto,
            avoided_filters: Vec::new(),
            solid_size: None,
            solid_entries: u64::MAX,
            splits_by_extension: false,
            order: None,
            password: None,
            encrypts_header: false,
            packs_header: true,
            has_strict_names: false,
        }
    }

    /// Sets the method, with the settings of the level.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, codecs: Vec::new(), ..self }
    }

    /// In place of the method, passes the filtered data through each of `codecs` in turn.
    ///
    /// ```
    /// use lzmakit_7z::{Codec, WriterOptions};
    ///
    /// let for_prose = WriterOptions::default().with_codecs([Codec::Ppmd { order: 8, memory: 64 << 20 }]);
    /// ```
    #[must_use]
    pub fn with_codecs(self, codecs: impl IntoIterator<Item = Codec>) -> Self {
        Self { codecs: codecs.into_iter().collect(), ..self }
    }

    /// Sets the codecs for the further streams of [BCJ2](Filtering::Bcj2): the targets of calls,
    /// the targets of jumps, and the flags. By default the first two get LZMA, and the last none.
    #[must_use]
    pub fn with_bcj2_codecs(self, calls_jumps_and_flags: [Vec<Codec>; 3]) -> Self {
        Self { bcj2_codecs: Some(calls_jumps_and_flags), ..self }
    }

    /// Makes LZMA2 start with a new dictionary after every so many bytes, at least 64 KiB. Such
    /// parts are encoded and decoded in parallel. The default is eight dictionaries, at least 4 MiB.
    #[must_use]
    pub fn with_lzma2_part_size(self, bytes: u64) -> Self {
        Self { lzma2_part_size: Some(bytes), ..self }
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

    /// Keeps [`Filtering::Auto`] from choosing this filter, for readers that lack it. A delta filter
    /// stands for every distance.
    #[must_use]
    pub fn with_avoided_filter(mut self, filtering: Filtering) -> Self {
        self.avoided_filters.push(filtering);
        self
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

    /// Refuses an entry whose name is absolute, has `..`, or is that of an earlier entry. Other
    /// programs may extract those outside their target, or over one another.
    ///
    /// `\` counts as a separator, and `./a` as the same name as `a`.
    #[must_use]
    pub fn with_strict_names(self) -> Self {
        Self { has_strict_names: true, ..self }
    }

    /// The level that these options started from.
    pub const fn level(&self) -> u32 {
        self.level
    }

    /// The method.
    pub const fn method(&self) -> Method {
        self.method
    }

    /// What the filtered data passes through: the codecs that were set, or else the method's.
    pub fn codecs(&self) -> Vec<Codec> {
        if !self.codecs.is_empty() {
            return self.codecs.clone();
        }
        let level = self.level.min(9);
        vec![match self.method {
            Method::Copy => Codec::Copy,
            Method::Lzma => Codec::Lzma(self.lzma.clone()),
            Method::Lzma2 => Codec::Lzma2(self.lzma.clone()),
            Method::Ppmd => {
                Codec::Ppmd { order: PPMD_ORDERS[level as usize], memory: 1 << (level + 19) }
            }
            Method::Bzip2 => Codec::Bzip2 { level: (2 * level).clamp(2, 10) - 1 },
            Method::Deflate => Codec::Deflate { level: (level + level / 5).min(9) },
        }]
    }

    /// The largest window among the codecs; `None` if none of them compresses.
    pub(super) fn window_size(&self) -> Option<u32> {
        self.codecs().iter().filter_map(Codec::window_size).max()
    }

    pub(super) fn lzma2_part_size(&self, lzma: &LzmaOptions) -> u64 {
        let usual = (u64::from(lzma.dictionary_size()) * 8).max(4 << 20).next_multiple_of(1 << 20);
        self.lzma2_part_size.unwrap_or(usual)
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
        let usual = |window| (u64::from(window) * 128).clamp(16 << 20, 4 << 30);
        self.solid_size.unwrap_or_else(|| self.window_size().map_or(0, usual))
    }

    pub(super) fn avoids(&self, filtering: Filtering) -> bool {
        let is_delta = |it| matches!(it, Filtering::Fixed(Filter::Delta { .. }));
        self.avoided_filters
            .iter()
            .any(|&it| it == filtering || (is_delta(it) && is_delta(filtering)))
    }

    pub(super) fn prefers_bcj2(&self) -> bool {
        self.level >= FIRST_BCJ2_LEVEL && !self.avoids(Filtering::Bcj2)
    }

    /// Checks every value.
    ///
    /// # Errors
    /// [`InvalidOption`](crate::FormatErrorKind::InvalidOption), naming the first that is wrong.
    pub fn validate(&self) -> Result<()> {
        self.lzma.validate()?;
        let mut codecs = self.codecs();
        codecs.extend(self.filtering.codec());
        codecs.extend(self.bcj2_codecs.iter().flatten().flatten().cloned());
        codecs.iter().try_for_each(Codec::validate)?;
        let has_password = self.password.is_some();
        let rules = [
            (self.level <= 9, "the level must be from 0 to 9"),
            // Readers take 64 coders, and BCJ2 with its LZMA and AES coders may add eight.
            (codecs.len() <= 56, "a block has at most 56 codecs"),
            (
                self.lzma2_part_size.is_none_or(|size| size >= 64 << 10),
                "a part of LZMA2 is at least 64 KiB",
            ),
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
