use super::header::ChunkHeader;

/// What the header of a chunk says, for a caller that jumps from one to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chunk {
    /// Its bytes in the stream, with the header.
    pub len: u32,
    /// The count of bytes that it decodes to. Only the end of the stream has zero.
    pub size: u32,
    /// Whether it holds its data as it is.
    pub is_stored: bool,
    /// Whether a stream may start with it.
    pub resets_dictionary: bool,
}

impl Chunk {
    /// The length of the longest header.
    pub const MAX_HEADER_LEN: usize = 6;
    /// The most data in a stored chunk.
    pub const MAX_STORED: u64 = 64 << 10;

    /// `None` unless `bytes` start with a whole, valid header.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (mut header, mut rest) = (ChunkHeader::EMPTY, bytes);
        if !header.fill(&mut rest) || !header.is_valid() {
            return None;
        }
        let (body_len, size) =
            if header.is_end() { (0, 0) } else { (header.body_len(), header.size()) };
        Some(Self {
            len: (bytes.len() - rest.len() + body_len) as u32,
            size,
            is_stored: !header.is_packed() && !header.is_end(),
            resets_dictionary: header.resets_dictionary(),
        })
    }
}
