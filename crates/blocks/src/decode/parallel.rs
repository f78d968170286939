use core::{fmt, mem};
use std::collections::VecDeque;

use lzmakit_stream::{Decode, Input, Result, Status, Step};

use super::buffer::Buffer;
use super::jobs::{Awaited, Handback, Jobs, Received};
use super::worker::{Closing, Stop, is_out_of_memory};
use super::{PieceCost, Scan, Splitter};

/// The output after which decoding moves to threads. Shorter data never pays for starting one.
const SMALL_DATA: u64 = 64 << 10;
/// The most output of one call on the calling thread, so that it can soon move to threads.
const SERIAL_STEP: usize = 1 << 20;

/// Decodes the pieces that `S` finds on several threads.
///
/// It reads ahead: after an error or a wrong cut, [`Step::read`] may have counted bytes past the
/// place where decoding ended.
///
/// The splitter has seen exactly the input that was read, until `is_scan_over`. `scanned` is empty
/// unless the target is `Serial`, and `jobs` is empty if it is.
pub struct ParallelDecoder<S: Splitter> {
    splitter: S,
    jobs: Jobs<S::Decoder>,
    target: Target<S>,
    /// The cost of the piece being scanned.
    cost: PieceCost,
    /// The most memory that the decoder on the calling thread may be holding.
    serial_memory: u64,
    serial_output: u64,
    /// Input that was read for jobs, and is now due to the decoder on the calling thread.
    scanned: VecDeque<Buffer>,
    is_scan_over: bool,
    /// The current piece stays on the calling thread.
    is_piece_serial: bool,
    ended: Option<Result<Status>>,
}

/// Where the next input goes.
enum Target<S: Splitter> {
    /// To a decoder on the calling thread: at first, for a piece that has no other beside it,
    /// for one too costly for the budget, and after a job has stopped.
    Serial(S::Decoder),
    /// To the newest job.
    Job,
    /// To a piece that has no decoder yet.
    Pending(S::Start),
    /// To this decoder on the calling thread, once the jobs are done.
    Queued(S::Decoder),
    /// To the newest job's decoder, once that is back on the calling thread.
    Handback,
}

/// One call's slices, and how far it has got in them.
struct Call<'a> {
    input: &'a [u8],
    output: &'a mut [u8],
    written: usize,
    end: Input,
}

impl<S: Splitter> ParallelDecoder<S> {
    /// A decoder at the start of the input. It has started no thread yet.
    pub fn new(splitter: S) -> Self {
        Self {
            target: Target::Serial(started(&splitter, None, None)),
            jobs: Jobs::new(splitter.threading()),
            splitter,
            cost: PieceCost::default(),
            serial_memory: 0,
            serial_output: 0,
            scanned: VecDeque::new(),
            is_scan_over: false,
            is_piece_serial: false,
            ended: None,
        }
    }

    /// The splitter, which has seen all the input that was read.
    pub fn splitter(&self) -> &S {
        &self.splitter
    }

    fn run(&mut self, call: &mut Call<'_>) -> Result<Status> {
        let had_input = !call.input.is_empty();
        loop {
            if let Target::Serial(_) = self.target {
                debug_assert!(self.jobs.is_empty());
                match self.decode_serially(call) {
                    Some(status) => return status,
                    None => continue,
                }
            }
            debug_assert!(self.scanned.is_empty());
            let awaited = self.distribute(call);
            let lacks_input = matches!(awaited, Awaited::CaughtUp);
            let received = self.jobs.receive(call.output, &mut call.written);
            // Asking for input before all output is delivered keeps every worker supplied.
            let asks_early =
                lacks_input && (had_input || call.written > 0) && !self.splitter.is_at_flush();
            match received {
                Received::Final(result) => return result.map(|()| Status::Done),
                Received::Handback(handback) => self.take_back(handback),
                _ if asks_early => return Ok(Status::NeedsInput),
                Received::MoreOutput => return Ok(Status::NeedsOutput),
                Received::Nothing if lacks_input && self.jobs.is_caught_up() => {
                    return Ok(Status::NeedsInput);
                }
                Received::Nothing => self.jobs.wait(awaited),
            }
        }
    }

    /// One step on the calling thread, with the splitter following it. `None` if more is to do.
    fn decode_serially(&mut self, call: &mut Call<'_>) -> Option<Result<Status>> {
        let cost = PieceCost { decoder: self.serial_memory, ..self.cost };
        if self.serial_output >= SMALL_DATA
            && !self.is_scan_over
            && !self.is_piece_serial
            && self.jobs.has_room_for(cost)
            && let Target::Serial(decoder) = mem::replace(&mut self.target, Target::Job)
        {
            self.start_job(decoder, cost);
            return None;
        }
        let Target::Serial(decoder) = &mut self.target else { return None };
        let room = &mut call.output[call.written..];
        let most = if self.serial_output < SMALL_DATA { SMALL_DATA as usize } else { SERIAL_STEP };
        let is_cut_short = room.len() > most;
        let room = if is_cut_short { &mut room[..most] } else { room };
        let step = match self.scanned.front() {
            Some(buffer) => decoder.decode(buffer.unread(), room, Input::Continues),
            None => decoder.decode(call.input, room, call.end),
        };
        call.written += step.written;
        self.serial_output += step.written as u64;
        let was_scanned = !self.scanned.is_empty();
        if let Some(buffer) = self.scanned.front_mut() {
            buffer.start += step.read;
            if buffer.unread().is_empty() {
                self.scanned.pop_front();
            }
        } else {
            let read;
            (read, call.input) = call.input.split_at(step.read);
            self.follow(read);
        }
        match step.status {
            Ok(Status::NeedsInput) if was_scanned => None,
            Ok(Status::NeedsOutput) if is_cut_short => None,
            Err(error) if is_out_of_memory(error) && self.jobs.use_less_memory() => None,
            status => Some(status),
        }
    }

    /// Shows the splitter what the decoder on the calling thread has read.
    fn follow(&mut self, mut unscanned: &[u8]) {
        while !unscanned.is_empty() && !self.is_scan_over {
            let (count, scan) = self.splitter.scan(unscanned);
            unscanned = &unscanned[count..];
            match scan {
                Scan::More => {}
                Scan::Cut(_, cost) => {
                    self.cost = cost;
                    self.is_piece_serial = false;
                    self.serial_memory = self.serial_memory.max(cost.decoder);
                }
                Scan::End => self.is_scan_over = true,
            }
        }
    }

    fn start_job(&mut self, decoder: S::Decoder, cost: PieceCost) {
        let refused = self.jobs.start(decoder, cost);
        self.is_piece_serial = refused.is_some();
        self.target = refused.map_or(Target::Job, Target::Queued);
    }

    /// Goes on with a job's decoder on the calling thread, at least until the next cut.
    fn take_back(&mut self, Handback { decoder, input, stop, memory }: Handback<S::Decoder>) {
        (self.target, self.scanned) = (Target::Serial(decoder), input);
        self.serial_memory = memory.max(self.cost.decoder);
        self.is_piece_serial = true;
        match stop {
            Stop::Requested => {}
            // The splitter has lost its place, so its later cuts are worth nothing.
            Stop::WrongCut => self.is_scan_over = true,
            Stop::OutOfMemory => _ = self.jobs.use_less_memory(),
        }
    }

    /// Gives the jobs all the input that they take, and says what holds up the rest.
    fn distribute(&mut self, call: &mut Call<'_>) -> Awaited {
        loop {
            match mem::replace(&mut self.target, Target::Job) {
                Target::Job => {
                    if let Some(awaited) = self.feed_job(call) {
                        return awaited;
                    }
                }
                Target::Pending(start) => {
                    let has_room = self.jobs.has_room_for(self.cost);
                    if !has_room && !self.jobs.is_empty() {
                        self.target = Target::Pending(start);
                        return Awaited::JobRoom(self.cost);
                    }
                    let spare = self.jobs.spare_decoder(self.cost);
                    let decoder = started(&self.splitter, spare, Some(start));
                    self.serial_memory = self.cost.decoder;
                    if has_room {
                        self.start_job(decoder, self.cost);
                    } else {
                        self.target = Target::Queued(decoder);
                    }
                }
                Target::Queued(decoder) if self.jobs.is_empty() => {
                    self.target = Target::Serial(decoder);
                    return Awaited::Output;
                }
                waiting => {
                    self.target = waiting;
                    return Awaited::Output;
                }
            }
        }
    }

    fn feed_job(&mut self, call: &mut Call<'_>) -> Option<Awaited> {
        if call.input.is_empty() {
            if call.end == Input::Continues {
                return Some(Awaited::CaughtUp);
            }
            self.close_last_job();
            return None;
        }
        let Some(room) = self.jobs.input_room() else {
            self.jobs.use_less_memory();
            self.close_last_job();
            return None;
        };
        if room == 0 {
            return Some(Awaited::InputRoom);
        }
        let (count, scan) = self.splitter.scan(&call.input[..room.min(call.input.len())]);
        let scanned;
        (scanned, call.input) = call.input.split_at(count);
        self.jobs.feed(scanned);
        match scan {
            Scan::More if self.splitter.piece_size() > self.cost.backlog => {
                self.jobs.withdraw_allowance();
                if self.is_job_needless() {
                    self.close_last_job();
                }
            }
            Scan::More => {}
            Scan::Cut(start, cost) => {
                self.jobs.close(Closing::Cut);
                (self.target, self.cost) = (Target::Pending(start), cost);
            }
            Scan::End => {
                self.is_scan_over = true;
                self.close_last_job();
            }
        }
        None
    }

    /// Whether the calling thread would decode the only job faster itself, with no copies.
    fn is_job_needless(&self) -> bool {
        self.jobs.len() == 1 && !self.splitter.threading().offloads_only_piece
    }

    fn close_last_job(&mut self) {
        self.jobs.close(if self.is_job_needless() { Closing::Recall } else { Closing::Last });
        self.target = Target::Handback;
    }

    /// Stops the jobs that are still at work.
    fn cancel(&mut self) {
        if !self.jobs.is_empty() {
            self.jobs = Jobs::new(self.splitter.threading());
        }
    }
}

/// `spare`, or else a new decoder, put at `cut` or at the start of the input.
fn started<S: Splitter>(
    splitter: &S,
    spare: Option<S::Decoder>,
    cut: Option<S::Start>,
) -> S::Decoder {
    let mut decoder = spare.unwrap_or_else(|| splitter.new_decoder());
    splitter.start(&mut decoder, cut);
    decoder
}

impl<S: Splitter> Decode for ParallelDecoder<S> {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        if let Some(status) = self.ended {
            return Step { read: 0, written: 0, status };
        }
        let mut call = Call { input, output, written: 0, end };
        let status = self.run(&mut call);
        // This decoder may itself be inside a job, whose owner can free memory and call again.
        if status.map_or_else(|error| !is_out_of_memory(error), |status| status == Status::Done) {
            self.ended = Some(status);
            self.cancel();
        }
        Step { read: input.len() - call.input.len(), written: call.written, status }
    }

    fn take_ready(&mut self) -> &[u8] {
        match &mut self.target {
            _ if self.ended.is_some() => &[],
            Target::Serial(decoder) => decoder.take_ready(),
            _ => self.jobs.take_ready(),
        }
    }

    fn reset(&mut self) {
        self.cancel();
        self.jobs.restore_threads(self.splitter.threading().threads);
        self.splitter.reset();
        // A decoder that a job left behind is of use only if its memory is known.
        let kept = PieceCost { decoder: self.serial_memory, backlog: 0 };
        let spare = match mem::replace(&mut self.target, Target::Handback) {
            Target::Serial(decoder) | Target::Queued(decoder) => Some(decoder),
            _ => self.jobs.spare_decoder(kept),
        };
        self.target = Target::Serial(started(&self.splitter, spare, None));
        self.cost = PieceCost::default();
        self.serial_output = 0;
        self.scanned.clear();
        self.is_scan_over = false;
        self.is_piece_serial = false;
        self.ended = None;
    }
}

impl<S: Splitter> fmt::Debug for ParallelDecoder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ParallelDecoder").field(&self.splitter.threading()).finish()
    }
}
