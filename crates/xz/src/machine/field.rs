/// The parts of the framing, in the order in which they come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Field {
    /// One byte of the magic, or of the padding between streams.
    Magic,
    StreamFlags,
    StreamCrc,
    /// The size of a block header, or the zero that starts the index.
    BlockStart,
    BlockFlags,
    CompressedSize,
    UncompressedSize,
    FilterId,
    PropertiesLen,
    Properties,
    HeaderPadding,
    HeaderCrc,
    /// The block's compressed data, which the parser does not read.
    Data,
    BlockPadding,
    /// Four bytes of the check.
    CheckWord,
    RecordCount,
    RecordUnpadded,
    RecordUncompressed,
    IndexPadding,
    IndexCrc,
    FooterCrc,
    FooterIndexSize,
    FooterFlags,
    FooterMagic,
}

/// The width of a field that is a variable-length integer.
pub(super) const VARIABLE: u8 = 0;

impl Field {
    /// The count of bytes in this little-endian field, or [`VARIABLE`]. The widths of properties
    /// and of padding differ from case to case.
    pub(super) const fn width(self) -> u8 {
        match self {
            Self::CompressedSize
            | Self::UncompressedSize
            | Self::FilterId
            | Self::PropertiesLen
            | Self::RecordCount
            | Self::RecordUnpadded
            | Self::RecordUncompressed => VARIABLE,
            Self::StreamFlags | Self::FooterFlags | Self::FooterMagic => 2,
            Self::StreamCrc
            | Self::HeaderCrc
            | Self::CheckWord
            | Self::IndexCrc
            | Self::FooterCrc
            | Self::FooterIndexSize => 4,
            _ => 1,
        }
    }
}
