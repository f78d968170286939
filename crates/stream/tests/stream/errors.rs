use std::io;

use lzmakit_stream::{Error, ErrorKind, Limits};

#[test]
fn errors_survive_a_trip_through_io() {
    let kinds = [
        (ErrorKind::Truncated, io::ErrorKind::UnexpectedEof),
        (ErrorKind::Corrupt, io::ErrorKind::InvalidData),
        (ErrorKind::Unsupported, io::ErrorKind::Unsupported),
        (ErrorKind::MemoryLimit { need: 2, limit: 1 }, io::ErrorKind::OutOfMemory),
        (ErrorKind::OutOfMemory { need: 2 }, io::ErrorKind::OutOfMemory),
        (ErrorKind::InvalidOption, io::ErrorKind::InvalidInput),
    ];
    for (kind, io_kind) in kinds {
        let error = Error::new(kind, "why").at(1 << 40);
        let carrier = io::Error::from(error);
        assert_eq!((carrier.kind(), Error::from_io(&carrier)), (io_kind, Some(error)));
    }
    assert_eq!(Error::from_io(&io::Error::other("foreign")), None);
}

#[test]
fn a_message_names_kind_place_and_cause() {
    let error = Error::new(ErrorKind::Corrupt, "bad distance").at(7);
    assert_eq!(error.to_string(), "compressed data is corrupt at byte 7: bad distance");
}

#[test]
fn a_memory_limit_is_inclusive_and_names_the_need() {
    let limits = Limits::NONE.with_memory(10);
    assert_eq!(limits.allow_memory(10), Ok(()));
    let kind = limits.allow_memory(11).unwrap_err().kind();
    assert_eq!(kind, ErrorKind::MemoryLimit { need: 11, limit: 10 });
}
