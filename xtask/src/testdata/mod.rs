//! `cargo xtask testdata`: small vectors, written and judged by the reference tools.

mod archives;
mod streams;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use pico_args::Arguments;

use crate::manifest::Row;
use crate::tool::{Tool, command};
use crate::workspace;

pub(crate) const USAGE: &str = "Regenerate testdata/ with xz, 7zz, lzip and bsdtar";

pub(crate) fn folder() -> PathBuf {
    workspace::root().join("testdata")
}

pub(crate) fn run(arguments: Arguments) -> Result<()> {
    crate::no_more(arguments)?;
    // Nothing is replaced until every tool has done its part.
    let fresh = tempfile::tempdir_in(workspace::root())?;
    let (streams, archives) = (streams::write(fresh.path())?, archives::write(fresh.path())?);
    Row::write_all(&streams, fresh.path())?;
    Row::write_all(&archives, fresh.path())?;
    for entry in fs::read_dir(fresh.path())? {
        let entry = entry?;
        let old = folder().join(entry.file_name());
        if old.is_dir() {
            fs::remove_dir_all(&old)?;
        }
        fs::rename(entry.path(), old)?;
    }
    println!("wrote {} streams and {} archives", streams.len(), archives.len());
    Ok(())
}

fn reference(tool: Tool, options: &str) -> Result<Command> {
    let mut command =
        command(&tool.find().with_context(|| format!("{} is not installed", tool.name()))?);
    command.args(options.split_whitespace());
    Ok(command)
}

/// `bytes` with `patch` written over them at `offset`.
fn patched(bytes: &[u8], offset: usize, patch: &[u8]) -> Vec<u8> {
    [&bytes[..offset], patch, &bytes[offset + patch.len()..]].concat()
}

fn flipped(bytes: &[u8], offset: usize) -> Vec<u8> {
    patched(bytes, offset, &[bytes[offset] ^ 0x10])
}
