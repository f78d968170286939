"""Divides an .xz file into spans: rows of whole blocks, one for each partition."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from dask.utils import parse_bytes

from .._errors import LZMAError
from .._native import decode_block, read_index
from ._remote import RemoteFile

# From a warning here to the caller of a `read_` function.
_CALLER = 3


class SingleBlockWarning(UserWarning):
    """An .xz file has one block, so one worker has to read all of it."""

    __module__ = "lzmakit.dask"


class Block(NamedTuple):
    offset: int
    size: int
    unpadded_size: int
    decoded_size: int
    check: int


@dataclass(frozen=True)
class Span:
    file: RemoteFile
    blocks: tuple[Block, ...]
    # Where it starts in the file's decoded data.
    start: int
    memlimit: int | None
    # The count of decoded bytes at its start that belong to no partition.
    skip: int = 0

    def decode(self) -> bytes:
        """Fetches the blocks with one request, and decodes and verifies them."""
        if not self.blocks:
            return b""
        first, last = self.blocks[0], self.blocks[-1]
        fetched = memoryview(
            self.file.read_at(first.offset, last.offset + last.size - first.offset)
        )
        with naming(self.file):
            return b"".join(
                decode_block(fetched[it.offset - first.offset :][: it.size], it, self.memlimit)
                for it in self.blocks
            )[self.skip :]


def split(file: RemoteFile, partition_size: int | str | None, memlimit: int | None) -> list[Span]:
    """At least one span. Each but the last decodes to at least `partition_size` bytes."""
    least = 1 if partition_size is None else parse_bytes(partition_size)
    with naming(file):
        blocks = [Block(*fields) for fields in read_index(file)]
    if len(blocks) == 1:
        warnings.warn(
            f"{file.path} is a single block, so it becomes one partition. To split it, recompress "
            "it: `lzk -dc OLD.xz | lzk > NEW.xz`, with `--block-size=1MiB` if it is small.",
            SingleBlockWarning,
            stacklevel=_CALLER,
        )
    spans: list[Span] = []
    first = start = end = 0
    for count, block in enumerate(blocks, start=1):
        end += block.decoded_size
        if end - start >= least or count == len(blocks):
            spans.append(Span(file, tuple(blocks[first:count]), start, memlimit))
            first, start = count, end
    return spans or [Span(file, (), 0, memlimit)]


@contextmanager
def naming(file: RemoteFile) -> Iterator[None]:
    """Puts the file's name in the message of an LZMAError."""
    try:
        yield
    except LZMAError as error:
        error.args = (f"{file.path}: {error}",)
        raise
