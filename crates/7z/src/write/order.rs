//! The order of files that puts similar ones together.
//!
//! Files of one extension are usually the most alike. But in some trees neighbours are, whatever
//! their extensions, and then parting them costs much. A trial on samples tells which it is.

use std::fs::File;
use std::io::Read;

use lzmakit_lzma_core::Level;
use lzmakit_lzma2::Lzma2Encoder;
use lzmakit_stream::encode_to_vec;

use super::{DiskEntry, NewEntry, WriterOptions};
use crate::EntryKind;

/// A larger file finds most of its matches within itself, so its neighbours matter little.
const LARGEST_SAMPLED: u64 = 32 << 10;
const FEWEST_FOR_TRIAL: usize = 32;
/// The sample is this many runs of neighbours, and about a sixteenth of the small files.
const RUNS: usize = 8;
const MAX_RUN_FILES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Name,
    Extension,
}

/// Entries without data come first, directories before their contents.
pub(super) fn sort(files: &mut [DiskEntry], options: &WriterOptions) {
    let has_data = |it: &NewEntry| it.takes_data() && it.size_hint != Some(0);
    files.sort_by(|a, b| {
        (has_data(&a.entry), a.entry.name()).cmp(&(has_data(&b.entry), b.entry.name()))
    });
    let first_with_data = files.partition_point(|file| !has_data(&file.entry));
    let files = &mut files[first_with_data..];
    let order = match (options.order, options.window_size()) {
        _ if options.splits_by_extension => Order::Extension,
        (Some(order), _) => order,
        (None, None) => Order::Name,
        (None, _) => trial(files).unwrap_or(Order::Extension),
    };
    if order == Order::Extension {
        files.sort_by_cached_key(extension);
    }
}

fn extension(file: &DiskEntry) -> String {
    file.entry.extension().to_ascii_lowercase()
}

/// The better order for `files`, which stand by name; `None` if there is too little to tell.
fn trial(files: &[DiskEntry]) -> Option<Order> {
    let mut sample = sample(files)?;
    let compressed_size = |sample: &[(&DiskEntry, Vec<u8>)]| {
        let joined = sample.iter().map(|(_, data)| &data[..]).collect::<Vec<_>>().concat();
        let mut encoder = Lzma2Encoder::new(&Level::new(1).ok()?.into()).ok()?;
        Some(encode_to_vec(&mut encoder, &joined).ok()?.len())
    };
    let by_name = compressed_size(&sample)?;
    sample.sort_by_cached_key(|(file, _)| extension(file));
    // The sample holds only neighbours, so it understates what the order by extension gains from
    // distant files. The order by name is taken only if it is over 1% smaller.
    let wins_clearly = by_name + by_name / 100 < compressed_size(&sample)?;
    Some(if wins_clearly { Order::Name } else { Order::Extension })
}

fn sample(files: &[DiskEntry]) -> Option<Vec<(&DiskEntry, Vec<u8>)>> {
    let size = |file: &DiskEntry| file.entry.size_hint.unwrap_or(u64::MAX);
    let is_small =
        |file: &&DiskEntry| file.entry.kind() == EntryKind::File && size(file) <= LARGEST_SAMPLED;
    let small: Vec<_> = files.iter().filter(is_small).collect();
    if small.len() < FEWEST_FOR_TRIAL || small.iter().map(|it| it.entry.extension()).is_sorted() {
        return None;
    }
    let total: u64 = small.iter().map(|file| size(file)).sum();
    let run_size = (total / (16 * RUNS as u64)).clamp(8 << 10, 64 << 10);
    let mut sample = Vec::new();
    for run in small.chunks(small.len().div_ceil(RUNS)) {
        let mut left = run_size;
        for &file in run.iter().take(MAX_RUN_FILES) {
            let mut data = Vec::new();
            // A file that cannot be read is reported when its turn comes.
            let _ = File::open(&file.path).and_then(|it| it.take(left).read_to_end(&mut data));
            left -= data.len() as u64;
            sample.push((file, data));
            if left == 0 {
                break;
            }
        }
    }
    Some(sample)
}
