//! The cores and the memory of this computer, asked for only when needed.

use std::sync::LazyLock;

use lzmakit::Threads;

use crate::report::{MIB, mebibytes};
use crate::settings::{MemoryLimits, Settings};

pub(crate) fn cores() -> Threads {
    static CORES: LazyLock<Threads> = LazyLock::new(Threads::available);
    *CORES
}

#[cfg(any(target_os = "linux", target_os = "android"))]
pub(crate) fn physical_memory() -> u64 {
    let info = rustix::system::sysinfo();
    #[allow(clippy::useless_conversion, reason = "the field is 32 bits wide on some targets")]
    u64::from(info.totalram).saturating_mul(info.mem_unit.into())
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub(crate) fn physical_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    // A system that does not tell is taken to be small.
    system.total_memory().max(128 * MIB)
}

/// The memory that threads may take when the user has set no limit: a quarter of what there is.
/// It only ever lowers the thread count.
pub(crate) fn threading_budget() -> u64 {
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

/// The memory above which a decoder uses fewer threads.
pub(crate) fn decoding_budget(limits: MemoryLimits) -> u64 {
    let budget = limits.threaded_decompress.unwrap_or_else(threading_budget);
    budget.min(limits.decompress.unwrap_or(u64::MAX))
}

/// The text of `--info-memory`, in xz's layout.
pub(crate) fn describe(settings: &Settings) -> String {
    let (memory, cores) = (physical_memory(), cores().get());
    let limits = [
        ("Compression:", settings.memory.compress.unwrap_or(0)),
        ("Decompression:", settings.memory.decompress.unwrap_or(0)),
        ("Multi-threaded decompression:", decoding_budget(settings.memory)),
        ("Default for -T0:", threading_budget()),
    ];
    if settings.robot {
        let limits = limits.map(|(_, bytes)| bytes.to_string()).join("\t");
        return format!("{memory}\t{limits}\t{cores}\n");
    }
    let row = |label: &str, value: String| format!("  {label:32}  {value}\n");
    let amount = |bytes| match bytes {
        0 | u64::MAX => "Disabled".to_owned(),
        _ => format!("{} MiB ({bytes} B)", mebibytes(bytes)),
    };
    format!(
        "Hardware information:\n{}{}\nMemory usage limits:\n{}",
        row("Amount of physical memory (RAM):", amount(memory)),
        row("Number of processor threads:", cores.to_string()),
        limits.map(|(label, bytes)| row(label, amount(bytes))).concat(),
    )
}
