//! Bytes of text through one tree of eight bits.

use criterion::Criterion;
use lzmakit_rangecoder::{BitSink, Probability, RangeDecoder, RangeEncoder};

const FRESH_TREE: [Probability; 256] = [Probability::EVEN; 256];

pub(crate) fn bench(criterion: &mut Criterion) {
    let (mut group, text) = (crate::layer(criterion, "rangecoder"), crate::text());
    let coded = encode(&text);
    assert_eq!(decode(&coded), Some(text.clone()));
    group.bench_function("encode", |b| b.iter(|| encode(&text)));
    group.bench_function("decode", |b| b.iter(|| decode(&coded)));
}

fn encode(bytes: &[u8]) -> Vec<u8> {
    let (mut encoder, mut tree, mut coded) = (RangeEncoder::new(), FRESH_TREE, Vec::new());
    {
        let mut writer = encoder.writer();
        bytes.iter().for_each(|&byte| writer.tree(&mut tree, byte.into()));
    }
    encoder.finish(&mut coded);
    coded
}

fn decode(mut coded: &[u8]) -> Option<Vec<u8>> {
    let (mut decoder, mut tree) = (RangeDecoder::new(), FRESH_TREE);
    decoder.start(&mut coded)?;
    (0..crate::LEN).map(|_| Some(decoder.tree(&mut tree, 8, &mut coded)? as u8)).collect()
}
