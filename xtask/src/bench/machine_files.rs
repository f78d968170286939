//! Today's kinds of file, from whatever this machine has installed.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::digest::files_under;
use crate::toolchain;

/// No file is taken that would crowd out all the others.
const LARGEST_FILE: u64 = 6_000_000;
const ELF_X86_64: u8 = 62;
const ELF_ARM64: u8 = 183;

/// For each kind that the machine has, files that add up to about `wanted` bytes.
pub(super) fn gather(wanted: usize) -> Result<Vec<(&'static str, Vec<PathBuf>)>> {
    let sysroot = toolchain::sysroot()?;
    let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let cargo_home =
        cargo_home.or_else(|| Some(env::home_dir()?.join(".cargo"))).unwrap_or_default();
    let crates = cargo_home.join("registry/src");
    let system = Path::new;

    let find = |roots: &[&Path], accepts: &dyn Fn(&Path) -> bool| {
        let (mut found, mut total) = (Vec::new(), 0);
        for path in roots.iter().flat_map(|root| files_under(root)).filter(|path| accepts(path)) {
            let len = path.metadata().map_or(u64::MAX, |metadata| metadata.len());
            if len <= LARGEST_FILE && File::open(&path).is_ok() {
                found.push(path);
                total += len as usize;
            }
            if total >= wanted {
                break;
            }
        }
        (total >= wanted / 4).then_some(found)
    };
    let programs = [system("/usr/aarch64-linux-gnu"), system("/usr/bin"), &sysroot];
    let kinds = [
        ("x86-64 code", find(&programs, &|path| is_elf_for(path, ELF_X86_64))),
        ("ARM64 code", find(&programs, &|path| is_elf_for(path, ELF_ARM64))),
        ("C source", find(&[system("/usr/include"), &crates], &named(&["c", "h"]))),
        ("Rust source", find(&[&crates], &named(&["rs"]))),
        ("HTML", find(&[&sysroot, system("/usr/share")], &named(&["html"]))),
        ("XML", find(&[system("/usr/share")], &named(&["xml", "svg"]))),
    ];
    let present = kinds.into_iter().filter_map(|(kind, files)| {
        if files.is_none() {
            eprintln!("this machine has too little {kind}, which is left out");
        }
        Some((kind, files?))
    });
    Ok(present.collect())
}

fn named(extensions: &[&str]) -> impl Fn(&Path) -> bool {
    move |path| {
        path.extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted))
    }
}

fn is_elf_for(path: &Path, machine: u8) -> bool {
    let mut header = [0; 20];
    File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header.starts_with(b"\x7FELF")
        && header[18..] == [machine, 0]
}
