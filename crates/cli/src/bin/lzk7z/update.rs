//! The commands a, u and d.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use lzmakit_7z::{
    Archive, ArchiveWriter, DiskEntry, Entry, EntryKind, NewEntry, VolumeWriter, WriterOptions,
    entry_name,
};
use lzmakit_cli::Meter;

use crate::arguments::{Arguments, Command, Password};
use crate::console::{self, counted};
use crate::open::{open, with_suffix};
use crate::outcome::{Failure, Status, explain};
use crate::scan::scan;
use crate::staging::Staging;

/// 7z would write another format for these.
const FOREIGN_EXTENSIONS: [&str; 9] =
    ["zip", "tar", "gz", "tgz", "bz2", "xz", "txz", "lzma", "wim"];

pub(crate) fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let path = &destination(arguments)?;
    let options =
        arguments.methods.writer_options().map_err(|error| Failure::usage(explain(&error)))?;
    let mut changes =
        Changes { arguments, files: HashMap::new(), stdin_name: None, status: Status::Ok };
    match &arguments.stdin_name {
        Some(name) if name.is_empty() => changes.stdin_name = path.file_stem().map(entry_name),
        Some(name) => changes.stdin_name = Some(name.clone()),
        None if arguments.command == Command::Delete => {}
        None => (changes.files, changes.status) = scan(arguments, path)?,
    }

    let mut password = match arguments.password {
        Password::Ask => Some(console::ask_new_password(arguments)?),
        _ => arguments.password.given(),
    };
    let mut old = None;
    if path.exists() || arguments.command == Command::Delete {
        let opened =
            open(arguments, path, password, |archive| changes.breaks_encrypted_block(archive))?;
        check_changeable(path, &opened.archive)?;
        changes.leave_out_unchanged(&opened.archive);
        (old, password) = (Some(opened.archive), opened.password);
    }
    let hides_names = arguments
        .methods
        .encrypts_header
        .unwrap_or(old.as_ref().is_some_and(Archive::is_header_encrypted));
    let options = match (password, hides_names) {
        (Some(password), true) => options.with_password(&password).with_encrypted_header(),
        (Some(password), false) => options.with_password(&password),
        (None, true) => return Err(Failure::usage("-mhe needs a password: add -p")),
        (None, false) => options,
    };
    write_archive(changes, old, &options, path)
}

fn destination(arguments: &Arguments) -> Result<PathBuf, Failure> {
    let named = &arguments.archive;
    let path = match named.extension().map(|extension| extension.to_string_lossy().to_lowercase()) {
        None if !named.is_file() => with_suffix(named, ".7z"),
        Some(extension)
            if FOREIGN_EXTENSIONS.contains(&&*extension) && !arguments.is_type_given =>
        {
            let why =
                format!("only .7z is written, not .{extension}; -t7z writes it under this name");
            return Err(Failure::usage(format!("{}: {why}", named.display())));
        }
        _ => named.clone(),
    };
    let first_volume = with_suffix(&path, ".001");
    if let Some(taken) =
        [&path, &first_volume].iter().find(|it| !arguments.volume_sizes.is_empty() && it.exists())
    {
        return Err(Failure::at(taken, "it exists, and -v only makes new archives"));
    }
    Ok(path)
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

fn write_archive(
    changes: Changes,
    old: Option<Archive>,
    options: &WriterOptions,
    path: &Path,
) -> Result<Status, Failure> {
    let (arguments, io_failure) = (changes.arguments, |error| Failure::io(path, &error));
    let staging = Staging::beside(path).map_err(io_failure)?;
    let written;
    if arguments.volume_sizes.is_empty() {
        let mut draft = staging.create().map_err(io_failure)?;
        if let Some(stub_len) = old.as_ref().map(|archive| archive.range().start) {
            let copy_stub = |file: File| io::copy(&mut file.take(stub_len), &mut draft);
            File::open(path).and_then(copy_stub).map_err(io_failure)?;
        }
        written = changes.write(&mut draft, old, options, path)?;
        staging.publish(draft).map_err(io_failure)?;
    } else {
        let mut volumes =
            VolumeWriter::create(&staging.path, &arguments.volume_sizes).map_err(io_failure)?;
        written = changes.write(&mut volumes, None, options, path)?;
        let drafts: Vec<_> = volumes.paths().collect();
        drop(volumes);
        staging.publish_volumes(&drafts).map_err(io_failure)?;
    }
    let Written { added, kept, dropped, size, status } = written;
    let counts = format!(
        "{} added, {kept} kept, {dropped} replaced or deleted",
        counted(added as u64, "item")
    );
    console::summarize(
        arguments,
        &format!("{}: {counts}; {}", path.display(), counted(size, "byte")),
        status,
    )
}

struct Changes<'a> {
    arguments: &'a Arguments,
    files: HashMap<String, DiskEntry>,
    stdin_name: Option<String>,
    status: Status,
}

struct Written {
    added: usize,
    kept: usize,
    dropped: usize,
    size: u64,
    status: Status,
}

impl Changes<'_> {
    /// Whether the old entry is deleted or replaced.
    fn drops(&self, entry: Entry) -> bool {
        match (self.arguments.command, self.files.get(entry.name())) {
            (Command::Delete, _) => self.arguments.selection.has(entry.name()),
            (Command::Update, Some(file)) => is_newer(file.entry(), entry),
            (_, Some(_)) => true,
            (_, None) => self.stdin_name.as_deref() == Some(entry.name()),
        }
    }

    fn leave_out_unchanged(&mut self, old: &Archive) {
        let replaced: HashSet<_> =
            old.entries().filter(|&it| self.drops(it)).map(Entry::name).collect();
        for name in old.entries().map(Entry::name).filter(|name| !replaced.contains(name)) {
            self.files.remove(name);
        }
    }

    /// Whether an encrypted block loses some of its entries but not all, and must be decoded.
    fn breaks_encrypted_block(&self, old: &Archive) -> bool {
        let encrypted: Vec<_> = old.entries().filter(|entry| entry.is_encrypted()).collect();
        encrypted
            .windows(2)
            .any(|it| it[0].block() == it[1].block() && self.drops(it[0]) != self.drops(it[1]))
    }

    fn write(
        self,
        sink: impl Write + Seek,
        old: Option<Archive>,
        options: &WriterOptions,
        path: &Path,
    ) -> Result<Written, Failure> {
        let old_entries = || old.iter().flat_map(Archive::entries);
        let is_dropped: Vec<_> = old_entries().map(|entry| self.drops(entry)).collect();
        let kept_sizes = old_entries().filter(|entry| !is_dropped[entry.index()]).map(Entry::size);
        let sizes =
            self.files.values().filter_map(|file| file.entry().size_hint()).chain(kept_sizes);
        let total = self.stdin_name.is_none().then(|| sizes.fold(0, u64::saturating_add));
        let meter = Meter::default();
        let _bar = console::progress_bar(self.arguments, path, total, &meter);

        let Self { files, stdin_name, mut status, .. } = self;
        let write = || {
            let mut writer = ArchiveWriter::new(sink, options)?.with_progress(move |progress| {
                lzmakit_cli::poll_signals();
                console::show_progress(&meter, total, progress);
                ControlFlow::Continue(())
            });
            let wanted = files.len() + usize::from(stdin_name.is_some());
            if let Some(name) = stdin_name {
                writer.add(NewEntry::file(name), lzmakit_cli::Stdin)?;
            }
            // New files go first: an old entry stays if the file that was to replace it fails.
            let left_out = writer.add_files(files.into_values())?;
            for error in &left_out {
                console::warn(path, explain(error));
                status = Status::Warning;
            }
            let unread: HashSet<_> = left_out.iter().filter_map(|error| error.entry()).collect();
            let stays = |entry: Entry| !is_dropped[entry.index()] || unread.contains(entry.name());
            old.iter().try_for_each(|old| writer.copy_from(old, stays))?;
            let kept = old_entries().filter(|&entry| stays(entry)).count();
            let size = writer.finish()?.stream_position()?;
            Ok(Written {
                added: wanted - left_out.len(),
                kept,
                dropped: is_dropped.len() - kept,
                size,
                status,
            })
        };
        write().map_err(|error| Failure::archive(path, &error))
    }
}

fn is_newer(file: &NewEntry, old: Entry) -> bool {
    let differs = file.kind() != old.kind()
        || (old.kind() != EntryKind::Directory && file.size_hint() != Some(old.size()));
    match file.modified().zip(old.modified()).map(|(new, old)| new.cmp(&old)) {
        Some(Ordering::Less) => false,
        Some(Ordering::Equal) => differs,
        Some(Ordering::Greater) | None => true,
    }
}
