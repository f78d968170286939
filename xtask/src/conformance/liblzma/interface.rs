//! Symbols, layouts and constants, against xz's own.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::mem::offset_of;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use lzmakit_liblzma::*;

use super::{FORMAT, XzSource};
use crate::conformance::report::Report;
use crate::liblzma::{Library, SONAME, c_compiler};
use crate::process::Run;
use crate::workspace;

pub(super) fn run(library: &Library, xz: &XzSource, report: &mut Report) {
    let mut check = |case, test: &dyn Fn() -> Result<()>| {
        report.check(FORMAT, "symbols, layouts and constants", case, test);
    };
    check("symbols", &|| same_symbols(library, xz));
    check("layouts in xz's headers", &|| compile(&layouts(), Some(&xz.headers())));
    check("layouts in the system's headers", &|| compile(&layouts(), None));
    check("constants", &|| compile(&constants()?, Some(&xz.headers())));
}

/// The library exports each function under each version that xz's does, and nothing else.
fn same_symbols(library: &Library, xz: &XzSource) -> Result<()> {
    let (mut version, mut expected) = ("", BTreeSet::new());
    let script = fs::read_to_string(xz.path("src/liblzma/liblzma_linux.map"))?;
    for line in script.lines().map(str::trim) {
        version = line.strip_suffix(" {").unwrap_or(version);
        if let Some(name) = line.strip_suffix(';').filter(|name| name.starts_with("lzma_")) {
            let is_default = !["XZ_5.1.2alpha", "XZ_5.2.2"].contains(&version);
            expected.insert(format!("{name}{}{version}", if is_default { "@@" } else { "@" }));
        }
    }
    let mut nm = Command::new("nm");
    let listing =
        nm.args(["--dynamic", "--defined-only"]).arg(library.folder.join(SONAME)).text()?;
    let names = listing.lines().filter(|line| !line.contains(" A "));
    let found: BTreeSet<_> =
        names.filter_map(|line| Some(line.rsplit_once(' ')?.1.into())).collect();
    let differences: Vec<_> = found.symmetric_difference(&expected).collect();
    ensure!(differences.is_empty() && !found.is_empty(), "these differ: {differences:?}");
    Ok(())
}

/// Compiles one assertion for each of `facts`, which are C expressions.
fn compile(facts: &[String], headers: Option<&Path>) -> Result<()> {
    let mut program = String::from("#include <stddef.h>\n#include <lzma.h>\n");
    for fact in facts {
        writeln!(program, "_Static_assert({fact}, \"{fact}\");")?;
    }
    let mut compiler = c_compiler();
    compiler.args(headers.map(|folder| format!("-I{}", folder.display())));
    compiler.args(["-fsyntax-only", "-x", "c", "-"]).filter(program.as_bytes()).map(drop)
}

fn layouts() -> Vec<String> {
    fn size_of_field<S, F>(_: fn(&S) -> &F) -> usize {
        size_of::<F>()
    }
    let mut facts = Vec::new();
    macro_rules! layouts {
        ($($name:ident: $($($field:ident).+),*;)*) => {$(
            let name = stringify!($name);
            facts.push(format!("sizeof({name}) == {}", size_of::<$name>()));
            facts.push(format!("_Alignof({name}) == {}", align_of::<$name>()));
            $(
                let field = stringify!($($field).+).trim_end_matches('_');
                let size = size_of_field(|it: &$name| &it.$($field).+);
                facts.push(format!("offsetof({name}, {field}) == {}", offset_of!($name, $($field).+)));
                facts.push(format!("sizeof((({name} *)0)->{field}) == {size}"));
            )*
        )*};
    }
    layouts! {
        lzma_allocator: alloc, free, opaque;
        lzma_stream: next_in, avail_in, total_in, next_out, avail_out, total_out, allocator,
            internal, reserved_ptr1, reserved_ptr4, seek_pos, reserved_int2, reserved_int3,
            reserved_int4, reserved_enum1, reserved_enum2;
        lzma_filter: id, options;
        lzma_options_bcj: start_offset;
        lzma_options_delta: type_, dist;
        lzma_options_lzma: dict_size, preset_dict, preset_dict_size, lc, lp, pb, mode, nice_len,
            mf, depth, ext_flags, ext_size_low, ext_size_high;
        lzma_mt: flags, threads, block_size, timeout, preset, filters, check, memlimit_threading,
            memlimit_stop;
        lzma_stream_flags: version, backward_size, check;
        lzma_block: version, header_size, check, compressed_size, uncompressed_size, filters,
            raw_check, ignore_check;
        lzma_index_iter: stream.flags, stream.number, stream.block_count, stream.compressed_offset,
            stream.uncompressed_offset, stream.compressed_size, stream.uncompressed_size,
            stream.padding, block.number_in_file, block.compressed_file_offset,
            block.uncompressed_file_offset, block.number_in_stream, block.compressed_stream_offset,
            block.uncompressed_stream_offset, block.uncompressed_size, block.unpadded_size,
            block.total_size, internal;
    }
    facts
}

/// Each number in the source of our constants, as C spells it.
fn constants() -> Result<Vec<String>> {
    let source = fs::read_to_string(workspace::root().join("crates/liblzma/src/abi/constants.rs"))?;
    let fact = |line: &str| {
        let (name, rest) = line.strip_prefix("pub const ")?.split_once(':')?;
        let value = rest.split_once(" = ")?.1.strip_suffix(';')?.replace('_', "");
        let value = value.replace("u64::MAX", "UINT64_MAX").replace("1 <<", "1ULL <<");
        // The patch level moves with every release of xz, and changes no interface.
        (!["LZMA_VERSION_PATCH", "LZMA_VERSION_STRING"].contains(&name))
            .then(|| format!("{name} == ({value})"))
    };
    let facts: Vec<_> = source.lines().filter_map(fact).collect();
    ensure!(!facts.is_empty(), "no constant was found");
    Ok(facts)
}
