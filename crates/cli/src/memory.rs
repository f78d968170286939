//! The memory of this computer.

const MIB: u64 = 1 << 20;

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
    // A system that does not tell is taken to be small.
    system.total_memory().max(128 * MIB)
}

/// The memory that threads may take when the user has set no limit: a quarter of what there is.
/// It only ever lowers the thread count.
pub fn threading_budget() -> u64 {
    let address_space = if usize::BITS > 32 { u64::MAX } else { 1400 * MIB };
    (physical_memory() / 4).min(address_space).min(process_allowance())
}

/// What `ulimit -d` and `ulimit -v` leave after room for code and stacks.
fn process_allowance() -> u64 {
    #[cfg(all(unix, not(target_os = "openbsd")))]
    {
        use rustix::process::{Resource, getrlimit};
        let caps = [Resource::Data, Resource::As].map(|resource| getrlimit(resource).current);
        if let Some(cap) = caps.into_iter().flatten().min() {
            return cap.saturating_sub(64 * MIB).max(1);
        }
    }
    u64::MAX
}
