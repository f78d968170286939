//! Packing one file as a .xz or a .lzma.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use lzmakit::io::EncodeWriter;
use lzmakit::lzma::{AloneOptions, LzmaEncoder};
use lzmakit::xz::XzEncoder;
use lzmakit::{Encode, Format};
use lzmakit_7z::EntryKind;
use lzmakit_cli::{Stdin, Stdout, poll_signals};

use super::sources::{Source, Sources, clean_up};
use super::staging::Draft;
use super::{say_size, say_start};
use crate::arguments::{Arguments, Password};
use crate::outcome::{Failure, Status};
use crate::output::console::{self, LogLevel};
use crate::output::progress::{Counter, Progress};
use crate::output::text::{Counts, say_action};
use crate::single_stream::{BUFFER_SIZE, SingleStream};

pub(super) fn run(arguments: &Arguments, path: &Path, format: Format) -> Result<Status, Failure> {
    let extension = format.extension();
    let refuse = |why: &str| Err(Failure::at(path, format!(".{extension} {why}")));
    if !arguments.command.adds() {
        return refuse("has no entries to delete or rename");
    }
    if !matches!(arguments.password, Password::None) {
        return refuse("has no encryption");
    }
    let encoder = encoder(arguments, format)?;
    let sources = Sources::find(arguments, &[path])?;
    let source = match &sources.all[..] {
        [source] if source.entry.kind() == EntryKind::File => source,
        _ => return refuse("holds exactly one file; use tar first, or .7z"),
    };
    let exists = !arguments.to_stdout && path.exists();
    // As in 7-Zip, the entry in an existing file is replaced only by a file of its name.
    if exists
        && SingleStream::open(arguments, path)?.is_none_or(|old| old.name != source.entry.name())
    {
        return refuse("holds exactly one file, and this one exists with another");
    }
    let mut added = Counts::default();
    added.add(false, source.size());
    say_start(path, exists, [Counts::default(), Counts::default(), added]);

    let input = source.path.as_deref().unwrap_or(Path::new("standard input"));
    let data: Box<dyn Read> = match &source.path {
        Some(path) => Box::new(File::open(path).map_err(|error| Failure::io(path, &error))?),
        None => Box::new(Stdin),
    };
    let progress = Progress::start(arguments, path, source.entry.size_hint());
    if console::log_level() >= LogLevel::Processed {
        say_action('+', source.entry.name(), false);
    }
    let job = Job { encoder, data, input, output: path, counter: &progress.counter };
    if arguments.to_stdout {
        job.encode(Stdout)?;
        return Ok(sources.status);
    }
    let (size, volumes) = write_file(arguments, job, source, exists)?;
    drop(progress);
    say_size(1, size, volumes);
    let status = sources.status.max(clean_up(arguments, &[source]));
    status.say_if_ok();
    Ok(status)
}

fn encoder(arguments: &Arguments, format: Format) -> Result<Box<dyn Encode>, Failure> {
    let methods = &arguments.methods;
    let encoder = match format {
        Format::Xz => XzEncoder::new(&methods.xz_options().map_err(Failure::usage)?)
            .map(|it| Box::new(it) as _),
        _ => {
            let options = AloneOptions::new(methods.lzma_options().map_err(Failure::usage)?);
            LzmaEncoder::new(&options).map(|it| Box::new(it) as _)
        }
    };
    encoder.map_err(|error| Failure::archive(&arguments.archive, &error.into()))
}

/// Returns the size, and the count of volumes if there are any.
fn write_file(
    arguments: &Arguments,
    job: Job,
    source: &Source,
    exists: bool,
) -> Result<(u64, Option<usize>), Failure> {
    let (path, packing) = (job.output, &arguments.packing);
    let cannot_write = |error| Failure::io(path, &error);
    let mut draft = Draft::create(path, exists.then_some(path), packing).map_err(cannot_write)?;
    job.encode(&mut draft)?;
    let size = io::Seek::stream_position(&mut draft).map_err(cannot_write)?;
    let modified = source.modified.filter(|_| packing.dates_archive);
    Ok((size, draft.publish(modified, packing.deletes_files).map_err(cannot_write)?))
}

struct Job<'a> {
    encoder: Box<dyn Encode>,
    data: Box<dyn Read>,
    input: &'a Path,
    output: &'a Path,
    counter: &'a Counter,
}

impl Job<'_> {
    fn encode(mut self, sink: impl Write) -> Result<(), Failure> {
        let cannot_write = |error: io::Error| Failure::archive(self.output, &error.into());
        let (mut writer, mut buffer, mut done) =
            (EncodeWriter::new(sink, self.encoder), vec![0; BUFFER_SIZE], 0);
        loop {
            poll_signals();
            let count = match self.data.read(&mut buffer) {
                Ok(0) => return writer.finish().map(drop).map_err(cannot_write),
                Ok(count) => count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => {
                    // Finishing the stream would make a part of the data look like all of it.
                    writer.abort();
                    return Err(Failure::io(self.input, &error));
                }
            };
            writer.write_all(&buffer[..count]).map_err(cannot_write)?;
            done += count as u64;
            self.counter.set(done, done);
        }
    }
}
