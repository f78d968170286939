import os
from collections.abc import Mapping
from typing import IO, Any, Final, Protocol, Self, TypeAlias, final

from ._types import Buffer, EntryKind, FilterChain

__version__: Final[str]

CHECK_CRC32: Final[int]
CHECK_CRC64: Final[int]
CHECK_ID_MAX: Final[int]
CHECK_NONE: Final[int]
CHECK_SHA256: Final[int]
CHECK_UNKNOWN: Final[int]
FILTER_ARM: Final[int]
FILTER_ARM64: Final[int]
FILTER_ARMTHUMB: Final[int]
FILTER_DELTA: Final[int]
FILTER_IA64: Final[int]
FILTER_LZMA1: Final[int]
FILTER_LZMA2: Final[int]
FILTER_POWERPC: Final[int]
FILTER_RISCV: Final[int]
FILTER_SPARC: Final[int]
FILTER_X86: Final[int]
FORMAT_ALONE: Final[int]
FORMAT_AUTO: Final[int]
FORMAT_LZIP: Final[int]
FORMAT_RAW: Final[int]
FORMAT_XZ: Final[int]
MF_BT2: Final[int]
MF_BT3: Final[int]
MF_BT4: Final[int]
MF_HC3: Final[int]
MF_HC4: Final[int]
MODE_FAST: Final[int]
MODE_NORMAL: Final[int]
PRESET_DEFAULT: Final[int]
PRESET_EXTREME: Final[int]

@final
class LZMACompressor:
    def __new__(
        cls,
        format: int = 1,
        check: int = -1,
        preset: int | None = None,
        filters: FilterChain | None = None,
        *,
        threads: int = 1,
        memlimit: int | None = None,
        block_size: int | None = None,
    ) -> Self: ...
    def compress(self, data: Buffer, /) -> bytes: ...
    def flush(self) -> bytes: ...

@final
class LZMADecompressor:
    def __new__(
        cls,
        format: int = 0,
        memlimit: int | None = None,
        filters: FilterChain | None = None,
        *,
        threads: int = 1,
        max_output: int | None = None,
    ) -> Self: ...
    def decompress(self, data: Buffer, max_length: int = -1) -> bytes: ...
    @property
    def check(self) -> int: ...
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...

def compress(
    data: Buffer,
    format: int = 1,
    check: int = -1,
    preset: int | None = None,
    filters: FilterChain | None = None,
    *,
    threads: int = 1,
    memlimit: int | None = None,
    block_size: int | None = None,
) -> bytes: ...
def decompress(
    data: Buffer,
    format: int = 0,
    memlimit: int | None = None,
    filters: FilterChain | None = None,
    *,
    threads: int = 1,
    max_output: int | None = None,
) -> bytes: ...
def is_check_supported(check_id: int, /) -> bool: ...
def _encode_filter_properties(filter: Mapping[str, Any], /) -> bytes: ...
def _decode_filter_properties(filter_id: int, encoded_props: Buffer, /) -> dict[str, int]: ...

# The rest is for this package's own modules.

class _Source(Protocol):
    def read_at(self, offset: int, size: int) -> bytes: ...
    def size(self) -> int: ...

_BlockFields: TypeAlias = tuple[int, int, int, int, int]
_InfoFields: TypeAlias = tuple[
    str, EntryKind, int, int | None, int | None, int | None, int | None, str, bool
]
_Failure: TypeAlias = tuple[str | None, Exception]

@final
class Reader:
    def __new__(
        cls,
        source: _Source,
        format: int,
        memlimit: int | None,
        filters: FilterChain | None,
        threads: int,
        max_output: int | None,
    ) -> Self: ...
    def readinto(self, buffer: Buffer) -> int: ...
    def readall(self) -> bytes: ...
    def seek(self, position: int) -> int: ...
    def tell(self) -> int: ...
    def size(self) -> int: ...

def read_index(source: _Source) -> list[_BlockFields]: ...
def decode_block(data: Buffer, fields: _BlockFields, memlimit: int | None) -> bytes: ...

@final
class BlockEncoder:
    def __new__(
        cls, check: int, preset: int | None, filters: FilterChain | None, block_size: int | None
    ) -> Self: ...
    @property
    def block_size(self) -> int: ...
    def encode(self, data: Buffer) -> bytes: ...
    def joiner(self) -> Joiner: ...

@final
class Joiner:
    def header(self) -> bytes: ...
    def push(self, block: Buffer) -> None: ...
    def finish(self) -> bytes: ...

def entry_name(path: str | os.PathLike[str]) -> str: ...

@final
class ArchiveReader:
    def __new__(
        cls,
        location: str | _Source,
        password: str | None,
        threads: int,
        memlimit: int | None,
        max_output: int | None,
    ) -> Self: ...
    @property
    def is_header_encrypted(self) -> bool: ...
    def entries(self) -> list[_InfoFields]: ...
    def open(self, index: int) -> EntryReader: ...
    def extract(self, target: str, indexes: set[int] | None, overwrite: bool) -> list[_Failure]: ...
    def test(self) -> list[_Failure]: ...
    def close(self) -> None: ...

@final
class EntryReader:
    def readinto(self, buffer: Buffer) -> int: ...
    def close(self) -> None: ...

@final
class ArchiveWriter:
    def __new__(
        cls,
        file: IO[bytes],
        level: int,
        password: str | None,
        encrypt_header: bool,
        solid: bool,
        threads: int,
        memlimit: int | None,
    ) -> Self: ...
    def add_data(
        self,
        name: str,
        kind: EntryKind,
        size: int,
        mtime_ns: int | None,
        mode: int | None,
        content: Buffer | _Source,
    ) -> None: ...
    def add_path(self, name: str, path: str) -> None: ...
    def add_paths(self, files: list[tuple[str, str]]) -> None: ...
    def copy_from(self, old: ArchiveReader, replaced: set[str]) -> None: ...
    def finish(self) -> None: ...
