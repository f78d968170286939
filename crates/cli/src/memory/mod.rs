//! How much memory there is, and how much of it threads may take.

#[cfg(any(target_os = "linux", target_os = "android"))]
mod cgroup;
mod rlimit;

use std::sync::LazyLock;

use lzmakit::Threads;

const MIB: u64 = 1 << 20;

/// The address space that a thread takes beyond what a coder states: a 2 MiB stack, as much for a
/// helper, and up to 4 MiB to align each of a few tables to huge pages.
const ADDRESS_SPACE_PER_THREAD: u64 = 16 * MIB;

/// In bytes.
#[cfg(any(target_os = "linux", target_os = "android"))]
pub fn physical_memory() -> u64 {
    let info = rustix::system::sysinfo();
    #[allow(clippy::useless_conversion, reason = "the field is 32 bits wide on some targets")]
    u64::from(info.totalram).saturating_mul(info.mem_unit.into())
}

/// In bytes.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub fn physical_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    // If the system does not tell, assume that it is small.
    system.total_memory().max(128 * MIB)
}

/// The memory that threads may take when the user has set no limit: a quarter of the RAM, or of
/// what the container has left, since other programs share those. It only lowers the thread count.
pub fn threading_budget() -> u64 {
    (physical_memory().min(container_room()) / 4).min(threading_ceiling())
}

/// The memory that threads may take whatever the user has asked for. With more, the system would
/// refuse an allocation or kill the process.
pub fn threading_ceiling() -> u64 {
    let address_space = if usize::BITS > 32 { u64::MAX } else { 1400 * MIB };
    // The other half is for `ADDRESS_SPACE_PER_THREAD`.
    let by_rlimit = rlimit::room().map_or(u64::MAX, |room| room / 2);
    // The rest is for the page cache, which the container is charged for too.
    let by_container = container_room() / 4 * 3;
    address_space.min(by_rlimit).min(by_container).max(1)
}

/// As many of the `wanted` threads as `ulimit -v` and `ulimit -d` leave room for.
pub fn affordable_threads(wanted: Threads) -> Threads {
    let Some(room) = rlimit::room() else { return wanted };
    let count = usize::try_from(room / 2 / ADDRESS_SPACE_PER_THREAD).unwrap_or(usize::MAX);
    wanted.min(Threads::new(count.max(1)))
}

/// Whether `ulimit -v` or `ulimit -d` is set, so that even an idle thread can make work fail.
pub fn is_address_space_limited() -> bool {
    rlimit::room().is_some()
}

/// What the memory limits of the process's cgroups left when first asked.
fn container_room() -> u64 {
    static ROOM: LazyLock<u64> = LazyLock::new(|| {
        #[cfg(any(target_os = "linux", target_os = "android"))]
        if let Some(room) = cgroup::room(std::path::Path::new("/")) {
            return room;
        }
        u64::MAX
    });
    *ROOM
}
