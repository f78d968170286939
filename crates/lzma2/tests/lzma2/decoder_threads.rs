use lzmakit_lzma2::{Lzma2Decoder, Lzma2DecoderOptions};
use lzmakit_stream::{Decode, ErrorKind, Input, Limits, Threads};
use lzmakit_testkit::{Decoded, Rng, Split, decode, for_seeds};

use crate::decoder::scripted;

/// A stream of a few MiB with dictionary resets of both kinds, near and far apart.
fn with_resets(rng: &mut Rng) -> (Vec<u8>, Vec<u8>) {
    let parts = [[0xE0, 0x80, 0x02], [0x01, 0xC0, 0xA0]].map(|kinds| scripted(rng, &kinds, 9000));
    let (mut plain, mut stream) = (Vec::new(), Vec::new());
    while plain.len() < 3 << 20 {
        let (part_plain, part) = &parts[rng.within(0..=1)];
        plain.extend(part_plain);
        stream.extend(&part[..part.len() - 1]);
        for _ in 0..rng.size(20) - 1 {
            let byte = rng.bits() as u8;
            plain.extend([byte; 1 << 16]);
            stream.extend([0x02, 0xFF, 0xFF].into_iter().chain([byte; 1 << 16]));
        }
    }
    stream.push(0);
    (plain, stream)
}

fn run(options: &Lzma2DecoderOptions, stream: &[u8], split: Split) -> Decoded {
    decode(&mut Lzma2Decoder::new(options).unwrap(), stream, split)
}

#[test]
fn bytes_and_errors_are_those_of_one_thread() {
    for_seeds(40, |rng| {
        let (plain, mut stream) = with_resets(rng);
        let mut one = Lzma2DecoderOptions::new(4096);
        let (at, size) = (rng.within(0..=stream.len() - 1), rng.within(0..=plain.len()) as u64);
        match rng.within(0..=5) {
            0 => stream.truncate(at),
            1 => drop(stream.remove(at)),
            2 => one = one.with_size_bound(size),
            3 => one = one.with_limits(Limits::NONE.with_output(size)),
            _ => stream.extend(b"after"),
        }
        let expected = run(&one, &stream, Split::Whole);
        assert!(expected.result.is_err() || expected.bytes == plain);

        let budget = rng.pick(&[0, 3 << 20, 6 << 20, u64::MAX]);
        let many = one.with_threads(Threads::new(rng.within(2..=4))).with_threading_memory(budget);
        let mut decoder = Lzma2Decoder::new(&many).unwrap();
        for split in [Split::Whole, Split::Random(rng.bits())] {
            let threaded = decode(&mut decoder, &stream, split);
            assert_eq!(threaded.result, expected.result);
            assert!(threaded.bytes == expected.bytes);
            assert!(expected.result.is_err() || threaded.read == expected.read);
            decoder.reset();
        }
    });
}

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
fn threads_read_ahead_only_where_memory_allows() {
    let (_, stream) = with_resets(&mut Rng::new(1));
    let options = Lzma2DecoderOptions::new(4096);
    let read_for_first_output = |options: &Lzma2DecoderOptions| {
        Lzma2Decoder::new(options).unwrap().decode(&stream, &mut [0; 100_000], Input::Ends).read
    };
    let (alone, need) = (read_for_first_output(&options), Lzma2Decoder::memory_usage(&options));
    let options = options.with_threads(Threads::new(2));
    assert!(read_for_first_output(&options) > alone);

    let limited = |bytes| options.clone().with_limits(Limits::NONE.with_memory(bytes));
    assert_eq!(read_for_first_output(&limited(need)), alone);
    let refusal = Lzma2Decoder::new(&limited(need - 1)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::MemoryLimit { need, limit: need - 1 });
}
