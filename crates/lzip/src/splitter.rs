use lzmakit_blocks::decode::{PieceCost, Scan, Splitter, Threading};
use lzmakit_stream::{Threads, TrailingData};

use crate::header::{Found, HeaderReader};
use crate::serial::SerialDecoder;
use crate::trailer_finder::TrailerFinder;
use crate::{Header, LzipDecoderOptions};

/// A header does not give its member's size. Writers put two or three dictionaries' worth of data
/// in a member, and the backlog holds the compressed bytes too.
const BACKLOG_IN_DICTIONARIES: u64 = 4;
/// The most backlog that is granted because the member before was long.
const MAX_LEARNT_BACKLOG: u64 = 256 << 20;

/// Cuts an .lz file just after a member's header, which tells what the next piece costs.
///
/// Each cut is a guess of the [`TrailerFinder`], until the decoder before it confirms it.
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
    /// Where the header ends in the file.
    offset: u64,
}

impl MemberSplitter {
    pub(crate) fn new(options: &LzipDecoderOptions) -> Self {
        Self {
            options: options.clone(),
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
        let mut rest = *input;
        let header = match reader.read(&mut rest, TrailingData::Loose) {
            Ok(Found::Undecided) => None,
            // Version 0 has no member size to find its end by.
            Ok(Found::Member(header)) if header.version > 0 => Some(header),
            _ => return Some(Scan::End),
        };
        let taken = &input[..input.len() - rest.len()];
        self.finder.find(taken);
        self.offset += taken.len() as u64;
        *input = rest;
        self.header = header.is_none().then_some(reader);
        self.cut_after(header?)
    }

    fn cut_after(&mut self, header: Header) -> Option<Scan<MemberStart>> {
        let memory = header.stream_info().heap_usage();
        if self.piece_size < PieceCost::MIN_PIECE && memory <= self.piece_memory {
            return None;
        }
        let learnt = self.member_size.saturating_mul(2).min(MAX_LEARNT_BACKLOG);
        let usual = BACKLOG_IN_DICTIONARIES * u64::from(header.dictionary_size());
        let backlog = usual.max(learnt).max(4 * PieceCost::MIN_PIECE);
        (self.piece_size, self.piece_memory) = (0, memory);
        let start = MemberStart { header, offset: self.offset };
        Some(Scan::Cut(start, PieceCost { decoder: memory, backlog }))
    }
}

impl Splitter for MemberSplitter {
    type Decoder = SerialDecoder;
    type Start = MemberStart;

    fn threading(&self) -> Threading {
        let allowed = Threading::of(&self.options.common);
        let threads = if self.options.is_single_stream() { Threads::ONE } else { allowed.threads };
        Threading { threads, ..allowed }
    }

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
        self.header.is_some() || self.finder.count() == Header::LEN as u64
    }

    fn new_decoder(&self) -> SerialDecoder {
        SerialDecoder::new(&self.options)
    }

    fn start(&self, decoder: &mut SerialDecoder, cut: Option<MemberStart>) {
        let (offset, header) = cut.map_or((0, None), |cut| (cut.offset, Some(cut.header)));
        decoder.resume(offset, header);
    }

    fn reset(&mut self) {
        *self = Self::new(&self.options);
    }
}
