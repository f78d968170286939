//! Counts the bytes of a file that each branch filter rewrites; by default, of this program.

use std::{env, error::Error, fs};

use lzmakit_filters::{Architecture, Filter};

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).map_or_else(env::current_exe, |path| Ok(path.into()))?;
    let original = fs::read(path)?;
    for filter in Architecture::ALL.map(Filter::from) {
        let mut filtered = original.clone();
        filter.encode(&mut filtered)?;
        let changed = original.iter().zip(&filtered).filter(|(old, new)| old != new).count();
        println!("{changed:>10} {filter}");
    }
    Ok(())
}
