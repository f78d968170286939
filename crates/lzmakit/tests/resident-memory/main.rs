//! At every level, the memory that an encoder touches against the memory that it states.
//!
//! Each level runs in a process of its own, since an allocator keeps the pages of the last. Linux
//! reports the figure; under an emulator it would be the emulator's.

#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

use std::process::Command;
use std::{env, fs};

use lzmakit::lzma2::Lzma2Encoder;
use lzmakit::{Encode, Flush, Level, LzmaOptions, Status};
use lzmakit_testkit::{Rng, data};

const PRESET_VARIABLE: &str = "LZMAKIT_TEST_PRESET";
/// The program's code, the stack and the allocator's own pages.
const NOT_COUNTED: u64 = 1 << 20;

#[test]
fn each_level_touches_no_more_than_it_states_and_not_far_less() {
    if let Ok(preset) = env::var(PRESET_VARIABLE) {
        return check(Level::new(preset.parse().unwrap()).unwrap());
    }
    for preset in (0..=9).chain([Level::EXTREME_FLAG]) {
        let mut test = Command::new(env::current_exe().unwrap());
        let output = test.env(PRESET_VARIABLE, preset.to_string()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
}

fn check(level: Level) {
    // With a small dictionary, a short input fills the window and every table.
    let dictionary_size = level.dictionary_size().min(1 << 20);
    let options = LzmaOptions::new(level).with_dictionary_size(dictionary_size);
    let (rng, len) = (&mut Rng::new(1), dictionary_size as usize);
    // Bytes of 150 values are nearly all new keys, yet do not pass for incompressible.
    let literals: Vec<u8> = data::random(rng, len).iter().map(|byte| byte % 150).collect();
    let plain = [data::text(rng, len), literals].concat();
    let mut output = vec![1; plain.len()];

    fs::write("/proc/self/clear_refs", "5").unwrap();
    let before = status_bytes("VmRSS:");
    let step = Lzma2Encoder::new(&options).unwrap().encode(&plain, &mut output, Flush::Finish);
    assert_eq!(step.status, Ok(Status::Done));
    let (touched, stated) =
        (status_bytes("VmHWM:") - before, Lzma2Encoder::memory_usage(&options).unwrap());
    let figures = format!("{touched} bytes touched, {stated} stated, for {level:?}");
    assert!(touched <= stated + NOT_COUNTED, "{figures}");
    // Without huge pages, the parts of them that the figure includes are never touched.
    assert!(stated <= 2 * touched + (2 << 20), "{figures}");
}

fn status_bytes(key: &str) -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
    line.trim().trim_end_matches(" kB").parse::<u64>().unwrap() << 10
}
