use lzmakit::filters::{Architecture, Filter};
use lzmakit::{Properties, Threads};
use lzmakit_testkit::Split;

const LEN: usize = 16;

/// Settings, one to a byte, from the end of a fuzzer's input. Zeros give the plainest ones, so a
/// file followed by zeros is a seed.
pub struct Knobs {
    bytes: [u8; LEN],
    used: usize,
}

impl Knobs {
    /// The rest of `input`, and its knobs.
    pub fn take(input: &[u8]) -> (&[u8], Self) {
        let (rest, &bytes) = input.split_last_chunk().unwrap_or((input, &[0; LEN]));
        (rest, Self { bytes, used: 0 })
    }

    /// Once all are used, they come again in pairs.
    pub fn byte(&mut self) -> u8 {
        let (index, lap) = (self.used % LEN, self.used / LEN);
        self.used += 1;
        self.bytes[index]
            ^ if lap == 0 { 0 } else { self.bytes[(index + lap) % LEN].rotate_left(3) }
    }

    pub fn below(&mut self, count: u32) -> u32 {
        u32::from(self.byte()) % count
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize].clone()
    }

    /// Seldom more than one, since threads are slow to start.
    pub fn threads(&mut self) -> Threads {
        Threads::new(self.pick(&[1, 1, 1, 1, 1, 1, 2, 3]))
    }

    pub fn split(&mut self) -> Split {
        match self.byte() {
            0..64 => Split::Bytes,
            seed => Split::Random(seed.into()),
        }
    }

    /// Any that LZMA allows.
    pub fn properties(&mut self) -> Properties {
        Properties::from_byte(self.byte().wrapping_add(Properties::DEFAULT.to_byte()))
            .unwrap_or(Properties::DEFAULT)
    }

    /// From none to three.
    pub fn filters(&mut self) -> Vec<Filter> {
        let filter = |knobs: &mut Self| {
            let (kind, setting) = (knobs.below(9), knobs.byte());
            match Architecture::ALL.get(kind as usize) {
                Some(&architecture) => {
                    // Negative offsets make addresses wrap.
                    let steps = i32::from(setting as i8) * 37;
                    let start_offset = (steps as u32).wrapping_mul(architecture.alignment());
                    Filter::Branch { architecture, start_offset }
                }
                None => Filter::Delta { distance: u32::from(setting) + 1 },
            }
        };
        (0..self.below(4)).map(|_| filter(self)).collect()
    }
}
