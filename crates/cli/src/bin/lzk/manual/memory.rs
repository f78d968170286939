//! `--info-memory`.

use lzmakit::Threads;
use lzmakit_cli::{physical_memory, threading_budget};

use crate::report::mebibytes;
use crate::settings::Settings;

/// In xz's layout.
pub(super) fn text(settings: &Settings) -> String {
    let (memory, cores) = (physical_memory(), Threads::available().get());
    let limits = [
        ("Compression:", settings.memory.compress.unwrap_or(0)),
        ("Decompression:", settings.memory.decompress.unwrap_or(0)),
        ("Multi-threaded decompression:", settings.decoding_budget()),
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
