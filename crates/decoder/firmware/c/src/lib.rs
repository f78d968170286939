//! The functions of `unpack.h`. For another format, check or filter, change [`Format`].

#![no_std]

use core::mem::MaybeUninit;
use core::slice;

use lzmakit_decoder::{Decode, Decoder, ErrorKind, Input, Status, Stream, Xz};

type Format = Xz;
const FORMAT: Format = Xz::new().with_single_stream();
const LC_LP: u32 = 3;

/// All zero bits, so that it costs no flash. An `Option` of the stream would not be.
struct State {
    is_started: bool,
    stream: MaybeUninit<Stream<'static, Format, LC_LP>>,
}

static mut STATE: State = State { is_started: false, stream: MaybeUninit::zeroed() };
static mut DECODER: Decoder<Format, LC_LP> = Decoder::new();

#[unsafe(export_name = "unpack_state_size")]
static STATE_SIZE: usize = size_of::<State>() + size_of::<Decoder<Format, LC_LP>>();

#[repr(i32)]
pub enum Code {
    Done = 0,
    NeedsInput = 1,
    NeedsOutput = 2,
    BadData = -1,
    Unsupported = -2,
    NoMemory = -3,
    NotStarted = -4,
}

#[repr(C)]
pub struct Buffers {
    input: *const u8,
    input_size: usize,
    output: *mut u8,
    output_size: usize,
    written: usize,
}

/// # Safety
/// The caller keeps the rules in `unpack.h`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unpack_start(window: *mut u8, window_size: usize) {
    let (state, decoder) = (&raw mut STATE, &raw mut DECODER);
    // SAFETY: calls never overlap, and the stream that borrowed the decoder before is replaced.
    let (state, decoder, window) =
        unsafe { (&mut *state, &mut *decoder, bytes_mut(window, window_size)) };
    state.stream.write(decoder.stream(FORMAT, window));
    state.is_started = true;
}

/// # Safety
/// The caller keeps the rules in `unpack.h`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn unpack_run(buffers: &mut Buffers, input_ends: bool) -> Code {
    let state = &raw mut STATE;
    // SAFETY: calls never overlap.
    let state = unsafe { &mut *state };
    buffers.written = 0;
    if !state.is_started {
        return Code::NotStarted;
    }
    let Buffers { input, input_size, output, output_size, .. } = *buffers;
    // SAFETY: `unpack_start` has written the stream, and the caller vouches for the buffers.
    let (stream, input, output) = unsafe {
        (state.stream.assume_init_mut(), bytes(input, input_size), bytes_mut(output, output_size))
    };

    let step =
        stream.decode(input, output, if input_ends { Input::Ends } else { Input::Continues });
    buffers.input = buffers.input.wrapping_add(step.read);
    buffers.input_size -= step.read;
    buffers.written = step.written;
    match step.status.map_err(|error| error.kind()) {
        Ok(Status::Done) => Code::Done,
        Ok(Status::NeedsInput) => Code::NeedsInput,
        Ok(Status::NeedsOutput) => Code::NeedsOutput,
        Err(ErrorKind::Unsupported) => Code::Unsupported,
        Err(ErrorKind::MemoryLimit { .. }) => Code::NoMemory,
        Err(_) => Code::BadData,
    }
}

/// C may pass a null pointer for no bytes, but a slice may not hold one.
unsafe fn bytes<'a>(start: *const u8, len: usize) -> &'a [u8] {
    // SAFETY: the caller vouches for `len` bytes at `start`.
    if len == 0 { &[] } else { unsafe { slice::from_raw_parts(start, len) } }
}

unsafe fn bytes_mut<'a>(start: *mut u8, len: usize) -> &'a mut [u8] {
    // SAFETY: the caller vouches for `len` bytes at `start`, which nothing else uses.
    if len == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(start, len) } }
}

/// The language demands one. Nothing calls it, so the linker drops it.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
