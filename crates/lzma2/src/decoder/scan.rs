use super::header::ChunkHeader;

/// Walks over an LZMA2 stream by its chunk headers, without decoding it.
#[derive(Clone, Debug, Default)]
pub struct ChunkScanner {
    header: ChunkHeader,
    place: Place,
    size: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Place {
    /// In a header, or before one whose dictionary reset is not to be reported.
    #[default]
    Header,
    /// With this many bytes of a chunk to go.
    Body(usize),
    AfterChunk,
}

/// Why [`ChunkScanner::scan`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// The input ran out.
    None,
    /// The next chunk, which is not the first, resets the dictionary.
    DictionaryReset,
    /// The stream has ended.
    End,
    /// The last byte read is no control byte.
    Invalid,
}

impl ChunkScanner {
    /// Advances `input` to the next boundary.
    pub fn scan(&mut self, input: &mut &[u8]) -> Boundary {
        while let Some(&next) = input.first() {
            match self.place {
                Place::AfterChunk => {
                    self.place = Place::Header;
                    let mut peeked = ChunkHeader::EMPTY;
                    peeked.fill(&mut &[next][..]);
                    if peeked.resets_dictionary() {
                        return Boundary::DictionaryReset;
                    }
                }
                Place::Header if !self.header.fill(input) => {}
                Place::Header if self.header.is_end() => return Boundary::End,
                Place::Header if !self.header.is_valid() => return Boundary::Invalid,
                Place::Header => {
                    self.size += u64::from(self.header.size());
                    self.place = Place::Body(self.header.body_len());
                    self.header.clear();
                }
                Place::Body(left) => {
                    let count = left.min(input.len());
                    *input = &input[count..];
                    self.place =
                        if count < left { Place::Body(left - count) } else { Place::AfterChunk };
                }
            }
        }
        Boundary::None
    }

    /// The count of bytes that the chunks begun so far decode to.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Whether the input so far ends with a chunk, as it does after a sync flush.
    pub fn is_after_chunk(&self) -> bool {
        self.place == Place::AfterChunk
    }
}
