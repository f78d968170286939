//! The same properties on the portable back end and on the one that this processor gets.

use lzmakit_arch::{Kernel, Pages, Portable, Simd, dispatch, prefetch, prefetch_far};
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
    }
}

#[test]
fn every_back_end_computes_the_same() {
    for_seeds(2000, |rng| {
        Properties(rng).run(Portable);
        dispatch(Properties(rng));
    });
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
