//! Each crate's own API, against the system's `xz`.

#[cfg(feature = "dependents")]
mod dependents;

use std::io::{Read, Write};
use std::process::{Command, Stdio};

fn sample() -> Vec<u8> {
    (0..20_000_u64).flat_map(|n| format!("{} ", n * n % 9973).into_bytes()).collect()
}

fn xz(flags: &str, input: &[u8]) -> Vec<u8> {
    let mut command = Command::new("xz");
    command.args(flags.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().expect("xz is installed");
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    assert!(output.status.success());
    output.stdout
}

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

macro_rules! exchanges_with_xz {
    ($name:ident) => {
        #[test]
        fn $name() {
            use $name::stream::{Check, LzmaOptions, MtStreamBuilder, Stream};
            use $name::{read, write};

            let data = sample();
            let mut threaded = MtStreamBuilder::new();
            threaded.threads(2).block_size(30_000).preset(1).check(Check::Sha256);
            let streams = [
                Stream::new_easy_encoder(6, Check::Crc64),
                Stream::new_lzma_encoder(&LzmaOptions::new_preset(2).unwrap()),
                threaded.encoder(),
            ];
            for stream in streams {
                let file = read_all(read::XzEncoder::new_stream(&data[..], stream.unwrap()));
                assert!(xz("-d", &file) == data);
            }

            let mut writer = write::XzEncoder::new(Vec::new(), 1);
            writer.write_all(&data).unwrap();
            writer.flush().unwrap();
            writer.write_all(&data).unwrap();
            assert!(xz("-d", &writer.finish().unwrap()) == data.repeat(2));

            let file = xz("-1", &data).repeat(2);
            assert!(read_all(read::XzDecoder::new_multi_decoder(&file[..])) == data.repeat(2));
            assert!(read::XzDecoder::new(&file[..999]).read_to_end(&mut Vec::new()).is_err());
        }
    };
}

exchanges_with_xz!(xz2);
exchanges_with_xz!(liblzma);

#[test]
fn both_crates_write_lzmakits_bytes() {
    let (data, mut ours, mut len) = (sample(), vec![0; 1 << 20], 0);
    // SAFETY: each pointer is valid for the size that comes with it.
    unsafe {
        let (none, input, output) = (std::ptr::null(), data.as_ptr(), ours.as_mut_ptr());
        lzmakit_liblzma::lzma_easy_buffer_encode(
            6,
            4,
            none,
            input,
            data.len(),
            output,
            &mut len,
            1 << 20,
        );
    }
    // The headers differ, since only a single call knows the sizes beforehand.
    let middle = &ours[len / 2..][..64];
    let files = [
        read_all(xz2::read::XzEncoder::new(&data[..], 6)),
        liblzma::encode_all(&data[..], 6).unwrap(),
    ];
    assert!(files.iter().all(|file| file.windows(64).any(|bytes| bytes == middle)));
}

#[test]
fn liblzma_reads_an_index_and_decodes_on_threads() {
    let data = sample();
    let file = xz("-1 -T2 --block-size=20000", &data);
    assert_eq!(liblzma::uncompressed_size(std::io::Cursor::new(&file)).unwrap(), data.len() as u64);
    assert!(read_all(liblzma::read::XzDecoder::new_parallel(&file[..])) == data);
}
