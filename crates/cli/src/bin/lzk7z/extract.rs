//! The commands x, e and t.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use lzmakit_7z::{Archive, Entry, ExtractOptions, Report};
use lzmakit_cli::{Meter, Partial, Stdout, is_interrupted};

use crate::arguments::{Arguments, Command};
use crate::console::{self, counted};
use crate::open::open;
use crate::outcome::{Failure, Status};

/// How long a signal waits for the files that are not whole to be removed.
const TIDYING_TIME: Duration = Duration::from_secs(3);

pub(crate) fn run(arguments: &Arguments, path: &Path) -> Result<Status, Failure> {
    let is_chosen = |entry: Entry| arguments.selection.has(entry.name());
    let needs_password =
        |archive: &Archive| archive.entries().any(|it| it.is_encrypted() && is_chosen(it));
    let archive = open(arguments, path, arguments.password.given(), needs_password)?.archive;
    let chosen: Vec<_> = archive.entries().map(is_chosen).collect();
    let sizes = archive.entries().filter(|entry| chosen[entry.index()]).map(Entry::size);
    let total = Some(sizes.fold(0, u64::saturating_add));

    let meter = Meter::default();
    let mut options = ExtractOptions::new()
        .with_selection(|entry| chosen[entry.index()])
        .with_progress(|progress| {
            console::show_progress(&meter, total, progress);
            if is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
    let standing_answer = arguments.overwrite.map_or_else(OnceLock::new, OnceLock::from);
    options = options.with_overwrite_callback(move |_, path| {
        standing_answer.get().copied().unwrap_or_else(|| match console::ask_overwrite(path) {
            (answer, true) => *standing_answer.get_or_init(|| answer),
            (answer, false) => answer,
        })
    });
    if arguments.command == Command::ExtractFlat {
        options = options.with_flat_names();
    }
    if arguments.allows_outside_links {
        options = options.with_outside_links();
    }

    let bar = console::progress_bar(arguments, path, total, &meter);
    let report = match arguments.command {
        Command::Test => archive.test(&options),
        _ if arguments.to_stdout => archive.concatenate(Stdout, &options),
        _ => {
            let extract = || archive.extract(output_directory(arguments, path), &options);
            until_signal(extract).map_err(|error| Failure::io(path, &error))?
        }
    };
    drop(bar);
    summarize(arguments, path, &report.map_err(|error| Failure::archive(path, &error))?)
}

/// Runs `work`. A signal ends the program once `work` has tidied up.
fn until_signal<T>(work: impl FnOnce() -> T) -> io::Result<T> {
    let (working, ended) = mpsc::channel::<()>();
    let stop = move || {
        let _ = ended.recv_timeout(TIDYING_TIME);
    };
    let ((), guard) = Partial::create_with(|| Ok(()), stop)?;
    let result = work();
    drop(working);
    guard.keep();
    Ok(result)
}

fn output_directory(arguments: &Arguments, archive: &Path) -> PathBuf {
    let Some(template) = arguments.output_directory.to_str() else {
        return arguments.output_directory.clone();
    };
    let is_volume = archive.extension().is_some_and(|extension| extension == "001");
    let whole = if is_volume { archive.with_extension("") } else { archive.to_owned() };
    let stem =
        whole.file_stem().filter(|stem| *stem != ".." && *stem != ".").unwrap_or("_".as_ref());
    template.replace('*', &stem.to_string_lossy()).into()
}

fn summarize(arguments: &Arguments, path: &Path, report: &Report) -> Result<Status, Failure> {
    let mut status = Status::Ok;
    for failure in report.failures() {
        status = Failure::archive(path, failure).report();
    }
    let mut summary = format!(
        "{}: {} {}, {}, {}",
        path.display(),
        if arguments.command == Command::Test { "tested" } else { "extracted" },
        counted(report.files(), "file"),
        counted(report.directories(), "folder"),
        counted(report.size(), "byte"),
    );
    for (count, what) in [(report.skipped(), "skipped"), (report.failures().len() as u64, "failed")]
    {
        if count > 0 {
            summary += &format!("; {count} {what}");
        }
    }
    console::summarize(arguments, &summary, status)
}
