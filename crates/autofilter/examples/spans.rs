//! Prints the filters that a file would get: `cargo run --release -p lzmakit-autofilter --example spans -- FILE`.

use lzmakit_lzma_core::LzmaOptions;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let data = std::fs::read(std::env::args_os().nth(1).ok_or("usage: spans FILE")?)?;
    let mut start = 0;
    for span in lzmakit_autofilter::plan(&data, &LzmaOptions::default()) {
        let filter = span.filter().map_or("no filter".into(), |filter| filter.to_string());
        println!("{start:>12} {:>12}  {filter}", span.size());
        start += span.size();
    }
    Ok(())
}
