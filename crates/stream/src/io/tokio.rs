use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io;

use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::{Direction, Reader};

super::async_writer::adapt_async_family!(poll_shutdown);

/// Bounds both the memory zeroed and the output decoded in one poll.
const LARGEST_READ: usize = 64 << 10;

impl<R: AsyncBufRead + Unpin, C: Direction> AsyncRead for Reader<R, C> {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        output: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { source, pull } = self.get_mut();
        let room = output.initialize_unfilled_to(output.remaining().min(LARGEST_READ));
        let written = ready!(pull.poll_read(&mut Polled(source, cx), room))?;
        output.advance(written);
        Poll::Ready(Ok(()))
    }
}
