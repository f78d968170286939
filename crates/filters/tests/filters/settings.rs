use lzmakit_filters::{
    Architecture, Arm, Arm64, ArmThumb, Chain, Convert, Delta, Either, Filter, Ia64, Optional,
    PowerPc, RiscV, Sparc, X86,
};
use lzmakit_stream::{ErrorKind, Input};
use lzmakit_testkit::for_seeds;

use crate::cases;

type Arms = Either<Arm, Either<ArmThumb, Arm64>>;
type Others = Either<Either<X86, RiscV>, Either<PowerPc, Either<Sparc, Ia64>>>;
type AnyOne = Optional<Either<Delta, Either<Arms, Others>>>;

#[test]
fn single_filters_do_what_a_chain_does() {
    let mut converter = AnyOne::default();
    for_seeds(200, |rng| {
        let chain = cases::chain(rng);
        let filters = &chain[..rng.within(0..=1)];
        let data = cases::code(rng, chain[0], 800);
        let mut bytes = data.clone();
        converter.configure(filters).unwrap();
        assert_eq!(converter.encode(&mut bytes, Input::Ends), data.len());
        assert_eq!(bytes, cases::encoded(filters, &data));
        converter.reset();
        converter.decode(&mut bytes, Input::Ends);
        assert_eq!(bytes, data);
    });
}

#[test]
fn bad_settings_are_invalid_options() {
    let misaligned = Filter::Branch { architecture: Architecture::Arm64, start_offset: 2 };
    for filter in [misaligned, Filter::Delta { distance: 0 }, Filter::Delta { distance: 257 }] {
        assert_eq!(Chain::new(&[filter]).unwrap_err().kind(), ErrorKind::InvalidOption);
        let refused = AnyOne::default().configure(&[filter]).unwrap_err();
        assert_eq!(refused.kind(), ErrorKind::InvalidOption);
    }
    let too_long = Chain::new(&[Architecture::X86.into(); 4]).unwrap_err();
    assert_eq!(too_long.kind(), ErrorKind::InvalidOption);
}

#[test]
fn filters_that_were_left_out_are_unsupported() {
    let x86 = Filter::from(Architecture::X86);
    assert_eq!(Arms::default().configure(&[x86]).unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(AnyOne::default().configure(&[x86; 2]).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn filters_display_as_xz_spells_them() {
    let moved = Filter::Branch { architecture: Architecture::ArmThumb, start_offset: 8 };
    let names =
        [Architecture::X86.into(), moved, Filter::Delta { distance: 4 }].map(|f| f.to_string());
    assert_eq!(names, ["x86", "armthumb:start=8", "delta:dist=4"]);
}
