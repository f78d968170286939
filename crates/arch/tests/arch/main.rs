//! The same properties on every back end that this processor has.

use lzmakit_arch::{BackEnd, Kernel, Pages, Simd, dispatch, prefetch, prefetch_far};
use lzmakit_testkit::{Rng, for_seeds};

struct Properties<'a>(&'a mut Rng);

impl Kernel for Properties<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, simd: impl Simd) {
        let rng = self.0;
        let edges = [0, 1, 0x7FFF_FFFF, 0x8000_0000, u32::MAX];
        let [a, b, c, d]: [[u32; 8]; 4] = [(); 4].map(|()| {
            [(); 8].map(|()| if rng.one_in(4) { rng.bits() as u32 } else { rng.pick(&edges) })
        });
        let each = |lane: &dyn Fn(usize) -> u32| std::array::from_fn::<_, 8, _>(lane);
        let (x, y) = (simd.load(&a), simd.load(&b));
        assert_eq!(simd.unload(simd.splat(a[0])), [a[0]; 8]);
        assert_eq!(simd.unload(simd.add(x, y)), each(&|i| a[i].wrapping_add(b[i])));
        assert_eq!(simd.unload(simd.sub(x, y)), each(&|i| a[i].wrapping_sub(b[i])));
        assert_eq!(simd.unload(simd.mul(x, y)), each(&|i| a[i].wrapping_mul(b[i])));
        assert_eq!(simd.unload(simd.count_from(a[0])), each(&|i| a[0].wrapping_add(i as u32)));
        let count = rng.within(0..=31) as u32;
        assert_eq!(simd.unload(simd.shift_right(x, count)), each(&|i| a[i] >> count));
        let bytes = [(); 16].map(|()| rng.bits() as u8);
        let word = |i: usize| u32::from_le_bytes(*bytes[i..].first_chunk().unwrap());
        assert_eq!(simd.unload(simd.words(&bytes)), each(&word));
        assert_eq!(simd.unload(simd.and(x, y)), each(&|i| a[i] & b[i]));
        assert_eq!(simd.unload(simd.or(x, y)), each(&|i| a[i] | b[i]));
        assert_eq!(simd.unload(simd.min(x, y)), each(&|i| a[i].min(b[i])));
        assert_eq!(simd.unload(simd.max(x, y)), each(&|i| a[i].max(b[i])));
        assert_eq!(simd.unload(simd.shift_down(x, y))[..], [a, b].as_flattened()[1..9]);
        assert_eq!(
            simd.unload(simd.with_first_three(x, [c[0], c[1], c[2]])),
            each(&|i| if i < 3 { c[i] } else { a[i] })
        );
        let chosen = simd.where_equal(x, y, simd.load(&c), simd.load(&d));
        assert_eq!(simd.unload(chosen), each(&|i| if a[i] == b[i] { c[i] } else { d[i] }));
        let equal = simd.equal_lanes(x, y);
        assert!((0..8).all(|i| (equal >> i & 1 == 1) == (a[i] == b[i])));

        let [p, q] = [(); 2].map(|()| [(); 32].map(|()| rng.pick(&[0, 1, 0x7F, 0x80, 0xFF])));
        let equal = simd.equal_bytes(&p, &q);
        assert!((0..32).all(|i| (equal >> i & 1 == 1) == (p[i] == q[i])));
        for len in 0..=32 {
            let mut other = q;
            other[..len].copy_from_slice(&p[..len]);
            let expected = p.iter().zip(other).take_while(|&(&a, b)| a == b).count();
            assert_eq!(simd.equal_prefix(&p, &other), expected);
        }
    }
}

#[test]
fn every_back_end_computes_the_same() {
    for back_end in BackEnd::available() {
        for_seeds(2000, |rng| dispatch!(Properties(rng), back_end));
    }
}

struct TypeName;

impl Kernel for TypeName {
    type Output = String;

    fn run(self, simd: impl Simd) -> String {
        std::any::type_name_of_val(&simd).to_lowercase()
    }
}

#[test]
fn a_kernel_runs_on_the_back_end_that_is_named() {
    for back_end in BackEnd::available() {
        let found = BackEnd::named(back_end.name()).unwrap();
        assert!(dispatch!(TypeName, found).contains(back_end.name()));
    }
    assert!(BackEnd::named("mmx").is_none());
    let is_arm64 = cfg!(all(target_arch = "aarch64", target_endian = "little"));
    assert_eq!(BackEnd::named("neon").is_some(), is_arm64);

    let asked = std::env::var(BackEnd::VARIABLE).ok().and_then(|name| BackEnd::named(&name));
    let expected = asked.or(BackEnd::available().next()).unwrap();
    assert!(dispatch!(TypeName).contains(expected.name()));
}

#[test]
fn pages_are_zeroed_and_have_the_length_asked_for() {
    for len in [0, 1, 1000, (1 << 18) - 1, 1 << 18, (1 << 20) + 3] {
        let mut pages = Pages::<u32>::zeroed(len).unwrap();
        assert_eq!(pages.len(), len);
        assert!(pages.iter().all(|&item| item == 0));
        pages.fill(7);
        for index in [0, len, usize::MAX] {
            prefetch(&pages, index);
            prefetch_far(&pages, index);
        }
        assert!(pages.iter().all(|&item| item == 7));
    }
}

#[test]
fn an_impossible_allocation_is_an_error() {
    assert_eq!(Pages::<u8>::zeroed(usize::MAX).unwrap_err().bytes, usize::MAX as u64);
    assert!(Pages::<u64>::zeroed(usize::MAX / 4).is_err());
}
