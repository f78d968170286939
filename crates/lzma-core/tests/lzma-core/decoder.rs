//! `Split::Bytes` never leaves the fast loop enough input, so every comparison of splits is also
//! one of the fast loop with the careful decoder.

use lzmakit_lzma_core::{
    EndMarker, FixedLiterals, HeapLiterals, HeapWindow, LzmaMachine, OutputWindow, Properties,
    RawDecoder, RawDecoderOptions, StreamInfo, Window,
};
use lzmakit_stream::{Decode, ErrorKind, Input, Limits, Status};
use lzmakit_testkit::{
    Decoded, Packet, PacketWriter, Rng, Split, data, decode, decode_in_place, decode_with,
    for_seeds, oracle,
};

const USUAL: [u32; 3] = [3, 0, 2];

fn info([lc, lp, pb]: [u32; 3], dictionary_size: u32) -> StreamInfo {
    StreamInfo::new(Properties::new(lc, lp, pb).unwrap(), dictionary_size)
}

fn properties_of_liblzma(rng: &mut Rng) -> [u32; 3] {
    let lc = rng.within(0..=4);
    [lc, rng.within(0..=4 - lc), rng.within(0..=4)].map(|bits| bits as u32)
}

fn filters(level: u32, dictionary_size: u32, properties: [u32; 3]) -> oracle::Filters {
    let mut filters = oracle::Filters::new();
    filters.lzma1(&oracle::options(level, dictionary_size, properties));
    filters
}

fn decode_raw(options: impl Into<RawDecoderOptions>, stream: &[u8], split: Split) -> Decoded {
    decode(&mut RawDecoder::new(&options.into()).unwrap(), stream, split)
}

/// Decodes with every kind of window and of split, which must all agree.
#[track_caller]
fn decode_every_way(info: StreamInfo, stream: &[u8]) -> Decoded {
    let careful = decode_raw(info, stream, Split::Bytes);
    let mut machine = LzmaMachine::<HeapLiterals>::new();
    for split in [Split::Whole, Split::Random(stream.len() as u64)] {
        assert!(decode_raw(info, stream, split) == careful, "heap, {split:?}");

        machine.start(&mut OutputWindow, &info).unwrap();
        let step = |i: &[u8], o: &mut [u8], end| machine.decode(&mut OutputWindow, i, o, end);
        assert!(decode_in_place(step, stream, split) == careful, "in place, {split:?}");

        for spare in [0, 7, 1000] {
            let window = &mut vec![0xAA; info.window_size() as usize + spare][..];
            machine.start(window, &info).unwrap();
            let lent = decode_with(|i, o, end| machine.decode(window, i, o, end), stream, split);
            assert!(lent == careful, "lent with {spare} to spare, {split:?}");
            let again = machine.decode(window, &stream[lent.read..], &mut [0], Input::Ends);
            assert_eq!((again.read, again.written), (0, 0), "an ending repeats");
            assert_eq!(again.status.map(drop), lent.result.map_err(|error| error.at(0)));
        }
    }
    careful
}

#[track_caller]
fn fault(info: StreamInfo, stream: &[u8]) -> ErrorKind {
    decode_every_way(info, stream).result.unwrap_err().kind()
}

/// Random packets and then `ending`: the plain bytes and the stream.
fn scripted(seed: u64, count: usize, ending: &[Packet]) -> (Vec<u8>, Vec<u8>) {
    let mut writer = PacketWriter::new(USUAL);
    writer.push_random(&mut Rng::new(seed), count, 4096);
    ending.iter().for_each(|&packet| writer.push(packet));
    let stream = writer.finish();
    (writer.plain, stream)
}

#[test]
fn decodes_what_liblzma_encodes() {
    for_seeds(60, |rng| {
        let (properties, dictionary) = (properties_of_liblzma(rng), 4095 + rng.size(70_000) as u32);
        let len = rng.size(200_000) - 1;
        let plain = data::mixed(rng, len);
        let stream = oracle::encode(&filters(rng.pick(&[1, 6]), dictionary, properties), &plain);
        let decoded = decode_every_way(info(properties, dictionary), &stream);
        assert_eq!(decoded.read, stream.len());
        assert!(decoded.unwrap() == plain);
    });
}

#[test]
fn decodes_every_packet_under_every_set_of_properties() {
    for byte in 0..225 {
        let properties = [byte % 9, byte / 9 % 5, byte / 45];
        let mut writer = PacketWriter::new(properties);
        writer.push_random(&mut Rng::new(byte.into()), 600, 4096);
        writer.push(Packet::END_MARKER);
        let stream = writer.finish();
        assert!(decode_every_way(info(properties, 4096), &stream).unwrap() == writer.plain);
        if properties[0] + properties[1] <= 4 {
            assert!(oracle::decode(&filters(0, 4096, properties), &stream) == Some(writer.plain));
        }
    }
}

#[test]
fn size_and_marker_must_agree_with_the_stream() {
    for count in [0, 1, 300] {
        let (plain, bare) = scripted(1, count, &[]);
        let (_, marked) = scripted(1, count, &[Packet::END_MARKER]);
        let (unknown, size) = (info(USUAL, 4096), plain.len() as u64);
        let sized = |marker| unknown.with_size(size).with_end_marker(marker);
        for (info, stream) in [
            (unknown, &marked),
            (sized(EndMarker::Optional), &marked),
            (sized(EndMarker::Required), &marked),
            (sized(EndMarker::Optional), &bare),
            (sized(EndMarker::Forbidden), &bare),
        ] {
            let decoded = decode_every_way(info, &[stream, &[0xEE; 99][..]].concat());
            assert_eq!(decoded.read, stream.len(), "the bytes after the stream are left");
            assert!(decoded.unwrap() == plain);
        }
        assert_eq!(fault(unknown, &bare), ErrorKind::Truncated);
        assert!(decode_every_way(sized(EndMarker::Required), &bare).result.is_err());
        assert_eq!(fault(sized(EndMarker::Forbidden), &marked), ErrorKind::Corrupt);
        assert_eq!(fault(unknown.with_size(size + 1), &marked), ErrorKind::Corrupt);
        assert_eq!(fault(unknown.with_size(size + (1 << 32)), &marked), ErrorKind::Corrupt);
        if size > 0 {
            assert_eq!(fault(unknown.with_size(size - 1), &marked), ErrorKind::Corrupt);
            assert_eq!(fault(unknown.with_size(0), &marked), ErrorKind::Corrupt);
        }
    }
}

#[test]
fn every_prefix_is_truncated_and_delivers_its_bytes() {
    let (plain, stream) = scripted(2, 120, &[Packet::END_MARKER]);
    for len in 0..stream.len() {
        let decoded = decode_every_way(info(USUAL, 4096), &stream[..len]);
        let error = decoded.result.unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, len as u64));
        assert!(plain.starts_with(&decoded.bytes));
        assert!(len + 1 < stream.len() || decoded.bytes == plain);
    }
}

#[test]
fn every_bit_flip_gets_the_verdict_of_liblzma() {
    let (_, stream) = scripted(3, 100, &[Packet::END_MARKER]);
    for bit in 0..stream.len() * 8 {
        let mut damaged = stream.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let ours = decode_every_way(info(USUAL, 4096), &damaged);
        let theirs = oracle::decode(&filters(0, 4096, USUAL), &damaged);
        assert!(ours.result.ok().map(|()| ours.bytes) == theirs, "bit {bit}");
    }
}

#[test]
fn noise_fails_alike_in_every_way() {
    for_seeds(300, |rng| {
        let (_, mut stream) = scripted(rng.bits(), 400, &[]);
        stream.truncate(stream.len() - 4);
        // A run of ones drives the code to the top of the range, where direct bits can pass it.
        stream.extend(vec![0xFF; rng.within(0..=12)]);
        stream.extend(data::random(rng, 200));
        assert!(decode_every_way(info(USUAL, 1 << 16), &stream).result.is_err());
    });
    assert_eq!(fault(info(USUAL, 0), &[1, 0, 0, 0, 0, 0]), ErrorKind::Corrupt);
    assert_eq!(fault(info(USUAL, 0), &[0, 0xFF, 0xFF, 0xFF, 0xFF, 0]), ErrorKind::Corrupt);
}

#[test]
fn a_copy_reaches_as_far_as_the_data_and_the_dictionary_and_no_further() {
    // Tiny dictionaries count as 4096 bytes, and odd ones are rounded up to 16.
    let cases = [(1 << 16, 50, 50), (0, 9000, 4096), (4096, 4200, 4096), (5001, 20_000, 5008)];
    for (dictionary, len, reach) in cases {
        for distance in [reach - 1, reach, 1 << 31, u32::MAX - 20, u32::MAX - 1] {
            let mut writer = PacketWriter::new(USUAL);
            let literals = data::random(&mut Rng::new(0), len);
            literals.iter().for_each(|&byte| writer.push(Packet::Literal(byte)));
            writer.push(Packet::Match { distance, len: 40 });
            literals[..50].iter().for_each(|&byte| writer.push(Packet::Literal(byte)));
            writer.push(Packet::END_MARKER);
            let decoded = decode_every_way(info(USUAL, dictionary), &writer.finish());
            if distance < reach {
                assert!(decoded.unwrap() == writer.plain);
            } else {
                assert_eq!(decoded.result.unwrap_err().kind(), ErrorKind::Corrupt);
                assert!(decoded.bytes == literals);
            }
        }
    }
    for len in [1, 2] {
        let (_, mut stream) = scripted(0, 0, &[Packet::Rep { index: 0, len }]);
        stream.resize(200, 0);
        assert_eq!(fault(info(USUAL, 4096), &stream), ErrorKind::Corrupt);
    }
}

#[test]
fn sync_flush_markers_restart_the_range_coder_where_they_are_asked_for() {
    let (mut writer, mut stream) = (PacketWriter::new(USUAL), Vec::new());
    let sync = Packet::SYNC_FLUSH;
    for (count, marker) in [(0, sync), (200, sync), (0, sync), (200, Packet::END_MARKER)] {
        writer.push_random(&mut Rng::new(stream.len() as u64), count, 4096);
        writer.push(marker);
        stream.extend(writer.finish());
    }
    let lzip = info(USUAL, 4096).with_sync_flush_markers();
    assert!(decode_every_way(lzip, &stream).unwrap() == writer.plain);
    assert_eq!(decode_every_way(info(USUAL, 4096), &stream).unwrap(), []);
    let (_, unknown_marker) = scripted(0, 9, &[Packet::Match { distance: u32::MAX, len: 4 }]);
    assert_eq!(fault(lzip, &unknown_marker), ErrorKind::Corrupt);
}

#[test]
fn a_preset_dictionary_comes_before_the_data() {
    for_seeds(20, |rng| {
        let len = rng.size(20_000);
        let preset = data::text(rng, len);
        let mut writer = PacketWriter::new([2, 1, 3]);
        writer.plain = preset.clone();
        writer.push(Packet::Match { distance: len.min(4096) as u32 - 1, len: 9 });
        let count = rng.size(500);
        writer.push_random(rng, count, 4096);
        let (stream, plain) = (writer.finish(), &writer.plain[len..]);
        let options = RawDecoderOptions::from(info([2, 1, 3], 4096)).with_size(plain.len() as u64);
        assert!(decode_raw(options.clone(), &stream, Split::Whole).result.is_err());
        let mut decoder = RawDecoder::new(&options.with_preset_dictionary(preset)).unwrap();
        for split in [Split::Whole, Split::Bytes] {
            assert!(decode(&mut decoder, &stream, split).unwrap() == plain);
            decoder.reset();
        }
    });
}

#[test]
fn the_window_follows_the_data_and_stops_at_the_dictionary() {
    for (dictionary, len, most) in [(u32::MAX, 2000, 16 << 10), (1 << 16, 8 << 20, 65 << 10)] {
        let stream = oracle::encode(&filters(0, 4096, USUAL), &vec![0; len]);
        let (mut machine, mut window) = (LzmaMachine::<HeapLiterals>::new(), HeapWindow::new());
        machine.start(&mut window, &info(USUAL, dictionary)).unwrap();
        let step = |i: &[u8], o: &mut [u8], end| machine.decode(&mut window, i, o, end);
        assert!(decode_with(step, &stream, Split::Whole).unwrap() == vec![0; len]);
        assert!(window.bytes().len() <= most);
    }
}

#[test]
fn too_little_memory_is_refused_with_the_need() {
    let options = RawDecoderOptions::new(Properties::DEFAULT, 1 << 20);
    let need = RawDecoder::memory_usage(&options);
    let limited = |limit| options.clone().with_limits(Limits::NONE.with_memory(limit));
    let refusal = RawDecoder::new(&limited(need - 1)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::MemoryLimit { need, limit: need - 1 });
    assert!(RawDecoder::new(&limited(1 << 16).with_size(1000)).is_ok());
    let mut decoder = RawDecoder::new(&limited(need)).unwrap();
    assert_eq!(decoder.restart(&limited(need - 1)), Err(refusal));
    assert_eq!(decoder.decode(&[0], &mut [0], Input::Ends).status, Err(refusal));

    let mut machine = LzmaMachine::<FixedLiterals<4>>::new();
    let mut start = |info| machine.start(&mut [0; 5000][..], &info).map_err(|error| error.kind());
    assert_eq!(start(info([1, 1, 4], 4096)), Ok(()));
    assert_eq!(start(info([0; 3], 8192)), Err(ErrorKind::MemoryLimit { need: 8192, limit: 5000 }));
    assert_eq!(start(info(USUAL, 0)), Err(ErrorKind::MemoryLimit { need: 12_288, limit: 6144 }));
}

#[test]
fn the_output_limit_allows_exactly_that_many_bytes() {
    let (plain, stream) = scripted(4, 300, &[Packet::END_MARKER]);
    for limit in [0, 1, plain.len() / 2, plain.len() - 1, plain.len()] {
        let limits = Limits::NONE.with_output(limit as u64);
        let options = RawDecoderOptions::from(info(USUAL, 4096)).with_limits(limits);
        let decoded = decode_raw(options.clone(), &stream, Split::Whole);
        assert!(decoded == decode_raw(options, &stream, Split::Bytes));
        assert!(decoded.bytes == plain[..limit]);
        let fault = (limit < plain.len()).then_some(ErrorKind::OutputLimit { limit: limit as u64 });
        assert_eq!(decoded.result.err().map(|error| error.kind()), fault);
    }
}

#[test]
fn an_ending_repeats_until_reset() {
    let (plain, stream) = scripted(5, 50, &[Packet::END_MARKER]);
    let mut decoder = RawDecoder::new(&info(USUAL, 4096).into()).unwrap();
    for input in [&stream[..20], &stream] {
        decoder.reset();
        let first = decode(&mut decoder, input, Split::Whole);
        assert!(plain.starts_with(&first.bytes));
        let again = decoder.decode(&stream, &mut [0; 9], Input::Continues);
        assert_eq!((again.read, again.written), (0, 0));
        assert_eq!(again.status, first.result.map(|()| Status::Done));
    }
}
