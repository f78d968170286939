use lzmakit_filters::{Chain, FilteredEncoder};
use lzmakit_lzma_core::RawEncoder;
use lzmakit_stream::{Encode, Error, ErrorKind, Flush, Outbox, Result, Status, Step};

use crate::AloneOptions;

type Stream = FilteredEncoder<RawEncoder>;

/// Writes .lzma, or an LZMA1 stream in another [`Framing`](crate::Framing).
///
/// LZMA1 cannot be flushed: [`Flush::Sync`] and [`Flush::Block`] are done at once. Input that
/// breaks the promise of [`AloneOptions::with_size`] is [`ErrorKind::InvalidOption`].
///
/// ```
/// use lzmakit_lzma_alone::{AloneOptions, Framing, LzmaEncoder};
///
/// let options = AloneOptions::default().with_framing(Framing::Zip).with_size(5);
/// let entry = lzmakit_stream::encode_to_vec(&mut LzmaEncoder::new(&options)?, b"hello")?;
/// assert_eq!(entry[2..4], [5, 0]);
/// # Ok::<(), lzmakit_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct LzmaEncoder {
    stream: Stream,
    options: AloneOptions,
    header: Outbox,
    has_header: bool,
    total_read: u64,
    failure: Option<Error>,
}

impl LzmaEncoder {
    /// An encoder with these options.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidOption`] if an option is out of range or the header cannot express it,
    /// and [`ErrorKind::MemoryLimit`] if one thread needs more than the options allow.
    pub fn new(options: &AloneOptions) -> Result<Self> {
        let raw = RawEncoder::new(&options.checked_lzma()?, options.ending())?;
        Ok(Self {
            stream: FilteredEncoder::new(raw, Chain::new(options.filter().as_slice())?),
            options: options.clone(),
            header: Outbox::default(),
            has_header: false,
            total_read: 0,
            failure: None,
        })
    }

    /// The most memory, in bytes, that an encoder with these options uses.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn memory_usage(options: &AloneOptions) -> Result<u64> {
        let filter = options.filter().map_or(0, |_| Stream::MEMORY_USAGE);
        Ok(RawEncoder::memory_usage(&options.checked_lzma()?)? + filter)
    }

    fn check_size(&self, offered: usize, flush: Flush) -> Result<()> {
        let total = self.total_read + offered as u64;
        let detail = match self.options.size() {
            Some(size) if total > size => "the input is longer than its declared size",
            Some(size) if total < size && flush == Flush::Finish => {
                "the input is shorter than its declared size"
            }
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::InvalidOption, detail))
    }

    fn run(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        let mut read = 0;
        if !self.has_header {
            // The encoder may choose the properties from the data. They are final once it has output.
            let mut first = [0];
            let step = self.stream.encode(input, &mut first, flush);
            let (Ok(_), 1, Some(properties)) =
                (step.status, step.written, self.stream.get_ref().properties())
            else {
                return Step { written: 0, ..step };
            };
            self.options.write_header(properties, first[0], self.header.buffer());
            (self.has_header, read) = (true, step.read);
        }
        let written = self.header.send(output);
        if !self.header.is_empty() {
            return Step { read, written, status: Ok(Status::NeedsOutput) };
        }
        let step = self.stream.encode(&input[read..], &mut output[written..], flush);
        Step { read: read + step.read, written: written + step.written, ..step }
    }
}

impl Encode for LzmaEncoder {
    fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
        self.failure = self.failure.or(self.check_size(input.len(), flush).err());
        if let Some(error) = self.failure {
            return Step { read: 0, written: 0, status: Err(error) };
        }
        let possible = if flush == Flush::Finish { flush } else { Flush::None };
        let mut step = self.run(input, output, possible);
        self.total_read += step.read as u64;
        self.failure = step.status.err();
        if flush != possible && step.status == Ok(Status::NeedsInput) {
            step.status = Ok(Status::Done);
        }
        step
    }

    fn reset(&mut self) {
        self.stream.reset();
        self.header.clear();
        (self.has_header, self.total_read, self.failure) = (false, 0, None);
    }
}
