use core::num::NonZeroUsize;

/// The most threads that a coder keeps busy. It never changes the bytes.
///
/// A build without the `threads` feature accepts any count and uses one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Threads(NonZeroUsize);

impl Threads {
    /// All work happens on the calling thread. The library's default.
    pub const ONE: Self = Self(NonZeroUsize::MIN);

    /// Up to `count` threads; zero means [`available`](Self::available), as it does for xz.
    pub fn new(count: usize) -> Self {
        NonZeroUsize::new(count).map_or_else(Self::available, Self)
    }

    /// One thread for each core that this process may use.
    pub fn available() -> Self {
        #[cfg(feature = "std")]
        return std::thread::available_parallelism().map_or(Self::ONE, Self);
        #[cfg(not(feature = "std"))]
        Self::ONE
    }

    /// The count, at least one.
    pub const fn get(self) -> usize {
        self.0.get()
    }
}

impl Default for Threads {
    fn default() -> Self {
        Self::ONE
    }
}
