//! What is built with GCC for the microcontroller: the C example, XZ Embedded, and code to decode.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use super::image::{Build, Image, example, target_dir};
use crate::process::Run;
use crate::tool::find_program;
use crate::workspace;

/// XZ Embedded's files in Linux's source.
const PEER_SOURCES: [&str; 3] =
    ["lib/xz/xz_crc32.c", "lib/xz/xz_dec_lzma2.c", "lib/xz/xz_dec_stream.c"];
const PEER_HEADERS: [&str; 4] =
    ["include/linux/xz.h", "lib/xz/xz_lzma2.h", "lib/xz/xz_private.h", "lib/xz/xz_stream.h"];

pub(super) fn c_example(build: Build) -> Result<Image> {
    let library = build.static_library()?;
    link("example", on_board()?.arg("-Werror").arg(example().join("c/main.c")).arg(library))
}

/// The C board with no decoder.
pub(super) fn baseline() -> Result<Image> {
    link("baseline", on_board()?.arg(harness().join("baseline.c")))
}

/// A program that runs `instructions` instructions, and a few more to call and return.
pub(super) fn known_count(instructions: u64) -> Result<Image> {
    let count = format!("-DINSTRUCTIONS={instructions}");
    link("known_count", on_board()?.arg(count).arg(harness().join("known_count.c")))
}

/// XZ Embedded in the likeness of the Rust example's `program`, with only the mode that it needs.
pub(super) fn xz_embedded(program: &str) -> Result<Image> {
    let linux = linux_source()?;
    let mut gcc = on_board()?;
    gcc.arg(if program == "one_call" { "-DXZ_DEC_SINGLE" } else { "-DXZ_DEC_PREALLOC" });
    gcc.arg("-I").arg(harness()).arg("-I").arg(linux.join("include/linux"));
    gcc.arg(harness().join("xz_embedded.c")).args(PEER_SOURCES.map(|file| linux.join(file)));
    link("xz_embedded", &mut gcc)
}

/// Real code for a Cortex-M4: all of newlib's C and maths libraries, linked.
pub(super) fn machine_code() -> Result<Vec<u8>> {
    let mut gcc = gcc()?;
    gcc.args(["-Wl,--whole-archive", "-lc", "-lm", "-Wl,--no-whole-archive"]);
    gcc.arg("-Wl,--entry=0,--unresolved-symbols=ignore-all,--allow-multiple-definition");
    let (elf, text) = (folder()?.join("newlib"), folder()?.join("newlib.bin"));
    gcc.arg("-o").arg(&elf).filter(&[])?;
    let mut objcopy = Command::new("arm-none-eabi-objcopy");
    objcopy.args(["--output-target=binary", "--only-section=.text"]).arg(elf).arg(&text).run()?;
    Ok(fs::read(text)?)
}

fn gcc() -> Result<Command> {
    let gcc = find_program("arm-none-eabi-gcc").context("gcc-arm-none-eabi is not installed")?;
    let mut gcc = Command::new(gcc);
    gcc.args(["-mcpu=cortex-m4", "-mthumb", "-Os", "-nostartfiles"]);
    Ok(gcc)
}

/// GCC with the board's source and memory map.
fn on_board() -> Result<Command> {
    let mut gcc = gcc()?;
    gcc.args(["-Wall", "-ffunction-sections", "-fdata-sections"]);
    gcc.args(["-Wl,--gc-sections,-z,noexecstack", "-T"]).arg(example().join("link.x"));
    gcc.arg("-I").arg(example().join("c")).arg(example().join("c/board.c"));
    Ok(gcc)
}

fn link(name: &str, gcc: &mut Command) -> Result<Image> {
    let path = folder()?.join(name);
    gcc.arg("-o").arg(&path).run()?;
    Image::load(path)
}

/// The C files that only this task needs.
fn harness() -> PathBuf {
    workspace::root().join("xtask/src/firmware/c")
}

fn folder() -> Result<PathBuf> {
    let folder = target_dir().join("gcc");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Unpacks XZ Embedded's files from the newest of Debian's Linux sources, once.
fn linux_source() -> Result<PathBuf> {
    let names = fs::read_dir("/usr/src").into_iter().flatten().flatten();
    let name = names
        .filter_map(|entry| Some(entry.file_name().to_str()?.strip_suffix(".tar.xz")?.to_owned()))
        .filter(|name| name.starts_with("linux-source-"))
        .max()
        .context("XZ Embedded comes from Debian's linux-source, which is not installed")?;
    let linux = folder()?.join(&name);
    let files = || PEER_SOURCES.iter().chain(&PEER_HEADERS);
    if !files().all(|file| linux.join(file).is_file()) {
        let mut tar = Command::new("tar");
        tar.args(["--extract", "--occurrence", &format!("--file=/usr/src/{name}.tar.xz")]);
        tar.args(files().map(|file| format!("{name}/{file}"))).current_dir(folder()?).run()?;
    }
    Ok(linux)
}
