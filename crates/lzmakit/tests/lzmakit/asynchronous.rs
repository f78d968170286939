//! Both async families over a loopback socket that the test opens.

use std::time::Duration;

use futures_lite::future::{poll_once, zip};
use lzmakit::io::{AsyncEncodeWriter, DecodeReader};
use lzmakit_testkit::{Rng, data};
use tokio::io::BufReader;
use tokio::net::{TcpListener, TcpStream};
use tokio_util::compat::{TokioAsyncReadCompatExt, TokioAsyncWriteCompatExt};

use crate::codecs::{self, fastest, on_threads};

fn run(test: impl Future<Output = ()>) {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(test);
}

async fn socket_pair() -> (TcpStream, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let near = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    near.set_nodelay(true).unwrap();
    (near, listener.accept().await.unwrap().0)
}

/// Forwards a few bytes at a time, with pauses, and returns all that it forwarded.
async fn trickle(mut from: tokio::io::DuplexStream, mut to: TcpStream) -> Vec<u8> {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    let (mut rng, mut buffer, mut all) = (Rng::new(1), [0; 200], Vec::new());
    loop {
        let room = rng.size(buffer.len());
        let count = from.read(&mut buffer[..room]).await.unwrap();
        if count == 0 {
            return all;
        }
        to.write_all(&buffer[..count]).await.unwrap();
        all.extend(&buffer[..count]);
        if rng.one_in(4) {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    }
}

/// Polls a new future each time and drops it if it is not ready, as a `select!` that loses does.
macro_rules! cancelling {
    ($cancelled:ident, $future:expr) => {
        loop {
            match poll_once($future).await {
                Some(result) => break result.unwrap(),
                None => $cancelled += 1,
            }
            tokio::task::yield_now().await;
        }
    };
}

macro_rules! family_tests {
    ($family:ident, $($traits:ident)::+, $sink:expr, $source:expr, $close:ident) => {
        mod $family {
            use $($traits)::+::{AsyncReadExt, AsyncWriteExt};

            use super::*;

            #[test]
            fn cancelled_calls_lose_nothing() {
                let plain = data::text(&mut Rng::new(2), 6000);
                for codec in codecs::formats() {
                    let (near, far) = tokio::io::duplex(64);
                    let encoder = (codec.encoders.machine)(&fastest(1));
                    let mut writer = AsyncEncodeWriter::new($sink(near), encoder);
                    let write = async {
                        let mut cancelled = 0;
                        for mut piece in plain.chunks(1000) {
                            while !piece.is_empty() {
                                piece = &piece[cancelling!(cancelled, writer.write(piece))..];
                            }
                            // This flush is abandoned for good.
                            poll_once(writer.flush()).await.transpose().unwrap();
                        }
                        cancelling!(cancelled, writer.$close());
                        assert!(cancelled > 0);
                    };
                    run(async {
                        let (sending, receiving) = socket_pair().await;
                        let decoder = (codec.decoders.machine)(&on_threads(1));
                        let mut reader = DecodeReader::new($source(BufReader::new(receiving)), decoder);
                        let read = async {
                            let (mut bytes, mut buffer, mut cancelled) = (Vec::<u8>::new(), [0; 99], 0);
                            while let count @ 1.. = cancelling!(cancelled, reader.read(&mut buffer)) {
                                bytes.extend(&buffer[..count]);
                            }
                            assert!(cancelled > 0 && bytes == plain);
                        };
                        let (file, _) = zip(trickle(far, sending), zip(write, read)).await;
                        assert_eq!(codec.liblzma_decode(&file), plain);
                    });
                }
            }

            #[test]
            fn a_flushed_message_is_read_before_the_next_is_sent() {
                for codec in codecs::formats().filter(|codec| codec.can_flush) {
                    run(async {
                        let (sending, receiving) = socket_pair().await;
                        let encoder = (codec.encoders.machine)(&fastest(2));
                        let mut writer = AsyncEncodeWriter::new($sink(sending), encoder);
                        let decoder = (codec.decoders.machine)(&on_threads(2));
                        let mut reader = DecodeReader::new($source(BufReader::new(receiving)), decoder);
                        for len in [1, 300_000, 5, 70_000] {
                            let (message, mut received) = (vec![len as u8; len], vec![0; len]);
                            writer.write_all(&message).await.unwrap();
                            writer.flush().await.unwrap();
                            reader.read_exact(&mut received).await.unwrap();
                            assert!(received == message);
                        }
                        writer.$close().await.unwrap();
                        assert_eq!(reader.read(&mut [0]).await.unwrap(), 0);
                    });
                }
            }
        }
    };
}

family_tests!(with_tokio, tokio::io, std::convert::identity, std::convert::identity, shutdown);
family_tests!(
    with_futures,
    futures_lite,
    TokioAsyncWriteCompatExt::compat_write,
    TokioAsyncReadCompatExt::compat,
    close
);
