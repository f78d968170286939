//! Memory and threads. Both are counted for the whole process, so these checks have a process of
//! their own and run one after another.

#[allow(dead_code, reason = "shared with the other test program")]
#[path = "../lzmakit/codecs.rs"]
mod codecs;
#[path = "../lzmakit/failing.rs"]
mod failing;

use std::io::{self, BufReader, Read};

use codecs::{BLOCK_SIZE, Codec, Reading, fastest, on_threads};
use lzmakit::{
    Decode, Encode, ErrorKind, Flush, Level, Limits, LzmaOptions, lzip, lzma, lzma2, xz,
};
use lzmakit_testkit::{Rng, Split, data, encode_with};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: cap::Cap<PeakAlloc> = cap::Cap::new(PeakAlloc, usize::MAX);

const MIB: usize = 1 << 20;

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
fn memory_and_threads_stay_in_bounds() {
    a_huge_declared_dictionary_costs_only_the_data();
    long_streams_need_the_window_and_a_constant();
    output_is_counted_past_4_gib();
    many_tiny_streams_allocate_no_more_than_a_few();
    small_inputs_get_small_tables_and_reuse_them();
    encoders_keep_to_their_stated_memory();
    threaded_decoders_keep_to_their_limit();
    failures_leave_no_thread();
    a_window_that_the_system_refuses_is_an_error();
    threads_give_way_when_the_system_refuses_their_memory();
    the_cache_gives_way_when_the_system_refuses_its_memory();
}

/// The most heap in use during `work`, beyond that before it. A reallocation counts as both blocks.
fn peak_of(work: impl FnOnce()) -> usize {
    PeakAlloc.reset_peak_usage();
    let before = PeakAlloc.current_usage();
    work();
    PeakAlloc.peak_usage() - before
}

/// The sum of all allocations during `work`.
fn churn_of(work: impl FnOnce()) -> usize {
    let before = HEAP.total_allocated();
    work();
    HEAP.total_allocated().wrapping_sub(before)
}

fn count_decoded(codec: &Codec, reading: &Reading, mut file: &[u8]) -> usize {
    io::copy(&mut (codec.decoders.bufread)(&mut file, reading), &mut io::sink()).unwrap() as usize
}

fn a_huge_declared_dictionary_costs_only_the_data() {
    let plain = data::text(&mut Rng::new(1), 5000);
    let mut alone = codecs::LZMA.encode(&plain);
    alone[1..5].fill(0xFF);
    let mut member = codecs::LZIP.encode(&plain);
    member[5] = 29;
    let huge =
        LzmaOptions::new(Level::FASTEST).with_dictionary_size(LzmaOptions::MAX_DICTIONARY_SIZE);
    let mut block = Vec::new();
    let encoding = peak_of(|| {
        let mut encoder =
            xz::XzEncoder::new(&xz::XzOptions::new(huge).with_single_block()).unwrap();
        block = lzmakit::encode_to_vec(&mut encoder, &plain).unwrap();
    });
    let raw = codecs::LZMA2.encode(&plain);
    let decoding = peak_of(|| {
        for file in [&alone, &member, &block] {
            assert!(lzmakit::decode_all(&file[..]).unwrap() == plain);
        }
        let mut reader = lzmakit::read::Lzma2Decoder::new(&raw[..], u32::MAX);
        assert_eq!(io::copy(&mut reader, &mut io::sink()).unwrap(), 5000);
    });
    assert!(encoding < 4 * MIB && decoding < MIB, "{encoding} and {decoding} bytes");
}

fn long_streams_need_the_window_and_a_constant() {
    for codec in codecs::formats() {
        let [short, long] = [2 * MIB, 20 * MIB].map(|len| {
            let mut file = Vec::with_capacity(MIB);
            let encoding = peak_of(|| {
                let mut zeros = io::repeat(0).take(len as u64);
                (codec.encoders.read)(&mut zeros, &fastest(1)).read_to_end(&mut file).unwrap();
            });
            let decoding =
                peak_of(|| assert_eq!(count_decoded(&codec, &on_threads(1), &file), len));
            assert!(decoding < Level::FASTEST.dictionary_size() as usize + MIB, "{decoding} bytes");
            encoding
        });
        assert!(long < short + MIB, "{short} bytes for a tenth of the input, {long} for all");
    }
}

fn output_is_counted_past_4_gib() {
    // Without its end byte, an LZMA2 stream can be followed by another.
    let mut chunks = codecs::LZMA2.encode(&vec![0; 8 * MIB]);
    chunks.pop();
    let file = [chunks.repeat(513), vec![0]].concat();
    let peak = peak_of(|| {
        let mut reader = lzmakit::bufread::Lzma2Decoder::new(&file[..], 1 << 18);
        io::copy(&mut BufReader::with_capacity(1 << 16, &mut reader), &mut io::sink()).unwrap();
        assert_eq!(reader.total_out(), (513 * 8) << 20);
    });
    assert!(peak < MIB, "{peak} bytes");
}

fn many_tiny_streams_allocate_no_more_than_a_few() {
    for codec in [codecs::XZ, codecs::LZIP] {
        for (plain, count, threads) in
            [(&b""[..], 1_000_000, 1), (b"tiny", 50_000, 1), (b"tiny", 50_000, 2)]
        {
            let file = codec.encode(plain).repeat(count);
            let decode = || count_decoded(&codec, &on_threads(threads), &file);
            let churn = churn_of(|| {
                let small_stack = std::thread::Builder::new().stack_size(256 << 10);
                let len =
                    std::thread::scope(|s| small_stack.spawn_scoped(s, decode).unwrap().join());
                assert_eq!(len.unwrap(), count * plain.len());
            });
            let bound = if threads == 1 { MIB } else { 8 * MIB };
            assert!(churn < bound, "{}: {churn} bytes for {count} streams", codec.name);
        }
    }
}

fn small_inputs_get_small_tables_and_reuse_them() {
    let plain = data::text(&mut Rng::new(2), 4096);
    let level_9 = LzmaOptions::new(Level::new(9).unwrap());
    for codec in codecs::formats() {
        let mut coders = None;
        let mut round_trip = || {
            let (encoder, decoder) = coders.get_or_insert_with(|| {
                ((codec.encoders.machine)(&level_9), (codec.decoders.machine)(&on_threads(1)))
            });
            encoder.reset();
            decoder.reset();
            let file = lzmakit::encode_to_vec(encoder, &plain).unwrap();
            assert!(lzmakit::decode_to_vec(decoder, &file).unwrap() == plain);
        };
        let [first, later] = [(); 2].map(|()| churn_of(&mut round_trip));
        assert!(first < 2 * MIB && later < 64 << 10, "{first} bytes at first, then {later}");
    }
}

fn encoders_keep_to_their_stated_memory() {
    let plain = data::mixed(&mut Rng::new(3), 4 * BLOCK_SIZE as usize);
    for lzma in [fastest(1), fastest(3)] {
        let stated = [
            xz::XzEncoder::memory_usage(
                &xz::XzOptions::new(lzma.clone()).with_block_size(BLOCK_SIZE),
            ),
            lzip::LzipEncoder::memory_usage(
                &lzip::LzipOptions::new(lzma.clone()).with_member_size(BLOCK_SIZE),
            ),
            lzma::LzmaEncoder::memory_usage(&lzma.clone().into()),
            lzma2::Lzma2Encoder::memory_usage(&lzma),
        ];
        for (codec, stated) in codecs::formats().zip(stated.map(Result::unwrap)) {
            let peak = peak_of(|| {
                io::copy(&mut (codec.encoders.bufread)(&mut &plain[..], &lzma), &mut io::sink())
                    .unwrap();
            });
            // The statement is of memory that is touched. To lie on huge pages, each encoder's table
            // reserves two more that it never touches.
            let reserved = lzma.threads().get() * 4 * MIB;
            assert!(peak <= stated as usize + reserved, "{peak} bytes allocated, {stated} stated");
        }
    }
}

fn threaded_decoders_keep_to_their_limit() {
    let plain = data::periodic(&mut Rng::new(4), 20_000, 20 * BLOCK_SIZE as usize);
    for codec in codecs::formats() {
        let file = codec.encode(&plain);
        for limit in [MIB, 8 * MIB] {
            let reading =
                Reading { limits: Limits::NONE.with_memory(limit as u64), ..on_threads(8) };
            let peak = peak_of(|| assert_eq!(count_decoded(&codec, &reading, &file), plain.len()));
            assert!(peak <= limit, "{peak} bytes used, {limit} allowed");
        }
    }
}

/// Linux lists a process's threads. Elsewhere a thread that was left shows by its heap.
fn thread_count() -> usize {
    if cfg!(target_os = "linux") {
        std::fs::read_dir("/proc/self/task").unwrap().count()
    } else {
        0
    }
}

fn failures_leave_no_thread() {
    let (threads, heap) = (thread_count(), PeakAlloc.current_usage());
    // A thread that has been joined can stay listed for a moment.
    let threads_end = || {
        let pause = || std::thread::sleep(std::time::Duration::from_millis(1));
        assert!(
            (0..5000).any(|_| thread_count() <= threads || (pause(), false).1),
            "a thread is left"
        );
    };
    codecs::formats().for_each(|codec| failing::fail_everywhere(&codec, 3, threads_end));
    assert!(PeakAlloc.current_usage() < heap + (16 << 10), "memory is left");
}

fn a_window_that_the_system_refuses_is_an_error() {
    let (zeros, lzma) = (vec![0; 20 * MIB], fastest(1).with_dictionary_size(32 << 20));
    let mut encoder = (codecs::LZMA.encoders.machine)(&lzma);
    let file = lzmakit::encode_to_vec(&mut encoder, &zeros).unwrap();
    // The first part gives a new encoder its small buffers, whose refusal would abort.
    let mut encoder = (codecs::LZMA.encoders.machine)(&lzma);
    encoder.encode(&zeros[..3 * MIB], &mut vec![0; MIB], Flush::None).status.unwrap();

    HEAP.set_limit(HEAP.allocated() + 4 * MIB).unwrap();
    let decoded = lzmakit::copy_decode(&file[..], io::sink());
    let encoded = lzmakit::encode_to_vec(&mut encoder, &zeros);
    HEAP.set_limit(usize::MAX).unwrap();
    for error in [encoded.unwrap_err(), lzmakit::Error::from_io(&decoded.unwrap_err()).unwrap()] {
        assert!(matches!(error.kind(), ErrorKind::OutOfMemory { .. }), "{error}");
    }
}

/// Checks that `reader` yields `plain`, while the system grants only `room` more bytes.
fn assert_reads_within(room: usize, mut reader: impl Read, mut plain: &[u8]) {
    let mut buffer = vec![0; 100_000];
    HEAP.set_limit(HEAP.allocated() + room).unwrap();
    let end = loop {
        match reader.read(&mut buffer) {
            Ok(count @ 1..) if plain.starts_with(&buffer[..count]) => plain = &plain[count..],
            end => break end,
        }
    };
    HEAP.set_limit(usize::MAX).unwrap();
    assert_eq!((end.unwrap(), plain.len()), (0, 0), "within {room} bytes");
}

fn threads_give_way_when_the_system_refuses_their_memory() {
    let plain = data::periodic(&mut Rng::new(5), 20_000, 10 * BLOCK_SIZE as usize);
    for codec in codecs::formats().filter(|codec| codec.can_flush) {
        let mut encoder = (codec.encoders.machine)(&fastest(1));
        let mut file = Vec::new();
        for block in plain.chunks(BLOCK_SIZE as usize) {
            file.extend(encode_with(&mut encoder, block, Split::Whole, Flush::Block));
        }
        file.extend(encode_with(&mut encoder, &[], Split::Whole, Flush::Finish));
        drop(encoder);
        let on_one =
            peak_of(|| assert_eq!(count_decoded(&codec, &on_threads(1), &file), plain.len()));
        for room in (on_one + 100_000..6 * MIB).step_by(170_000) {
            let mut source = &file[..];
            assert_reads_within(
                room,
                (codec.decoders.bufread)(&mut source, &on_threads(4)),
                &plain,
            );
        }
    }
}

fn the_cache_gives_way_when_the_system_refuses_its_memory() {
    let plain = data::periodic(&mut Rng::new(6), 20_000, 5 * BLOCK_SIZE as usize);
    let [xz, lz] = [codecs::XZ, codecs::LZIP].map(|codec| codec.encode(&plain));
    // From too little for one block beside the window, to enough for a few.
    for room in [700_000, 1_200_000, 2_500_000] {
        assert_reads_within(room, xz::SeekDecoder::new(io::Cursor::new(&xz)).unwrap(), &plain);
        assert_reads_within(room, lzip::SeekDecoder::new(io::Cursor::new(&lz)).unwrap(), &plain);
    }
}
