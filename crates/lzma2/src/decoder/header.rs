/// The header of a chunk, read a byte at a time.
///
/// | control byte | chunk | what follows |
/// |---|---|---|
/// | `0x00` | the end of the stream | |
/// | `0x01` | stored, after a dictionary reset | size |
/// | `0x02` | stored | size |
/// | `0x80..` | packed | size, packed size |
/// | `0xA0..` | packed, after a model reset | size, packed size |
/// | `0xC0..` | as that, with new properties | size, packed size, properties |
/// | `0xE0..` | as that, after a dictionary reset | size, packed size, properties |
///
/// Sizes are big-endian, 16 bits, less one. The control byte of a packed chunk holds five more
/// bits of its size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ChunkHeader {
    bytes: [u8; 6],
    filled: u8,
}

impl ChunkHeader {
    pub(super) const EMPTY: Self = Self { bytes: [0; 6], filled: 0 };

    /// Takes bytes from `input`, and tells whether the header is complete. A control byte that
    /// is not valid is a complete header.
    pub(super) fn fill(&mut self, input: &mut &[u8]) -> bool {
        while self.filled < self.len() {
            let Some((&byte, rest)) = input.split_first() else { return false };
            *input = rest;
            if let Some(place) = self.bytes.get_mut(usize::from(self.filled)) {
                *place = byte;
            }
            self.filled += 1;
        }
        true
    }

    pub(super) fn clear(&mut self) {
        self.filled = 0;
    }

    fn len(&self) -> u8 {
        match self.control() {
            0x01 | 0x02 => 3,
            0x80..0xC0 => 5,
            0xC0.. => 6,
            _ => 1,
        }
    }

    fn control(&self) -> u8 {
        self.bytes[0]
    }

    pub(super) fn is_end(&self) -> bool {
        self.control() == 0
    }

    pub(super) fn is_valid(&self) -> bool {
        !matches!(self.control(), 0x03..0x80)
    }

    pub(super) fn is_packed(&self) -> bool {
        self.control() >= 0x80
    }

    pub(super) fn resets_model(&self) -> bool {
        self.control() >= 0xA0
    }

    pub(super) fn resets_dictionary(&self) -> bool {
        matches!(self.control(), 0x01 | 0xE0..)
    }

    pub(super) fn properties_byte(&self) -> Option<u8> {
        (self.control() >= 0xC0).then_some(self.bytes[5])
    }

    /// The count of bytes that the chunk decodes to.
    pub(super) fn size(&self) -> u32 {
        let top = if self.is_packed() { self.control() & 0x1F } else { 0 };
        u32::from_be_bytes([0, top, self.bytes[1], self.bytes[2]]) + 1
    }

    /// The count of bytes that follow the header.
    pub(super) fn body_len(&self) -> usize {
        let [_, size @ .., high, low, _] = self.bytes;
        usize::from(u16::from_be_bytes(if self.is_packed() { [high, low] } else { size })) + 1
    }
}
