//! `cargo xtask liblzma`: the C library.
//!
//! Cargo cannot give a shared library symbol versions, so the C compiler links it from the static one.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use lzmakit_liblzma::LZMA_VERSION_STRING;
use pico_args::Arguments;

use crate::process::Run;
use crate::workspace::{self, Profile, cargo};

pub(crate) const USAGE: &str = "\
Build liblzma.so.5, liblzma.a and liblzma.pc

  --prefix DIR   they go in DIR/lib; LD_LIBRARY_PATH=DIR/lib then switches a program over

It needs Linux and a C compiler ($CC, or cc) for linking, and never replaces another liblzma.";

pub(crate) const SONAME: &str = "liblzma.so.5";
/// What Rust's standard library needs.
const SYSTEM_LIBRARIES: [&str; 3] = ["-lpthread", "-ldl", "-lm"];
/// Every program would load a library in the `lib` of one of these.
const SYSTEM_PREFIXES: [&str; 3] = ["/", "/usr", "/usr/local"];

pub(crate) fn run(mut arguments: Arguments) -> Result<()> {
    let prefix: PathBuf = arguments.value_from_str("--prefix")?;
    crate::no_more(arguments)?;
    let library = Library::install(&prefix, Profile::Release)?;
    println!("To use it: LD_LIBRARY_PATH={}", library.folder.display());
    Ok(())
}

/// Our liblzma, installed.
pub(crate) struct Library {
    pub(crate) folder: PathBuf,
}

impl Library {
    pub(crate) fn install(prefix: &Path, profile: Profile) -> Result<Self> {
        ensure!(cfg!(target_os = "linux"), "{SONAME} is built only on Linux");
        let folder = prepare_folder(prefix)?;
        let archive = build_archive(profile)?;

        // Files are renamed into place, since a running program may have the old ones mapped.
        let staging = tempfile::tempdir_in(&folder)?;
        let staged = |name: &str| staging.path().join(name);
        link(&archive, &staged(SONAME))?;
        fs::copy(&archive, staged("liblzma.a"))?;
        #[cfg(unix)]
        std::os::unix::fs::symlink(SONAME, staged("liblzma.so"))?;
        fs::write(staged("liblzma.pc"), pkg_config_file(&folder))?;
        for name in [SONAME, "liblzma.a", "liblzma.so"] {
            fs::rename(staged(name), folder.join(name))?;
        }
        fs::create_dir_all(folder.join("pkgconfig"))?;
        fs::rename(staged("liblzma.pc"), folder.join("pkgconfig/liblzma.pc"))?;
        Ok(Self { folder })
    }

    /// `program`, made to load this library.
    pub(crate) fn command(&self, program: &Path) -> Command {
        let mut command = crate::tool::command(program);
        command.env("LD_LIBRARY_PATH", &self.folder).env_remove("LZMAKIT_THREADS");
        command
    }
}

pub(crate) fn c_compiler() -> Command {
    Command::new(std::env::var_os("CC").unwrap_or_else(|| "cc".into()))
}

/// Makes `folder` a tree that `dpkg-deb -b` accepts.
pub(crate) fn write_package_control(folder: &Path) -> Result<()> {
    let fields =
        "Package: sample\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: sample\n";
    fs::create_dir_all(folder.join("DEBIAN"))?;
    fs::write(folder.join("DEBIAN/control"), fields)?;
    Command::new("chmod").args(["-R", "u=rwX,go=rX"]).arg(folder).run()
}

/// Makes `prefix`/lib, unless a library there would replace another liblzma.
fn prepare_folder(prefix: &Path) -> Result<PathBuf> {
    let folder = prefix.join("lib");
    fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let folder = folder.canonicalize()?;
    let is_system =
        |prefix: &&str| Path::new(prefix).join("lib").canonicalize().is_ok_and(|it| it == folder);
    ensure!(
        !SYSTEM_PREFIXES.iter().any(is_system),
        "{} is searched by every program; choose a prefix of its own",
        folder.display()
    );
    for file in [SONAME, "liblzma.so", "liblzma.a"].map(|name| folder.join(name)) {
        let is_ours = |bytes: Vec<u8>| bytes.windows(15).any(|it| it == b"LZMAKIT_THREADS");
        ensure!(
            fs::read(&file).ok().is_none_or(is_ours),
            "{} is another liblzma, and stays; choose a prefix of its own",
            file.display()
        );
    }
    Ok(folder)
}

fn build_archive(profile: Profile) -> Result<PathBuf> {
    let (name, folder) = profile.name_and_folder();
    cargo()
        .args(["rustc", "--quiet", "--package=lzmakit-liblzma", "--crate-type=staticlib"])
        .args(["--profile", name, "--", "--cfg=lzmakit_export"])
        .run()?;
    Ok(workspace::target_dir().join(folder).join("liblzmakit_liblzma.a"))
}

fn link(archive: &Path, shared: &Path) -> Result<()> {
    c_compiler()
        .current_dir(workspace::root().join("crates/liblzma"))
        .args(["-shared", &format!("-Wl,-soname,{SONAME}"), "-Wl,--version-script=liblzma.map"])
        .args(["-Wl,--gc-sections,--strip-debug,--as-needed,-z,defs,-z,relro,-z,now"])
        // Calls among the exported functions must not go to another liblzma in the process.
        .args(["-Wl,-Bsymbolic-functions", "-Wl,--whole-archive"])
        .arg(archive)
        .args(["-Wl,--no-whole-archive", "old_versions.ld"])
        .args(SYSTEM_LIBRARIES)
        .arg("-o")
        .arg(shared)
        .run()
}

fn pkg_config_file(folder: &Path) -> String {
    format!(
        "libdir={}\n\n\
         Name: liblzma\n\
         Description: lzmakit's implementation of liblzma, for use with xz's headers\n\
         Version: {}\n\
         Libs: -L${{libdir}} -llzma\n\
         Libs.private: {}\n",
        folder.display().to_string().replace(' ', "\\ "),
        LZMA_VERSION_STRING.to_string_lossy(),
        SYSTEM_LIBRARIES.join(" "),
    )
}
