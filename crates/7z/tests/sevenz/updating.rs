use lzmakit_7z::{ArchiveOptions, ErrorKind, FormatErrorKind, NewEntry, WriterOptions};

use crate::against_sevenz_rust2::oracle_unpack;
use crate::handmade::{COPY, coded};
use crate::support::{open, open_with, pack, quick, read_all, testdata, texts, unpack, writer};

#[test]
fn untouched_blocks_are_copied_and_the_others_packed_again() {
    let mut files = texts(6, 3000);
    let old_bytes = pack(&files, &quick().with_solid_entries(2));
    let mut new = writer(&WriterOptions::new(0));
    new.add(NewEntry::file("002.txt"), &b"replaced"[..]).unwrap();
    new.copy_from(&open(&old_bytes), |entry| [0, 1, 3].contains(&entry.index())).unwrap();
    let bytes = new.finish().unwrap().into_inner();

    files.insert("002.txt".into(), b"replaced".into());
    files.retain(|name, _| name.as_str() < "004");
    assert!(oracle_unpack(&bytes, "") == files);
    let is_stored: Vec<_> =
        files.keys().map(|name| open(&bytes).entry(name).unwrap().methods() == "Copy").collect();
    assert_eq!(is_stored, [false, false, true, true]);
}

#[test]
fn blocks_of_any_method_are_copied_even_without_their_password() {
    for name in ["ppmd.7z", "bcj2.7z", "encrypted.7z", "self-extracting.run"] {
        let (old, key) =
            (std::fs::read(testdata(name)).unwrap(), ArchiveOptions::new().with_password("secret"));
        let mut new = writer(&quick());
        new.copy_from(&open(&old), |_| true).unwrap();
        let new = new.finish().unwrap().into_inner();
        assert!(unpack(&new, &key).unwrap() == unpack(&old, &key).unwrap(), "{name}");
        for (old, new) in open(&old).entries().map(|entry| (entry, open(&new))) {
            let new = new.entry(old.name()).unwrap();
            assert_eq!((new.modified(), new.attributes()), (old.modified(), old.attributes()));
        }
    }
}

#[test]
fn encrypted_data_is_never_packed_again_in_the_clear() {
    let key = ArchiveOptions::new().with_password("pw");
    let old = open_with(&pack(&texts(2, 100), &quick().with_password("pw")), &key).unwrap();
    let error = writer(&quick()).copy_from(&old, |entry| entry.index() == 0).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::PasswordNeeded);

    let mut new = writer(&quick().with_password("pw"));
    new.copy_from(&old, |entry| entry.index() == 0).unwrap();
    let new = open_with(new.finish().unwrap().get_ref(), &key).unwrap();
    assert!(
        new.entries().all(|entry| entry.is_encrypted()) && read_all(&new).unwrap() == texts(1, 100)
    );
}

#[test]
fn damage_is_never_given_a_fresh_crc() {
    let mut bytes = pack(&texts(2, 100), &WriterOptions::new(0).with_solid_size(1000));
    bytes[40] ^= 1;
    let mut new = writer(&quick());
    let error = new.copy_from(&open(&bytes), |entry| entry.index() == 0).unwrap_err();
    assert_eq!(error.format_kind(), Some(FormatErrorKind::CheckMismatch));
    assert!(new.finish().is_err());
}

#[test]
fn a_password_locks_only_what_is_new() {
    let old = open(&pack(&texts(2, 100), &quick()));
    let mut new = writer(&quick().with_password("pw"));
    new.add(NewEntry::file("before"), &b"secret"[..]).unwrap();
    new.copy_from(&old, |entry| entry.index() == 0).unwrap();
    new.add(NewEntry::file("after"), &b"secret"[..]).unwrap();
    let new = open(new.finish().unwrap().get_ref());
    let locked: Vec<_> = new.entries().map(|entry| (entry.name(), entry.is_encrypted())).collect();
    assert_eq!(locked, [("before", true), ("000.txt", false), ("after", true)]);
}

#[test]
fn renaming_packs_nothing_again_and_a_nameless_entry_gets_a_name() {
    let (files, mut new) = (texts(2, 100), writer(&WriterOptions::new(0)));
    let old = open(&pack(&files, &quick()));
    new.copy_renamed_from(&old, |entry| Some(format!("d/{}", entry.name()))).unwrap();
    new.copy_from(&open(&coded(COPY, b"x", 1)), |_| true).unwrap();
    new.add(NewEntry::file("000.txt").into_anti(), std::io::empty()).unwrap();
    let new = open(new.finish().unwrap().get_ref());
    assert_eq!(new.entry("d/001.txt").unwrap().methods(), "LZMA2:12");
    assert_eq!(new.entry("000.txt").unwrap().kind(), lzmakit_7z::EntryKind::Anti);
    let found = read_all(&new).unwrap();
    assert_eq!((&found["d/001.txt"], &found["unnamed"][..]), (&files["001.txt"], &b"x"[..]));
}
