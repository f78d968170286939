//! Raw LZMA, LZMA2 and .xz on the same text, so that the differences are what each layer adds.

use criterion::Criterion;
use lzmakit_lzma_core::{
    Ending, Level, LzmaOptions, Properties, RawDecoder, RawDecoderOptions, RawEncoder,
};
use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions, Lzma2Encoder};
use lzmakit_stream::{Decode, Encode, Result, decode_to_vec, encode_to_vec};
use lzmakit_xz::{XzDecoder, XzEncoder};

pub(crate) fn bench(criterion: &mut Criterion) {
    let dictionary_size = Level::DEFAULT.dictionary_size();
    let raw = RawDecoder::new(&RawDecoderOptions::new(Properties::DEFAULT, dictionary_size));
    both_ways(criterion, "lzma-core", |options| RawEncoder::new(&options, Ending::Marker), raw);
    let lzma2 = Lzma2Decoder::new(&Lzma2DecoderOptions::new(dictionary_size));
    both_ways(criterion, "lzma2", |options| Lzma2Encoder::new(&options), lzma2);
    both_ways(criterion, "xz", |options| XzEncoder::new(&options.into()), Ok(XzDecoder::default()));
}

fn both_ways<E: Encode>(
    criterion: &mut Criterion,
    name: &str,
    new_encoder: fn(LzmaOptions) -> Result<E>,
    decoder: Result<impl Decode>,
) {
    let (mut group, text) = (crate::layer(criterion, name), crate::text());
    let encode = |level| {
        let options = LzmaOptions::new(level).with_properties(Properties::DEFAULT);
        encode_to_vec(&mut new_encoder(options).unwrap(), &text).unwrap()
    };
    for (label, level) in [("0", Level::FASTEST), ("6", Level::DEFAULT), ("9e", Level::SMALLEST)] {
        group.bench_function(format!("encode/{label}"), |b| b.iter(|| encode(level)));
    }
    let (mut decoder, packed) =
        (decoder.unwrap(), std::cell::LazyCell::new(|| encode(Level::DEFAULT)));
    group.bench_function("decode", |b| {
        let packed = &*packed;
        b.iter(|| {
            decoder.reset();
            decode_to_vec(&mut decoder, packed).unwrap()
        });
    });
}
