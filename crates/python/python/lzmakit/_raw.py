"""The part that the unbuffered readers of a file and of an archive's entry share."""

import io
import operator


class SeekingReader(io.RawIOBase):
    """Decoded data, in which a seek stops at the start and at the end."""

    def readable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        offset = operator.index(offset)
        if whence == io.SEEK_CUR:
            offset += self.tell()
        elif whence == io.SEEK_END:
            offset += self._size()
        elif whence != io.SEEK_SET:
            raise ValueError(f"invalid whence: {whence!r}")
        return self._go_to(max(offset, 0))

    def _size(self) -> int:
        raise NotImplementedError

    def _go_to(self, position: int) -> int:
        raise NotImplementedError
