use alloc::vec::Vec;

/// Bytes that a coder has produced and its caller has not yet had room for.
///
/// `sent <= bytes.len()`: the buffer is only appended to.
#[derive(Clone, Debug, Default)]
pub struct Outbox {
    bytes: Vec<u8>,
    sent: usize,
}

impl Outbox {
    /// The buffer to append to.
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    /// Moves as much as fits to the front of `output`, and returns the count.
    pub fn send(&mut self, output: &mut [u8]) -> usize {
        debug_assert!(self.sent <= self.bytes.len());
        let waiting = &self.bytes[self.sent..];
        let count = waiting.len().min(output.len());
        output[..count].copy_from_slice(&waiting[..count]);
        self.sent += count;
        if self.is_empty() {
            self.clear();
        }
        count
    }

    /// Whether everything has been sent.
    pub fn is_empty(&self) -> bool {
        self.sent == self.bytes.len()
    }

    /// Discards what is waiting.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.sent = 0;
    }
}
