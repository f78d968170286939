//! The name and the type of the archive to write.

use std::path::{Path, PathBuf};

use lzmakit_7z::{Archive, ErrorKind};

use crate::arguments::{AddsExtension, ArchiveType, Arguments, Dialect};
use crate::open::with_suffix;
use crate::outcome::Failure;

/// Under these, 7z writes another format, or refuses because it only reads that one.
const FOREIGN_EXTENSIONS: &str = "\
    zip z01 zipx jar xpi odt ods docx xlsx epub ipa apk appx tar ova wim swm esd ppkg \
    gz gzip tgz tpz bz2 bzip2 tbz2 tbz zst tzst z taz iso cab arj lzh lha cpio rpm deb dmg \
    sha256 sha512 sha384 sha224 sha512-224 sha512-256 sha3-224 sha3-256 sha3-384 sha3-512 \
    sha1 sha2 sha3 sha md5 blake2s blake2b blake2sp xxh64 crc32 crc64 cksum asc";

pub(super) fn archive_type(arguments: &Arguments, named: &Path) -> Result<ArchiveType, Failure> {
    let extension = named.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match arguments.archive_type.or(ArchiveType::named(&extension)) {
        Some(found) => Ok(found),
        None if FOREIGN_EXTENSIONS.split_whitespace().any(|it| it == extension) => {
            let why = format!(
                "the format .{extension} is not written; -t7z writes a .7z under this name"
            );
            Err(Failure::usage(format!("{}: {why}", named.display())))
        }
        None => Ok(ArchiveType::SevenZip),
    }
}

/// The path for the name that the user gave.
pub(super) fn path(
    arguments: &Arguments,
    named: &Path,
    archive_type: ArchiveType,
) -> Result<PathBuf, Failure> {
    let extension = match archive_type {
        ArchiveType::SevenZip if arguments.packing.stub.is_some() => {
            std::env::consts::EXE_SUFFIX.to_owned()
        }
        ArchiveType::SevenZip => ".7z".to_owned(),
        ArchiveType::SingleStream(format) => format!(".{}", format.extension()),
    };
    let file_name = named.file_name().unwrap_or_default().as_encoded_bytes();
    let path = match arguments.packing.adds_extension {
        AddsExtension::Never => named.to_owned(),
        AddsExtension::Always => with_suffix(named, &extension),
        // A last dot asks for no extension at all.
        AddsExtension::IfMissing if file_name.ends_with(b".") => named.with_extension(""),
        AddsExtension::IfMissing if file_name.contains(&b'.') || is_archive(arguments, named) => {
            named.to_owned()
        }
        AddsExtension::IfMissing => with_suffix(named, &extension),
    };
    if !arguments.packing.volume_sizes.is_empty() {
        let taken = [path.clone(), with_suffix(&path, ".001")].into_iter().find(|it| it.exists());
        taken.map_or(Ok(()), |it| {
            Err(Failure::at(&it, "it exists, and -v only makes new archives"))
        })?;
    }
    Ok(path)
}

/// Whether a name without an extension is that of a .7z already. 7-Zip does not look.
fn is_archive(arguments: &Arguments, path: &Path) -> bool {
    let opens = || {
        let error = Archive::open(path, &arguments.reading).err();
        error.is_none_or(|error| error.kind() == ErrorKind::PasswordNeeded)
    };
    arguments.dialect == Dialect::Own && path.is_file() && opens()
}
