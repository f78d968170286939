"""`LZMAFile` and `open`."""

import builtins
import io
import os
import threading
from typing import IO, TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from ._native import FORMAT_AUTO, FORMAT_XZ, LZMACompressor, Reader
from ._raw import SeekingReader
from ._source import Source
from ._types import Buffer, FileOrPath, FilterChain

BinaryMode = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
TextMode = Literal["rt", "wt", "xt", "at"]

_BINARY_MODES = [letter + suffix for letter in "rwxa" for suffix in ("", "b")]

if TYPE_CHECKING:
    # As in the standard module's stubs, so that it passes wherever a binary file is asked for.
    class _BinaryFile(io.BufferedIOBase, IO[bytes]): ...
else:
    _BinaryFile = io.BufferedIOBase


class _MoreOptions(TypedDict, total=False):
    """The options of LZMAFile that the standard module lacks."""

    threads: int
    memlimit: int | None
    max_output: int | None
    block_size: int | None


class _Decoded(SeekingReader):
    """The decoded bytes of a file, for `io.BufferedReader` to read."""

    def __init__(self, source: Source, reader: Reader) -> None:
        self._source = source
        self._reader = reader

    def readinto(self, buffer: Buffer, /) -> int:
        return self._reader.readinto(buffer)

    def readall(self) -> bytes:
        return self._reader.readall()

    def seekable(self) -> bool:
        return self._source.seekable

    def tell(self) -> int:
        return self._reader.tell()

    def _size(self) -> int:
        return self._reader.size()

    def _go_to(self, position: int) -> int:
        return self._reader.seek(position)


class LZMAFile(_BinaryFile):
    """A compressed file as a binary file object.

    `filename` is a path or a file object; a file object is left open at the end. `mode` is "r",
    "w", "x" or "a", with or without "b". Appending starts another stream.

    Reading takes `format`, `filters`, `threads`, `memlimit` and `max_output` as LZMADecompressor
    does, and writing takes the options of LZMACompressor. A seek in .xz or .lz decodes only the
    block that it lands in.
    """

    __module__ = "lzmakit"

    # The standard module has these names too, and programs reach for them.
    _fp: Any = None
    _buffer: "io.BufferedReader[_Decoded] | None" = None
    _compressor: LZMACompressor | None = None

    def __init__(
        self,
        filename: FileOrPath | None = None,
        mode: str = "r",
        *,
        format: int | None = None,
        check: int = -1,
        preset: int | None = None,
        filters: FilterChain | None = None,
        threads: int = 1,
        memlimit: int | None = None,
        max_output: int | None = None,
        block_size: int | None = None,
    ) -> None:
        if mode not in _BINARY_MODES:
            raise ValueError(f"Invalid mode: {mode!r}")
        self._reads = mode.startswith("r")
        if self._reads:
            _refuse("reading", check=None if check == -1 else check, preset=preset)
            _refuse("reading", block_size=block_size)
        else:
            _refuse("writing", max_output=max_output)
            # Made first, so that a bad option does not cost the file its old content.
            self._compressor = LZMACompressor(
                FORMAT_XZ if format is None else format,
                check,
                preset,
                filters,
                threads=threads,
                memlimit=memlimit,
                block_size=block_size,
            )
        self._written = 0
        # Keeps the output in the order in which the compressor made it.
        self._write_lock = threading.RLock()

        if isinstance(filename, str | bytes | os.PathLike):
            self._owns_file = True
            self._fp = builtins.open(filename, mode[0] + "b")  # noqa: SIM115
        elif hasattr(filename, "read") or hasattr(filename, "write"):
            self._owns_file = False
            self._fp = filename
        else:
            raise TypeError("filename must be a path or a file object")

        if self._reads:
            try:
                source = Source(self._fp)
                format = FORMAT_AUTO if format is None else format
                reader = Reader(source, format, memlimit, filters, threads, max_output)
                self._buffer = io.BufferedReader(_Decoded(source, reader))
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        """Finishes the stream if one is being written. Later calls do nothing."""
        if self.closed:
            return
        with self._write_lock:
            file, compressor = self._fp, self._compressor
            self._fp = self._compressor = self._buffer = None
            try:
                if compressor is not None:
                    _write_all(file, compressor.flush())
            finally:
                if file is not None and self._owns_file:
                    file.close()

    @property
    def closed(self) -> bool:
        return self._fp is None

    @property
    def name(self) -> Any:
        """The name of the compressed file, if that has one."""
        return self._open_file().name

    @property
    def mode(self) -> str:
        return "rb" if self._reads else "wb"

    def fileno(self) -> int:
        """The descriptor of the compressed file."""
        descriptor: int = self._open_file().fileno()
        return descriptor

    def readable(self) -> bool:
        self._open_file()
        return self._reads

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(size)

    def readinto(self, buffer: Buffer, /) -> int:
        return self._reading().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = -1) -> bytes:
        """Returns some of the next bytes, at least one before the end, and does not move on."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Moves in the decoded data, no further than to its start or its end."""
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        return self._reading().tell() if self.readable() else self._written

    def write(self, data: Buffer) -> int:
        """Compresses `data`. The file may lack any of it until it is closed."""
        size = len(data) if type(data) is bytes else memoryview(data).nbytes
        with self._write_lock:
            file, compressor = self._open_file(), self._compressor
            if compressor is None:
                raise io.UnsupportedOperation("File not open for writing")
            if ready := compressor.compress(data):
                _write_all(file, ready)
            self._written += size
        return size

    def _open_file(self) -> Any:
        if self._fp is None:
            raise ValueError("I/O operation on closed file")
        return self._fp

    def _reading(self) -> "io.BufferedReader[_Decoded]":
        if self._buffer is None:
            self._open_file()
            raise io.UnsupportedOperation("File not open for reading")
        return self._buffer


def _refuse(purpose: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"{name} does not apply to {purpose}")


def _write_all(file: Any, data: bytes) -> None:
    count = file.write(data)
    # Only an unbuffered file may take less than it is given.
    if isinstance(file, io.RawIOBase):
        rest = memoryview(data)
        while count is not None and (rest := rest[count:]):
            count = file.write(rest)


@overload
def open(
    filename: FileOrPath,
    mode: BinaryMode = "rb",
    *,
    format: int | None = None,
    check: int = -1,
    preset: int | None = None,
    filters: FilterChain | None = None,
    encoding: None = None,
    errors: None = None,
    newline: None = None,
    **more: Unpack[_MoreOptions],
) -> LZMAFile: ...
@overload
def open(
    filename: FileOrPath,
    mode: TextMode,
    *,
    format: int | None = None,
    check: int = -1,
    preset: int | None = None,
    filters: FilterChain | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **more: Unpack[_MoreOptions],
) -> io.TextIOWrapper: ...
@overload
def open(
    filename: FileOrPath,
    mode: str,
    *,
    format: int | None = None,
    check: int = -1,
    preset: int | None = None,
    filters: FilterChain | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **more: Unpack[_MoreOptions],
) -> LZMAFile | io.TextIOWrapper: ...
def open(
    filename: FileOrPath,
    mode: str = "rb",
    *,
    format: int | None = None,
    check: int = -1,
    preset: int | None = None,
    filters: FilterChain | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **more: Unpack[_MoreOptions],
) -> LZMAFile | io.TextIOWrapper:
    """Opens a compressed file as an LZMAFile, or as text if `mode` has a "t".

    `encoding`, `errors` and `newline` are those of the built-in `open`. All other options are
    those of LZMAFile.
    """
    is_text = "t" in mode and "b" not in mode
    if is_text:
        mode, encoding = mode.replace("t", ""), io.text_encoding(encoding)
    else:
        _refuse("a binary mode", encoding=encoding, errors=errors, newline=newline)
    file = LZMAFile(
        filename, mode, format=format, check=check, preset=preset, filters=filters, **more
    )
    return io.TextIOWrapper(file, encoding, errors, newline) if is_text else file
