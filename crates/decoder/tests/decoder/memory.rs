use std::sync::Mutex;

use liblzma::stream::Check;
use lzmakit_decoder::{
    Decoder, ErrorKind, Format, Lzip, Lzma, Lzma2, MicroLzma, Properties, RawLzma, Xz,
};
use lzmakit_testkit::{Split, decode};

use crate::samples::{self, WINDOW, plain};

#[test]
fn the_state_is_the_probabilities_and_at_most_512_bytes() {
    assert!(size_of::<Decoder<Lzma, 0>>() <= 5228 + 512);
    assert!(size_of::<Decoder<Xz, 0>>() <= 5228 + 512);
    assert!(size_of::<Decoder<Lzip, 3>>() <= 15_980 + 512);
    assert!(size_of::<Decoder<Xz, 3>>() <= 15_980 + 512);
}

#[test]
fn a_static_decoder_serves_again_after_an_output_that_was_too_short() {
    static DECODER: Mutex<Decoder<Lzma, 3>> = Mutex::new(Decoder::new());
    let (plain, mut decoder) = (plain(700), DECODER.lock().unwrap());
    let (file, mut output) = (samples::lzma(&plain), [0; 700]);
    let error = decoder.decode(Lzma, &file, &mut output[..699]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutputLimit { limit: 699 });
    assert_eq!(decoder.decode(Lzma, &file, &mut output).unwrap().written(), 700);
    assert!(output == *plain);
}

#[track_caller]
fn needs_just_what_it_says<F: Format + Clone>(format: F, file: &[u8], lc_plus_lp: Option<u32>) {
    let needs = format.needs(&file[..64]).unwrap();
    assert_eq!((needs.window_size(), needs.lc_plus_lp()), (WINDOW.into(), lc_plus_lp));

    let (mut decoder, mut window) = (Decoder::<F, 3>::new(), [0; WINDOW as usize]);
    assert!(
        decode(&mut decoder.stream(format.clone(), &mut window), file, Split::Whole).result.is_ok()
    );
    let short = decode(&mut decoder.stream(format.clone(), &mut window[1..]), file, Split::Whole);
    assert_eq!(
        short.result.unwrap_err().kind(),
        ErrorKind::MemoryLimit { need: 4096, limit: 4095 }
    );
    assert_eq!(short.bytes, []);

    let error = Decoder::<F, 2>::new().decode(format, file, &mut [0; 9000]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit { need: 1536 << 3, limit: 1536 << 2 });
}

#[test]
fn headers_tell_the_memory_and_too_little_is_refused_with_the_need() {
    let plain = lzmakit_testkit::data::text(&mut lzmakit_testkit::Rng::new(0), 9000);
    let raw = RawLzma::new(Properties::DEFAULT, WINDOW);
    needs_just_what_it_says(raw, &samples::raw(&plain), Some(3));
    needs_just_what_it_says(Lzma, &samples::lzma(&plain), Some(3));
    needs_just_what_it_says(Lzip::new(), &samples::lzip(&plain), Some(3));
    needs_just_what_it_says(Lzma2::new(WINDOW), &samples::lzma2(&plain), None);
    needs_just_what_it_says(<Xz>::new(), &samples::xz(&plain, Check::Crc32, &[]), None);

    let small = MicroLzma::new(1 << 20, 100).needs(&[!0x5D]).unwrap();
    assert_eq!((small.window_size(), small.lc_plus_lp()), (100, Some(3)));
    assert_eq!(Lzma.needs(&[0x5D]).unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn a_stream_stops_at_its_output_limit() {
    let (plain, mut decoder, mut window) = (plain(9000), Decoder::<Xz>::new(), [0; 4096]);
    let file = samples::xz(&plain, Check::Crc32, &[]);
    for limit in [8999, 9000] {
        let mut stream = decoder.stream(Xz::new(), &mut window).with_output_limit(limit);
        let decoded = decode(&mut stream, &file, Split::Random(1));
        assert!(decoded.bytes == plain[..limit as usize]);
        let fault = (limit < 9000).then_some(ErrorKind::OutputLimit { limit });
        assert_eq!(decoded.result.err().map(|error| error.kind()), fault);
    }
}
