"""An entry as a file object."""

import io
import tempfile
from collections.abc import Callable
from typing import IO

from .._native import EntryReader
from .._raw import SeekingReader
from .._types import Buffer

_PIECE = 256 << 10
_HELD_IN_MEMORY = 64 << 20


class EntryData(SeekingReader):
    """Reads an entry. A seek back opens it again."""

    def __init__(self, name: str, size: int, reopen: Callable[[], EntryReader]) -> None:
        self.name = name
        self.mode = "rb"
        self._length = size
        self._reopen = reopen
        self._position = 0
        self._reader: EntryReader | None = None
        self._reader = reopen()

    def readinto(self, buffer: Buffer, /) -> int:
        if self._reader is None:
            raise ValueError("I/O operation on closed file")
        count = self._reader.readinto(buffer)
        self._position += count
        return count

    def readall(self) -> bytes:
        # It grows with the real data, whatever size the archive claims.
        data = io.BytesIO()
        piece = memoryview(bytearray(min(self._length, _PIECE)))
        while count := self.readinto(piece):
            data.write(piece[:count])
        return data.getvalue()

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        # This hands the decoder back to the archive, for the next entry of the block.
        if self._reader is not None:
            self._reader.close()
            self._reader = None
        super().close()

    def _size(self) -> int:
        return self._length

    def _go_to(self, position: int) -> int:
        if position < self._position:
            self._reader, self._position = self._reopen(), 0
        while self._position < position and self.read(min(position - self._position, _PIECE)):
            pass
        return self._position


class NewEntryData(io.BufferedIOBase):
    """Collects an entry's data, and hands it to `add` on closing.

    The archive's writer pulls its data, so a large entry waits in a temporary file.
    """

    def __init__(self, add: Callable[[IO[bytes], int], None]) -> None:
        self._add = add
        self._data = tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY)  # noqa: SIM115

    def writable(self) -> bool:
        return True

    def write(self, data: Buffer, /) -> int:
        return self._data.write(data)

    def tell(self) -> int:
        return self._data.tell()

    def close(self) -> None:
        if self.closed:
            return
        try:
            size = self._data.tell()
            self._data.seek(0)
            self._add(self._data, size)
        finally:
            self.discard()

    def discard(self) -> None:
        super().close()
        self._data.close()

    def __exit__(self, exception_type: type[BaseException] | None, *_: object) -> None:
        if exception_type is None:
            self.close()
        else:
            self.discard()
