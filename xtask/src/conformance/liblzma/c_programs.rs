//! C programs: ours on the static library, and xz's own tests on the shared one.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::{FORMAT, XzSource};
use crate::conformance::report::Report;
use crate::digest::files_under;
use crate::liblzma::{Library, c_compiler};
use crate::process::Run;

const VALGRIND_FLAGS: [&str; 4] = [
    "--quiet",
    "--error-exitcode=9",
    "--leak-check=full",
    "--errors-for-leak-kinds=definite,indirect",
];

/// What xz's build system would define, beyond the `config.h` of liblzma-sys.
const XZ_FEATURES: [&str; 7] = [
    "-DHAVE_CONFIG_H",
    "-DHAVE_INTTYPES_H",
    "-DHAVE_ENCODERS",
    "-DHAVE_DECODERS",
    "-DHAVE_LZIP_DECODER",
    "-DLZMA_SYS_ENABLE_THREADS",
    "-D_GNU_SOURCE",
];

pub(super) fn run(
    library: &Library,
    xz: &XzSource,
    xz_files: Option<&Path>,
    report: &mut Report,
) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    if let Some(pkg_config) = report.program("pkg-config") {
        let program = scratch.path().join("caller");
        build_caller(library, &pkg_config, &program)?;
        let mut check = |case: &str, command: &mut Command| {
            report
                .check(FORMAT, "a C program, linked statically", case, || command.text().map(drop));
        };
        check("threads", library.command(&program).arg("threads"));
        for preset in ["0", "1", "6", "0e"] {
            check(
                &format!("memory of {preset}"),
                library.command(&program).args(["memory", preset]),
            );
        }
        if let Some(valgrind) = report.program("valgrind") {
            let mut command = library.command(&valgrind);
            command.args(VALGRIND_FLAGS).arg(&program).arg("coders");
            report.check(FORMAT, "valgrind", "every coder", || command.text().map(drop));
        }
    }
    run_xz_tests(library, xz, xz_files, scratch.path(), report)
}

fn build_caller(library: &Library, pkg_config: &Path, program: &Path) -> Result<()> {
    let mut query = Command::new(pkg_config);
    query.env("PKG_CONFIG_PATH", library.folder.join("pkgconfig"));
    let flags = query.args(["--static", "--cflags", "--libs", "liblzma"]).text()?;
    let flags =
        flags.split_whitespace().map(|flag| if flag == "-llzma" { "-l:liblzma.a" } else { flag });
    let mut compiler = c_compiler();
    compiler
        .args(["-Wall", "-Wl,--wrap=pthread_create", "-x", "c", "-", "-o"])
        .arg(program)
        .args(flags);
    compiler.filter(include_bytes!("caller.c")).map(drop)
}

fn run_xz_tests(
    library: &Library,
    xz: &XzSource,
    xz_files: Option<&Path>,
    scratch: &Path,
    report: &mut Report,
) -> Result<()> {
    if let Some(folder) = xz_files {
        fs::create_dir(scratch.join("files"))?;
        for file in files_under(folder) {
            fs::copy(&file, scratch.join("files").join(file.file_name().unwrap_or_default()))?;
        }
    }
    for source in files_under(&xz.path("tests")) {
        let name = source.file_name().unwrap_or_default().to_string_lossy();
        let Some(name) = name.strip_suffix(".c").filter(|name| name.starts_with("test_")) else {
            continue;
        };
        if xz_files.is_none() && fs::read_to_string(&source)?.contains("\"files/") {
            report.not_run(format!("xz's {name}, which needs xz's test files among the vectors"));
            continue;
        }
        report.check(FORMAT, "xz's own C tests", name, || {
            let program = scratch.join(name);
            let folders =
                [xz.package.clone(), xz.headers(), xz.path("src/common"), xz.path("src/liblzma")];
            let mut compiler = c_compiler();
            compiler
                .args(XZ_FEATURES)
                .args(folders.map(|folder| format!("-I{}", folder.display())));
            compiler.arg(&source).arg("-o").arg(&program).arg("-L").arg(&library.folder);
            compiler.args(["-w", "-fmax-errors=1", "-llzma", "-lpthread"]).text()?;
            let output = library.command(&program).env("srcdir", scratch).attempt(&[])?;
            let printed = String::from_utf8_lossy(&output.stdout);
            ensure!(output.status.success() && !printed.contains("\nSKIP"), "{printed}");
            Ok(())
        });
    }
    Ok(())
}
