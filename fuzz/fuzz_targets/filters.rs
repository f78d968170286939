#![no_main]

use lzmakit::filters::{Chain, FilteredDecoder, FilteredEncoder, Stored};
use lzmakit_fuzz::Knobs;
use lzmakit_testkit::{decode, encode, oracle};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (data, mut knobs) = Knobs::take(input);
    let filters = knobs.filters();
    let chain = Chain::new(&filters).unwrap();

    let encoded =
        encode(&mut FilteredEncoder::new(Stored::new(), chain.clone()), data, knobs.split());
    let mut in_place = data.to_vec();
    filters.iter().for_each(|filter| filter.encode(&mut in_place).unwrap());
    assert!(encoded == in_place);

    // Decoding is one to one, so liblzma undoing our encoding shows that its own is the same.
    let liblzma_decodes =
        |bytes| oracle::decode(&oracle::before_lzma2(&filters), &stored_lzma2(bytes)).unwrap();
    assert!(liblzma_decodes(&encoded) == data);
    let decoded = decode(&mut FilteredDecoder::new(Stored::new(), chain), data, knobs.split());
    assert!(decoded.unwrap() == liblzma_decodes(data));
});

fn stored_lzma2(bytes: &[u8]) -> Vec<u8> {
    let chunk =
        |chunk: &[u8]| [&[1][..], &((chunk.len() - 1) as u16).to_be_bytes(), chunk].concat();
    [bytes.chunks(1 << 16).map(chunk).collect::<Vec<_>>().concat(), vec![0]].concat()
}
