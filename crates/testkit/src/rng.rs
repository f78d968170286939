use std::ops::RangeInclusive;

/// A small seeded generator (SplitMix64) that gives the same values on every target.
#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    /// The generator for `seed`.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// 64 random bits.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// A value in `range`, each equally likely.
    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + (self.bits() % ((range.end() - range.start()) as u64 + 1)) as usize
    }

    /// A value from 1 to `max`, with each order of magnitude equally likely.
    pub fn size(&mut self, max: usize) -> usize {
        let magnitude = self.within(0..=max.ilog2() as usize);
        self.within(1..=max >> magnitude)
    }

    /// True once in `n` times.
    pub fn one_in(&mut self, n: usize) -> bool {
        self.within(1..=n) == 1
    }

    /// One of `items`.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.within(0..=items.len() - 1)].clone()
    }
}

/// Checks a property for the seeds `0..count`, and names the seed that breaks it.
pub fn for_seeds(count: u64, mut property: impl FnMut(&mut Rng)) {
    struct NameOnPanic(u64);
    impl Drop for NameOnPanic {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("the property failed for seed {}", self.0);
            }
        }
    }
    for seed in 0..count {
        let _name = NameOnPanic(seed);
        property(&mut Rng::new(seed));
    }
}
