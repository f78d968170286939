use liblzma::stream::Check;
use lzmakit_decoder::check::{AnyCheck, Crc32, Crc64, Sha256};
use lzmakit_decoder::filter::{Arm64, ArmThumb, Chain, Delta, Either, X86};
use lzmakit_decoder::{
    Decoder, ErrorKind, Format, Lzip, Lzma, Lzma2, MicroLzma, Properties, RawLzma, Xz,
};
use lzmakit_filters::{Architecture, Filter};
use lzmakit_testkit::{Decoded, PacketWriter, Rng, decode_every_way, machine_code};

use crate::samples::{self, WINDOW, plain};

/// Decodes in pieces of every size and in one call, which must all agree.
#[track_caller]
fn decode<F: Format + Clone>(format: F, input: &[u8]) -> Decoded {
    let (mut decoder, mut window) = (Decoder::<F, 3>::new(), [0; WINDOW as usize]);
    let streamed = decode_every_way(&mut decoder.stream(format.clone(), &mut window), input);
    let mut output = vec![0; streamed.bytes.len() + streamed.result.map_or(100, |()| 0)];
    match (decoder.decode(format, input, &mut output), streamed.result) {
        (Ok(decoded), Ok(())) => {
            assert_eq!((decoded.read(), decoded.written()), (streamed.read, output.len()));
            assert!(output == streamed.bytes);
        }
        // Only a lent window can be too small.
        (_, Err(error)) if matches!(error.kind(), ErrorKind::MemoryLimit { .. }) => {}
        (whole, pieces) => assert_eq!(whole.map(drop), pieces),
    }
    streamed
}

/// Decodes `packed` with erased flash after it, then every prefix and every bit flip of it.
#[track_caller]
fn exercise<F: Format + Clone>(format: F, packed: &[u8], plain: &[u8], has_check: bool) {
    let carved = decode(format.clone(), &[packed, &[0xFF; 40]].concat());
    assert_eq!(carved.read, packed.len());
    assert!(carved.unwrap() == plain);
    if packed.len() > 400 {
        return;
    }
    for len in 0..packed.len() {
        let cut = decode(format.clone(), &packed[..len]);
        assert_eq!(cut.result.unwrap_err().kind(), ErrorKind::Truncated, "{len}");
        assert!(plain.starts_with(&cut.bytes));
    }
    for bit in 0..packed.len() * 8 {
        let mut damaged = packed.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let decoded = decode(format.clone(), &damaged);
        assert!(!has_check || decoded.result.is_err() || decoded.bytes == plain, "bit {bit}");
    }
}

#[test]
fn every_format_decodes_and_survives_damage() {
    for plain in [plain(0), plain(120), plain(40_000)] {
        exercise(RawLzma::new(Properties::DEFAULT, WINDOW), &samples::raw(&plain), &plain, false);
        exercise(Lzma, &samples::lzma(&plain), &plain, false);
        exercise(Lzma2::new(WINDOW), &samples::lzma2(&plain), &plain, false);
        exercise(Lzip::new(), &samples::lzip(&plain), &plain, true);
        let xz = samples::xz(&plain, Check::Crc32, &[]);
        exercise(Xz::<Crc32>::new().with_single_stream(), &xz, &plain, true);
        let filtered = samples::xz(&plain, Check::Crc32, &[Architecture::X86.into()]);
        exercise(Xz::<Crc32, X86>::new().with_single_stream(), &filtered, &plain, true);
    }
    for packets in [40, 3000] {
        let mut writer = PacketWriter::new([1, 1, 0]);
        writer.push_random(&mut Rng::new(1), packets, WINDOW as usize);
        let mut micro = writer.finish();
        micro[0] = !Properties::new(1, 1, 0).unwrap().to_byte();
        exercise(MicroLzma::new(WINDOW, writer.plain.len() as u64), &micro, &writer.plain, false);
    }
}

#[test]
fn streams_and_members_follow_one_another_unless_told_not_to() {
    let (first, second) = (plain(5000), plain(9000));
    let both = [&first[..], &second].concat();
    let xz = [&first, &second].map(|plain| samples::xz(plain, Check::Crc32, &[])).concat();
    assert!(decode(Xz::<Crc32>::new(), &xz).unwrap() == both);
    let trailing = decode(Xz::<Crc32>::new(), &[&xz[..], &[0xFF; 4]].concat());
    assert_eq!(trailing.result.unwrap_err().kind(), ErrorKind::TrailingData);

    let (mut decoder, mut output) = (Decoder::<Xz, 3>::new(), vec![0; both.len()]);
    for (format, len) in [(Xz::new().with_single_stream(), first.len()), (Xz::new(), both.len())] {
        assert_eq!(decoder.decode(format, &xz, &mut output).unwrap().written(), len);
    }

    let lzip = [samples::lzip(&first), samples::lzip(&second)].concat();
    assert!(decode(Lzip::new(), &lzip).unwrap() == both);
    assert!(decode(Lzip::new().with_single_stream(), &lzip).unwrap() == first);
}

/// Whether `format` reads the file; if not, it must call it unsupported.
#[track_caller]
fn reads<F: Format + Clone>(format: F, file: &[u8], plain: &[u8]) -> bool {
    let decoded = decode(format, file);
    match decoded.result {
        Ok(()) => assert!(decoded.bytes == plain),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported),
    }
    decoded.result.is_ok()
}

#[test]
fn xz_reads_just_the_checks_that_it_was_built_with() {
    let plain = plain(3000);
    let checks = [Check::None, Check::Crc32, Check::Crc64, Check::Sha256];
    for (index, file) in checks.map(|check| samples::xz(&plain, check, &[])).iter().enumerate() {
        assert_eq!(reads(Xz::<()>::new(), file, &plain), index == 0);
        assert_eq!(reads(Xz::<Crc32>::new(), file, &plain), matches!(index, 0 | 1));
        assert_eq!(reads(Xz::<Crc64>::new(), file, &plain), matches!(index, 0 | 2));
        assert_eq!(reads(Xz::<Sha256>::new(), file, &plain), matches!(index, 0 | 3));
        assert!(reads(Xz::<AnyCheck>::new(), file, &plain));
    }
}

#[test]
fn xz_reads_just_the_filters_that_it_was_built_with() {
    let (thumb, delta) = (Filter::from(Architecture::ArmThumb), Filter::Delta { distance: 3 });
    let plain = machine_code(&mut Rng::new(2), Architecture::ArmThumb, 9000);
    let chains: [&[Filter]; 4] = [&[], &[thumb], &[delta], &[delta, thumb]];
    for (index, chain) in chains.into_iter().enumerate() {
        let file = &samples::xz(&plain, Check::Crc32, chain);
        assert_eq!(reads(Xz::<Crc32>::new(), file, &plain), index == 0);
        assert_eq!(reads(Xz::<Crc32, Either<X86, Arm64>>::new(), file, &plain), index == 0);
        assert_eq!(reads(Xz::<Crc32, ArmThumb>::new(), file, &plain), index <= 1);
        assert_eq!(reads(Xz::<Crc32, Either<Delta, ArmThumb>>::new(), file, &plain), index <= 2);
        assert!(reads(Xz::<Crc32, Chain>::new(), file, &plain));
    }
}
