use lzmakit_lzma_core::Properties;
use lzmakit_testkit::{self as kit, Split, data, for_seeds, oracle};
use lzmakit_xz::{ChainDecoder, ChainDecoderOptions, ChainEncoder, Compression, FilterChain};

use crate::reference::*;

#[test]
fn raw_chains_cross_with_liblzma() {
    for_seeds(40, |rng| {
        let (filters, len) = (any_filters(rng), rng.size(20_000) - 1);
        let (data, split) = (data::mixed(rng, len), Split::Random(rng.bits()));
        let compression = rng.pick(&[Compression::Lzma1, Compression::Lzma2]);
        let mut theirs = oracle::chain_of(&filters);
        let options = if compression == Compression::Lzma1 {
            theirs.lzma1(&their_lzma());
            ChainDecoderOptions::lzma1(Properties::DEFAULT, DICTIONARY)
        } else {
            theirs.lzma2(&their_lzma());
            ChainDecoderOptions::lzma2(DICTIONARY)
        };

        let chain =
            filters.iter().copied().fold(FilterChain::new(lzma()), FilterChain::with_filter);
        let packed =
            kit::encode(&mut ChainEncoder::new(&chain, compression).unwrap(), &data, split);
        assert!(oracle::decode(&theirs, &packed).unwrap() == data);

        let packed = oracle::encode(&theirs, &data);
        let options = filters.into_iter().fold(options, ChainDecoderOptions::with_filter);
        let followed = [&packed[..], b"more"].concat();
        let decoded = kit::decode(&mut ChainDecoder::new(&options).unwrap(), &followed, split);
        assert_eq!(decoded.read, packed.len());
        assert!(decoded.unwrap() == data);
    });
}
