use core::fmt;
use std::collections::VecDeque;

use lzmakit_stream::{Decode, Input, Result, Status, Step, Threads};

use super::jobs::{Awaited, Jobs};
use super::worker::Buffer;
use super::{PieceCost, Scan, Splitter};

/// The output after which decoding moves to threads. Shorter data never pays for starting one.
const SMALL_DATA: u64 = 64 << 10;
/// The most output of one call on the calling thread, so that it can soon reconsider.
const SERIAL_STEP: usize = 1 << 20;

/// Decodes the pieces that `S` finds on several threads.
///
/// It reads ahead: after an error, [`Step::read`] may have counted bytes past the fault.
pub struct ParallelDecoder<S: Splitter> {
    splitter: S,
    threads: Threads,
    budget: u64,
    jobs: Jobs<S::Decoder>,
    target: Target<S>,
    /// The cost of the piece being scanned.
    cost: PieceCost,
    /// The most that the decoder on the calling thread may be holding.
    serial_memory: u64,
    serial_output: u64,
    /// Input that was scanned, and is due to the decoder on the calling thread.
    scanned: VecDeque<Buffer>,
    is_scan_over: bool,
    /// The current piece stays on the calling thread.
    is_piece_serial: bool,
    keeps_lone_job: bool,
    ended: Option<Result<Status>>,
}

/// Where the next input goes.
enum Target<S: Splitter> {
    /// To a decoder on the calling thread: at first, for a piece that has no other beside it,
    /// and for one too costly for the budget.
    Serial(S::Decoder),
    /// To the newest job.
    Job,
    /// To a piece that has no decoder yet.
    Pending(S::Start),
    /// Nowhere: the jobs have all that they will get.
    Closed,
    /// To this decoder, once the jobs are done.
    Queued(S::Decoder),
    /// To the only job's decoder, once that is back on the calling thread.
    Recalled,
}

/// One call's slices, and how far it has got in them.
struct Call<'a> {
    input: &'a [u8],
    output: &'a mut [u8],
    written: usize,
    end: Input,
}

impl<S: Splitter> ParallelDecoder<S> {
    /// A decoder that keeps up to `threads` jobs busy, as far as `budget` bytes allow. A piece
    /// that does not fit the budget is decoded on the calling thread.
    pub fn new(splitter: S, threads: Threads, budget: u64) -> Self {
        Self {
            target: Target::Serial(splitter.decoder(None, None)),
            splitter,
            threads,
            budget,
            jobs: Jobs::new(threads, budget),
            cost: PieceCost::default(),
            serial_memory: 0,
            serial_output: 0,
            is_scan_over: false,
            is_piece_serial: false,
            keeps_lone_job: false,
            scanned: VecDeque::new(),
            ended: None,
        }
    }

    /// Decodes on another thread even where there is only one piece, for a caller that has much to
    /// do with the output. Otherwise that costs more than it gains.
    #[must_use]
    pub fn keeping_lone_job(self) -> Self {
        Self { keeps_lone_job: true, ..self }
    }

    /// The splitter, which has seen all the input that was read.
    pub fn splitter(&self) -> &S {
        &self.splitter
    }

    fn run(&mut self, call: &mut Call<'_>) -> Result<Status> {
        let had_input = !call.input.is_empty();
        loop {
            if let Target::Serial(_) = self.target {
                match self.decode_serially(call) {
                    Some(status) => return status,
                    None => continue,
                }
            }
            let awaited = self.distribute(call);
            let received = self.jobs.receive(call.output, &mut call.written)?;
            let may_ask = matches!(awaited, Awaited::CaughtUp) && !self.splitter.is_at_flush();
            match received {
                Status::Done => return Ok(Status::Done),
                // Input comes before output, or a long backlog would leave the other jobs idle.
                _ if may_ask && (had_input || call.written > 0) => return Ok(Status::NeedsInput),
                Status::NeedsOutput => return Ok(Status::NeedsOutput),
                Status::NeedsInput => {}
            }
            if matches!(awaited, Awaited::CaughtUp) && self.jobs.is_caught_up() {
                return Ok(Status::NeedsInput);
            }
            self.jobs.wait(awaited);
        }
    }

    /// One step on the calling thread, with the splitter following it. `None` if more is to do.
    fn decode_serially(&mut self, call: &mut Call<'_>) -> Option<Result<Status>> {
        let cost = PieceCost { decoder: self.serial_memory, ..self.cost };
        if self.serial_output >= SMALL_DATA
            && !self.is_scan_over
            && !self.is_piece_serial
            && self.jobs.has_room_for(cost)
            && let Target::Serial(decoder) = core::mem::replace(&mut self.target, Target::Job)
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
        let needs_input = step.status == Ok(Status::NeedsInput);
        if let Some(buffer) = self.scanned.front_mut() {
            buffer.start += step.read;
            if buffer.unread().is_empty() {
                self.scanned.pop_front();
            }
            if needs_input {
                return None;
            }
        } else {
            let read;
            (read, call.input) = call.input.split_at(step.read);
            self.follow(read);
        }
        Some(step.status).filter(|&status| !(is_cut_short && status == Ok(Status::NeedsOutput)))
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

    /// Gives the jobs all the input that they take, and says what holds up the rest.
    fn distribute(&mut self, call: &mut Call<'_>) -> Awaited {
        loop {
            match core::mem::replace(&mut self.target, Target::Closed) {
                Target::Job => {
                    self.target = Target::Job;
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
                    let decoder = self.splitter.decoder(Some(start), spare);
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
                Target::Recalled if self.jobs.is_empty() => {
                    if let Some((decoder, scanned)) = self.jobs.take_recalled() {
                        (self.target, self.scanned) = (Target::Serial(decoder), scanned);
                        self.is_piece_serial = true;
                    }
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
        let room = self.jobs.input_room().min(call.input.len());
        if room == 0 {
            return Some(Awaited::InputRoom);
        }
        let (count, scan) = self.splitter.scan(&call.input[..room]);
        let scanned;
        (scanned, call.input) = call.input.split_at(count);
        self.jobs.feed(scanned);
        match scan {
            Scan::More if self.splitter.piece_size() > self.cost.backlog => {
                self.jobs.withdraw_allowance();
                self.recall_lone_job();
            }
            Scan::More => {}
            Scan::Cut(start, cost) => {
                self.cost = cost;
                self.close_job(Input::Continues, Target::Pending(start));
            }
            Scan::End => {
                self.is_scan_over = true;
                self.close_last_job();
            }
        }
        None
    }

    fn close_last_job(&mut self) {
        if !self.recall_lone_job() {
            self.close_job(Input::Ends, Target::Closed);
        }
    }

    /// Takes the newest job back if it is the only one, now that no other is in sight.
    fn recall_lone_job(&mut self) -> bool {
        let is_lone = self.jobs.has_only_one() && !self.keeps_lone_job;
        if is_lone {
            self.jobs.recall();
            self.target = Target::Recalled;
        }
        is_lone
    }

    fn close_job(&mut self, end: Input, next: Target<S>) {
        self.jobs.close(end);
        self.target = next;
    }

    /// Stops the jobs that are still at work.
    fn cancel(&mut self) {
        if !self.jobs.is_empty() {
            self.jobs = Jobs::new(self.threads, self.budget);
        }
    }
}

impl<S: Splitter> Decode for ParallelDecoder<S> {
    fn decode(&mut self, input: &[u8], output: &mut [u8], end: Input) -> Step {
        if let Some(status) = self.ended {
            return Step { read: 0, written: 0, status };
        }
        let mut call = Call { input, output, written: 0, end };
        let status = self.run(&mut call);
        if matches!(status, Err(_) | Ok(Status::Done)) {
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
        self.splitter.reset();
        // A decoder that a job left behind is of use only if its memory is known.
        let kept = PieceCost { decoder: self.serial_memory, backlog: 0 };
        let spare = match core::mem::replace(&mut self.target, Target::Closed) {
            Target::Serial(decoder) | Target::Queued(decoder) => Some(decoder),
            _ => self.jobs.spare_decoder(kept),
        };
        self.target = Target::Serial(self.splitter.decoder(None, spare));
        self.cost = PieceCost::default();
        self.serial_output = 0;
        self.is_scan_over = false;
        self.is_piece_serial = false;
        self.scanned.clear();
        self.ended = None;
    }
}

impl<S: Splitter> fmt::Debug for ParallelDecoder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelDecoder")
            .field("threads", &self.threads)
            .field("budget", &self.budget)
            .finish_non_exhaustive()
    }
}
