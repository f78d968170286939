use aes::cipher::{BlockModeEncrypt, KeyIvInit};
use lzmakit_7z::{ArchiveOptions, ErrorKind, ExtractOptions, WriterOptions};
use lzmakit_checks::Sha256;

use crate::handmade::{archive, coded, utf16};
use crate::support::{Files, files, open, open_with, pack, quick, read_all, texts, unpack};

const AES: [u8; 5] = [0x24, 0x06, 0xF1, 0x07, 0x01];

fn with(password: &str) -> ArchiveOptions {
    ArchiveOptions::new().with_password(password)
}

fn aes_coder(rounds_log2: u8, salt: &[u8], iv: &[u8]) -> Vec<u8> {
    let flags = rounds_log2 | u8::from(!salt.is_empty()) << 7 | u8::from(!iv.is_empty()) << 6;
    let lengths = (salt.len().saturating_sub(1) << 4 | iv.len().saturating_sub(1)) as u8;
    let mut properties = [&[flags, lengths], salt, iv].concat();
    properties.truncate(if flags < 0x40 { 1 } else { usize::MAX });
    [&AES[..], &[properties.len() as u8], &properties].concat()
}

fn encrypted(key: [u8; 32], iv: &[u8]) -> [u8; 16] {
    let mut whole_iv = [0; 16];
    whole_iv[..iv.len()].copy_from_slice(iv);
    let mut block = (*b"eleven byte\0\0\0\0\0").into();
    cbc::Encryptor::<aes::Aes256>::new(&key.into(), &whole_iv.into()).encrypt_block(&mut block);
    block.into()
}

#[test]
fn every_length_of_salt_and_iv_is_read() {
    for (salt, iv) in (0..=16).flat_map(|salt| (0..=16).map(move |iv| (vec![5; salt], vec![9; iv])))
    {
        let rounds =
            (0..4_u64).flat_map(|round| [&salt[..], &utf16("pw"), &round.to_le_bytes()].concat());
        let block = encrypted(Sha256::of(&rounds.collect::<Vec<_>>()), &iv);
        let read = unpack(&coded(&aes_coder(2, &salt, &iv), &block, 11), &with("pw"));
        assert_eq!(read.unwrap()[""], b"eleven byte", "{salt:?} {iv:?}");
    }
}

#[test]
fn the_largest_exponent_means_no_hashing() {
    let mut key = [0; 32];
    key[..5].copy_from_slice(b"sp\0w\0");
    let read = unpack(&coded(&aes_coder(0x3F, b"s", &[]), &encrypted(key, &[]), 11), &with("pw"));
    assert_eq!(read.unwrap()[""], b"eleven byte");
}

#[test]
fn the_rounds_of_one_key_and_of_all_keys_are_capped() {
    let error = unpack(&coded(&aes_coder(62, &[], &[]), &[0; 16], 1), &with("pw")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.to_string().contains(&(1_u64 << 62).to_string()), "{error}");

    let hundred_blocks = |salt_of: fn(u8) -> u8| {
        let mut header =
            [&[0x01, 0x04, 0x06, 0, 100, 0x09][..], &[16; 100], &[0, 0x07, 0x0B, 100, 0]].concat();
        (0..100).for_each(|block| {
            header.extend([vec![1], aes_coder(3, &[salt_of(block)], &[])].concat())
        });
        header.extend([&[0x0C][..], &[1; 100], &[0, 0, 0x05, 100, 0, 0]].concat());
        let archive =
            open_with(&archive(&[0; 1600], &header), &with("pw").with_max_key_rounds(8)).unwrap();
        archive.test(&ExtractOptions::new()).unwrap().files()
    };
    assert_eq!(hundred_blocks(|_| 0), 100, "one key is derived once");
    assert_eq!(hundred_blocks(|block| block), 64);
}

#[test]
fn a_missing_password_and_a_wrong_one_are_errors_of_their_own() {
    let files = texts(2, 3000);
    for options in [quick(), WriterOptions::new(0), quick().with_encrypted_header()] {
        let bytes = pack(&files, &options.with_password("right"));
        let fault = |options| unpack(&bytes, &options).unwrap_err().kind();
        assert_eq!(fault(ArchiveOptions::new()), ErrorKind::PasswordNeeded);
        assert_eq!(fault(with("wrong")), ErrorKind::WrongPassword);
        assert!(unpack(&bytes, &with("right")).unwrap() == files);
    }
}

#[test]
fn names_are_readable_unless_the_header_is_encrypted_however_small() {
    let options = quick().with_password("pw");
    assert!(open(&pack(&texts(2, 9), &options)).entry("001.txt").unwrap().is_encrypted());
    for (files, options) in
        [(Files::new(), options.clone()), (files(&[("a", b"")]), options.with_plain_header())]
    {
        let bytes = pack(&files, &options.with_encrypted_header());
        assert_eq!(
            open_with(&bytes, &ArchiveOptions::new()).unwrap_err().kind(),
            ErrorKind::PasswordNeeded
        );
        let archive = open_with(&bytes, &with("pw")).unwrap();
        assert!(archive.is_header_encrypted() && read_all(&archive).unwrap() == files);
    }
}

#[test]
fn equal_data_never_gives_equal_ciphertext() {
    let options = WriterOptions::new(0).with_password("hunter2");
    let twins = files(&[("a", &[0; 16]), ("b", &[0; 16])]);
    let (first, second) = (pack(&twins, &options), pack(&twins, &options));
    assert_ne!(first[32..48], first[48..64]);
    assert_ne!(first[32..48], second[32..48]);
    assert!(!format!("{options:?} {:?}", with("hunter2")).contains("hunter2"));
}
