//! The work on one input, from opening it to removing it.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use lzmakit_cli::{Clock, Meter, Progress, Ratio, Reading, Size, Speed, is_address_space_limited};

use crate::coding::{
    self, CodingLoop, Decoder, Decoders, Encoder, InputBuffer, OutputBuffer, RangeReader,
};
use crate::files::{NamedOutput, OutputFile, Sink, Source};
use crate::report::{About, Fault, Reporter, Result, Verbosity};
use crate::settings::{Operation, Settings};

pub(crate) const NOT_TO_A_TERMINAL: &str =
    "Compressed data cannot be written to a terminal; redirect the output, or see --help";
const NOT_FROM_A_TERMINAL: &str =
    "Compressed data cannot be read from a terminal; name a file, or see --help";

static STDERR_IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stderr().is_terminal());

/// The coder and the buffers, which all inputs share.
pub(crate) struct Runner<'a> {
    settings: &'a Settings,
    report: &'a Reporter,
    coder: Coder<'a>,
    input: InputBuffer,
    output: OutputBuffer,
    named_output: Option<NamedOutput>,
}

enum Coder<'a> {
    Encoder(Encoder),
    Decoders(Decoders<'a>),
}

impl<'a> Runner<'a> {
    pub(crate) fn new(settings: &'a Settings, report: &'a Reporter) -> Result<Self> {
        let coder = match settings.operation {
            Operation::Compress => Coder::Encoder(Encoder::new(settings, report)?),
            _ => Coder::Decoders(Decoders::new(settings, report)?),
        };
        Ok(Self {
            settings,
            report,
            coder,
            input: InputBuffer::new(),
            output: OutputBuffer::new(),
            named_output: None,
        })
    }

    /// Compresses, decompresses or tests the file at `path`; `None` is standard input.
    pub(crate) fn process(&mut self, path: Option<&OsStr>) -> Result<()> {
        let Self { settings, report, coder, input, output, named_output } = self;
        let source = match (path, &coder) {
            (Some(path), _) => Source::open(path.as_ref(), settings)?,
            (None, Coder::Encoder(_))
                if settings.output_path.is_none() && io::stdout().is_terminal() =>
            {
                return Err(Fault::error(NOT_TO_A_TERMINAL));
            }
            (None, Coder::Decoders(_)) if io::stdin().is_terminal() => {
                return Err(Fault::error(NOT_FROM_A_TERMINAL));
            }
            (None, _) => Source::stdin()?,
        };
        input.clear();
        let coding = CodingLoop { source: &source, input, output, meter: &Meter::default() };
        let job = Job { settings, report, coding, named_output };
        match coder {
            Coder::Encoder(encoder) => job.compress(encoder)?,
            Coder::Decoders(_) if coding::has_blocks_to_recover(&source, settings) => {
                job.recover()?
            }
            Coder::Decoders(decoders) => job.decompress(decoders)?,
        }
        if settings.removes_input() { source.remove() } else { Ok(()) }
    }

    /// Completes what all inputs have shared.
    pub(crate) fn finish(mut self) -> Result<()> {
        let (named_output, settings, report) =
            (self.named_output.take(), self.settings, self.report);
        // The program is about to exit, which frees a dictionary faster than dropping it would.
        std::mem::forget(self);
        named_output.map_or(Ok(()), |output| output.finish(settings, report))
    }
}

struct Job<'a> {
    settings: &'a Settings,
    report: &'a Reporter,
    coding: CodingLoop<'a>,
    named_output: &'a mut Option<NamedOutput>,
}

/// Where the output goes.
struct Destination {
    file: Option<OutputFile>,
    shows_bar: bool,
}

impl Job<'_> {
    fn compress(mut self, encoder: &mut Encoder) -> Result<()> {
        let (source, flush_timeout) = (self.coding.source, self.settings.flush_timeout);
        let destination = self.open_destination()?;
        encoder.coder().reset();
        let progress = match encoder.progress_source() {
            Some(progress_source) => Progress::new(source.name(), source.size(), progress_source),
            None => self.progress_by_input(),
        };
        self.run(destination, progress, |coding| coding.encode(encoder.coder(), flush_timeout))?;
        for choice in encoder.choices() {
            self.report.note(Verbosity::Verbose, format_args!("{}: {choice}", source.name()));
        }
        Ok(())
    }

    fn decompress(mut self, decoders: &mut Decoders<'_>) -> Result<()> {
        let (source, settings, report) = (self.coding.source, self.settings, self.report);
        let prefix = self.coding.input.prefix(source)?;
        let decoder = decoders.choose(prefix, source).about(source.name())?;
        let destination = self.open_destination()?;
        let wanted = settings.range.clone().unwrap_or(0..u64::MAX);

        let mut size = None;
        if destination.shows_bar || settings.max_output.is_some() {
            size = coding::declared_size(source, decoder, settings).about(source.name())?;
        }
        let total = size.map(|size| size.min(wanted.end).saturating_sub(wanted.start));
        if let Some((total, limit)) = total.zip(settings.max_output).filter(|(t, limit)| t > limit)
        {
            let text =
                format!("Output limit reached: the data is {total} B, and the limit is {limit} B");
            return Err(Fault::error(text).about(source.name()));
        }
        let progress = self.decoding_progress(size, total);

        let mut seeker = None;
        if settings.range.is_some() {
            seeker = RangeReader::open(source, decoder, settings).about(source.name())?;
        }
        self.run(destination, progress, |coding| {
            if let Some(seeker) = &mut seeker {
                return coding.copy_range(seeker.reader(), wanted);
            }
            match coding.decode(decoder.coder(), wanted) {
                // A stream without blocks cannot be read past damage, but its start is worth keeping.
                Err(fault) if settings.recover && fault.is_bad_data() => {
                    report.fault(fault.advise("the output so far is kept, and is not verified"));
                    return Ok(());
                }
                decoded => decoded?,
            }
            let takes_all = !settings.single_stream && settings.range.is_none();
            if takes_all && matches!(decoder, Decoder::Raw(_)) {
                return coding.refuse_trailing_data();
            }
            coding.give_back_unread();
            Ok(())
        })?;

        let unverified = seeker.map_or(decoder.unverified_check(), |s| s.unverified_check());
        if let Some(check) = unverified.filter(|_| !settings.ignore_check) {
            let text = format!("The data was not verified: its check, {check}, is unsupported");
            self.report.fault(Fault::warning(text).about(source.name()));
        }
        Ok(())
    }

    fn recover(mut self) -> Result<()> {
        let (settings, report, meter) = (self.settings, self.report, self.coding.meter.clone());
        let destination = self.open_destination()?;
        let progress = Progress::new(self.coding.source.name(), None, move || meter.get());
        self.run(destination, progress, |coding| coding::recover(coding, settings, report))
    }

    fn progress_by_input(&self) -> Progress {
        let (source, meter) = (self.coding.source, self.coding.meter.clone());
        Progress::new(source.name(), source.size(), move || meter.get())
    }

    /// Threads read far ahead of what they have decoded, so the output is the better measure
    /// where the index gives the `size` of all data and the `total` wanted of it.
    fn decoding_progress(&self, size: Option<u64>, total: Option<u64>) -> Progress {
        let (source, meter) = (self.coding.source, self.coding.meter.clone());
        let Some((plain_size, file_size)) = size.zip(source.size()) else {
            return self.progress_by_input();
        };
        Progress::new(source.name(), total, move || {
            let plain = meter.get().plain;
            let compressed = (plain as f64 * file_size as f64 / plain_size as f64) as u64;
            Reading { done: plain, plain, compressed }
        })
    }

    fn open_destination(&mut self) -> Result<Destination> {
        let (source, settings) = (self.coding.source, self.settings);
        let path = source.path().filter(|_| settings.writes_files());
        let file = path.map(|path| OutputFile::for_input(path, settings)).transpose()?;
        let mut sink = match (&file, &settings.output_path) {
            _ if settings.operation == Operation::Test => None,
            (Some(file), _) => Some(file.sink()),
            (None, Some(path)) => Some(match self.named_output {
                Some(output) => output.sink(),
                None => self
                    .named_output
                    .insert(NamedOutput::create(path.clone(), source, settings)?)
                    .sink(),
            }),
            (None, None) => Some(self.coding.output.stdout()?),
        };
        // In a pipeline the terminal may belong to another program, so the bar has to be asked for.
        let stands_alone =
            || source.size().is_some() && !sink.as_ref().is_some_and(Sink::is_pipe_or_terminal);
        let shows_bar = settings.verbosity >= Verbosity::Warnings
            && *STDERR_IS_TERMINAL
            && (settings.verbosity >= Verbosity::Verbose || stands_alone());

        let decompresses = settings.operation == Operation::Decompress;
        if let Some(sink) = sink.as_mut().filter(|_| decompresses && !settings.no_sparse) {
            sink.allow_holes();
        }
        self.coding.output.open(sink);
        // Under `ulimit -v`, the thread's stack and buffers could leave too little for the window.
        if decompresses && settings.threads().get() > 1 && !is_address_space_limited() {
            self.coding.output.allow_thread();
        }
        Ok(Destination { file, shows_bar })
    }

    /// Does `work` and completes the output.
    fn run(
        &mut self,
        destination: Destination,
        progress: Progress,
        work: impl FnOnce(&mut CodingLoop<'_>) -> Result<()>,
    ) -> Result<()> {
        let (source, start) = (self.coding.source, Instant::now());
        let progress = if destination.shows_bar { progress.with_bar() } else { progress };
        let worked = work(&mut self.coding);
        // This comes after an error too, so that what was decoded before it is delivered.
        let worked = worked.and(self.coding.output.close());
        if let Some(output) = self.named_output {
            output.is_incomplete |= worked.is_err();
        }
        worked?;
        if let Some(file) = destination.file {
            file.complete(source.metadata(), self.settings, self.report)?;
        }
        drop(progress);
        if self.report.verbosity >= Verbosity::Verbose {
            let summary = summary(self.coding.meter.get(), start.elapsed());
            self.report.line(Verbosity::Verbose, format_args!("{}: {summary}", source.name()));
        }
        Ok(())
    }
}

/// The line of `-v`, laid out as xz's.
fn summary(Reading { plain, compressed, .. }: Reading, elapsed: Duration) -> String {
    let ratio = Ratio { compressed, plain }.to_string();
    let ratio = if ratio == "---" { "> 9.999".to_owned() } else { format!("= {ratio}") };
    let sizes = match compressed {
        // A range that was found by seeking has no compressed size of its own.
        0 => Size(plain).to_string(),
        _ => format!("{} / {} {ratio}", Size(compressed), Size(plain)),
    };
    match elapsed.as_secs() {
        0 => sizes,
        _ => format!("{sizes}, {}, {}", Speed(plain, elapsed), Clock(elapsed)),
    }
}
