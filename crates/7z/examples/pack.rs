//! Packs files into a new archive, verifies it and lists it: `pack NEW.7z FILE...`

use std::error::Error;
use std::fs::{self, File};

use lzmakit_7z::{
    Archive, ArchiveOptions, ArchiveWriter, DiskEntry, ExtractOptions, NewEntry, Threads,
    WriterOptions, entry_name,
};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let path = arguments.next().ok_or("usage: pack NEW.7z FILE...")?;
    let mut files = Vec::new();
    for file in arguments {
        let entry = NewEntry::from_metadata(entry_name(&file), &fs::symlink_metadata(&file)?);
        files.push(DiskEntry::new(entry, file));
    }

    let options = WriterOptions::default().with_threads(Threads::available());
    let mut writer = ArchiveWriter::new(File::create_new(&path)?, &options)?;
    for left_out in writer.add_files(files)? {
        eprintln!("left out {left_out}");
    }
    writer.finish()?;

    let archive = Archive::open(&path, &ArchiveOptions::new())?;
    let verified = archive.test(&ExtractOptions::new())?.into_result()?;
    for entry in archive.entries() {
        println!("{:>12}  {:<20}  {:?}", entry.size(), entry.methods(), entry.name());
    }
    println!("{} bytes in {}", verified.size(), archive.range().end);
    Ok(())
}
