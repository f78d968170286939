//! The limits of `ulimit -v` and `ulimit -d`. They count address space, used or not.

use std::sync::LazyLock;

/// The bytes that could still be mapped when this was first called; `None` if there is no limit.
pub(super) fn room() -> Option<u64> {
    static ROOM: LazyLock<Option<u64>> = LazyLock::new(measure_room);
    *ROOM
}

#[cfg(all(unix, not(target_os = "openbsd")))]
fn measure_room() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};

    /// The program, its libraries and its buffers map less than this on x86-64 Linux.
    const MAPPED_AT_START: u64 = 16 << 20;

    let limits = [Resource::Data, Resource::As].map(|resource| getrlimit(resource).current);
    Some(limits.into_iter().flatten().min()?.saturating_sub(MAPPED_AT_START))
}

#[cfg(not(all(unix, not(target_os = "openbsd"))))]
fn measure_room() -> Option<u64> {
    None
}
