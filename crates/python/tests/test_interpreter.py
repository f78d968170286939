"""Signals, the GIL, threads and memory."""

import io
import lzma
import mmap
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

import lzmakit
from samples import run, text

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and limits")


def press_ctrl_c() -> None:
    raise KeyboardInterrupt


@contextmanager
def soon(handler: Callable[[], object]) -> Iterator[None]:
    """Has a signal run `handler` once the process has worked for a moment."""
    old = signal.signal(signal.SIGPROF, lambda *_: handler())
    signal.setitimer(signal.ITIMER_PROF, 0.02)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, old)


def zeros(size: int) -> mmap.mmap:
    """Takes no memory, since nobody writes to it."""
    return mmap.mmap(-1, size, mmap.MAP_PRIVATE, mmap.PROT_READ)


def long_stream() -> bytes:
    """A gigabyte of zeros."""
    return lzmakit.compress(bytes(4 << 20), preset=0) * 256


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_write_and_the_file_keeps_what_came_before(threads: int) -> None:
    file = lzmakit.open(sink := io.BytesIO(), "wb", preset=1, threads=threads)
    file.write(b"before")
    with pytest.raises(KeyboardInterrupt), soon(press_ctrl_c):
        file.write(zeros(16 << 30))
    file.close()
    with lzmakit.open(io.BytesIO(sink.getvalue())) as written:
        assert written.read(6) == b"before"
        assert written.seek(0, io.SEEK_END) < 16 << 30


def test_ctrl_c_stops_decompress() -> None:
    # Without the interruption, the call would end in a LimitError.
    stream = long_stream() * 4
    with pytest.raises(KeyboardInterrupt) as caught, soon(press_ctrl_c):
        lzmakit.decompress(stream, max_output=2 << 30)
    assert caught.value.__context__ is None


def test_ctrl_c_stops_a_seek() -> None:
    file = lzmakit.open(io.BytesIO(long_stream() * 8 + b"no index"))
    with pytest.raises(KeyboardInterrupt), soon(press_ctrl_c):
        file.seek(0, io.SEEK_END)
    assert file.tell() < 8 << 30


def test_a_decompressor_goes_on_after_ctrl_c() -> None:
    block = text(1_000_000)
    stream = lzmakit.compress(block * 40, preset=0)
    decompressor = lzmakit.LZMADecompressor()
    with pytest.raises(KeyboardInterrupt), soon(press_ctrl_c):
        decompressor.decompress(stream)
    assert not decompressor.needs_input
    assert decompressor.decompress(b"", 10) + decompressor.decompress(b"") == block * 40


def test_ctrl_c_stops_packing_and_leaves_no_archive(tmp_path: Path) -> None:
    with (
        pytest.raises(KeyboardInterrupt),
        lzmakit.SevenZipFile(tmp_path / "a.7z", "w", compresslevel=1) as archive,
        soon(press_ctrl_c),
    ):
        archive.writestr("zeros", zeros(1 << 40))
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_stops_extracting_and_leaves_no_partial_file(tmp_path: Path) -> None:
    with lzmakit.SevenZipFile(tmp_path / "a.7z", "w", compresslevel=1) as archive:
        archive.writestr("text", text(1_000_000) * 60)
    archive = lzmakit.SevenZipFile(tmp_path / "a.7z", threads=1)
    with pytest.raises(KeyboardInterrupt), soon(press_ctrl_c):
        archive.extractall(tmp_path / "out")
    assert list((tmp_path / "out").iterdir()) == []


def test_a_handler_that_uses_the_busy_object_gets_an_error() -> None:
    compressor = lzmakit.LZMACompressor(preset=0)
    with pytest.raises(RuntimeError, match="reentrant"), soon(compressor.flush):
        compressor.compress(zeros(16 << 30))


def test_a_call_holds_the_buffer_itself_and_not_the_gil() -> None:
    data, results = bytearray(text(1_000_000) * 4), []
    thread = threading.Thread(target=lambda: results.append(lzmakit.compress(data)))
    thread.start()
    was_refused = False
    while thread.is_alive() and not was_refused:
        try:
            data.append(0)
        except BufferError:
            was_refused = True
    thread.join()
    assert was_refused
    assert lzma.decompress(results[0]) == data


def test_threads_may_share_a_file() -> None:
    lines = [b"%d\n" % number * 2000 for number in range(200)]
    with (
        lzmakit.open(sink := io.BytesIO(), "wb", preset=0, block_size=10_000) as file,
        ThreadPoolExecutor(4) as pool,
    ):
        list(pool.map(file.write, lines))
    assert sorted(lzma.decompress(sink.getvalue()).split()) == sorted(b"".join(lines).split())


def test_lack_of_memory_is_a_memory_error() -> None:
    script = """
import resource, sys, lzmakit
bomb = sys.stdin.buffer.read()
resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))
try:
    lzmakit.decompress(bomb)
except MemoryError:
    print("MemoryError")
"""
    assert run(sys.executable, "-c", script, stdin=long_stream()) == b"MemoryError\n"


def test_python_exits_with_threads_at_work() -> None:
    script = """
import io, sys, lzmakit
data = sys.stdin.buffer.read()
with lzmakit.SevenZipFile(file := io.BytesIO(), "w", compresslevel=1) as archive:
    archive.writestr("text", data)
file.seek(0)
entry = lzmakit.SevenZipFile(file, threads=4).open("text")
stream = lzmakit.open(io.BytesIO(lzmakit.compress(data, preset=0)), threads=4)
print(entry.read(1_000_000) == stream.read(1_000_000))
"""
    assert run(sys.executable, "-c", script, stdin=text(1_000_000) * 8) == b"True\n"
