//! One way to call both libraries.

use std::fmt::Debug;

use liblzma as _;
pub(crate) use lzmakit_liblzma::*;
use lzmakit_testkit::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Library {
    Ours,
    Real,
}

pub(crate) const BOTH: [Library; 2] = [Library::Ours, Library::Real];

/// Calls a C function of either library.
macro_rules! c {
    ($library:expr, $name:ident($($argument:expr),*)) => {{
        mod real {
            unsafe extern "C" {
                pub(super) fn $name();
            }
        }
        let ours: unsafe extern "C" fn($(c!(@any $argument)),*) -> _ = lzmakit_liblzma::$name;
        let function = $crate::library::choose($library, ours, real::$name);
        // SAFETY: the tests pass pointers as liblzma's headers ask for them.
        unsafe { function($($argument),*) }
    }};
    (@any $argument:expr) => { _ };
}

pub(crate) fn choose<F: Copy>(library: Library, ours: F, real: unsafe extern "C" fn()) -> F {
    // SAFETY: both are pointers to functions, and the real one has the same signature.
    if library == Library::Ours { ours } else { unsafe { std::mem::transmute_copy(&real) } }
}

/// A C struct as `= {0}` gives it.
pub(crate) fn zeroed<T: Copy>() -> T {
    // SAFETY: the tests use this only for structs of integers and pointers.
    unsafe { std::mem::zeroed() }
}

/// Runs `calls` on each library with the same random numbers, and asserts the same result.
#[track_caller]
pub(crate) fn same<T: Debug + PartialEq>(
    rng: &mut Rng,
    mut calls: impl FnMut(Library, &mut Rng) -> T,
) -> T {
    let seed = rng.bits();
    let [ours, real] = BOTH.map(|library| calls(library, &mut Rng::new(seed)));
    assert_eq!(ours, real, "ours is on the left");
    ours
}

/// A number of any magnitude, often next to a limit.
pub(crate) fn any_size(rng: &mut Rng) -> u64 {
    let limit = rng.pick(&[0, 1 << 34, LZMA_VLI_MAX, LZMA_VLI_MAX / 2]);
    match rng.within(0..=7) {
        0 => limit.wrapping_add(rng.within(0..=16) as u64).wrapping_sub(8),
        1 => rng.bits() >> rng.within(0..=63),
        _ => rng.size(1 << 20) as u64,
    }
}

/// Changes one to three bytes, or cuts the end off.
pub(crate) fn damage(rng: &mut Rng, bytes: &mut Vec<u8>) {
    if bytes.is_empty() {
        return;
    }
    for _ in 0..rng.size(3) {
        // Headers and trailers have the most rules.
        let from_edge = rng.size(bytes.len()) - 1;
        let place = if rng.one_in(2) { from_edge } else { bytes.len() - 1 - from_edge };
        match rng.within(0..=5) {
            0 => return bytes.truncate(place),
            1 => bytes[place] = rng.bits() as u8,
            _ => bytes[place] ^= 1 << rng.within(0..=7),
        }
    }
}

pub(crate) struct Stream {
    pub(crate) library: Library,
    pub(crate) raw: lzma_stream,
    pub(crate) output: Vec<u8>,
}

impl Stream {
    pub(crate) fn new(library: Library) -> Self {
        Self { library, raw: zeroed(), output: Vec::new() }
    }

    /// One call of `lzma_code`. What it reads is taken off `input`.
    pub(crate) fn call(&mut self, input: &mut &[u8], room: usize, action: lzma_action) -> lzma_ret {
        let (filled, before) = (self.output.len(), self.raw);
        self.output.resize(filled + room, 0);
        (self.raw.next_in, self.raw.avail_in) = (input.as_ptr(), input.len());
        (self.raw.next_out, self.raw.avail_out) = (self.output[filled..].as_mut_ptr(), room);
        let code = c!(self.library, lzma_code(&mut self.raw, action));

        let (read, written) = (input.len() - self.raw.avail_in, room - self.raw.avail_out);
        *input = &input[read..];
        self.output.truncate(filled + written);
        assert_eq!(self.raw.next_in, input.as_ptr());
        assert_eq!(self.raw.next_out.cast_const(), self.output.as_ptr_range().end);
        assert_eq!(self.raw.total_in, before.total_in + read as u64);
        assert_eq!(self.raw.total_out, before.total_out + written as u64);
        code
    }

    /// Repeats `action` until it is complete or fails. `LZMA_RUN` is complete with its input.
    pub(crate) fn complete(
        &mut self,
        mut input: &[u8],
        room: usize,
        action: lzma_action,
    ) -> lzma_ret {
        loop {
            match self.call(&mut input, room, action) {
                LZMA_OK if action != LZMA_RUN || !input.is_empty() => {}
                code => return code,
            }
        }
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        c!(self.library, lzma_end(&mut self.raw));
        assert!(self.raw.internal.is_null());
    }
}
