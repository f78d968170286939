//! Compiling a hot loop once for each back end, and running the right copy.

use crate::Simd;

/// A hot loop. [`dispatch!`](crate::dispatch) runs it.
pub trait Kernel {
    /// What the loop returns.
    type Output;

    /// False for a loop that gains only from the scalar instructions that come with AVX2. It then
    /// gets no copy for SSE4 or NEON.
    const USES_VECTORS: bool = true;

    /// The loop. Only what is inlined into it gets the newer instructions, so mark it and all
    /// that it calls `#[inline(always)]`.
    fn run(self, simd: impl Simd) -> Self::Output;
}

/// Runs a [`Kernel`] on the [chosen](crate::BackEnd::chosen) back end, or on the one given.
///
/// It is a macro so that each copy of the loop is a function inside the caller. A profile then
/// names it for both, as in `Parser::parse::avx2`.
#[doc(hidden)]
#[macro_export]
macro_rules! dispatch {
    ($kernel:expr) => {
        $crate::dispatch!($kernel, $crate::BackEnd::chosen())
    };
    ($kernel:expr, $back_end:expr) => {{
        #[inline(never)]
        fn portable<K: $crate::Kernel>(kernel: K) -> K::Output {
            kernel.run($crate::Portable)
        }
        $crate::run_on_back_end!($kernel, $back_end, portable)
    }};
}

// A `cfg` inside a macro would test the features of the crate that calls it. So the part of
// `dispatch!` that differs between targets is defined once for each.

#[cfg(all(target_arch = "x86_64", feature = "std"))]
#[doc(hidden)]
#[macro_export]
macro_rules! run_on_back_end {
    ($kernel:expr, $back_end:expr, $portable:ident) => {{
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn avx2<K: $crate::Kernel>(kernel: K, simd: $crate::Avx2) -> K::Output {
            kernel.run(simd)
        }
        #[target_feature(enable = "sse4.1,popcnt")]
        fn sse4<K: $crate::Kernel>(kernel: K, simd: $crate::Sse4) -> K::Output {
            kernel.run(simd)
        }
        #[inline(always)]
        fn run<K: $crate::Kernel>(kernel: K, back_end: $crate::BackEnd) -> K::Output {
            match back_end {
                // SAFETY: `simd` proves that the processor has the features that `avx2` enables.
                $crate::BackEnd::Avx2(simd) => unsafe { avx2(kernel, simd) },
                // SAFETY: `simd` proves that the processor has the features that `sse4` enables.
                $crate::BackEnd::Sse4(simd) if K::USES_VECTORS => unsafe { sse4(kernel, simd) },
                _ => $portable(kernel),
            }
        }
        run($kernel, $back_end)
    }};
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[doc(hidden)]
#[macro_export]
macro_rules! run_on_back_end {
    ($kernel:expr, $back_end:expr, $portable:ident) => {{
        #[inline(never)]
        fn neon<K: $crate::Kernel>(kernel: K, simd: $crate::Neon) -> K::Output {
            kernel.run(simd)
        }
        #[inline(always)]
        fn run<K: $crate::Kernel>(kernel: K, back_end: $crate::BackEnd) -> K::Output {
            match back_end {
                $crate::BackEnd::Neon(simd) if K::USES_VECTORS => neon(kernel, simd),
                _ => $portable(kernel),
            }
        }
        run($kernel, $back_end)
    }};
}

#[cfg(not(any(
    all(target_arch = "x86_64", feature = "std"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
)))]
#[doc(hidden)]
#[macro_export]
macro_rules! run_on_back_end {
    ($kernel:expr, $back_end:expr, $portable:ident) => {{
        let $crate::BackEnd::Portable = $back_end;
        $portable($kernel)
    }};
}
