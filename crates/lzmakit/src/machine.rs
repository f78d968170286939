//! The machines behind the readers and writers: how each is made, and the box that holds one.

use core::fmt;
use std::boxed::Box;
use std::sync::{Mutex, PoisonError};

use crate::inspect::{AnyDecoder, Findings, Inspect};
use crate::{Decode, Encode, Flush, Input, Result, Step};

/// A machine that is made from options.
pub trait Machine: Inspect + Sized + Send + 'static {
    /// Its options.
    type Options;

    /// Its `new`.
    fn build(options: &Self::Options) -> Result<Self>;

    /// Whether a writer discards what is written after the decoder has stopped. Otherwise it takes
    /// no more bytes, so that the caller can keep them.
    fn ignores_trailing_data(_: &Self::Options) -> bool {
        false
    }
}

/// A decoder whose format says all that it needs to know.
pub trait SelfDescribing: Machine<Options: Default> + Decode {
    /// Whether this is `XzDecoder`, whose `new_multi_decoder` readers detect the format in xz2.
    const IS_XZ: bool = false;

    /// The default options, on every core.
    fn parallel_options() -> Self::Options;
}

macro_rules! machines {
    ($($(#[$cfg:meta])* $machine:ty: $options:ty $(, trailing data ignored unless $wants_it:ident)?;)+) => {$(
        $(#[$cfg])*
        impl Machine for $machine {
            type Options = $options;

            fn build(options: &$options) -> Result<Self> {
                Self::new(options)
            }

            $(fn ignores_trailing_data(options: &$options) -> bool {
                !options.$wants_it()
            })?
        }
    )+};
}

machines! {
    crate::AutoDecoder: crate::AutoDecoderOptions, trailing data ignored unless is_single_stream;
    #[cfg(feature = "xz")]
    crate::xz::XzDecoder: crate::xz::XzDecoderOptions;
    #[cfg(feature = "lzma")]
    crate::lzma::LzmaDecoder: crate::lzma::LzmaDecoderOptions;
    #[cfg(feature = "lzma2")]
    crate::lzma2::Lzma2Decoder: crate::lzma2::Lzma2DecoderOptions;
    #[cfg(feature = "lzip")]
    crate::lzip::LzipDecoder: crate::lzip::LzipDecoderOptions,
        trailing data ignored unless is_single_stream;
    #[cfg(all(feature = "encoder", feature = "xz"))]
    crate::xz::XzEncoder: crate::xz::XzOptions;
    #[cfg(all(feature = "encoder", feature = "lzma"))]
    crate::lzma::LzmaEncoder: crate::lzma::AloneOptions;
    #[cfg(all(feature = "encoder", feature = "lzma2"))]
    crate::lzma2::Lzma2Encoder: crate::LzmaOptions;
    #[cfg(all(feature = "encoder", feature = "lzip"))]
    crate::lzip::LzipEncoder: crate::lzip::LzipOptions;
}

macro_rules! threaded_decoders {
    ($($(#[$cfg:meta])* $machine:ty $(, is_xz: $is_xz:literal)?;)+) => {$(
        $(#[$cfg])*
        impl SelfDescribing for $machine {
            $(const IS_XZ: bool = $is_xz;)?

            fn parallel_options() -> Self::Options {
                Self::Options::default().with_threads(crate::Threads::available())
            }
        }
    )+};
}

threaded_decoders! {
    crate::AutoDecoder;
    #[cfg(feature = "xz")]
    crate::xz::XzDecoder, is_xz: true;
    #[cfg(feature = "lzip")]
    crate::lzip::LzipDecoder;
}

#[cfg(feature = "lzma")]
impl SelfDescribing for crate::lzma::LzmaDecoder {
    fn parallel_options() -> Self::Options {
        Self::Options::default()
    }
}

/// Any machine, or the error that making it gave, which then comes at first use.
///
/// The mutex makes readers and writers `Sync` and unwind-safe, as xz2's are. Coding never locks it.
pub(crate) struct Boxed<T: ?Sized> {
    machine: Result<Mutex<Box<T>>>,
    pub(crate) ignores_trailing_data: bool,
}

pub(crate) type BoxedDecoder = Boxed<dyn AnyDecoder>;
#[cfg(feature = "encoder")]
pub(crate) type BoxedEncoder = Boxed<dyn Encode + Send>;

impl BoxedDecoder {
    pub(crate) fn new(decoder: Result<impl AnyDecoder + 'static>) -> Self {
        Self::holding(decoder.map(|decoder| Box::new(decoder) as _))
    }

    pub(crate) fn build<M: Machine + Decode>(options: &M::Options) -> Self {
        let ignores_trailing_data = M::ignores_trailing_data(options);
        Self { ignores_trailing_data, ..Self::new(M::build(options)) }
    }

    pub(crate) fn findings(&self) -> Findings {
        let Ok(machine) = &self.machine else { return Findings::default() };
        machine.lock().unwrap_or_else(PoisonError::into_inner).findings()
    }
}

#[cfg(feature = "encoder")]
impl BoxedEncoder {
    pub(crate) fn new(encoder: Result<impl Encode + Send + 'static>) -> Self {
        Self::holding(encoder.map(|encoder| Box::new(encoder) as _))
    }
}

impl<T: ?Sized> Boxed<T> {
    pub(crate) fn holding(machine: Result<Box<T>>) -> Self {
        Self { machine: machine.map(Mutex::new), ignores_trailing_data: false }
    }

    /// Reports now the error that would come at first use.
    pub(crate) fn checked(mut self) -> Result<Self> {
        self.get()?;
        Ok(self)
    }

    fn get(&mut self) -> Result<&mut T> {
        let machine = self.machine.as_mut().map_err(|error| *error)?;
        Ok(machine.get_mut().unwrap_or_else(PoisonError::into_inner))
    }

    fn step(&mut self, call: impl FnOnce(&mut T) -> Step) -> Step {
        self.get().map_or_else(|error| Step { read: 0, written: 0, status: Err(error) }, call)
    }
}

impl<T: Decode + ?Sized> Decode for Boxed<T> {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        self.step(|decoder| decoder.decode(input, output, end))
    }

    fn reset(&mut self) {
        self.get().into_iter().for_each(T::reset);
    }
}

impl<T: Encode + ?Sized> Encode for Boxed<T> {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.step(|encoder| encoder.encode(input, output, flush))
    }

    fn reset(&mut self) {
        self.get().into_iter().for_each(T::reset);
    }
}

impl<T: ?Sized> fmt::Debug for Boxed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Machine")
            .field("error", &self.machine.as_ref().err())
            .finish_non_exhaustive()
    }
}
