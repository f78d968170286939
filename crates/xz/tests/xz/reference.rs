//! liblzma, and shorthands for our own coders.

use liblzma::stream::{self as theirs, Action, Stream};
use lzmakit_lzma_core::{Level, LzmaOptions};
use lzmakit_stream::{Error, ErrorKind, Threads};
use lzmakit_testkit::{self as kit, Decoded, Rng, Split, oracle};
use lzmakit_xz::{Architecture, Check, Filter, XzDecoder, XzDecoderOptions, XzEncoder, XzOptions};

pub(crate) const CHECKS: [Check; 4] = [Check::None, Check::Crc32, Check::Crc64, Check::Sha256];
pub(crate) const DICTIONARY: u32 = 64 << 10;

pub(crate) fn lzma() -> LzmaOptions {
    LzmaOptions::new(Level::FASTEST).with_dictionary_size(DICTIONARY)
}

pub(crate) fn quick() -> XzOptions {
    XzOptions::new(lzma())
}

pub(crate) fn on_threads(count: usize) -> XzDecoderOptions {
    XzDecoderOptions::new().with_threads(Threads::new(count))
}

pub(crate) fn encode(options: &XzOptions, data: &[u8]) -> Vec<u8> {
    kit::encode(&mut XzEncoder::new(options).unwrap(), data, Split::Whole)
}

pub(crate) fn decode_with(options: &XzDecoderOptions, file: &[u8], split: Split) -> Decoded {
    kit::decode(&mut XzDecoder::new(options).unwrap(), file, split)
}

pub(crate) fn decode(file: &[u8]) -> Decoded {
    decode_with(&XzDecoderOptions::new(), file, Split::Whole)
}

pub(crate) fn failure(file: &[u8]) -> ErrorKind {
    decode(file).result.expect_err("the file is bad").kind()
}

pub(crate) fn kind_of(error: &std::io::Error) -> ErrorKind {
    Error::from_io(error).expect("the error is ours").kind()
}

pub(crate) fn any_filters(rng: &mut Rng) -> Vec<Filter> {
    let count = rng.within(0..=3);
    let any = |_| {
        if rng.one_in(4) {
            return Filter::Delta { distance: rng.size(256) as u32 };
        }
        let start_offset = if rng.one_in(2) { 0 } else { rng.bits() as u32 & !15 };
        Filter::Branch { architecture: rng.pick(&Architecture::ALL), start_offset }
    };
    (0..count).map(any).collect()
}

pub(crate) fn their_lzma() -> theirs::LzmaOptions {
    oracle::options(0, DICTIONARY, [3, 0, 2])
}

/// Feeds liblzma until `action` is complete or it can go no further; true in the first case.
pub(crate) fn run(
    stream: &mut Stream,
    mut input: &[u8],
    action: Action,
    output: &mut Vec<u8>,
) -> bool {
    loop {
        output.reserve(1 << 16);
        let (read, written) = (stream.total_in(), output.len());
        let status = stream.process_vec(input, output, action);
        input = &input[(stream.total_in() - read) as usize..];
        match status {
            Ok(theirs::Status::StreamEnd) => return true,
            Ok(_) if stream.total_in() > read || output.len() > written => {}
            _ => return false,
        }
    }
}

/// A stream from liblzma with one block for each part. Its headers have no sizes.
pub(crate) fn their_stream<'a>(
    parts: impl IntoIterator<Item = &'a [u8]>,
    filters: &[Filter],
    check: Check,
) -> Vec<u8> {
    let check = match check {
        Check::None => theirs::Check::None,
        Check::Crc32 => theirs::Check::Crc32,
        Check::Crc64 => theirs::Check::Crc64,
        _ => theirs::Check::Sha256,
    };
    let mut stream =
        Stream::new_stream_encoder(oracle::chain_of(filters).lzma2(&their_lzma()), check).unwrap();
    let mut file = Vec::new();
    for part in parts {
        assert!(run(&mut stream, part, Action::FullFlush, &mut file));
    }
    assert!(run(&mut stream, &[], Action::Finish, &mut file));
    file
}

/// What liblzma makes of a file, and whether it accepts it.
pub(crate) fn their_verdict(file: &[u8]) -> (Vec<u8>, bool) {
    let mut stream = Stream::new_stream_decoder(u64::MAX, theirs::CONCATENATED).unwrap();
    let mut data = Vec::new();
    let is_good = run(&mut stream, file, Action::Finish, &mut data);
    (data, is_good)
}

#[track_caller]
pub(crate) fn assert_both_decode(file: &[u8], data: &[u8]) {
    let (theirs, is_good) = their_verdict(file);
    assert!(is_good && theirs == data, "liblzma does not get the data back");
    assert!(decode(file).unwrap() == data, "we do not get the data back");
}

/// A few streams of a few blocks each, from both encoders, and their data.
pub(crate) fn any_file(rng: &mut Rng, most_per_stream: usize) -> (Vec<u8>, Vec<u8>) {
    let (mut file, mut data) = (Vec::new(), Vec::new());
    for _ in 0..rng.size(4) {
        let len = if rng.one_in(6) { 0 } else { rng.within(1..=most_per_stream) };
        let part = kit::data::mixed(rng, len);
        let block_size = len / rng.size(6) + 1;
        let (filters, check) = (any_filters(rng), rng.pick(&CHECKS));
        file.extend(if rng.one_in(2) {
            their_stream(part.chunks(block_size), &filters, check)
        } else {
            let options = filters.into_iter().fold(quick(), XzOptions::with_filter);
            encode(&options.with_check(check).with_block_size(block_size as u64), &part)
        });
        file.resize(file.len() + 4 * rng.within(0..=2), 0);
        data.extend(part);
    }
    (file, data)
}
