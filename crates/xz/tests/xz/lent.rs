//! The machine that firmware uses.

use lzmakit_checks::Crc32;
use lzmakit_filters::{Chain, Convert, NoFilter};
use lzmakit_lzma_core::{FixedLiterals, OutputWindow};
use lzmakit_stream::{Decode, ErrorKind, Input, Status, Step};
use lzmakit_testkit::{self as kit, Split, for_seeds};
use lzmakit_xz::{AnyCheck, Architecture, Check, Verify, XzMachine};

use crate::reference::*;

struct Lent<V, C, const FILTERS: usize>(XzMachine<FixedLiterals<16>, V, C, FILTERS>, Vec<u8>);

impl<V: Verify, C: Convert, const FILTERS: usize> Decode for Lent<V, C, FILTERS> {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.0.decode(&mut self.1[..], input, output, end)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

#[test]
fn any_file_decodes_through_a_lent_window_or_in_one_call() {
    let mut lent =
        Lent::<AnyCheck, _, 3>(XzMachine::new(Chain::EMPTY), vec![0; DICTIONARY as usize]);
    for_seeds(30, |rng| {
        let (file, data) = any_file(rng, 5000);
        // A reset must clear whatever state a cut-off file leaves.
        let _ = lent.decode(&file[..rng.size(file.len())], &mut [0; 99], Input::Continues);
        lent.reset();
        let split = rng.clone().pick(&[Split::Bytes, Split::Random(rng.bits())]);
        assert!(kit::decode(&mut lent, &file, split).unwrap() == data);

        lent.reset();
        let mut output = vec![0; data.len()];
        let step = lent.0.decode(&mut OutputWindow, &file, &mut output, Input::Ends);
        assert_eq!(step, Step { read: file.len(), written: data.len(), status: Ok(Status::Done) });
        assert!(output == data);
        lent.reset();
    });
}

#[test]
fn what_the_build_lacks_is_refused() {
    let outcome = |filters: &[_], check, window| {
        let mut smallest = Lent::<Crc32, _, 0>(XzMachine::new(NoFilter), vec![0; window]);
        let file = their_stream([&b"hello"[..]], filters, check);
        kit::decode(&mut smallest, &file, Split::Whole).result.map_err(|error| error.kind())
    };
    let enough = DICTIONARY as usize;
    assert_eq!(outcome(&[], Check::Crc32, enough), Ok(()));
    assert_eq!(outcome(&[], Check::None, enough), Ok(()));
    assert_eq!(outcome(&[], Check::Crc64, enough), Err(ErrorKind::Unsupported));
    assert_eq!(
        outcome(&[Architecture::Arm.into()], Check::Crc32, enough),
        Err(ErrorKind::Unsupported)
    );
    let need = DICTIONARY.into();
    assert_eq!(outcome(&[], Check::Crc32, 4096), Err(ErrorKind::MemoryLimit { need, limit: 4096 }));
}
