//! Streams that pause, trickle, or are shared with other programs.

use std::io::{Read, Write};
use std::process::Stdio;
use std::thread;

use rustix::io::ioctl_fionbio;

use crate::sandbox::*;

#[test]
fn flushed_data_crosses_a_pipeline_while_the_input_is_open() {
    for options in ["-T1", "-T2", "-T2 -F lzip"] {
        let script = format!("$LZK --flush-timeout=10 {options} | $LZK -d {options}");
        let dir = Sandbox::new();
        let mut child = dir.shell(&script).stdin(Stdio::piped()).spawn().unwrap();
        for message in [&b"first"[..], b"x", &text(20_000)] {
            child.stdin.as_mut().unwrap().write_all(message).unwrap();
            let mut echo = vec![0; message.len()];
            child.stdout.as_mut().unwrap().read_exact(&mut echo).unwrap();
            assert!(echo == message);
        }
        Outcome(child.wait_with_output().unwrap()).succeeds().prints(b"");
    }
}

#[test]
fn blocks_held_by_threads_come_out_when_the_input_pauses() {
    let plain = text(900_000);
    let packed = filter("-0 --block-size=300000", &plain);
    let dir = Sandbox::new();
    let mut child = dir.command("-d -T4").stdin(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut output) = (child.stdin.take().unwrap(), vec![0; plain.len()]);
    let feeder = thread::spawn(move || stdin.write_all(&packed).map(|()| stdin));
    child.stdout.as_mut().unwrap().read_exact(&mut output).unwrap();
    assert!(output == plain);
    drop(feeder.join().unwrap().unwrap());
    Outcome(child.wait_with_output().unwrap()).succeeds();
}

#[test]
fn non_blocking_pipes_and_single_bytes_lose_nothing() {
    let plain = text(300).repeat(2000);
    let ((stdin, mut feed), (mut drain, stdout)) =
        (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    ioctl_fionbio(&stdin, true).unwrap();
    ioctl_fionbio(&stdout, true).unwrap();
    let dir = Sandbox::new();
    let child = dir.command("-d").stdin(stdin).stdout(stdout).spawn().unwrap();
    for byte in xz(&plain) {
        feed.write_all(&[byte]).unwrap();
        thread::yield_now();
    }
    drop(feed);
    let mut output = Vec::new();
    drain.read_to_end(&mut output).unwrap();
    Outcome(child.wait_with_output().unwrap()).succeeds();
    assert!(output == plain);
}

#[test]
fn what_follows_a_stream_is_left_for_the_next_program() {
    for format in ["xz --single-stream", "lzma --single-stream", "lzip"] {
        let packed = filter(&format!("-F {format}"), b"first ");
        let dir = Sandbox::new().with("a", [&packed[..], b"and the rest"].concat());
        let script = format!("{{ $LZK -dF {format}; cat; }} <a");
        Outcome::of(&mut dir.shell(&script)).succeeds().prints(b"first and the rest");
    }
}
