use embedded_io::{ErrorKind as IoKind, ErrorType, Read};
use lzmakit_decoder::io::{ReadError, Reader};
use lzmakit_decoder::{Decoder, ErrorKind, Lzma};

use crate::samples::{self, plain};

/// A source that times out on every other call.
struct Flaky<'a>(&'a [u8], bool);

impl ErrorType for Flaky<'_> {
    type Error = IoKind;
}

impl Read for Flaky<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, IoKind> {
        self.1 = !self.1;
        if self.1 { Err(IoKind::TimedOut) } else { Ok(self.0.read(buffer).unwrap()) }
    }
}

/// The bytes decoded, the fault if there was one, and the input left over.
fn read_all(input: &[u8], buffer_len: usize) -> (Vec<u8>, Option<ErrorKind>, Vec<u8>) {
    let (mut decoder, mut window) = (Decoder::<Lzma>::new(), [0; 4096]);
    let (mut buffer, mut page, mut bytes) = (vec![0; buffer_len], [0; 100], Vec::new());
    let mut reader =
        Reader::new(decoder.stream(Lzma, &mut window), Flaky(input, false), &mut buffer);
    let fault = loop {
        match reader.read(&mut page) {
            Ok(0) => break None,
            Ok(count) => bytes.extend(&page[..count]),
            Err(ReadError::Data(error)) => break Some(error.kind()),
            Err(error) => assert_eq!(error, ReadError::Source(IoKind::TimedOut)),
        }
    };
    let unread = reader.unread().to_vec();
    (bytes, fault, [&unread[..], reader.into_inner().0].concat())
}

#[test]
fn a_failing_source_loses_nothing_and_what_follows_is_given_back() {
    let plain = plain(20_000);
    let file = samples::lzma(&plain);
    for buffer_len in [1, 7, 512] {
        let whole = read_all(&[&file[..], b"after"].concat(), buffer_len);
        assert!(whole == (plain.clone(), None, b"after".to_vec()));
        let cut = read_all(&file[..file.len() - 1], buffer_len);
        assert!(cut == (plain.clone(), Some(ErrorKind::Truncated), Vec::new()));
    }
    assert_eq!(read_all(&file, 0).1, Some(ErrorKind::InvalidOption));
}
