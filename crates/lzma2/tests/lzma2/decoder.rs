use lzmakit_lzma_core::{FixedLiterals, OutputWindow};
use lzmakit_lzma2::{
    Lzma2Decoder, Lzma2DecoderOptions, Lzma2Machine, dictionary_size_from_byte,
    dictionary_size_to_byte,
};
use lzmakit_stream::{ErrorKind, Limits};
use lzmakit_testkit::{
    Decoded, Packet, PacketWriter, Rng, Split, data, decode, decode_in_place, decode_with,
    for_seeds, oracle,
};

const DICTIONARY: u32 = 4096;
const USUAL: [u32; 3] = [3, 0, 2];

fn filters(dictionary_size: u32) -> oracle::Filters {
    let mut filters = oracle::Filters::new();
    filters.lzma2(&oracle::options(1, dictionary_size, USUAL));
    filters
}

fn decode_heap(options: &Lzma2DecoderOptions, stream: &[u8], split: Split) -> Decoded {
    decode(&mut Lzma2Decoder::new(options).unwrap(), stream, split)
}

/// Decodes with every kind of window and of split, which must all agree.
#[track_caller]
fn decode_every_way(dictionary: u32, stream: &[u8]) -> Decoded {
    let options = Lzma2DecoderOptions::new(dictionary);
    let careful = decode_heap(&options, stream, Split::Bytes);
    let mut machine = Lzma2Machine::<FixedLiterals<16>>::new();
    for split in [Split::Whole, Split::Random(stream.len() as u64)] {
        assert!(decode_heap(&options, stream, split) == careful, "heap, {split:?}");

        machine.start(&mut OutputWindow, dictionary, None).unwrap();
        let step = |i: &[u8], o: &mut [u8], end| machine.decode(&mut OutputWindow, i, o, end);
        assert!(decode_in_place(step, stream, split) == careful, "in place, {split:?}");

        let window = &mut vec![0xAA; dictionary as usize][..];
        machine.start(window, dictionary, None).unwrap();
        let lent = decode_with(|i, o, end| machine.decode(window, i, o, end), stream, split);
        assert!(lent == careful, "lent, {split:?}");

        // Filters deliver what they hold, and then count on meeting the fault again.
        let again =
            decode_with(|i, o, end| machine.decode(window, i, o, end), &stream[lent.read..], split);
        assert_eq!((again.read, again.bytes.len()), (0, 0));
        assert_eq!(again.result, lent.result.map_err(|error| error.at(0)));
    }
    careful
}

/// Writes a stream chunk by chunk, with whatever control bytes it is told.
struct Script {
    writer: PacketWriter,
    properties: [u32; 3],
    stream: Vec<u8>,
}

impl Script {
    fn new() -> Self {
        Self { writer: PacketWriter::new(USUAL), properties: USUAL, stream: Vec::new() }
    }

    fn chunk(&mut self, rng: &mut Rng, control: u8, scale: usize) {
        let (start, count) = (self.writer.plain.len(), rng.size(scale));
        if matches!(control, 0x01 | 0xE0) {
            self.writer.reset_dictionary();
        }
        if control < 0x80 {
            self.writer.plain.extend(data::random(rng, count));
            self.stream.push(control);
            self.stream.extend((count as u16 - 1).to_be_bytes());
            return self.stream.extend(&self.writer.plain[start..]);
        }
        if control >= 0xC0 {
            let lc = rng.within(0..=4);
            self.properties = [lc, rng.within(0..=4 - lc), rng.within(0..=4)].map(|n| n as u32);
        }
        if control >= 0xA0 {
            self.writer.reset_model(self.properties);
        }
        self.writer.push_random(rng, count, DICTIONARY as usize);
        self.close_packed(control, start);
    }

    fn close_packed(&mut self, control: u8, start: usize) {
        let (body, [lc, lp, pb]) = (self.writer.finish(), self.properties);
        let [_, top, high, low] = ((self.writer.plain.len() - start - 1) as u32).to_be_bytes();
        self.stream.extend([control | top, high, low]);
        self.stream.extend(u16::try_from(body.len() - 1).unwrap().to_be_bytes());
        self.stream.extend((control >= 0xC0).then_some(((pb * 5 + lp) * 9 + lc) as u8));
        self.stream.extend(body);
    }

    fn finish(mut self) -> (Vec<u8>, Vec<u8>) {
        self.stream.push(0);
        (self.writer.plain, self.stream)
    }
}

/// The plain bytes and the stream of random chunks with these control bytes.
pub(crate) fn scripted(rng: &mut Rng, controls: &[u8], scale: usize) -> (Vec<u8>, Vec<u8>) {
    let mut script = Script::new();
    controls.iter().for_each(|&control| script.chunk(rng, control, scale));
    script.finish()
}

#[test]
fn decodes_what_liblzma_encodes() {
    for_seeds(30, |rng| {
        let (dictionary, len) = (DICTIONARY << rng.within(0..=6), rng.size(600_000) - 1);
        let plain = data::mixed(rng, len);
        let stream = oracle::encode(&filters(dictionary), &plain);
        let decoded = decode_every_way(dictionary, &[&stream[..], b"after"].concat());
        assert_eq!(decoded.read, stream.len());
        assert!(decoded.unwrap() == plain);
    });
}

#[test]
fn every_order_of_chunk_kinds_gets_the_verdict_of_liblzma() {
    const KINDS: [u8; 6] = [0x01, 0x02, 0x80, 0xA0, 0xC0, 0xE0];
    let mut accepted = 0;
    for order in 0..6_usize.pow(4) {
        let controls = [1, 6, 36, 216].map(|place| KINDS[order / place % 6]);
        let (plain, stream) = scripted(&mut Rng::new(order as u64), &controls, 300);
        let ours = decode_every_way(DICTIONARY, &stream);
        match oracle::decode(&filters(DICTIONARY), &stream) {
            Some(theirs) => {
                assert!(theirs == plain && ours.unwrap() == plain, "{controls:x?}");
                accepted += 1;
            }
            None => assert_eq!(ours.result.unwrap_err().kind(), ErrorKind::Corrupt),
        }
    }
    assert!(accepted > 200);
}

#[test]
fn chunks_may_be_as_large_as_their_headers_can_say() {
    let mut script = Script::new();
    script.writer.push(Packet::Literal(7));
    while let left @ 1.. = (2 << 20) - script.writer.plain.len() {
        script.writer.push(Packet::Rep { index: 0, len: left.min(273) });
    }
    script.close_packed(0xE0, 0);
    let stored = data::random(&mut Rng::new(0), 1 << 16);
    script.stream.extend([&[0x02, 0xFF, 0xFF], &stored[..]].concat());
    let (plain, stream) = script.finish();
    assert!(decode_every_way(DICTIONARY, &stream).unwrap() == [plain, stored].concat());
}

#[test]
fn no_marker_is_allowed_and_no_match_reaches_past_a_reset() {
    for packet in [Packet::END_MARKER, Packet::Match { distance: 1, len: 2 }] {
        let mut script = Script::new();
        script.chunk(&mut Rng::new(1), 0x01, 500);
        script.writer.reset_dictionary();
        let start = script.writer.plain.len();
        script.writer.push(Packet::Literal(1));
        script.writer.push(packet);
        script.close_packed(0xE0, start);
        let decoded = decode_every_way(DICTIONARY, &script.finish().1);
        assert_eq!(decoded.result.unwrap_err().kind(), ErrorKind::Corrupt);
        assert_eq!(decoded.bytes.len(), start + 1);
    }
}

#[test]
fn every_prefix_is_truncated_and_every_flip_gets_the_verdict_of_liblzma() {
    let (plain, stream) = scripted(&mut Rng::new(7), &[0xE0, 0x02, 0xA0, 0x80, 0x01, 0xC0], 90);
    for len in 0..stream.len() {
        let decoded = decode_every_way(DICTIONARY, &stream[..len]);
        assert_eq!(decoded.result.unwrap_err().kind(), ErrorKind::Truncated);
        assert!(plain.starts_with(&decoded.bytes));
    }
    for bit in 0..stream.len() * 8 {
        let mut damaged = stream.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let ours = decode_every_way(DICTIONARY, &damaged);
        let theirs = oracle::decode(&filters(DICTIONARY), &damaged);
        assert!(ours.result.ok().map(|()| ours.bytes) == theirs, "bit {bit}");
    }
}

#[test]
fn a_size_bound_shrinks_the_window_and_is_enforced() {
    let (plain, stream) = scripted(&mut Rng::new(3), &[0xE0, 0x02, 0x80], 200);
    let options = Lzma2DecoderOptions::new(u32::MAX).with_limits(Limits::NONE.with_memory(1 << 20));
    let need = Lzma2Decoder::memory_usage(&options);
    let refusal = Lzma2Decoder::new(&options).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::MemoryLimit { need, limit: 1 << 20 });

    let bounded = |bytes: usize| options.clone().with_size_bound(bytes as u64);
    assert!(decode_heap(&bounded(plain.len()), &stream, Split::Whole).unwrap() == plain);
    let over = decode_heap(&bounded(plain.len() - 1), &stream, Split::Whole);
    assert_eq!(over.result.unwrap_err().kind(), ErrorKind::Corrupt);
}

#[test]
fn a_preset_dictionary_takes_the_place_of_the_first_reset() {
    let (mut script, preset) = (Script::new(), b"a preset dictionary".to_vec());
    script.writer.plain = preset.clone();
    script.writer.push(Packet::Match { distance: 16, len: 6 });
    script.close_packed(0xC0, preset.len());
    let (stream, options) = (script.finish().1, Lzma2DecoderOptions::new(DICTIONARY));
    assert!(decode_heap(&options, &stream, Split::Whole).result.is_err());
    let options = options.with_preset_dictionary(preset).with_size_bound(6);
    assert_eq!(decode_heap(&options, &stream, Split::Whole).unwrap(), b"preset");
}

#[test]
fn dictionary_sizes_round_up_to_the_next_byte() {
    assert_eq!([0, 1, 2].map(dictionary_size_from_byte), [4096, 6144, 8192].map(Some));
    assert_eq!([39, 40, 41].map(dictionary_size_from_byte), [Some(3 << 30), Some(u32::MAX), None]);
    assert_eq!(dictionary_size_to_byte(0), 0);
    for byte in 0..40 {
        let size = dictionary_size_from_byte(byte).unwrap();
        assert_eq!([size, size + 1].map(dictionary_size_to_byte), [byte, byte + 1]);
    }
}
