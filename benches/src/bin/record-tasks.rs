//! Compresses a file on one thread, and prints the CPU time of every task, one on a line.
//!
//! A line is a task's name and its nanoseconds. `parse` adds the count of slices that it awaits.
//! Each block begins with `read` and ends with `end` and `write`.

#![forbid(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::env;
use std::error::Error;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read, Write};

use lzmakit_lzma_core::{Level, LzmaOptions, Task};
use lzmakit_stream::{Encode, Flush, Status};
use lzmakit_xz::{XzEncoder, XzOptions};
use rustix::time::{ClockId, clock_gettime};

const USAGE: &str = "usage: record-tasks LEVEL[e] INPUT OUTPUT";
const BUFFER_LEN: usize = 128 << 10;

thread_local! {
    static LINES: RefCell<String> = RefCell::default();
    static LAST_END: Cell<i64> = Cell::new(cpu_nanoseconds());
}

/// The thread's own clock, which stands still while other programs have the core.
fn cpu_nanoseconds() -> i64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec * 1_000_000_000 + time.tv_nsec
}

fn finished(name: &str, detail: &str) {
    let start = LAST_END.get();
    LAST_END.set(cpu_nanoseconds());
    let nanoseconds = LAST_END.get() - start;
    LINES
        .with_borrow_mut(|lines| writeln!(lines, "{name} {nanoseconds} {detail}"))
        .expect("a string");
}

fn observe(task: Task) {
    match task {
        Task::Gather => finished("gather", ""),
        Task::Prepare => finished("prepare", ""),
        Task::Scan => finished("scan", ""),
        Task::Parse { awaits } => finished("parse", &awaits.to_string()),
        Task::Code => finished("code", ""),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [level, input, output] = &arguments[..] else { return Err(USAGE.into()) };
    let plain_level = Level::new(level.trim_end_matches('e').parse()?)?;
    let level = if level.ends_with('e') { plain_level.extreme() } else { plain_level };
    let options = XzOptions::new(LzmaOptions::new(level).with_task_observer(observe));
    let block_size = options.block_size().ok_or("the default has no blocks")?;
    let mut encoder = XzEncoder::new(&options)?;
    let (input, mut output) = (File::open(input)?, File::create(output)?);
    let (mut block, mut buffer) = (Vec::new(), vec![0; BUFFER_LEN]);

    LAST_END.set(cpu_nanoseconds());
    loop {
        // Through a small buffer, as a program's input comes to the block encoder.
        let mut source = (&input).take(block_size);
        block.clear();
        while let count @ 1.. = source.read(&mut buffer)? {
            block.extend_from_slice(&buffer[..count]);
        }
        if block.is_empty() {
            break;
        }
        finished("read", "");

        // A block's header has its sizes, so its bytes come only once it has ended.
        let step = encoder.encode(&block, &mut buffer, Flush::Block);
        step.status?;
        assert_eq!(step.read, block.len());
        finished("end", "");
        output.write_all(&buffer[..step.written])?;
        drain(&mut encoder, Flush::Block, &mut buffer, &mut output)?;
        finished("write", "");
    }
    drain(&mut encoder, Flush::Finish, &mut buffer, &mut output)?;
    Ok(io::stdout().write_all(LINES.take().as_bytes())?)
}

fn drain(
    encoder: &mut XzEncoder,
    flush: Flush,
    buffer: &mut [u8],
    output: &mut File,
) -> Result<(), Box<dyn Error>> {
    loop {
        let step = encoder.encode(&[], buffer, flush);
        output.write_all(&buffer[..step.written])?;
        if step.status? == Status::Done {
            return Ok(());
        }
    }
}
