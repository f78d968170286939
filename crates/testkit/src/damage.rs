//! The small ways in which a file can be damaged.

/// Every proper prefix of `file`, named `cutN`, and every copy with one bit flipped, named `flipN`.
pub fn damaged_copies(file: &[u8]) -> impl Iterator<Item = (String, Vec<u8>)> {
    let cuts = (0..file.len()).map(|len| (format!("cut{len}"), file[..len].to_vec()));
    cuts.chain((0..8 * file.len()).map(|bit| {
        let mut flipped = file.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        (format!("flip{bit}"), flipped)
    }))
}
