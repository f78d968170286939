//! Every decoder, on good and damaged files, cut into calls at random.

use std::ptr;

use lzmakit_testkit::{Rng, damaged_copies, data, for_seeds};

use crate::chains::{CHECKS, Chain, LZMA_IDS, any_data};
use crate::library::*;

/// What a decoder made of a file.
#[derive(Debug)]
struct Run {
    /// Each code other than `LZMA_OK`, but the last, with the count of bytes read and the check.
    notices: Vec<(lzma_ret, u64, lzma_check)>,
    last_code: lzma_ret,
    read: u64,
    output: Vec<u8>,
    /// How much of the output came before the last call.
    early_len: usize,
}

impl Run {
    fn summary(&self) -> (&[(lzma_ret, u64, lzma_check)], lzma_ret, u64, usize) {
        (&self.notices, self.last_code, self.read, self.output.len())
    }
}

/// How alike the runs must be if the file is refused.
#[derive(Clone, Copy, PartialEq)]
enum Likeness {
    Exact,
    /// The fault may be inside compressed data. Our range decoder reads each byte a step sooner,
    /// and the filters of each library hold other bytes back.
    Close,
}

fn decode(stream: &mut Stream, rng: &mut Rng, file: &[u8]) -> Run {
    let (most_input, most_room) = (rng.size(20_000), rng.size(40_000));
    let (mut notices, mut offered, library) = (Vec::new(), 0, stream.library);
    loop {
        let read = stream.raw.total_in as usize;
        offered = file.len().min(offered.max(read + rng.size(most_input)));
        let action = if offered == file.len() { LZMA_FINISH } else { LZMA_RUN };
        let early_len = stream.output.len();
        let code = stream.call(&mut &file[read..offered], rng.size(most_room), action);
        let read = stream.raw.total_in;
        match code {
            LZMA_OK => {}
            LZMA_NO_CHECK | LZMA_UNSUPPORTED_CHECK | LZMA_GET_CHECK => {
                notices.push((code, read, c!(library, lzma_get_check(&stream.raw))));
            }
            LZMA_MEMLIMIT_ERROR if notices.iter().all(|notice| notice.0 != code) => {
                notices.push((code, read, 0));
                let need = c!(library, lzma_memusage(&stream.raw));
                assert_eq!(c!(library, lzma_memlimit_set(&mut stream.raw, need - 1)), code);
                assert_eq!(c!(library, lzma_memlimit_set(&mut stream.raw, need)), LZMA_OK);
                assert_eq!(c!(library, lzma_memlimit_set(&mut stream.raw, u64::MAX)), LZMA_OK);
            }
            _ => {
                return Run {
                    notices,
                    last_code: code,
                    read,
                    output: stream.output.clone(),
                    early_len,
                };
            }
        }
    }
}

/// Decodes `file` with both libraries, compares the runs, and returns ours.
fn compare(
    rng: &mut Rng,
    file: &[u8],
    likeness: Likeness,
    mut start: impl FnMut(Library, &mut lzma_stream) -> lzma_ret,
) -> Run {
    let [ours, real] = BOTH.map(|library| {
        let mut stream = Stream::new(library);
        assert_eq!(start(library, &mut stream.raw), LZMA_OK);
        decode(&mut stream, &mut rng.clone(), file)
    });
    if likeness == Likeness::Exact {
        assert_eq!(ours.summary(), real.summary());
        assert!(ours.output == real.output);
        return ours;
    }
    // liblzma allocates all of a declared dictionary, and 32 bits of address may not hold it.
    if cfg!(target_pointer_width = "32") && real.last_code == LZMA_MEM_ERROR {
        assert!(ours.notices.starts_with(&real.notices) && ours.output.starts_with(&real.output));
        return ours;
    }
    // A file that is both damaged and cut short may be refused for either.
    let is_at_end = real.read + 5 >= file.len() as u64;
    let verdict = |run: &Run| match run.last_code {
        LZMA_BUF_ERROR if is_at_end => LZMA_DATA_ERROR,
        code => code,
    };
    // In the call that fails, liblzma may deliver bytes that have not been through a filter.
    let is_whole = real.last_code == LZMA_STREAM_END;
    let sure_len = if is_whole { real.output.len() } else { real.early_len.min(ours.output.len()) };
    let (read_slack, output_slack) = if is_whole { (0, 0) } else { (8, 273) };
    assert!(
        (&ours.notices, verdict(&ours)) == (&real.notices, verdict(&real))
            && ours.read.abs_diff(real.read) <= read_slack
            && ours.output.len().abs_diff(real.output.len()) <= output_slack
            && ours.output[..sure_len] == real.output[..sure_len],
        "{:?} against {:?}",
        ours.summary(),
        real.summary()
    );
    ours
}

fn encoded(data: &[u8], start: impl FnOnce(&mut lzma_stream) -> lzma_ret) -> Vec<u8> {
    let mut stream = Stream::new(Library::Real);
    assert_eq!(start(&mut stream.raw), LZMA_OK);
    assert_eq!(stream.complete(data, 1 << 16, LZMA_FINISH), LZMA_STREAM_END);
    stream.output.clone()
}

/// One .xz stream. Its block headers state their sizes, or do not.
pub(crate) fn xz_stream(rng: &mut Rng, data: &[u8]) -> Vec<u8> {
    let (mut chain, check) = (Chain::new(rng, LZMA_FILTER_LZMA2), rng.pick(&CHECKS));
    let filters = chain.filters();
    if rng.one_in(2) {
        return encoded(data, |raw| c!(Library::Real, lzma_stream_encoder(raw, filters, check)));
    }
    let block_size = (data.len() / rng.size(8) + 1) as u64;
    let options = lzma_mt { threads: 1, block_size, filters, check, ..zeroed() };
    encoded(data, |raw| c!(Library::Real, lzma_stream_encoder_mt(raw, &options)))
}

pub(crate) fn xz_file(rng: &mut Rng) -> Vec<u8> {
    let mut file = Vec::new();
    for _ in 0..rng.size(4) {
        let data = any_data(rng, 30_000);
        file.extend(xz_stream(rng, &data));
        file.extend(vec![0; rng.pick(&[0, 0, 0, 0, 4, 8, 9000])]);
    }
    file
}

fn lzma_file(rng: &mut Rng) -> Vec<u8> {
    let (chain, data) = (Chain::new(rng, LZMA_FILTER_LZMA1), any_data(rng, 30_000));
    let mut file = encoded(&data, |raw| c!(Library::Real, lzma_alone_encoder(raw, &chain.lzma)));
    if rng.one_in(2) {
        file[5..13].copy_from_slice(&(data.len() as u64).to_le_bytes());
    }
    file
}

fn lzip_member(data: &[u8], version: u8) -> Vec<u8> {
    let mut options = zeroed::<lzma_options_lzma>();
    c!(Library::Real, lzma_lzma_preset(&mut options, 0));
    let alone = encoded(data, |raw| c!(Library::Real, lzma_alone_encoder(raw, &options)));
    let mut member = [b"LZIP", &[version, 18][..], &alone[13..]].concat();
    member.extend(c!(Library::Real, lzma_crc32(data.as_ptr(), data.len(), 0)).to_le_bytes());
    member.extend((data.len() as u64).to_le_bytes());
    member.extend(&(alone.len() as u64 + 13).to_le_bytes()[..8 * usize::from(version)]);
    member
}

fn lzip_file(rng: &mut Rng) -> Vec<u8> {
    let members = 0..rng.size(3);
    members.flat_map(|_| lzip_member(&any_data(rng, 30_000), (!rng.one_in(4)).into())).collect()
}

/// Damages two files in three, and puts foreign bytes behind some.
fn spoiled(rng: &mut Rng, mut file: Vec<u8>) -> Vec<u8> {
    if rng.one_in(8) {
        file.extend(rng.pick(&[&b"\0"[..], b"LZ", b"\xFD7z", b"foreign bytes at the end"]));
    }
    if !rng.one_in(3) {
        damage(rng, &mut file);
    }
    file
}

fn any_flags(rng: &mut Rng) -> u32 {
    let flags = if rng.one_in(2) { rng.within(0..=0x1F) as u32 } else { 0 };
    flags | if rng.one_in(2) { LZMA_CONCATENATED } else { 0 }
}

fn any_limit(rng: &mut Rng) -> u64 {
    rng.pick(&[u64::MAX, u64::MAX, 0, 20_000])
}

#[test]
fn whole_files_decode_alike() {
    let mut codes = std::collections::BTreeSet::new();
    for_seeds(1500, |rng| {
        let kind = rng.within(0..=3);
        let file = [xz_file, xz_file, lzma_file, lzip_file][kind](rng);
        let file = spoiled(rng, file);
        let (limit, flags, is_auto) = (any_limit(rng), any_flags(rng), rng.one_in(3));
        // The liblzma crate builds its automatic decoder without .lz.
        let is_auto = is_auto && !file.starts_with(b"L");
        let run = compare(rng, &file, Likeness::Close, |library, raw| match kind {
            _ if is_auto => c!(library, lzma_auto_decoder(raw, limit, flags)),
            2 => c!(library, lzma_alone_decoder(raw, limit)),
            3 => c!(library, lzma_lzip_decoder(raw, limit, flags)),
            _ => c!(library, lzma_stream_decoder(raw, limit, flags)),
        });
        codes.extend(run.notices.iter().map(|notice| notice.0).chain([run.last_code]));
    });
    let wanted = [LZMA_STREAM_END, LZMA_NO_CHECK, LZMA_GET_CHECK, LZMA_MEMLIMIT_ERROR];
    let errors = [LZMA_FORMAT_ERROR, LZMA_OPTIONS_ERROR, LZMA_DATA_ERROR, LZMA_BUF_ERROR];
    assert!(wanted.iter().chain(&errors).all(|code| codes.contains(code)), "{codes:?}");
}

#[test]
fn every_fault_in_a_container_is_met_at_the_same_byte() {
    let (rng, real) = (&mut Rng::new(6), Library::Real);
    let options = lzma_mt { threads: 1, check: LZMA_CHECK_CRC32, ..zeroed() };
    let xz = encoded(b"short", |raw| c!(real, lzma_stream_encoder_mt(raw, &options)));
    let lzip = lzip_member(b"short", 1);
    // Each file, and where its compressed data lies.
    let index = crate::index::read_file_info(real, &xz, xz.len()).unwrap();
    let data_end = 12 + index.blocks()[0][7] as usize - 4;
    let files = [(&xz, 16 + 4 * usize::from(xz[12])..data_end), (&lzip, 6..lzip.len() - 20)];
    for (one, data) in files {
        let file = [&one[..], &[0; 4][..4 * usize::from(one == &xz)], one].concat();
        for (_, damaged) in damaged_copies(&file) {
            let place = damaged.iter().zip(&file).take_while(|(a, b)| a == b).count();
            let second = file.len() - one.len();
            if data.contains(&place.checked_sub(second).unwrap_or(place)) {
                continue;
            }
            let (limit, flags) = (1 << 30, LZMA_CONCATENATED | LZMA_TELL_ANY_CHECK);
            compare(rng, &damaged, Likeness::Exact, |library, raw| match one == &xz {
                true => c!(library, lzma_stream_decoder(raw, limit, flags)),
                false => c!(library, lzma_lzip_decoder(raw, limit, flags)),
            });
        }
    }
}

#[test]
fn the_automatic_decoder_reads_lzip() {
    let mut stream = Stream::new(Library::Ours);
    c!(stream.library, lzma_auto_decoder(&mut stream.raw, u64::MAX, LZMA_CONCATENATED));
    let file = [lzip_member(b"one ", 0), lzip_member(b"two", 1)].concat();
    assert_eq!(stream.complete(&file, 3, LZMA_FINISH), LZMA_STREAM_END);
    assert_eq!(stream.output, b"one two");
}

#[test]
fn threads_change_only_how_far_the_decoder_reads_ahead() {
    for_seeds(300, |rng| {
        let file = xz_file(rng);
        let file = spoiled(rng, file);
        let options = lzma_mt {
            flags: any_flags(rng),
            threads: rng.within(1..=4) as u32,
            timeout: rng.pick(&[0, 1]),
            memlimit_threading: rng.pick(&[u64::MAX, u64::MAX, 200_000, 0]),
            memlimit_stop: any_limit(rng),
            ..zeroed()
        };
        let [mut one, mut many] = [Library::Ours; 2].map(Stream::new);
        c!(one.library, lzma_stream_decoder(&mut one.raw, options.memlimit_stop, options.flags));
        assert_eq!(c!(many.library, lzma_stream_decoder_mt(&mut many.raw, &options)), LZMA_OK);
        let (one, mut many) = (decode(&mut one, rng, &file), decode(&mut many, rng, &file));
        if many.last_code != LZMA_STREAM_END {
            many.read = one.read;
        }
        assert_eq!(one.summary(), many.summary());
        assert!(one.output == many.output);
    });
}

#[test]
fn threads_deliver_a_block_whose_end_has_not_come() {
    let rng = &mut Rng::new(1);
    let text = data::text(rng, 300_000);
    let options =
        lzma_mt { threads: 2, block_size: 200_000, memlimit_threading: 1 << 30, ..zeroed() };
    let options = lzma_mt { memlimit_stop: 1 << 30, ..options };
    let file = encoded(&text, |raw| c!(Library::Real, lzma_stream_encoder_mt(raw, &options)));
    let (first, rest) = file.split_at(file.len() - 1000);

    let mut stream = Stream::new(Library::Ours);
    c!(stream.library, lzma_stream_decoder_mt(&mut stream.raw, &options));
    assert_eq!(stream.complete(first, 4096, LZMA_RUN), LZMA_OK);
    while stream.call(&mut &[][..], 4096, LZMA_RUN) == LZMA_OK {}
    assert!(stream.output.len() > 290_000);
    assert_eq!(stream.complete(rest, 4096, LZMA_FINISH), LZMA_STREAM_END);
    assert!(stream.output == text);
}

#[test]
fn raw_streams_decode_alike() {
    for_seeds(600, |rng| {
        let (last, data) = (rng.pick(&LZMA_IDS), any_data(rng, 30_000));
        let mut chain = Chain::new(rng, last);
        if rng.one_in(3) {
            chain = chain.with_preset_dictionary(rng);
        }
        if rng.one_in(2) {
            (chain.lzma.ext_size_low, chain.lzma.ext_size_high) = (data.len() as u32, 0);
            chain.lzma.ext_flags = rng.pick(&[0, LZMA_LZMA1EXT_ALLOW_EOPM]);
        }
        let file = encoded(&data, |raw| c!(Library::Real, lzma_raw_encoder(raw, chain.filters())));
        let file = spoiled(rng, file);
        compare(rng, &file, Likeness::Close, |library, raw| {
            c!(library, lzma_raw_decoder(raw, chain.filters()))
        });
    });
}

#[test]
fn microlzma_decodes_alike() {
    for_seeds(300, |rng| {
        let (chain, data) = (Chain::new(rng, LZMA_FILTER_LZMA1), any_data(rng, 30_000));
        let mut encoder = Stream::new(rng.pick(&BOTH));
        c!(encoder.library, lzma_microlzma_encoder(&mut encoder.raw, &chain.lzma));
        assert_eq!(encoder.call(&mut &data[..], 5 + rng.size(5000), LZMA_FINISH), LZMA_STREAM_END);
        let (is_exact, packed) = (rng.one_in(2), encoder.raw.total_out);
        let size = encoder.raw.total_in / if is_exact { 1 } else { rng.size(3) as u64 };
        let start = |library, raw: &mut lzma_stream| {
            c!(library, lzma_microlzma_decoder(raw, packed, size, is_exact.into(), 1 << 20))
        };
        // Where only a part is wanted, the count of bytes read has no meaning.
        for library in BOTH {
            let mut stream = Stream::new(library);
            assert_eq!(start(library, &mut stream.raw), LZMA_OK);
            let run = decode(&mut stream, rng, &encoder.output);
            assert!(run.last_code == LZMA_STREAM_END && run.output == data[..size as usize]);
        }
        if is_exact {
            let file = spoiled(rng, encoder.output.clone());
            compare(rng, &file, Likeness::Close, start);
        }
    });
}

#[test]
fn one_call_decoders_agree() {
    for_seeds(400, |rng| {
        let (data, mut chain) = (any_data(rng, 10_000), Chain::new(rng, LZMA_FILTER_LZMA2));
        let is_raw = rng.one_in(3);
        let file = match is_raw {
            true => encoded(&data, |raw| c!(Library::Real, lzma_raw_encoder(raw, chain.filters()))),
            false => xz_stream(rng, &data),
        };
        // With room to spare, a damaged file fails for its damage and not for the room.
        let (file, room) = match rng.one_in(2) {
            true => (spoiled(rng, file), 1 << 22),
            false => (file, data.len().saturating_sub(rng.within(0..=1))),
        };
        let (limit, flags) = (any_limit(rng), any_flags(rng) & !LZMA_TELL_NO_CHECK);
        same(rng, |library, _| {
            let (mut output, mut read, mut written, mut need) = (vec![0; room], 0, 0, limit);
            let (input, len, out, none) =
                (file.as_ptr(), file.len(), output.as_mut_ptr(), ptr::null());
            let (r, w) = (&raw mut read, &raw mut written);
            let code = match is_raw {
                true => c!(
                    library,
                    lzma_raw_buffer_decode(chain.filters(), none, input, r, len, out, w, room)
                ),
                false => c!(
                    library,
                    lzma_stream_buffer_decode(&mut need, flags, none, input, r, len, out, w, room)
                ),
            };
            (code, read, need > limit, output[..written].to_vec())
        });
    });
}
