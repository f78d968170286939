//! Archives exchanged with another implementation, in both directions.

use std::io::Cursor;

use lzmakit_7z::{Architecture, ArchiveOptions, Filter, Filtering, Method, Threads, WriterOptions};
use lzmakit_testkit::{Rng, data, for_seeds};
use sevenz_rust2::encoder_options::{AesEncoderOptions, DeltaOptions};
use sevenz_rust2::{
    ArchiveEntry, ArchiveReader, ArchiveWriter, EncoderMethod, Password, SourceReader,
};

use crate::support::{Files, code, pack, quick, unpack};

pub(crate) fn oracle_unpack(bytes: &[u8], password: &str) -> Files {
    let (mut reader, mut files) =
        (ArchiveReader::new(Cursor::new(bytes), Password::new(password)).unwrap(), Files::new());
    let each = |entry: &ArchiveEntry, data: &mut dyn std::io::Read| {
        Ok(data.read_to_end(files.entry(entry.name().to_owned()).or_default()).map(|_| true)?)
    };
    reader.for_each_entries(each).unwrap();
    files
}

fn some_files(rng: &mut Rng) -> Files {
    let file = |rng: &mut Rng, number| {
        let len = if rng.one_in(5) { 0 } else { rng.size(30_000) };
        let data = if rng.one_in(2) { code(rng, len) } else { data::mixed(rng, len) };
        // Empty files sort first: the oracle loses count when one stands inside a solid block.
        let stem = if len == 0 { "\u{1}" } else { rng.pick(&["a", "dir/b.", "ü/😀 "]) };
        (format!("{stem}{number}"), data)
    };
    (0..rng.size(7)).map(|number| file(rng, number)).collect()
}

/// Several blocks of one filter also show that no state passes from one to the next.
#[test]
fn the_oracle_reads_ours() {
    let branches = Architecture::ALL.map(|architecture| Filtering::Fixed(architecture.into()));
    let others = [
        Filtering::Auto,
        Filtering::None,
        Filtering::Bcj2,
        Filtering::Fixed(Filter::Delta { distance: 256 }),
    ];
    let mut filterings = branches.into_iter().chain(others).cycle();
    for_seeds(72, |rng| {
        let files = some_files(rng);
        let mut options = WriterOptions::new(rng.within(0..=9) as u32)
            .with_method(rng.pick(&[Method::Copy, Method::Lzma, Method::Lzma2]))
            .with_filtering(filterings.next().unwrap())
            .with_solid_entries(rng.size(4) as u64)
            .with_threads(Threads::new(rng.size(3)));
        if rng.one_in(3) {
            options = options.with_plain_header();
        }
        let bytes = pack(&files, &options);
        assert!(oracle_unpack(&bytes, "") == files, "{options:?}");
        assert!(unpack(&bytes, &ArchiveOptions::new()).unwrap() == files, "{options:?}");
    });
}

#[test]
fn the_oracle_decrypts_ours() {
    let files = some_files(&mut Rng::new(4));
    let options =
        quick().with_filtering(Filtering::Bcj2).with_password("pä😀").with_encrypted_header();
    assert!(oracle_unpack(&pack(&files, &options), "pä😀") == files);
}

#[test]
fn we_read_the_oracles() {
    use EncoderMethod as M;
    let filters = [
        M::BCJ_X86_FILTER,
        M::BCJ_ARM_FILTER,
        M::BCJ_ARM64_FILTER,
        M::BCJ_PPC_FILTER,
        M::BCJ_RISCV_FILTER,
    ];
    for_seeds(20, |rng| {
        let mut methods = vec![rng.pick(&[M::LZMA, M::LZMA2]).into()];
        match rng.within(0..=2) {
            0 => methods.push(DeltaOptions::from_distance(rng.size(256) as u32).into()),
            1 => methods.insert(0, AesEncoderOptions::new(Password::new("key")).into()),
            _ => methods.push(rng.pick(&filters).into()),
        }
        let mut writer = ArchiveWriter::new(Cursor::new(Vec::new())).unwrap();
        writer.set_content_methods(methods);
        let mut files = some_files(rng);
        files.retain(|_, data| !data.is_empty());
        files.insert("last".into(), code(rng, 1001));
        let entries = files.keys().map(|name| ArchiveEntry::new_file(name)).collect();
        let sources = files.values().map(|data| SourceReader::new(&data[..])).collect();
        writer.push_archive_entries(entries, sources).unwrap();
        let bytes = writer.finish().unwrap().into_inner();
        assert!(unpack(&bytes, &ArchiveOptions::new().with_password("key")).unwrap() == files);
    });
}
