/// The bits that the small form takes in one step. Its table, a constant, has an entry for each
/// of their values.
const STEP_BITS: u32 = if cfg!(feature = "balanced") { 8 } else { 4 };

macro_rules! reflected_crc {
    ($(#[$doc:meta])* $name:ident($word:ty), polynomial: $polynomial:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name($word);

        impl $name {
            /// The check of no bytes.
            pub const fn new() -> Self {
                Self(0)
            }

            /// Goes on from bytes whose check is `so_far`.
            #[doc(hidden)]
            pub const fn resume(so_far: $word) -> Self {
                Self(so_far)
            }

            /// The check of `bytes`.
            pub fn of(bytes: &[u8]) -> $word {
                let mut crc = Self::new();
                crc.update(bytes);
                crc.finish()
            }

            /// Adds `bytes` with a table of 16 entries, or of 256 with the `balanced` feature.
            pub fn update_small(&mut self, mut bytes: &[u8]) {
                let mut remainder = !self.0;
                // With four steps in a round, a build for size would make each of them a call.
                #[cfg(feature = "balanced")]
                while let [low, high, rest @ ..] = bytes {
                    remainder ^= <$word>::from(u16::from_le_bytes([*low, *high]));
                    remainder = Self::step(Self::step(remainder));
                    bytes = rest;
                }
                while let [byte, rest @ ..] = bytes {
                    remainder = Self::step(remainder ^ <$word>::from(*byte));
                    if STEP_BITS == 4 {
                        remainder = Self::step(remainder);
                    }
                    bytes = rest;
                }
                self.0 = !remainder;
            }

            /// Divides the lowest [`STEP_BITS`] bits out of `remainder`.
            #[inline(always)]
            fn step(remainder: $word) -> $word {
                static TABLE: [$word; 1 << STEP_BITS] = {
                    let mut table = [0; 1 << STEP_BITS];
                    let mut index = 0;
                    while index < table.len() {
                        let (mut entry, mut bit) = (index as $word, 0);
                        while bit < STEP_BITS {
                            entry = (entry >> 1) ^ ((entry & 1) * $polynomial);
                            bit += 1;
                        }
                        table[index] = entry;
                        index += 1;
                    }
                    table
                };
                (remainder >> STEP_BITS) ^ TABLE[remainder as usize % TABLE.len()]
            }

            /// The check of the bytes so far.
            pub const fn finish(&self) -> $word {
                self.0
            }
        }
    };
}

reflected_crc! {
    /// The CRC32 of IEEE 802.3, which guards .xz, .lz and .7z.
    ///
    /// ```
    /// assert_eq!(lzmakit_checks::Crc32::of(b"123456789"), 0xCBF4_3926);
    /// ```
    Crc32(u32), polynomial: 0xEDB8_8320
}

reflected_crc! {
    /// The CRC64 of ECMA-182, the default check of .xz.
    ///
    /// ```
    /// assert_eq!(lzmakit_checks::Crc64::of(b"123456789"), 0x995D_C9BB_DF19_39FA);
    /// ```
    Crc64(u64), polynomial: 0xC96C_5795_D787_0F42
}

impl Crc32 {
    /// Adds `bytes`, in the fastest form that this build has.
    pub fn update(&mut self, bytes: &[u8]) {
        #[cfg(feature = "fast")]
        {
            let mut hasher = crc32fast::Hasher::new_with_initial(self.0);
            hasher.update(bytes);
            self.0 = hasher.finalize();
        }
        #[cfg(not(feature = "fast"))]
        self.update_small(bytes);
    }

    /// Adds the `next_len` bytes whose check is `next`, without reading them again.
    #[cfg(feature = "fast")]
    pub fn combine(&mut self, next: Self, next_len: u64) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.0);
        hasher.combine(&crc32fast::Hasher::new_with_initial_len(next.0, next_len));
        self.0 = hasher.finalize();
    }
}

impl Crc64 {
    /// Adds `bytes`, in the fastest form that this build has.
    pub fn update(&mut self, bytes: &[u8]) {
        #[cfg(feature = "std")]
        {
            let algorithm = crc_fast::CrcAlgorithm::Crc64Xz;
            let mut digest = crc_fast::Digest::new_with_init_state(algorithm, !self.0);
            digest.update(bytes);
            self.0 = digest.finalize();
        }
        #[cfg(not(feature = "std"))]
        self.update_small(bytes);
    }
}
