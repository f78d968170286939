"""What the compiled module reads from."""

import errno
import io
import threading
from typing import Any

# A buffered pipe or socket waits until it has all that was asked for.
_UNSEEKABLE_READ_SIZE = 8 << 10


class Source:
    """Reads at any offset in a file object, counted from where that stood at first.

    It seeks only when a read does not follow the last one, so reading in order needs only `read`.
    """

    def __init__(self, file: Any) -> None:
        self._file = file
        self._lock = threading.Lock()
        self.seekable = bool(hasattr(file, "seekable") and file.seekable())
        self._start: int = file.tell() if self.seekable else 0
        self._position: int | None = 0

    def read_at(self, offset: int, size: int) -> bytes:
        with self._lock:
            if not self.seekable:
                size = min(size, _UNSEEKABLE_READ_SIZE)
            else:
                if offset != self._position:
                    self._file.seek(self._start + offset)
                # A read that raises may have moved the file by any amount.
                self._position = None
            data: bytes | None = self._file.read(size)
            if data is None:
                raise BlockingIOError(errno.EAGAIN, "the file has no data yet")
            self._position = offset + len(data)
            return data

    def size(self) -> int:
        with self._lock:
            if not self.seekable:
                raise io.UnsupportedOperation("the file cannot seek")
            self._position = None
            self._file.seek(0, io.SEEK_END)
            end: int = self._file.tell()
            return max(end - self._start, 0)
