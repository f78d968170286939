//! Which instructions the hot loops run on.

/// A back end that this processor has. Each variant holds the proof of that.
#[derive(Clone, Copy, Debug)]
pub enum BackEnd {
    /// 256-bit registers on x86-64.
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    Avx2(crate::Avx2),
    /// 128-bit registers on x86-64.
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    Sse4(crate::Sse4),
    /// 128-bit registers on ARM64.
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    Neon(crate::Neon),
    /// Plain loops.
    Portable,
}

impl BackEnd {
    /// The environment variable that chooses a back end by its [name](Self::name), so that one
    /// machine can test and time them all. It is read once, and any other value is ignored.
    pub const VARIABLE: &str = "LZMAKIT_BACK_END";

    /// All that this processor has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let candidates = [
            #[cfg(all(target_arch = "x86_64", feature = "std"))]
            crate::Avx2::detect().map(Self::Avx2),
            #[cfg(all(target_arch = "x86_64", feature = "std"))]
            crate::Sse4::detect().map(Self::Sse4),
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            Some(Self::Neon(crate::Neon::PRESENT)),
            Some(Self::Portable),
        ];
        candidates.into_iter().flatten()
    }

    /// The one that [`VARIABLE`](Self::VARIABLE) names, or else the fastest.
    #[inline]
    pub fn chosen() -> Self {
        let fastest = || Self::available().next().unwrap_or(Self::Portable);
        #[cfg(feature = "std")]
        {
            static CHOSEN: std::sync::OnceLock<BackEnd> = std::sync::OnceLock::new();
            let named = || Self::named(&std::env::var(Self::VARIABLE).ok()?);
            *CHOSEN.get_or_init(|| named().unwrap_or_else(fastest))
        }
        #[cfg(not(feature = "std"))]
        fastest()
    }

    /// The back end of that [name](Self::name), if this processor has it.
    pub fn named(name: &str) -> Option<Self> {
        Self::available().find(|back_end| back_end.name() == name)
    }

    /// `avx2`, `sse4`, `neon` or `portable`.
    pub const fn name(self) -> &'static str {
        match self {
            #[cfg(all(target_arch = "x86_64", feature = "std"))]
            Self::Avx2(_) => "avx2",
            #[cfg(all(target_arch = "x86_64", feature = "std"))]
            Self::Sse4(_) => "sse4",
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Self::Neon(_) => "neon",
            Self::Portable => "portable",
        }
    }
}
