//! The marked regions of the performance page.

use std::path::PathBuf;
use std::{env, fs, io, thread};

use anyhow::{Context, Result};

const REGION_END: &str = "<!-- /bench -->";

pub(super) struct Page(pub(super) PathBuf);

impl Page {
    /// Puts `text` in the region called `name`, which is appended if the page lacks it.
    pub(super) fn replace(&self, name: &str, text: &str) -> Result<()> {
        let mut page = match fs::read_to_string(&self.0) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => String::new(),
            page => page?,
        };
        let opening = format!("<!-- bench {name} -->");
        if !page.contains(&opening) {
            page += &format!("\n{opening}\n{REGION_END}\n");
        }
        let (before, rest) = page.split_once(&opening).context("the region was just added")?;
        let (_, after) = rest
            .split_once(REGION_END)
            .filter(|(inside, _)| !inside.contains("<!-- bench "))
            .with_context(|| format!("{opening} lacks its {REGION_END}"))?;
        write(self.0.clone(), &format!("{before}{opening}\n{text}{REGION_END}{after}"))
    }

    /// Writes a picture beside the page, and returns the Markdown that shows it.
    pub(super) fn picture(&self, file_name: &str, description: &str, svg: &str) -> Result<String> {
        write(self.0.with_file_name(file_name), svg)?;
        Ok(format!("![{description}]({file_name})\n"))
    }
}

fn write(path: PathBuf, text: &str) -> Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    fs::write(&path, text).with_context(|| path.display().to_string())
}

pub(super) fn hardware() -> String {
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let (arch, os) = (env::consts::ARCH, env::consts::OS);
    format!(
        "{cores} cores of {} ({arch}, {os})",
        model.map_or("an unnamed processor", |pair| pair.1)
    )
}
