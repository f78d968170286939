const BLOCK_LEN: usize = 64;
/// The padding ends with the message's length in bits, in this many bytes.
const LENGTH_LEN: usize = 8;

type Block = [u8; BLOCK_LEN];
type State = [u32; 8];

const INITIAL_STATE: State = root_fractions(2);
static ROUND_CONSTANTS: [u32; 64] = root_fractions(3);

/// SHA-256, as FIPS 180-4 defines it.
///
/// ```
/// assert_eq!(lzmakit_checks::Sha256::of(b"abc")[..4], [0xBA, 0x78, 0x16, 0xBF]);
/// ```
#[derive(Clone, Debug)]
pub struct Sha256 {
    state: State,
    /// The last `len % BLOCK_LEN` bytes, which are not yet in `state`.
    partial: Block,
    len: u64,
}

impl Sha256 {
    /// The hash of no bytes.
    pub const fn new() -> Self {
        Self { state: INITIAL_STATE, partial: [0; BLOCK_LEN], len: 0 }
    }

    /// The hash of `bytes`.
    pub fn of(bytes: &[u8]) -> [u8; 32] {
        let mut hash = Self::new();
        hash.update(bytes);
        hash.finish()
    }

    /// Adds `bytes`, in the fastest form that this build has.
    #[cfg(feature = "fast")]
    pub fn update(&mut self, bytes: &[u8]) {
        use sha2::block_api::compress256;

        let filled = self.filled();
        let (head, rest) = bytes.split_at(bytes.len().min((BLOCK_LEN - filled) % BLOCK_LEN));
        self.partial[filled..][..head.len()].copy_from_slice(head);
        if filled + head.len() == BLOCK_LEN {
            compress256(&mut self.state, &[self.partial]);
        }
        let (blocks, tail) = rest.as_chunks();
        if !blocks.is_empty() {
            compress256(&mut self.state, blocks);
        }
        self.partial[..tail.len()].copy_from_slice(tail);
        self.len = self.len.wrapping_add(bytes.len() as u64);
    }

    /// Adds `bytes`, in the fastest form that this build has.
    #[cfg(not(feature = "fast"))]
    pub fn update(&mut self, bytes: &[u8]) {
        self.update_small(bytes);
    }

    /// Adds `bytes` with one rolled loop, whatever the features.
    pub fn update_small(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.partial[self.filled()] = byte;
            self.len = self.len.wrapping_add(1);
            if self.filled() == 0 {
                compress_small(&mut self.state, &self.partial);
            }
        }
    }

    /// The hash of the bytes so far.
    pub fn finish(&self) -> [u8; 32] {
        let mut padded = self.clone();
        padded.update(&[0x80]);
        while padded.filled() != BLOCK_LEN - LENGTH_LEN {
            padded.update(&[0]);
        }
        padded.update(&self.len.wrapping_mul(8).to_be_bytes());
        core::array::from_fn(|i| padded.state[i / 4 % 8].to_be_bytes()[i % 4])
    }

    fn filled(&self) -> usize {
        self.len as usize % BLOCK_LEN
    }
}

impl Default for Sha256 {
    fn default() -> Self {
        Self::new()
    }
}

fn compress_small(state: &mut State, block: &Block) {
    let big_sigma =
        |x: u32, [a, b, c]: [u32; 3]| x.rotate_right(a) ^ x.rotate_right(b) ^ x.rotate_right(c);
    let small_sigma =
        |x: u32, [a, b, c]: [u32; 3]| x.rotate_right(a) ^ x.rotate_right(b) ^ (x >> c);
    let sum = |terms: [u32; 4]| terms.into_iter().fold(0, u32::wrapping_add);

    // Only the last sixteen words of the schedule are ever needed.
    let mut schedule = [0; 16];
    let mut working = *state;
    for (round, &constant) in ROUND_CONSTANTS.iter().enumerate() {
        let back = |steps: usize| schedule[round.wrapping_sub(steps) % 16];
        let word = match block.as_chunks().0.get(round) {
            Some(&bytes) => u32::from_be_bytes(bytes),
            None => sum([
                small_sigma(back(2), [17, 19, 10]),
                back(7),
                small_sigma(back(15), [7, 18, 3]),
                back(16),
            ]),
        };
        schedule[round % 16] = word;

        let [a, b, c, d, e, f, g, h] = working;
        let (choice, majority) = ((e & f) ^ (!e & g), (a & b) ^ (a & c) ^ (b & c));
        let mixed = sum([h, big_sigma(e, [6, 11, 25]), choice, constant]).wrapping_add(word);
        let top = mixed.wrapping_add(big_sigma(a, [2, 13, 22])).wrapping_add(majority);
        working = [top, a, b, c, d.wrapping_add(mixed), e, f, g];
    }
    for (word, gain) in state.iter_mut().zip(&working) {
        *word = word.wrapping_add(*gain);
    }
}

/// The first 32 bits of the fractions of the square or cube roots of the first `N` primes.
const fn root_fractions<const N: usize>(degree: u32) -> [u32; N] {
    let mut fractions = [0; N];
    let (mut found, mut prime) = (0, 1);
    while found < N {
        prime = next_prime(prime);
        // Every root here is below 8, so it has 35 bits in fixed point.
        let (mut root, mut bit) = (0u128, 1 << 34);
        while bit > 0 {
            if (root | bit).pow(degree) <= prime << (32 * degree) {
                root |= bit;
            }
            bit >>= 1;
        }
        fractions[found] = root as u32;
        found += 1;
    }
    fractions
}

const fn next_prime(after: u128) -> u128 {
    let (mut candidate, mut divisor) = (after + 1, 2);
    while divisor * divisor <= candidate {
        if candidate % divisor == 0 {
            (candidate, divisor) = (candidate + 1, 2);
        } else {
            divisor += 1;
        }
    }
    candidate
}
