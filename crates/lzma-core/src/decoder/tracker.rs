use lzmakit_stream::{Error, ErrorKind, Limits, Result, Status, Step};

/// Counts a decoder's bytes, for its outermost layer. It gives errors their offset, applies the
/// limit on output, and repeats the last status once decoding has ended or failed.
#[derive(Clone, Copy, Debug)]
pub struct Tracker {
    output_limit: u64,
    read: u64,
    written: u64,
    ending: Option<Result<Status>>,
}

impl Tracker {
    /// The tracker of a decoder that has not been called.
    pub const fn new(limits: Limits) -> Self {
        Self { output_limit: limits.output(), read: 0, written: 0, ending: None }
    }

    /// Forgets everything but the limit.
    pub const fn reset(&mut self) {
        *self = Self::new(Limits::NONE.with_output(self.output_limit));
    }

    /// Sets the limit on output. It is never lower than what has been written.
    pub const fn limit_output(&mut self, bytes: u64) {
        self.output_limit = if bytes < self.written { self.written } else { bytes };
    }

    /// Makes every later call fail with `error`.
    pub const fn fail(&mut self, error: Error) {
        self.ending = Some(Err(error));
    }

    /// Counts the bytes that `take` lends in place of copying them. Under a limit on output, `take`
    /// is not called.
    pub fn take_ready<'a>(&mut self, take: impl FnOnce() -> &'a [u8]) -> &'a [u8] {
        let is_free = self.ending.is_none() && self.output_limit == Limits::NONE.output();
        let ready = if is_free { take() } else { &[] };
        self.written += ready.len() as u64;
        ready
    }

    /// Calls `decode` with as much of `output` as the limit allows, unless decoding has ended.
    ///
    /// `decode` may ask for room only when another byte is certain to come.
    pub fn run(&mut self, output: &mut [u8], decode: impl FnOnce(&mut [u8]) -> Step) -> Step {
        let offset = self.read;
        self.run_placed(output, |output| {
            let step = decode(output);
            Step {
                status: step.status.map_err(|error| error.at(offset + step.read as u64)),
                ..step
            }
        })
    }

    /// As [`run`](Self::run), for a decoder that reads ahead and so gives errors their offsets.
    pub fn run_placed(
        &mut self,
        output: &mut [u8],
        decode: impl FnOnce(&mut [u8]) -> Step,
    ) -> Step {
        if let Some(status) = self.ending {
            return Step { read: 0, written: 0, status };
        }
        let room = (self.output_limit - self.written).min(output.len() as u64) as usize;
        let mut step = decode(output.get_mut(..room).unwrap_or_default());
        self.read += step.read as u64;
        self.written += step.written as u64;
        if step.status == Ok(Status::NeedsOutput) && self.written == self.output_limit {
            step.status = Err(Error::new(ErrorKind::OutputLimit { limit: self.output_limit }, ""));
        }
        if matches!(step.status, Ok(Status::Done) | Err(_)) {
            self.ending = Some(step.status);
        }
        step
    }
}
