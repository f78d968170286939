//! Packs a directory, by default this crate's sources, as .tar.xz on all cores, and lists it.

use std::io;

use lzmakit::{read::XzDecoder, write::XzEncoder};

fn main() -> io::Result<()> {
    let sources = concat!(env!("CARGO_MANIFEST_DIR"), "/src");
    let directory = std::env::args_os().nth(1).unwrap_or(sources.into());

    let mut builder = tar::Builder::new(XzEncoder::new_parallel(Vec::new(), 6));
    builder.append_dir_all(".", directory)?;
    let file = builder.into_inner()?.finish()?;

    let mut archive = tar::Archive::new(XzDecoder::new_parallel(&file[..]));
    for entry in archive.entries()? {
        let entry = entry?;
        println!("{:>9} {:?}", entry.size(), entry.path()?);
    }
    // tar stops before the end of the stream, and the last check is verified only there.
    let mut decoder = archive.into_inner();
    io::copy(&mut decoder, &mut io::sink())?;
    println!("{} bytes of tar in {} bytes of xz", decoder.total_out(), file.len());
    Ok(())
}
