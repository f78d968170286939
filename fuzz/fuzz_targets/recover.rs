#![no_main]

use std::io::Cursor;

use lzmakit::{AutoDecoder, AutoDecoderOptions, Error, ErrorKind, FindingKind, Format};
use lzmakit_fuzz::{Knobs, LIMITS, hit_a_limit};
use lzmakit_testkit::{Split, decode};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (file, _) = Knobs::take(input);
    let (mut output, mut findings) = (Vec::new(), Vec::new());
    let result = lzmakit::recover(Cursor::new(file), &mut output, LIMITS, |it| findings.push(it));
    let refusal = result.as_ref().err().map(|error| Error::from_io(error).unwrap().kind());
    match refusal {
        None => assert_eq!(result.unwrap(), output.len() as u64),
        Some(ErrorKind::NotThisFormat) => assert!(output.is_empty() && findings.is_empty()),
        Some(kind) => assert_eq!(kind, ErrorKind::OutputLimit { limit: output.len() as u64 }),
    }

    let mut covered = 0;
    for finding in &findings {
        let (start, end) = (finding.output.start as usize, finding.output.end as usize);
        assert!(covered <= start && finding.input.start <= finding.input.end, "{findings:#?}");
        assert!(finding.input.end <= file.len() as u64, "{findings:#?}");
        let is_zeros = output[start..end].iter().all(|&byte| byte == 0);
        assert!(is_zeros || finding.kind != FindingKind::Zeroed, "{findings:#?}");
        covered = end;
    }

    // A file has damage exactly if a decoder refuses it, and otherwise both give the same bytes.
    let Some(format @ (Format::Xz | Format::Lzip)) = Format::detect(file) else { return };
    let options = AutoDecoderOptions::new().with_format(format).with_limits(LIMITS);
    let plain = decode(&mut AutoDecoder::new(&options).unwrap(), file, Split::Whole);
    let has_damage = refusal.is_some() || findings.iter().any(|it| it.kind.is_damage());
    if plain.result.is_err() {
        assert!(has_damage || hit_a_limit(plain.result), "{:?}", plain.result);
    } else if format == Format::Xz || plain.read == file.len() {
        // In what a decoder takes for trailing data, recovery may find more members.
        assert!(!has_damage && output == plain.bytes, "{findings:#?}");
    }
});
