"""What LZMAFile and the one-call functions add: threads, limits, .lz and seeking."""

import gc
import io
import lzma
import os
import random
import tarfile
from pathlib import Path
from typing import Any

import pandas
import pytest

import lzmakit
from samples import CountingFile, flipped, installed, noise, run, text

XZ, LZIP, ALONE = lzmakit.FORMAT_XZ, lzmakit.FORMAT_LZIP, lzmakit.FORMAT_ALONE


@pytest.mark.parametrize("format", [XZ, LZIP, ALONE])
def test_threads_and_write_sizes_do_not_change_the_bytes(format: int) -> None:
    data = text(1_000_000) * 10
    expected = lzmakit.compress(data, format, preset=0)
    assert lzmakit.compress(data, format, preset=0, threads=2) == expected
    with lzmakit.open(sink := io.BytesIO(), "wb", format=format, preset=0, threads=2) as file:
        for start in range(0, len(data), 70_001):
            file.write(data[start : start + 70_001])
    assert sink.getvalue() == expected
    assert lzmakit.decompress(expected, threads=0) == data
    with lzmakit.open(io.BytesIO(expected), threads=3) as file:
        assert b"".join(iter(lambda: file.read(50_000), b"")) == data


def test_lz_is_exchanged_with_lzip() -> None:
    data = text(100_000)
    assert run("lzip", "-d", stdin=lzmakit.compress(data, LZIP, block_size=30_000)) == data
    assert lzmakit.decompress(run("lzip", stdin=data)) == data


def test_the_programs_are_installed(tmp_path: Path) -> None:
    data = text(100_000)
    assert run(installed("lzk"), stdin=data) == lzmakit.compress(data)
    (tmp_path / "file").write_bytes(data)
    run(installed("lzk7z"), "a", "archive.7z", "file", cwd=tmp_path)
    assert lzmakit.SevenZipFile(tmp_path / "archive.7z").read("file") == data


@pytest.mark.parametrize("format", [XZ, LZIP, ALONE])
def test_max_output_counts_all_streams(format: int) -> None:
    streams = lzmakit.compress(bytes(1000), format) * 3
    assert lzmakit.decompress(streams, max_output=3000) == bytes(3000)
    with pytest.raises(lzmakit.LimitError, match="2999"):
        lzmakit.decompress(streams, max_output=2999)
    with pytest.raises(lzmakit.LimitError):
        lzmakit.open(io.BytesIO(streams), max_output=2999).read()
    with pytest.raises(lzmakit.LimitError):
        lzmakit.LZMADecompressor(max_output=999).decompress(streams)


def test_memlimit_holds_in_both_directions() -> None:
    stream = lzma.compress(text(100_000))
    with pytest.raises(lzmakit.LimitError, match="limit is 50000"):
        lzmakit.open(io.BytesIO(stream), memlimit=50_000).read()
    with pytest.raises(lzmakit.LimitError):
        lzmakit.compress(b"data", preset=9, memlimit=1 << 20)


@pytest.mark.parametrize(
    "options", [{"threads": -1}, {"format": ALONE, "block_size": 10}, {"max_output": 1}]
)
def test_a_bad_option_leaves_the_file_alone(options: dict[str, Any], tmp_path: Path) -> None:
    (path := tmp_path / "old.xz").write_bytes(b"old")
    with pytest.raises(ValueError, match=r"threads|blocks|max_output"):
        lzmakit.open(path, "wb", **options)
    assert path.read_bytes() == b"old"


@pytest.mark.parametrize("format", [XZ, LZIP])
def test_a_seek_reads_one_block(format: int) -> None:
    data, block_size = noise(4_000_000), 100_000
    source = CountingFile(lzmakit.compress(data, format, preset=0, block_size=block_size))
    with lzmakit.open(source) as file:
        assert file.seek(0, io.SEEK_END) == len(data)
        for position in (3_510_000, 120_000, 2_050_000):
            source.bytes_read = 0
            file.seek(position)
            assert file.read(100) == data[position : position + 100]
            assert source.bytes_read < 1.1 * block_size


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "kind", ["blocks", "one block", "members", "lzma", "junk", "mixed", "lz, xz"]
)
def test_random_seeks_and_reads(kind: str, threads: int) -> None:
    half, rng = text(100_000) * 15, random.Random(1)
    xz, alone = (lzmakit.compress(half, format, preset=0) for format in (XZ, ALONE))
    stream = {
        "blocks": xz + bytes(4) + xz,
        "one block": lzmakit.compress(half * 2, preset=0, block_size=0),
        "members": lzmakit.compress(half * 2, LZIP, preset=0),
        "lzma": alone * 2,
        "junk": xz * 2 + b"junk",
        "mixed": xz + alone,
        "lz, xz": lzmakit.compress(half, LZIP, preset=0) + xz,
    }[kind]
    source = io.BytesIO(b"before" + stream)
    source.seek(len(b"before"))
    file, model = lzmakit.open(source, threads=threads), io.BytesIO(half * 2)
    for _ in range(40):
        target, size = rng.choice([0, rng.randrange(3_000_000)]), rng.choice([1, 10_000, 400_000])
        whence = rng.randrange(3)
        offset = target - (0, model.tell(), 3_000_000)[whence]
        assert file.seek(offset, whence) == model.seek(offset, whence)
        assert file.read(size) == model.read(size)
        assert file.tell() == model.tell()


def test_a_seek_passes_over_a_damaged_block() -> None:
    data = noise(3_000_000)
    stream = flipped(lzmakit.compress(data, preset=0, block_size=500_000), 700_000)
    with lzmakit.open(io.BytesIO(stream)) as file:
        file.seek(2_000_000)
        assert file.read() == data[2_000_000:]
        file.seek(600_000)
        with pytest.raises(lzmakit.LZMAError, match="check"):
            file.read(1)


def test_a_source_needs_only_read() -> None:
    class Trickle:
        data = io.BytesIO(b"".join(lzmakit.compress(b"a", it) for it in (XZ, ALONE, LZIP, XZ)))

        def read(self, size: int) -> bytes:
            return self.data.read(1)

    assert lzmakit.open(Trickle()).read() == b"aaaa"


def test_an_exception_of_the_source_comes_through_and_loses_nothing() -> None:
    class Flaky(CountingFile):
        has_failed = False

        def read(self, size: int | None = -1, /) -> bytes:
            if self.bytes_read and not self.has_failed:
                self.has_failed = True
                raise TimeoutError("try again")
            return super().read(size)

    file, decoded = lzmakit.open(Flaky(lzmakit.compress(text(100_000)))), []
    with pytest.raises(TimeoutError, match="try again"):
        decoded.extend(iter(file.read1, b""))
    assert b"".join(decoded) + file.read() == text(100_000)


def test_short_writes_are_completed() -> None:
    class Slow(io.RawIOBase):
        data = b""

        def write(self, data: Any) -> int:
            self.data += bytes(data[:7])
            return min(len(data), 7)

    with lzmakit.open(sink := Slow(), "wb") as file:
        file.write(text(1000))
    assert lzma.decompress(sink.data) == text(1000)


def test_a_forgotten_file_is_finished(tmp_path: Path) -> None:
    lzmakit.open(tmp_path / "file.xz", "wb").write(b"data")
    gc.collect()
    assert lzma.decompress((tmp_path / "file.xz").read_bytes()) == b"data"


def test_a_full_disk_is_reported() -> None:
    if not os.path.exists("/dev/full"):
        pytest.skip("this system has no /dev/full")
    file = lzmakit.open("/dev/full", "wb")
    with pytest.raises(OSError, match="space"):
        file.close()
    assert file.closed


def test_tarfile(tmp_path: Path) -> None:
    contents = {f"file-{number}": text(300_000 * number) for number in range(6)}
    with (
        lzmakit.open(tmp_path / "a.tar.xz", "wb", preset=0, threads=2) as file,
        tarfile.open(fileobj=file, mode="w") as tar,
    ):
        for name, content in contents.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    with tarfile.open(tmp_path / "a.tar.xz") as tar:
        assert tar.getnames() == list(contents)
    with lzmakit.open(tmp_path / "a.tar.xz") as file, tarfile.open(fileobj=file) as tar:
        for name in reversed(contents):
            assert tar.extractfile(name).read() == contents[name]


@pytest.mark.parametrize("kind", ["b", "t"])
def test_pandas(kind: str, tmp_path: Path) -> None:
    frame = pandas.DataFrame({"number": range(5000), "word": ["é", "b"] * 2500})
    options = {"encoding": "utf-8", "newline": ""} if kind == "t" else {}
    with lzmakit.open(tmp_path / "table.csv.xz", "w" + kind, **options) as file:
        frame.to_csv(file, index=False)
    pandas.testing.assert_frame_equal(pandas.read_csv(tmp_path / "table.csv.xz"), frame)
    with lzmakit.open(tmp_path / "table.csv.xz", "r" + kind, **options) as file:
        pandas.testing.assert_frame_equal(pandas.read_csv(file), frame)
