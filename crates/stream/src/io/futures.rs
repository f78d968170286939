use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io;

use futures_io::{AsyncBufRead, AsyncRead, AsyncWrite};

use super::{Direction, Reader};

super::async_writer::adapt_async_family!(poll_close);

impl<R: AsyncBufRead + Unpin, C: Direction> AsyncRead for Reader<R, C> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        output: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let Self { source, pull } = self.get_mut();
        pull.poll_read(&mut Polled(source, cx), output)
    }
}
