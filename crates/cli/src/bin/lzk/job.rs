//! One input's way from being opened to being removed.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use lzmakit_cli::{Clock, Meter, Progress, Ratio, Reading, Size, Speed, is_address_space_limited};

use crate::coding::{self, Decoder, Decoders, Encoder, Intake, Outlet, Pump, RangeReader};
use crate::files::{OutputFile, Sink, Source};
use crate::report::{About, Fault, Reporter, Result, Verbosity};
use crate::settings::{Operation, Settings};

pub(crate) const NOT_TO_A_TERMINAL: &str =
    "Compressed data cannot be written to a terminal; redirect the output, or see --help";
const NOT_FROM_A_TERMINAL: &str =
    "Compressed data cannot be read from a terminal; name a file, or see --help";

static STDERR_IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stderr().is_terminal());

/// The coder and the buffers, which all inputs share.
pub(crate) struct Worker<'a> {
    settings: &'a Settings,
    report: &'a Reporter,
    coder: Coder<'a>,
    intake: Intake,
    outlet: Outlet,
}

enum Coder<'a> {
    Encoder(Encoder),
    Decoders(Decoders<'a>),
}

impl<'a> Worker<'a> {
    pub(crate) fn new(settings: &'a Settings, report: &'a Reporter) -> Result<Self> {
        let coder = match settings.operation {
            Operation::Compress => Coder::Encoder(Encoder::new(settings, report)?),
            _ => Coder::Decoders(Decoders::new(settings, report)?),
        };
        Ok(Self { settings, report, coder, intake: Intake::new(), outlet: Outlet::new() })
    }

    /// Compresses, decompresses or tests the file at `path`; `None` is standard input.
    pub(crate) fn process(&mut self, path: Option<&OsStr>) -> Result<()> {
        let Self { settings, report, coder, intake, outlet } = self;
        let source = match (path, &coder) {
            (Some(path), _) => Source::open(path.as_ref(), settings)?,
            (None, Coder::Encoder(_)) if io::stdout().is_terminal() => {
                return Err(Fault::error(NOT_TO_A_TERMINAL));
            }
            (None, Coder::Decoders(_)) if io::stdin().is_terminal() => {
                return Err(Fault::error(NOT_FROM_A_TERMINAL));
            }
            (None, _) => Source::stdin()?,
        };
        intake.clear();
        let pump = Pump { source: &source, intake, outlet, meter: &Meter::default() };
        let job = Job { settings, report, pump };
        match coder {
            Coder::Encoder(encoder) => job.compress(encoder)?,
            Coder::Decoders(decoders) => job.decompress(decoders)?,
        }
        if settings.removes_input() { source.remove() } else { Ok(()) }
    }
}

struct Job<'a> {
    settings: &'a Settings,
    report: &'a Reporter,
    pump: Pump<'a>,
}

/// Where the output goes.
struct Destination {
    file: Option<OutputFile>,
    shows_bar: bool,
}

impl Job<'_> {
    fn compress(mut self, encoder: &mut Encoder) -> Result<()> {
        let (source, flush_timeout) = (self.pump.source, self.settings.flush_timeout);
        let destination = self.open_destination()?;
        encoder.machine().reset();
        let progress = match encoder.gauge() {
            Some(gauge) => Progress::new(source.name(), source.size(), gauge),
            None => self.progress_by_input(),
        };
        self.run(destination, progress, |pump| pump.encode(encoder.machine(), flush_timeout))?;
        for choice in encoder.choices() {
            self.report.note(Verbosity::Verbose, format_args!("{}: {choice}", source.name()));
        }
        Ok(())
    }

    fn decompress(mut self, decoders: &mut Decoders<'_>) -> Result<()> {
        let (source, settings) = (self.pump.source, self.settings);
        let prefix = self.pump.intake.prefix(source)?;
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
        self.run(destination, progress, |pump| {
            if let Some(seeker) = &mut seeker {
                return pump.copy_range(seeker.reader(), wanted);
            }
            pump.decode(decoder.machine(), wanted)?;
            let takes_all = !settings.single_stream && settings.range.is_none();
            if takes_all && matches!(decoder, Decoder::Raw(_)) {
                return pump.refuse_trailing_data();
            }
            pump.give_back_unread();
            Ok(())
        })?;

        let unverified = seeker.map_or(decoder.unverified_check(), |s| s.unverified_check());
        if let Some(check) = unverified.filter(|_| !settings.ignore_check) {
            let text = format!("The data was not verified: its check, {check}, is unsupported");
            self.report.fault(Fault::warning(text).about(source.name()));
        }
        Ok(())
    }

    fn progress_by_input(&self) -> Progress {
        let (source, meter) = (self.pump.source, self.pump.meter.clone());
        Progress::new(source.name(), source.size(), move || meter.get())
    }

    /// Threads read far ahead of what they have decoded, so the output is the better measure
    /// where the index gives the `size` of all data and the `total` wanted of it.
    fn decoding_progress(&self, size: Option<u64>, total: Option<u64>) -> Progress {
        let (source, meter) = (self.pump.source, self.pump.meter.clone());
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
        let (source, settings) = (self.pump.source, self.settings);
        let path = source.path().filter(|_| settings.writes_files());
        let file = path.map(|path| OutputFile::create(path, settings)).transpose()?;
        let mut sink = match &file {
            Some(file) => Some(file.sink()),
            None if settings.operation == Operation::Test => None,
            None => Some(self.pump.outlet.stdout()?),
        };
        // In a pipeline the terminal may belong to another program, so the bar has to be asked for.
        let stands_alone =
            || source.size().is_some() && !sink.as_ref().is_some_and(Sink::is_watched);
        let shows_bar = settings.verbosity >= Verbosity::Warnings
            && *STDERR_IS_TERMINAL
            && (settings.verbosity >= Verbosity::Verbose || stands_alone());

        let decompresses = settings.operation == Operation::Decompress;
        if let Some(sink) = sink.as_mut().filter(|_| decompresses && !settings.no_sparse) {
            sink.allow_holes();
        }
        self.pump.outlet.open(sink);
        // The thread's stack and buffers could be just what the decoder's window then lacks.
        if decompresses && settings.threads().get() > 1 && !is_address_space_limited() {
            self.pump.outlet.allow_thread();
        }
        Ok(Destination { file, shows_bar })
    }

    /// Does `work` and completes the output.
    fn run(
        &mut self,
        destination: Destination,
        progress: Progress,
        work: impl FnOnce(&mut Pump<'_>) -> Result<()>,
    ) -> Result<()> {
        let (source, start) = (self.pump.source, Instant::now());
        let progress = if destination.shows_bar { progress.with_bar() } else { progress };
        let worked = work(&mut self.pump);
        // Even after an error: what was decoded before it is delivered.
        worked.and(self.pump.outlet.close())?;
        if let Some(file) = destination.file {
            file.complete(source, self.settings, self.report)?;
        }
        drop(progress);
        if self.report.verbosity >= Verbosity::Verbose {
            let summary = summary(self.pump.meter.get(), start.elapsed());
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
