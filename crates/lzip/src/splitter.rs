use lzmakit_blocks::decode::{PieceCost, Scan, Splitter};
use lzmakit_stream::{Decode, Input, Limits};

use crate::header::{HeaderReader, Sighting};
use crate::serial::SerialDecoder;
use crate::trailer_finder::TrailerFinder;
use crate::{Header, LzipDecoderOptions};

/// A header does not give its member's size. Writers use two or three dictionaries, and the
/// backlog holds the compressed bytes too.
const BACKLOG_IN_DICTIONARIES: u64 = 4;
/// The most backlog that is granted because the member before was long.
const MAX_LEARNT_BACKLOG: u64 = 256 << 20;

/// Cuts an .lz file just after a member's header, which tells what the next piece costs.
#[derive(Debug)]
pub(crate) struct MemberSplitter {
    options: LzipDecoderOptions,
    /// Present from the end of one member to the end of the next header.
    header: Option<HeaderReader>,
    finder: TrailerFinder,
    offset: u64,
    /// The data sizes that the trailers claim: of the last member, and of the piece so far.
    member_size: u64,
    piece_size: u64,
    piece_memory: u64,
}

/// A member whose header has been read.
#[derive(Debug)]
pub(crate) struct MemberStart {
    header: Header,
    offset: u64,
}

impl MemberSplitter {
    pub(crate) fn new(options: &LzipDecoderOptions) -> Self {
        // No piece knows how much came before it, so the output limit is kept outside.
        let limits = Limits::NONE.with_memory(options.limits().memory());
        Self {
            options: options.clone().with_limits(limits),
            header: Some(HeaderReader::FIRST),
            finder: TrailerFinder::default(),
            offset: 0,
            member_size: 0,
            piece_size: 0,
            piece_memory: 0,
        }
    }

    /// Reads on in a header; `None` unless that ends the piece.
    fn scan_header(
        &mut self,
        mut reader: HeaderReader,
        input: &mut &[u8],
    ) -> Option<Scan<MemberStart>> {
        let before = *input;
        let sighting = reader.read(input);
        let taken = &before[..before.len() - input.len()];
        self.finder.find(taken);
        self.offset += taken.len() as u64;
        self.header = matches!(sighting, Ok(Sighting::Undecided)).then_some(reader);
        match sighting {
            Ok(Sighting::Undecided) => None,
            Ok(Sighting::Member(header)) => self.cut_before(header),
            Ok(Sighting::TrailingData) | Err(_) => {
                if self.options.refuses_trailing_data() && taken.is_empty() {
                    // The decoder has to see what it is to refuse.
                    input.split_off_first();
                }
                Some(Scan::End)
            }
        }
    }

    fn cut_before(&mut self, header: Header) -> Option<Scan<MemberStart>> {
        // Version 0 has no size to find its end by, so any dictionary may hide behind it.
        let memory = match header.version {
            0 => u64::MAX / 4,
            _ => header.stream_info().heap_usage(),
        };
        if self.piece_size < PieceCost::MIN_PIECE && memory <= self.piece_memory {
            return None;
        }
        let learnt = self.member_size.saturating_mul(2).min(MAX_LEARNT_BACKLOG);
        let usual = BACKLOG_IN_DICTIONARIES * u64::from(header.dictionary_size());
        let backlog = usual.max(learnt).max(4 * PieceCost::MIN_PIECE);
        (self.piece_size, self.piece_memory) = (0, memory);
        let start = MemberStart { header, offset: self.offset - Header::LEN as u64 };
        Some(Scan::Cut(start, PieceCost { decoder: memory, backlog }))
    }
}

impl Splitter for MemberSplitter {
    type Decoder = SerialDecoder;
    type Start = MemberStart;

    fn scan(&mut self, input: &[u8]) -> (usize, Scan<MemberStart>) {
        let mut rest = input;
        while !rest.is_empty() {
            if let Some(reader) = self.header {
                if let Some(scan) = self.scan_header(reader, &mut rest) {
                    return (input.len() - rest.len(), scan);
                }
                continue;
            }
            let found = self.finder.find(rest);
            let walked = found.map_or(rest.len(), |(walked, _)| walked);
            rest = &rest[walked..];
            self.offset += walked as u64;
            if let Some((_, data_size)) = found {
                self.member_size = data_size;
                self.piece_size = self.piece_size.saturating_add(data_size);
                self.header = Some(HeaderReader::NEXT);
            }
        }
        (input.len(), Scan::More)
    }

    fn piece_size(&self) -> u64 {
        // Until its trailer, all that is known of a member's data is that it is about as long as
        // its compressed bytes, or longer.
        if self.header.is_some() { 0 } else { self.finder.count() }
    }

    fn is_at_flush(&self) -> bool {
        self.header.is_some_and(|reader| reader.is_between_members())
    }

    fn decoder(&self, start: Option<MemberStart>, spare: Option<SerialDecoder>) -> SerialDecoder {
        let mut decoder = spare.unwrap_or_else(|| SerialDecoder::new(&self.options));
        decoder.reset();
        if let Some(MemberStart { header, offset }) = start {
            decoder.start = offset;
            // An error here latches, and comes out in its turn.
            let _ = decoder.decode(&header.to_bytes(), &mut [], Input::Continues);
        }
        decoder
    }

    fn reset(&mut self) {
        *self = Self::new(&self.options);
    }
}
