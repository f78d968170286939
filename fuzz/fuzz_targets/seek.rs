#![no_main]

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use lzmakit::lzip::{self, LzipDecoder, LzipDecoderOptions};
use lzmakit::xz::{self, XzDecoder, XzDecoderOptions};
use lzmakit_fuzz::{Knobs, LIMITS, hit_a_limit};
use lzmakit_testkit::{Decoded, Split, decode};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (file, mut knobs) = Knobs::take(input);
    let (limits, cache_size) = (LIMITS.with_memory(64 << 20), knobs.pick(&[1 << 20, 0, 500]));
    if file.starts_with(b"LZIP") {
        let options = LzipDecoderOptions::new().with_limits(limits);
        let plain = decode(&mut LzipDecoder::new(&options).unwrap(), file, Split::Whole);
        // Version 0 has no index, and trailing data can look like the end of a member.
        if let Ok(seeker) = lzip::SeekDecoder::with_options(Cursor::new(file), &options) {
            let is_exact = plain.result.is_ok()
                && seeker.index().uncompressed_size() == plain.bytes.len() as u64;
            let outcome = compare(&mut knobs, seeker.with_cache_size(cache_size), &plain, is_exact);
            assert!(outcome.is_ok() || !is_exact, "{outcome:?}");
        }
    } else {
        let options = XzDecoderOptions::new().with_limits(limits);
        let plain = decode(&mut XzDecoder::new(&options).unwrap(), file, Split::Whole);
        let outcome =
            xz::SeekDecoder::with_options(Cursor::new(file), &options).and_then(|seeker| {
                seeker.index().memory_needed(&mut Cursor::new(file))?;
                compare(
                    &mut knobs,
                    seeker.with_cache_size(cache_size),
                    &plain,
                    plain.result.is_ok(),
                )
            });
        assert!(outcome.is_ok() || plain.result.is_err(), "{outcome:?}");
    }
});

/// Reads here and there, which gives the bytes of `plain` if `is_exact`.
fn compare(
    knobs: &mut Knobs,
    mut seeker: impl Read + Seek,
    plain: &Decoded,
    is_exact: bool,
) -> io::Result<()> {
    let size = seeker.seek(SeekFrom::End(0))?;
    assert!(!is_exact || size == plain.bytes.len() as u64);
    if hit_a_limit(plain.result) {
        return Ok(());
    }
    for _ in 0..4 {
        let (start, len) =
            ((size / 250).saturating_mul(knobs.byte().into()), 1 + 4 * u64::from(knobs.byte()));
        let mut bytes = Vec::new();
        seeker.seek(SeekFrom::Start(start))?;
        seeker.by_ref().take(len).read_to_end(&mut bytes)?;
        if is_exact {
            assert!(
                bytes == plain.bytes[start.min(size) as usize..(start + len).min(size) as usize]
            );
        }
    }
    Ok(())
}
