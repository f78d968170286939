use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Barrier};
use std::thread::yield_now;

use lzmakit_blocks::{Cancelled, Cores, OrderedPool};
use lzmakit_stream::Threads;

#[test]
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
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
#[cfg_attr(target_os = "wasi", ignore = "WASI cannot start a thread")]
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
#[cfg_attr(target_os = "wasi", ignore = "a panic aborts on WASI")]
fn a_panic_in_a_job_reaches_the_caller() {
    let mut pool = OrderedPool::new(Threads::new(2), || |job: u8, _: &Cancelled| 10 / job);
    pool.submit(0);
    pool.submit(5);
    assert!(catch_unwind(AssertUnwindSafe(|| pool.wait())).is_err());
    assert_eq!(pool.wait(), Some(2));
}

#[test]
fn blocks_divide_the_cores_evenly() {
    let cores = Cores::new(Threads::new(4));
    let _first = cores.occupy();
    let mut helpers: Vec<_> = (1..).map_while(|working| cores.claim_idle(working)).collect();
    assert!(helpers.len() == 3 && !cores.is_one_wanted_back(4));

    let second = cores.occupy();
    assert!(cores.claim_idle(1).is_none());
    while cores.is_one_wanted_back(1 + helpers.len()) {
        helpers.pop();
    }
    assert_eq!(helpers.len(), 1);
    assert!(cores.claim_idle(2).is_none(), "the idle core is the second block's");
    let seconds_helper = cores.claim_idle(1).unwrap();

    let third = cores.occupy();
    assert!(cores.is_one_wanted_back(2) && !cores.is_one_wanted_back(1));
    drop((second, seconds_helper, third));
    assert!(cores.claim_idle(2).is_some());
}

#[test]
fn buffers_pass_from_block_to_block() {
    let cores = Cores::new(Threads::new(2));
    cores.put_back(Box::new(vec![7_u8]));
    assert_eq!(*cores.clone().take_buffer::<String>(), "");
    assert_eq!(*cores.clone().take_buffer::<Vec<u8>>(), [7]);
    assert!(cores.take_buffer::<Vec<u8>>().is_empty());
}
