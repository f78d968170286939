//! Crates that reach liblzma through the xz2 or the liblzma crate.

use std::io::{Cursor, Write};
use std::process::Command;

use futures_lite::AsyncReadExt;

use crate::{read_all, sample, xz};

/// What `program` prints when the path of a file with these `bytes` is among its arguments.
fn read_by(program: &str, flag: &str, bytes: &[u8]) -> Vec<u8> {
    let path = format!("{}/for-{program}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, bytes).unwrap();
    let output = Command::new(program).args([flag, &path, "sample"]).output().unwrap();
    assert!(output.status.success());
    output.stdout
}

#[test]
fn async_compression() {
    use async_compression::futures::bufread::{XzDecoder, XzEncoder};

    let (data, mut packed, mut unpacked) = (sample(), Vec::new(), Vec::new());
    futures_lite::future::block_on(async {
        XzEncoder::new(&data[..]).read_to_end(&mut packed).await.unwrap();
        XzDecoder::new(&xz("-1", &data)[..]).read_to_end(&mut unpacked).await.unwrap();
    });
    assert!(xz("-d", &packed) == data && unpacked == data);
}

#[test]
fn backhand() {
    use backhand::{FilesystemReader, FilesystemWriter, InnerNode, NodeHeader};

    let (data, mut image) = (sample().repeat(3), Cursor::new(Vec::new()));
    let mut writer = FilesystemWriter::default();
    writer.push_file(Cursor::new(data.clone()), "sample", NodeHeader::default()).unwrap();
    writer.write(&mut image).unwrap();
    assert!(read_by("unsquashfs", "-cat", image.get_ref()) == data);

    image.set_position(0);
    let reader = FilesystemReader::from_reader(image).unwrap();
    let contents = reader.files().find_map(|node| match &node.inner {
        InnerNode::File(file) => Some(read_all(reader.file(file).reader())),
        _ => None,
    });
    assert!(contents == Some(data));
}

#[test]
fn niffler() {
    let (data, mut packed) = (sample(), Vec::new());
    let writer =
        niffler::get_writer(Box::new(&mut packed), niffler::Format::Lzma, niffler::Level::Six);
    writer.unwrap().write_all(&data).unwrap();
    assert!(xz("-d", &packed) == data);
    assert!(read_all(niffler::get_reader(Box::new(&xz("-1", &data)[..])).unwrap().0) == data);
}

#[test]
fn zip() {
    let (data, mut writer) = (sample(), zip::ZipWriter::new(Cursor::new(Vec::new())));
    let options = zip::write::SimpleFileOptions::default();
    writer.start_file("sample", options.compression_method(zip::CompressionMethod::Xz)).unwrap();
    writer.write_all(&data).unwrap();
    let archive = writer.finish().unwrap();
    assert!(read_by("bsdtar", "-xOf", archive.get_ref()) == data);
    assert!(read_all(zip::ZipArchive::new(archive).unwrap().by_name("sample").unwrap()) == data);
}
