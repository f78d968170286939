//! The least that stands in for a board: start-up, statics, and two files on the host that play
//! the download and the flash. A real project has `cortex-m-rt`, `static_cell` and its drivers
//! here. All the `unsafe` that bare metal takes is in this file, and none is for the decoder.

use core::arch::{asm, global_asm};
use core::cell::UnsafeCell;
use core::ffi::CStr;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lzmakit_decoder::{ErrorKind, Result};

/// A static that hands out its one mutable reference.
pub struct Static<T> {
    is_taken: AtomicBool,
    value: UnsafeCell<T>,
}

// SAFETY: the value is reached only through `take`, which succeeds once.
unsafe impl<T: Send> Sync for Static<T> {}

impl<T> Static<T> {
    pub const fn new(value: T) -> Self {
        Self { is_taken: AtomicBool::new(false), value: UnsafeCell::new(value) }
    }

    #[allow(clippy::mut_from_ref)]
    pub fn take(&'static self) -> &'static mut T {
        if self.is_taken.swap(true, Relaxed) {
            exit(Outcome::Bug);
        }
        // SAFETY: this is the first and only time.
        unsafe { &mut *self.value.get() }
    }
}

/// The host's files `input` and `output`.
pub struct Board {
    input: usize,
    output: usize,
}

impl Board {
    /// Fills `buffer` with input, and returns the part that there was input for.
    pub fn receive<'a>(&self, buffer: &'a mut [u8]) -> &'a [u8] {
        let unfilled = host(Call::Read, [self.input, buffer.as_mut_ptr() as usize, buffer.len()]);
        buffer.get(..buffer.len() - unfilled).unwrap_or_default()
    }

    /// Appends the first `count` of `bytes` to the output.
    pub fn program(&self, bytes: &[u8], count: usize) {
        host(Call::Write, [self.output, bytes.as_ptr() as usize, count.min(bytes.len())]);
    }
}

/// Makes `$unpack`, a `fn(&Board) -> Result<()>`, the whole program. `$decoder` is the type of its
/// state, whose size is reported.
#[macro_export]
macro_rules! program {
    ($unpack:path, $decoder:ty) => {
        #[unsafe(no_mangle)]
        extern "C" fn main() -> ! {
            $crate::run($unpack, size_of::<$decoder>())
        }
    };
}

/// The exit status of the emulator.
#[derive(Clone, Copy)]
enum Outcome {
    Decoded = 0,
    BadData = 2,
    TooLittleMemory = 3,
    Bug = 4,
}

/// Runs `unpack`, and leaves what it took in the file `report`: the bytes of stack and of state,
/// and the ticks of the board's clock.
#[inline(always)]
pub fn run(unpack: fn(&Board) -> Result<()>, state_size: usize) -> ! {
    const PAINT: u32 = 0xC5C5_C5C5;
    const PAINTED_WORDS: usize = 16 << 10;
    /// The board's counter of a 25 MHz clock.
    const COUNTER: *const usize = 0x4002_8018 as _;

    let board = Board { input: open(c"input", READ), output: open(c"output", WRITE) };
    let top: *mut u32;
    // SAFETY: the words below the stack pointer are free RAM, since no interrupt is enabled.
    // Nothing is called between reading the pointer and painting, or while looking at the paint.
    // The counter is a register of this board, and reading it has no effect.
    let (result, stack_size, ticks) = unsafe {
        asm!("mov {}, sp", out(reg) top);
        for depth in 1..PAINTED_WORDS {
            top.wrapping_sub(depth).write_volatile(PAINT);
        }
        let start = COUNTER.read_volatile();
        let result = core::hint::black_box(unpack)(&board);
        let ticks = COUNTER.read_volatile().wrapping_sub(start);
        let mut depth = PAINTED_WORDS - 1;
        while depth > 0 && top.wrapping_sub(depth).read_volatile() == PAINT {
            depth -= 1;
        }
        (result, depth * 4, ticks)
    };

    let report = [stack_size, state_size, ticks];
    host(Call::Write, [open(c"report", WRITE), report.as_ptr() as usize, size_of_val(&report)]);
    exit(match result.map_err(|error| error.kind()) {
        Ok(()) => Outcome::Decoded,
        Err(ErrorKind::MemoryLimit { .. }) => Outcome::TooLittleMemory,
        Err(_) => Outcome::BadData,
    })
}

global_asm!(
    ".global reset",
    ".thumb_func",
    "reset:",
    "    ldr r0, =bss_start",
    "    ldr r1, =bss_end",
    "    movs r2, #0",
    "0:  cmp r0, r1",
    "    bhs main",
    "    stm r0!, {{r2}}",
    "    b 0b",
);

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(Outcome::Bug)
}

/// The calls of Arm's semihosting.
enum Call {
    Open = 0x01,
    Write = 0x05,
    Read = 0x06,
    Exit = 0x20,
}

const READ: usize = 1;
const WRITE: usize = 5;

fn open(name: &CStr, mode: usize) -> usize {
    host(Call::Open, [name.as_ptr() as usize, mode, name.count_bytes()])
}

fn exit(outcome: Outcome) -> ! {
    const APPLICATION_EXIT: usize = 0x20026;
    loop {
        host(Call::Exit, [APPLICATION_EXIT, outcome as usize, 0]);
    }
}

#[inline(always)]
fn host(call: Call, arguments: [usize; 3]) -> usize {
    let result;
    // SAFETY: every caller in this file passes the address and length of a buffer that it borrows.
    unsafe { asm!("bkpt 0xAB", inout("r0") call as usize => result, in("r1") &arguments) };
    result
}
