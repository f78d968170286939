//! Prints the three checks of standard input.

use std::io::{self, BufRead};

use lzmakit_checks::{Crc32, Crc64, Sha256};

fn main() -> io::Result<()> {
    let (mut crc32, mut crc64, mut sha256) = (Crc32::new(), Crc64::new(), Sha256::new());
    let mut input = io::stdin().lock();
    while let bytes @ [_, ..] = input.fill_buf()? {
        crc32.update(bytes);
        crc64.update(bytes);
        sha256.update(bytes);
        let count = bytes.len();
        input.consume(count);
    }
    println!("CRC32   {:08x}", crc32.finish());
    println!("CRC64   {:016x}", crc64.finish());
    println!("SHA-256 {}", sha256.finish().map(|byte| format!("{byte:02x}")).concat());
    Ok(())
}
