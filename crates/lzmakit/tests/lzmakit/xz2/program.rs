// Written for the liblzma crate, under the name `xz2`.

use std::io::{self, Cursor, Read, Write};
use std::mem::MaybeUninit;

use xz2::stream::*;
use xz2::{bufread, read, write};

fn drain(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map(|_| bytes)
}

fn through_writer(mut encoder: write::XzEncoder<Vec<u8>>, plain: &[u8]) -> Vec<u8> {
    encoder.write_all(plain).unwrap();
    encoder.try_finish().unwrap();
    assert_eq!(encoder.total_in(), plain.len() as u64);
    assert_eq!(encoder.total_out(), encoder.get_ref().len() as u64);
    encoder.finish().unwrap()
}

/// Repeats `action` until it is complete, into a vector that grows a little at a time.
fn pump(stream: &mut Stream, input: &[u8], output: &mut Vec<u8>, action: Action) {
    let start = stream.total_in();
    loop {
        output.reserve(100);
        match stream.process_vec(&input[(stream.total_in() - start) as usize..], output, action) {
            Ok(Status::StreamEnd) => return,
            Ok(Status::Ok) => {}
            Ok(Status::GetCheck | Status::MemNeeded) | Err(_) => panic!("stuck"),
        }
    }
}

fn tuned() -> LzmaOptions {
    let mut options = LzmaOptions::new();
    options.dict_size(1 << 16).literal_context_bits(2).literal_position_bits(1).position_bits(0);
    options.mode(Mode::Normal).nice_len(32).match_finder(MatchFinder::BinaryTree4).depth(8);
    options
}

/// .xz files with no check, then others, and last a .lzma file.
pub(super) fn write_every_way(plain: &[u8]) -> Vec<Vec<u8>> {
    let mut filters = Filters::new();
    filters.delta_properties(&[3]).unwrap().x86().lzma2(&tuned());
    let mut threaded = MtStreamBuilder::new();
    threaded.threads(2).block_size(10_000).timeout_ms(0).preset(1);
    let streams = [
        threaded.encoder(),
        Stream::new_stream_encoder(&filters, Check::Sha256),
        threaded.filters(filters).check(Check::Crc32).encoder(),
        Stream::new_easy_encoder(1 | PRESET_EXTREME, Check::Crc64),
    ];
    let writer = |stream: Result<_, _>| write::XzEncoder::new_stream(Vec::new(), stream.unwrap());
    let mut files = Vec::from(streams.map(|stream| through_writer(writer(stream), plain)));

    let (mut copied, mut dropped, mut pumped) = (Vec::new(), Vec::new(), Vec::new());
    xz2::copy_encode(plain, &mut copied, 0).unwrap();
    let mut encoder: write::AutoFinishXzEncoder<_> =
        write::XzEncoder::new(&mut dropped, 0).auto_finish();
    encoder.write_all(plain).and_then(|()| encoder.flush()).unwrap();
    drop(encoder);
    let mut stream = Stream::new_easy_encoder(0, Check::Crc32).unwrap();
    let actions = [Action::SyncFlush, Action::FullFlush, Action::FullBarrier, Action::Finish];
    for (piece, action) in plain.chunks(plain.len() / 4).zip(actions) {
        pump(&mut stream, piece, &mut pumped, action);
    }
    files.extend([
        copied,
        dropped,
        pumped,
        xz2::encode_all(plain, PRESET_DEFAULT).unwrap(),
        through_writer(write::XzEncoder::new_parallel(Vec::new(), 1), plain),
        drain(read::XzEncoder::new(plain, 2)).unwrap(),
        drain(bufread::XzEncoder::new_parallel(plain, 0)).unwrap(),
        through_writer(writer(Stream::new_lzma_encoder(&tuned())), plain),
    ]);
    files
}

pub(super) fn read_every_way(files: &[Vec<u8>], plain: &[u8]) {
    let (lzma, xz_files) = files.split_last().unwrap();
    for file in xz_files {
        let mut reader: read::XzDecoder<&[u8]> = read::XzDecoder::new(file);
        assert!(drain(&mut reader).unwrap() == plain);
        assert_eq!(
            (reader.total_in(), reader.total_out()),
            (file.len() as u64, plain.len() as u64)
        );
        assert!(reader.get_ref().is_empty() && reader.into_inner().is_empty());

        let mut writer = write::XzDecoder::new_multi_decoder(Vec::new());
        writer.write_all(&file.repeat(2)).unwrap();
        assert!(writer.finish().unwrap() == plain.repeat(2));
        assert!(drain(bufread::XzDecoder::new(&file[..])).unwrap() == plain);
        assert!(xz2::decode_all(&file[..]).unwrap() == plain);
    }
    let mut threaded = MtStreamBuilder::new();
    threaded.threads(2).memlimit_threading(1 << 30).memlimit_stop(1 << 30);
    let singles = [
        (&files[0], threaded.decoder()),
        (&files[1], Stream::new_stream_decoder(u64::MAX, IGNORE_CHECK)),
        (&files[2], Stream::new_auto_decoder(u64::MAX, 0)),
        (lzma, Stream::new_auto_decoder(u64::MAX, 0)),
        (lzma, Stream::new_lzma_decoder(u64::MAX)),
    ];
    for (file, stream) in singles {
        let image = [file, &b"what follows"[..]].concat();
        let mut reader = bufread::XzDecoder::new_stream(&image[..], stream.unwrap());
        assert!(drain(&mut reader).unwrap() == plain);
        assert_eq!(reader.into_inner(), b"what follows");
    }
}

fn raw_chains() -> Vec<Filters> {
    let mut chains = Vec::from([(); 5].map(|()| Filters::new()));
    let offset = 4096u32.to_le_bytes();
    chains[0].lzma1(&tuned());
    chains[1].arm().arm_thumb().arm64().lzma2(&LzmaOptions::new_preset(0).unwrap());
    chains[2].powerpc().sparc().ia64().lzma1(&LzmaOptions::new_preset(1).unwrap());
    chains[3].riscv().x86_properties(&offset).unwrap().lzma2(&tuned());
    chains[4].arm64_properties(&offset).unwrap().sparc_properties(&[]).unwrap().lzma2(&tuned());
    chains
}

pub(super) fn raw_streams(plain: &[u8]) -> Vec<Vec<u8>> {
    let encoder =
        |chain| read::XzEncoder::new_stream(plain, Stream::new_raw_encoder(chain).unwrap());
    raw_chains().iter().map(|chain| drain(encoder(chain)).unwrap()).collect()
}

pub(super) fn read_raw_streams(streams: &[Vec<u8>], plain: &[u8]) {
    let mut chains = raw_chains();
    (chains[0], chains[3]) = (Filters::new(), Filters::new());
    chains[0].lzma1_properties(&[11, 0, 0, 1, 0]).unwrap();
    chains[3].riscv().x86_properties(&[0, 16, 0, 0]).unwrap().lzma2_properties(&[8]).unwrap();
    for (stream, chain) in streams.iter().zip(&chains) {
        let mut output = Vec::new();
        pump(&mut Stream::new_raw_decoder(chain).unwrap(), stream, &mut output, Action::Run);
        assert!(output == plain);
    }
}

/// The statuses of four calls with whatever input is left, and the output's length after them.
fn four_calls(stream: Result<Stream, Error>, input: &[u8], room: usize, action: Action) -> String {
    let (mut stream, mut seen) = (stream.unwrap(), Vec::new());
    let mut output = vec![MaybeUninit::uninit(); room];
    for _ in 0..4 {
        let (read, written) = (stream.total_in() as usize, stream.total_out() as usize);
        let status = stream.process_uninit(&input[read..], &mut output[written..], action);
        seen.push(status);
        if matches!(status, Ok(Status::StreamEnd) | Err(Error::Data | Error::Format)) {
            break;
        }
    }
    format!("{seen:?}, {} bytes", stream.total_out())
}

pub(super) fn observe(files: &[Vec<u8>]) -> Vec<String> {
    let mut seen = Vec::new();
    macro_rules! see {
        ($($value:expr),+ $(,)?) => {
            $(seen.push(format!("{} = {:?}", stringify!($value), $value));)+
        };
    }
    let (unchecked, file, lzma) = (&files[0], &files[3], files.last().unwrap());
    let decoder = |flags| Stream::new_stream_decoder(u64::MAX, flags);
    let auto = |flags| Stream::new_auto_decoder(u64::MAX, flags);
    let mut damaged = file.clone();
    damaged[file.len() - 21] ^= 1;
    see!(
        [TELL_NO_CHECK, TELL_UNSUPPORTED_CHECK, TELL_ANY_CHECK, CONCATENATED, IGNORE_CHECK],
        [PRESET_DEFAULT, PRESET_LEVEL_MASK, PRESET_EXTREME],
        [Check::Sha256 as u32, Action::FullBarrier as u32, MatchFinder::BinaryTree3 as u32],
        (Check::Crc64.is_supported(), MatchFinder::HashChain3.is_supported()),
        four_calls(decoder(0), file, 99, Action::Run),
        four_calls(decoder(0), file, 5, Action::Finish),
        four_calls(decoder(0), &file[..file.len() - 1], 99, Action::Finish),
        four_calls(decoder(0), &damaged, 99, Action::Run),
        four_calls(decoder(0), lzma, 99, Action::Run),
        four_calls(decoder(IGNORE_CHECK), &damaged, 99, Action::Run),
        four_calls(decoder(CONCATENATED), &file.repeat(2), 99, Action::Run),
        four_calls(decoder(CONCATENATED), &file.repeat(2), 99, Action::Finish),
        four_calls(decoder(CONCATENATED), &[file, &lzma[..]].concat(), 99, Action::Finish),
        four_calls(decoder(TELL_ANY_CHECK), file, 99, Action::Finish),
        four_calls(decoder(TELL_NO_CHECK), unchecked, 99, Action::Finish),
        four_calls(decoder(TELL_NO_CHECK | TELL_UNSUPPORTED_CHECK), file, 99, Action::Finish),
        four_calls(auto(TELL_NO_CHECK), lzma, 99, Action::Finish),
        four_calls(auto(0), &[0xFF; 20], 99, Action::Finish),
        four_calls(Stream::new_lzip_decoder(u64::MAX, 0), file, 99, Action::Finish),
        decoder(1 << 20).err(),
        Stream::new_easy_encoder(10, Check::None).err(),
        LzmaOptions::new_preset(10).err(),
        Stream::new_lzma_encoder(&LzmaOptions::new()).err(),
        Stream::new_lzma_encoder(tuned().position_bits(5)).err(),
        Stream::new_raw_encoder(&Filters::new()).err(),
        Stream::new_raw_encoder(Filters::new().x86()).err(),
        Stream::new_raw_decoder(Filters::new().lzma2(&tuned()).lzma2(&tuned())).err(),
        Filters::new().lzma2_properties(&[41]).err(),
        Filters::new().lzma1_properties(&[93]).err(),
        Filters::new().arm_properties(&[0]).err(),
        Filters::new().lzma2(&LzmaOptions::new_preset(6).unwrap()).mt_block_size(),
        MtStreamBuilder::new().threads(0).encoder().err(),
        MtStreamBuilder::new().preset(10).memusage(),
        drain(read::XzDecoder::new(&file[..30])).map_err(|error| error.kind()),
        drain(read::XzDecoder::new(&damaged[..])).map_err(|error| error.kind()),
        write::XzDecoder::new(Vec::new()).finish().map_err(|error| error.kind()),
        io::Error::from(Error::Format).kind(),
    );

    let (mut limited, mut output) = (Stream::new_auto_decoder(1000, 0).unwrap(), [0; 99]);
    see!(
        limited.process(file, &mut output, Action::Run),
        limited.set_memlimit(2000),
        limited.memlimit(),
        limited.set_memlimit(1 << 30),
        limited.process(&file[limited.total_in() as usize..], &mut output, Action::Run),
        &output[..limited.total_out() as usize],
    );

    // The other direction of a two-way stream passes through untouched.
    let mut reader = read::XzDecoder::new(Cursor::new(Vec::new()));
    let mut writer = write::XzEncoder::new(Cursor::new(b"reply".to_vec()), 0);
    see!(reader.write(b"request").ok(), reader.get_mut().get_ref(), drain(&mut writer).ok());
    seen
}
