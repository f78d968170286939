use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Barrier};
use std::thread::yield_now;

use lzmakit_blocks::{Cancelled, Cores, OrderedPool};
use lzmakit_stream::Threads;

#[test]
fn jobs_overlap_and_results_keep_their_order() {
    // No job passes the barrier until three run at once.
    let barrier = Arc::new(Barrier::new(3));
    let mut pool = OrderedPool::new(Threads::new(3), move || {
        let barrier = Arc::clone(&barrier);
        move |job: u32, _: &Cancelled| (barrier.wait(), job).1
    });
    (0..30).for_each(|job| pool.submit(job));
    assert_eq!(pool.in_flight(), 30);
    assert!(std::iter::from_fn(|| pool.wait()).eq(0..30));
}

#[test]
fn dropping_the_pool_cancels_jobs_and_joins_workers() {
    let started = Arc::new(Barrier::new(2));
    let held = Arc::clone(&started);
    let mut pool = OrderedPool::new(Threads::new(2), move || {
        let started = Arc::clone(&held);
        move |(), cancelled: &Cancelled| {
            started.wait();
            while !cancelled.is_set() {
                yield_now();
            }
        }
    });
    pool.submit(());
    started.wait();
    assert_eq!(pool.poll(), None);
    drop(pool);
    assert_eq!(Arc::strong_count(&started), 1);
}

#[test]
fn a_panic_in_a_job_reaches_the_caller() {
    let mut pool = OrderedPool::new(Threads::new(2), || |job: u8, _: &Cancelled| 10 / job);
    pool.submit(0);
    pool.submit(5);
    assert!(catch_unwind(AssertUnwindSafe(|| pool.wait())).is_err());
    assert_eq!(pool.wait(), Some(2));
}

#[test]
fn helpers_get_only_idle_cores() {
    let cores = Cores::new(Threads::new(2));
    let (_block, helper) = (cores.occupy(), cores.claim_idle().unwrap());
    assert!(cores.claim_idle().is_none() && !cores.is_overdrawn());
    let _next_block = cores.occupy();
    assert!(cores.is_overdrawn());
    drop(helper);
    assert!(!cores.is_overdrawn());
}
