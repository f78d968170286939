//! The cores and the memory of this computer, asked for only when needed.

use std::sync::LazyLock;

use lzmakit::Threads;
use lzmakit_cli::{physical_memory, threading_budget, threading_ceiling};

use crate::report::mebibytes;
use crate::settings::{MemoryLimits, Settings};

pub(crate) fn cores() -> Threads {
    static CORES: LazyLock<Threads> = LazyLock::new(Threads::available);
    *CORES
}

/// The memory above which a decoder uses fewer threads.
pub(crate) fn decoding_budget(limits: MemoryLimits) -> u64 {
    let budget = limits.threaded_decompress.unwrap_or_else(threading_budget);
    budget.min(limits.decompress.unwrap_or(u64::MAX)).min(threading_ceiling())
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
