//! The commands a, u, d and rn.

mod access;
mod destination;
mod encryption;
mod job;
mod plan;
mod sources;
mod staging;
mod stream;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lzmakit_7z::Archive;

use self::job::Job;
use self::plan::Plan;
use self::sources::Sources;
use crate::arguments::{ArchiveType, Arguments, Password, UpdateRules};
use crate::list::describe_7z;
use crate::open::{Opened, open};
use crate::outcome::{Failure, Status};
use crate::output::text::{Counts, path_text, size_text};
use crate::output::{console, questions};

pub(crate) fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let archive_type = destination::archive_type(arguments, &arguments.archive)?;
    let path = &destination::path(arguments, &arguments.archive, archive_type)?;
    if let Some(why) = arguments.packing.unstorable {
        return Err(Failure::at(path, why));
    }
    match archive_type {
        ArchiveType::SingleStream(format) => stream::run(arguments, path, format),
        ArchiveType::SevenZip if arguments.to_stdout => Err(Failure::usage(
            "a .7z cannot be written to a pipe; -so packs only with -txz or -tlzma",
        )),
        ArchiveType::SevenZip => update_7z(arguments, path),
    }
}

/// The archives to write, each with its rules. `path` is the last, if it is among them.
fn targets(arguments: &Arguments, path: &Path) -> Result<Vec<(PathBuf, UpdateRules)>, Failure> {
    let resolve = |(named, rules): (Option<&PathBuf>, _)| {
        let Some(named) = named else { return Ok((path.to_owned(), rules)) };
        match destination::path(arguments, named, destination::archive_type(arguments, named)?)? {
            new if new.exists() => {
                Err(Failure::at(&new, "it exists, and -u only makes new archives"))
            }
            new => Ok((new, rules)),
        }
    };
    arguments.packing.updates.targets(arguments.command).into_iter().map(resolve).collect()
}

fn update_7z(arguments: &Arguments, path: &Path) -> Result<Status, Failure> {
    let options = arguments.methods.writer_options().map_err(Failure::usage)?;
    let targets = targets(arguments, path)?;
    let sources = match arguments.command.adds() {
        true => Sources::find(arguments, &[path])?,
        false => Sources::default(),
    };
    let plan = |rules, old: Option<&Archive>| Plan::new(arguments, rules, old, &sources);

    let mut password = match arguments.password {
        Password::Ask => Some(questions::ask_new_password(arguments, path)?),
        _ => arguments.password.given(),
    };
    let mut old = None;
    if path.exists() || !arguments.command.adds() {
        console::say(format_args!("Open archive: {}", path_text(path)));
        let needs_password = |old: &Archive| {
            old.entries().any(|entry| entry.is_encrypted())
                && targets.iter().any(|(_, rules)| plan(*rules, Some(old)).repacks_encrypted(old))
        };
        let Opened { archive, password: used } = open(arguments, path, password, needs_password)?;
        console::say_lines(describe_7z(path, &archive));
        if targets.iter().any(|(target, _)| target == path) {
            check_changeable(path, &archive)?;
        }
        (old, password) = (Some(archive), used);
    }
    let options = &encryption::apply(arguments, options, password.as_deref(), old.as_ref())?;

    let (mut status, mut packed, mut unread) = (sources.status, BTreeSet::new(), BTreeSet::new());
    for (target, rules) in &targets {
        let plan = plan(*rules, old.as_ref());
        if let Some(old) =
            old.as_ref().filter(|_| plan.packed.iter().any(|it| !sources.all[*it].is_directory()))
        {
            encryption::warn_of_mixing(target, old, password.is_some());
        }
        packed.extend(plan.packed.iter().copied());
        let job = Job {
            arguments,
            options,
            sources: &sources,
            plan,
            path: target,
            old: old.as_ref().zip(Some(path)),
        };
        let written = job.write()?;
        unread.extend(written.unread.iter().copied());
        // Windows replaces no file that is open.
        old.take_if(|_| target == path);
        written.publish(arguments, target)?;
    }
    if !unread.is_empty() {
        status = Status::Warning;
    }
    let archived: Vec<_> = packed.difference(&unread).map(|&index| &sources.all[index]).collect();
    status = status.max(sources::clean_up(arguments, &archived));
    status.say_if_ok();
    Ok(status)
}

fn check_changeable(path: &Path, archive: &Archive) -> Result<(), Failure> {
    let obstacles = [
        (archive.volume_count().is_some(), "an archive in volumes cannot be changed"),
        (archive.trailing_size() > 0, "changing the archive would lose what follows it"),
        (path.metadata().is_ok_and(|it| it.permissions().readonly()), "the archive is read-only"),
    ];
    obstacles
        .iter()
        .find(|(is_so, _)| *is_so)
        .map_or(Ok(()), |(_, why)| Err(Failure::at(path, why)))
}

fn say_start(path: &Path, is_update: bool, [deleted, kept, added]: [Counts; 3]) {
    let verb = if is_update { "Updating" } else { "Creating" };
    console::say_lines([&format!("{verb} archive: {}", path_text(path)), ""]);
    if deleted != Counts::default() {
        console::say_lines(["", &format!("Delete data from archive: {deleted}")]);
    }
    if kept != Counts::default() {
        console::say(format_args!("Keep old data in archive: {kept}"));
    }
    console::say_lines([&format!("Add new data to archive: {added}"), ""]);
}

fn say_size(files_read: usize, size: u64, volumes: Option<usize>) {
    console::say_lines(["", &format!("Files read from disk: {files_read}")]);
    console::say(format_args!("Archive size: {}", size_text(size)));
    console::say_lines(volumes.map(|count| format!("Volumes: {count}")));
}
