use lzmakit_testkit::Moody;

use crate::codecs;
use crate::failing::{fail_each_call, fail_everywhere};

#[test]
fn the_error_comes_back_on_one_thread() {
    codecs::formats().for_each(|codec| fail_everywhere(&codec, 1, || {}));
}

#[test]
fn the_one_call_helpers_report_both_sides() {
    let file = codecs::XZ.encode(b"hello");
    let source = |bytes, call| Moody::failing_from(bytes, call, 9);
    let sink = |call| Moody::failing_from(Vec::new(), call, 2);
    let failures = [
        fail_each_call(|call| lzmakit::decode_all(source(&file[..], call)).map(drop)),
        fail_each_call(|call| lzmakit::encode_all(source(&file[..], call), 0).map(drop)),
        fail_each_call(|call| lzmakit::copy_decode(&file[..], sink(call))),
        fail_each_call(|call| lzmakit::copy_encode(&b"hello"[..], sink(call), 0)),
    ];
    let reads = file.len().div_ceil(9) + 1;
    assert_eq!(failures, [reads, reads, 3, file.len() / 2]);
}
