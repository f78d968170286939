use std::boxed::Box;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Instant;
use std::vec::Vec;

use lzmakit_stream::Threads;

/// Tells a job that nobody will read its result. Long jobs poll it.
#[derive(Debug, Default)]
pub struct Cancelled(AtomicBool);

impl Cancelled {
    /// Whether the job should return at once.
    pub fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }
}

type Worker<Job, Done> = Box<dyn FnMut(Job, &Cancelled) -> Done + Send>;

/// Runs jobs on worker threads and hands the results back in the order of the jobs.
///
/// Threads start as jobs need them. The caller bounds the queue, by
/// [`in_flight`](Self::in_flight). Dropping the pool cancels its jobs and joins its threads.
pub struct OrderedPool<Job, Done> {
    shared: Arc<Shared<Job, Done>>,
    new_worker: Box<dyn Fn() -> Worker<Job, Done> + Send + Sync>,
    workers: Vec<JoinHandle<()>>,
    threads: Threads,
}

struct Shared<Job, Done> {
    queue: Mutex<Queue<Job, Done>>,
    job_ready: Condvar,
    result_ready: Condvar,
    cancelled: Cancelled,
}

struct Queue<Job, Done> {
    jobs: VecDeque<(u64, Job)>,
    /// One slot for each job in flight, oldest first.
    results: VecDeque<Option<thread::Result<Done>>>,
    /// The number of the job in the first slot.
    oldest: u64,
    /// The count of jobs that are queued or running.
    unfinished: usize,
    idle_workers: usize,
}

impl<Job: Send + 'static, Done: Send + 'static> OrderedPool<Job, Done> {
    /// A pool of up to `threads` workers. Each calls its own `new_worker()` for every job, so
    /// that closure can keep buffers from one job to the next.
    pub fn new<W>(threads: Threads, new_worker: impl Fn() -> W + Send + Sync + 'static) -> Self
    where
        W: FnMut(Job, &Cancelled) -> Done + Send + 'static,
    {
        let queue = Queue {
            jobs: VecDeque::new(),
            results: VecDeque::new(),
            oldest: 0,
            unfinished: 0,
            idle_workers: 0,
        };
        let shared = Shared {
            queue: Mutex::new(queue),
            job_ready: Condvar::new(),
            result_ready: Condvar::new(),
            cancelled: Cancelled::default(),
        };
        Self {
            shared: Arc::new(shared),
            new_worker: Box::new(move || Box::new(new_worker())),
            workers: Vec::new(),
            threads,
        }
    }

    /// Queues a job. If the system refuses even one thread, the job runs here and now.
    pub fn submit(&mut self, job: Job) {
        let queue = self.shared.lock();
        let all_busy = queue.jobs.len() >= queue.idle_workers;
        drop(queue);
        if all_busy && self.workers.len() < self.threads.get() {
            let (shared, worker) = (Arc::clone(&self.shared), (self.new_worker)());
            self.workers.extend(thread::Builder::new().spawn(move || shared.serve(worker)));
        }
        if self.workers.is_empty() {
            let done = (self.new_worker)()(job, &self.shared.cancelled);
            self.shared.lock().results.push_back(Some(Ok(done)));
            return;
        }
        let mut queue = self.shared.lock();
        let number = queue.oldest + queue.results.len() as u64;
        queue.results.push_back(None);
        queue.unfinished += 1;
        queue.jobs.push_back((number, job));
        self.shared.job_ready.notify_one();
    }

    /// The count of jobs whose results have not been taken.
    pub fn in_flight(&self) -> usize {
        self.shared.lock().results.len()
    }

    /// The oldest job's result, if it is ready.
    pub fn poll(&mut self) -> Option<Done> {
        self.shared.lock().take_oldest()
    }

    /// Waits for the oldest job's result; `None` if no job is in flight.
    pub fn wait(&mut self) -> Option<Done> {
        self.wait_until(None)
    }

    /// As [`wait`](Self::wait), but also `None` once `deadline` has passed.
    pub fn wait_until(&mut self, deadline: Option<Instant>) -> Option<Done> {
        self.wait_while_unfinished_exceed(0, deadline)
    }

    /// As [`wait_until`](Self::wait_until), but also `None` once at most `count` jobs are queued or
    /// running.
    pub(crate) fn wait_while_unfinished_exceed(
        &mut self,
        count: usize,
        deadline: Option<Instant>,
    ) -> Option<Done> {
        let pending = |queue: &mut Queue<Job, Done>| {
            queue.unfinished > count && matches!(queue.results.front(), Some(None))
        };
        let (ready, queue) = (&self.shared.result_ready, self.shared.lock());
        let mut queue = match deadline.map(|end| end.saturating_duration_since(Instant::now())) {
            None => ready.wait_while(queue, pending).unwrap_or_else(PoisonError::into_inner),
            Some(timeout) => {
                let waited = ready.wait_timeout_while(queue, timeout, pending);
                waited.unwrap_or_else(PoisonError::into_inner).0
            }
        };
        queue.take_oldest()
    }
}

impl<Job, Done> Shared<Job, Done> {
    fn lock(&self) -> MutexGuard<'_, Queue<Job, Done>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self, mut worker: Worker<Job, Done>) {
        let mut queue = self.lock();
        while !self.cancelled.is_set() {
            let Some((number, job)) = queue.jobs.pop_front() else {
                queue.idle_workers += 1;
                queue = self.job_ready.wait(queue).unwrap_or_else(PoisonError::into_inner);
                queue.idle_workers -= 1;
                continue;
            };
            drop(queue);
            // A panic travels to the caller, which would otherwise wait for ever.
            let done = catch_unwind(AssertUnwindSafe(|| worker(job, &self.cancelled)));
            queue = self.lock();
            let slot = (number - queue.oldest) as usize;
            queue.results[slot] = Some(done);
            queue.unfinished -= 1;
            self.result_ready.notify_one();
        }
    }
}

impl<Job, Done> Queue<Job, Done> {
    fn take_oldest(&mut self) -> Option<Done> {
        let done = self.results.front_mut()?.take()?;
        self.results.pop_front();
        self.oldest += 1;
        Some(done.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

impl<Job, Done> Drop for OrderedPool<Job, Done> {
    fn drop(&mut self) {
        // Under the lock, so that no worker is between its test of the flag and its wait.
        let queue = self.shared.lock();
        self.shared.cancelled.0.store(true, Relaxed);
        drop(queue);
        self.shared.job_ready.notify_all();
        for worker in self.workers.drain(..) {
            let _ = worker.join();
        }
    }
}

impl<Job, Done> core::fmt::Debug for OrderedPool<Job, Done> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("OrderedPool").field("threads", &self.threads).finish_non_exhaustive()
    }
}
