"""How lzmakit.dask divides a file, on the local scheduler."""

import csv
import io
import lzma
import random
import re
from collections.abc import Iterator
from typing import Any

import dask
import fsspec
import pandas
import pytest
from fsspec.implementations.memory import MemoryFileSystem

import lzmakit
import lzmakit.dask
from samples import flipped, noise, text

URL = "memory://file.xz"


@pytest.fixture(autouse=True)
def _in_this_thread() -> Iterator[None]:
    with dask.config.set(scheduler="synchronous"):
        yield
    MemoryFileSystem.store.clear()


@pytest.fixture
def fetched(monkeypatch: pytest.MonkeyPatch) -> list[range]:
    ranges, cat_file = [], MemoryFileSystem.cat_file

    def recording(self: MemoryFileSystem, path: str, start: int, end: int) -> bytes:
        ranges.append(range(start, end))
        return cat_file(self, path, start, end)

    monkeypatch.setattr(MemoryFileSystem, "cat_file", recording)
    return ranges


def store(data: bytes, block_size: int, url: str = URL) -> bytes:
    stream = lzmakit.compress(data, preset=0, block_size=block_size)
    fsspec.filesystem("memory").pipe_file(url, stream)
    return stream


def test_a_partition_fetches_its_own_block(fetched: list[range]) -> None:
    data = noise(100_000)
    store(data, 10_000)
    partitions = lzmakit.dask.read_bytes(URL)
    fetched.clear()
    assert partitions[7].compute() == data[70_000:80_000]
    assert len(fetched) == 1
    assert len(fetched[0]) < 10_100


@pytest.mark.parametrize("read", [lzmakit.dask.read_text, lzmakit.dask.read_csv])
def test_each_block_is_fetched_once(read: Any, fetched: list[range]) -> None:
    store(text(100_000), 10_000)
    collection = read(URL)
    fetched.clear()
    collection.compute()
    fetched.sort(key=lambda it: it.start)
    assert len(fetched) == 10
    assert [it.start for it in fetched[1:]] == [it.stop for it in fetched[:-1]]


def test_partition_size_streams_and_globs() -> None:
    memory = fsspec.filesystem("memory")
    memory.pipe_file("1.xz", store(b"a" * 50, 10, "1.xz") + bytes(4) + lzma.compress(b"b" * 5))
    store(b"", 10, "2.xz")
    store(b"c" * 30, 10, "3.xz")
    partitions = dask.compute(*lzmakit.dask.read_bytes("memory://*.xz", partition_size="20 B"))
    assert partitions == (b"a" * 20, b"a" * 20, b"a" * 10 + b"b" * 5, b"", b"c" * 20, b"c" * 10)


@pytest.mark.parametrize("delimiter", [b"\n", b"\r\n", b"\n\n", b"\na\n"])
@pytest.mark.parametrize("block_size", [1, 3, 7, 40])
def test_records_come_out_once_and_whole(delimiter: bytes, block_size: int) -> None:
    rng = random.Random(block_size)
    pieces = [b"a", b"\n", b"\r", delimiter, b"x" * 20]
    data = b"".join(rng.choices(pieces, k=25))
    store(data, block_size)

    def records(data: bytes) -> list[bytes]:
        return re.findall(b"(?s).*?%s|.+" % re.escape(delimiter), data)

    partitions = dask.compute(*lzmakit.dask.read_bytes(URL, delimiter=delimiter))
    assert [record for it in partitions for record in records(it)] == records(data)


@pytest.mark.parametrize("block_size", [1, 2, 5])
def test_lines_are_those_of_a_text_file(block_size: int) -> None:
    data = "één\r\n\ntwee\rdrie\n€€€€".encode()
    store(data, block_size)
    assert lzmakit.dask.read_text(URL).compute() == list(io.TextIOWrapper(io.BytesIO(data), "utf8"))
    by_euro = lzmakit.dask.read_text(URL, linedelimiter="€€").compute()
    assert by_euro == ["één\r\n\ntwee\rdrie\n€€", "€€"]


def assert_read_as_by_pandas(data: bytes, block_size: int, **options: Any) -> None:
    store(data, block_size)
    frame = lzmakit.dask.read_csv(URL, **options)
    assert frame.npartitions == -(-len(data) // block_size)
    for ours in ("multiline", "sample"):
        options.pop(ours, None)
    expected = pandas.read_csv(io.BytesIO(data), **options)
    pandas.testing.assert_frame_equal(
        frame.compute().reset_index(drop=True), expected, check_dtype=False
    )


@pytest.mark.parametrize("block_size", [7, 23, 150])
@pytest.mark.parametrize(
    "dialect", [{}, {"quotechar": "'"}, {"doublequote": False, "escapechar": "\\"}], ids=str
)
def test_quoted_line_breaks_stay_in_their_rows(dialect: dict[str, Any], block_size: int) -> None:
    rng, table = random.Random(block_size), io.StringIO()
    writer = csv.writer(table, **dialect)
    writer.writerow(["number", "two\nlines"])
    for number in range(30):
        writer.writerow([number, "x" + "".join(rng.choices("ab\n\n\"',\\", k=rng.randrange(12)))])
    assert_read_as_by_pandas(table.getvalue().encode(), block_size, sample=1, **dialect)


@pytest.mark.parametrize("block_size", [3, 11])
@pytest.mark.parametrize(
    ("data", "options"),
    [
        (b'n,size\n1,5" disk\n2,"a\nb"\n3,8" disk\n4,"c\nd"', {}),
        (b'\xef\xbb\xbf"a\nb",c\n1,2\n3,4\n', {}),
        (b'title\n\n# it is 5"\na;b\n1;x # "\n2;y\n', {"skiprows": 1, "comment": "#", "sep": ";"}),
        (b"1,a\n2,b\n3,c\n4,d\n", {"header": None}),
        (b"1,a\n2,b\n3,c\n4,d\n", {"names": ["n", "s"], "usecols": ["s"]}),
        (b"n,s\n1,a\\\nb\n2,c\\\nd\n", {"escapechar": "\\"}),
        (b'n s\n1  "a\nb"\n2\t"c\nd"\n', {"sep": r"\s+"}),
        (b'n,s\n1,"a\n2,b\n3,"c\n', {"quoting": csv.QUOTE_NONE}),
        (b"code,x\nabc,1.5\n007,2\n008,\n", {"multiline": False}),
        (b"day,n\n2020-01-01,1\n,2\n2020-01-03,3\n", {"parse_dates": ["day"]}),
        (b"only,a,header\n", {}),
    ],
)
def test_csv_options(data: bytes, options: dict[str, Any], block_size: int) -> None:
    assert_read_as_by_pandas(data, block_size, **options)


def test_a_type_that_changes_after_the_sample_is_an_error() -> None:
    store(b"n\n" + b"1\n" * 100 + b"1.5\n", 50)
    with pytest.raises(ValueError, match=r"dtype=\{'n'"):
        lzmakit.dask.read_csv(URL, sample=20).compute()
    assert lzmakit.dask.read_csv(URL, sample=20, dtype={"n": float}).n.sum().compute() == 101.5


@pytest.mark.parametrize("options", [{"nrows": 5}, {"skiprows": [1]}, {"encoding": "utf-16"}])
def test_options_that_cannot_be_split_are_refused(options: dict[str, Any]) -> None:
    store(b"a\n1\n", 2)
    with pytest.raises(ValueError, match=r"partitions|split"):
        lzmakit.dask.read_csv(URL, **options)


def test_a_single_block_is_one_partition_with_a_warning() -> None:
    fsspec.filesystem("memory").pipe_file(URL, lzma.compress(b"one\ntwo\n"))
    with pytest.warns(lzmakit.dask.SingleBlockWarning, match="lzk -dc") as caught:
        lines = lzmakit.dask.read_text(URL)
    assert caught[0].filename == __file__
    assert (lines.npartitions, lines.compute()) == (1, ["one\n", "two\n"])


def test_damage_names_the_file_and_the_place() -> None:
    stream = store(noise(100_000), 10_000)
    fsspec.filesystem("memory").pipe_file(URL, flipped(stream, 55_000))
    with pytest.raises(lzmakit.LZMAError, match=r"file\.xz: integrity check") as caught:
        dask.compute(*lzmakit.dask.read_bytes(URL))
    assert 55_000 < caught.value.offset < 61_000
    fsspec.filesystem("memory").pipe_file(URL, stream[:-4])
    with pytest.raises(lzmakit.LZMAError, match=r"file\.xz"):
        lzmakit.dask.read_bytes(URL)
