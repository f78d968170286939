"""The types of arguments that several modules take."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

if TYPE_CHECKING:
    from typing_extensions import Buffer as Buffer
else:
    # Python 3.11 has no name for the buffer protocol.
    Buffer = Any

EntryKind: TypeAlias = Literal["file", "directory", "symlink", "deletion"]
FilterChain: TypeAlias = Sequence[Mapping[str, Any]]
FilePath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


FileOrPath: TypeAlias = FilePath | Readable | Writable
