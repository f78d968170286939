//! Sums random places of a large table, asking for each some steps before it is needed.

use lzmakit_arch::{OutOfMemory, Pages, prefetch_far};

const BITS: u32 = 22;

fn main() -> Result<(), OutOfMemory> {
    let mut table = Pages::<u32>::zeroed(1 << BITS)?;
    table.iter_mut().zip(0..).for_each(|(entry, value)| *entry = value);
    let place = |step: u32| (step.wrapping_mul(0x9E37_79B1) >> (32 - BITS)) as usize;
    let mut sum = 0;
    for step in 0..1_000_000 {
        prefetch_far(&table, place(step + 64));
        sum += u64::from(table[place(step)]);
    }
    println!("{sum}");
    Ok(())
}
