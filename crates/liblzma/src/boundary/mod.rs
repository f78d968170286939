//! Where C calls in: the only `unsafe` of this crate. It turns pointers into slices and values,
//! calls the safe code, and turns the results into return codes.
//!
//! Every function here has one contract, that of liblzma's headers: a pointer is null or valid for
//! what the header says is read or written through it.

mod allocator;
mod filters;
pub(crate) mod functions;
mod pointers;
mod stream;

use core::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) use allocator::{Allocator, Array, Owned};

use crate::abi::*;
use crate::coder::Outcome;
use crate::error::Result;

/// Defines C functions. A panic in a body is caught, and returned as a failure.
macro_rules! export {
    ($(fn $name:ident($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block)*) => {$(
        #[doc = concat!("`", stringify!($name), "`, as liblzma's headers describe it.")]
        ///
        /// # Safety
        /// Each pointer must be valid for what those headers say is done with it.
        #[cfg_attr(lzmakit_export, unsafe(no_mangle))]
        #[allow(unused_unsafe, reason = "some functions take no pointer")]
        pub unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
            // SAFETY: a body only follows pointers as far as the caller has vouched for them.
            $crate::boundary::guard(|| unsafe { $body })
        }
    )*};
}

/// As [`export`], for functions that return an `lzma_ret`. Their bodies give a `Result`.
macro_rules! export_with_status {
    ($(fn $name:ident($($argument:ident: $type:ty),* $(,)?) $body:block)*) => {
        $crate::boundary::export!($(
            fn $name($($argument: $type),*) -> $crate::abi::lzma_ret {
                $crate::boundary::status(|| $body)
            }
        )*);
    };
}

use {export, export_with_status};

fn guard<T: Failure>(body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(T::FAILURE)
}

/// What a function with this result type returns after a panic.
trait Failure {
    const FAILURE: Self;
}

macro_rules! failures {
    ($($type:ty => $value:expr),* $(,)?) => {
        $(impl Failure for $type {
            const FAILURE: Self = $value;
        })*
    };
}

failures! {
    () => (),
    lzma_bool => 1,
    lzma_ret => LZMA_PROG_ERROR,
    u64 => u64::MAX,
    usize => 0,
    *const c_char => c"Internal error".as_ptr(),
    *mut lzma_index => core::ptr::null_mut(),
    *mut lzma_index_hash => core::ptr::null_mut(),
}

fn status<T: Success>(body: impl FnOnce() -> Result<T>) -> lzma_ret {
    body().map_or_else(|error| error as lzma_ret, T::code)
}

/// A result that is no error.
trait Success {
    fn code(self) -> lzma_ret;
}

impl Success for () {
    fn code(self) -> lzma_ret {
        LZMA_OK
    }
}

impl Success for Outcome {
    fn code(self) -> lzma_ret {
        match self {
            Self::Unfinished | Self::TimedOut => LZMA_OK,
            Self::End => LZMA_STREAM_END,
            Self::Seek(_) => LZMA_SEEK_NEEDED,
        }
    }
}
