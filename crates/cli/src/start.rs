//! The first step of both programs.

use crate::signals;

/// Sets up signals and the allocator. Call it first in `main`, before there is another thread.
pub fn prepare_process() {
    signals::install();
    #[cfg(unix)]
    if crate::memory::is_address_space_limited() {
        lzmakit_arch::process::save_address_space();
    }
}
