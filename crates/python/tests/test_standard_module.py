"""Compares lzmakit with the standard module."""

import array
import ctypes
import inspect
import io
import lzma
import mmap
import pickle
import random
from collections.abc import Callable
from types import ModuleType
from typing import Any

import pytest

import lzmakit
from samples import flipped, noise, text

LZMA1, LZMA2 = {"id": lzma.FILTER_LZMA1}, {"id": lzma.FILTER_LZMA2}
DELTA, X86 = {"id": lzma.FILTER_DELTA}, {"id": lzma.FILTER_X86}
RAW, ALONE = lzma.FORMAT_RAW, lzma.FORMAT_ALONE


def outcome(call: Callable[..., object], *arguments: Any, **options: Any) -> object:
    """The result, or the name of the standard exception that was raised."""
    try:
        return call(*arguments, **options)
    except (lzma.LZMAError, lzmakit.LZMAError):
        return "LZMAError"
    except Exception as error:
        return type(error).__name__


def test_every_public_name_is_there() -> None:
    assert set(lzma.__all__) <= set(lzmakit.__all__)
    for name in lzma.__all__:
        theirs, ours = getattr(lzma, name), getattr(lzmakit, name)
        if isinstance(theirs, int):
            assert ours == theirs, name
        elif isinstance(theirs, type):
            assert {it for it in dir(theirs) if not it.startswith("_")} <= set(dir(ours)), name


@pytest.mark.parametrize("name", ["open", "compress", "decompress", "LZMAFile"])
def test_signatures_start_as_the_standard_ones(name: str) -> None:
    def parameters(module: ModuleType) -> list[object]:
        found = inspect.signature(getattr(module, name)).parameters.values()
        return [(it.name, it.kind, it.default) for it in found]

    assert parameters(lzmakit)[: len(parameters(lzma))] == parameters(lzma)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"preset": 0, "check": lzma.CHECK_SHA256},
        {"preset": 2 | lzma.PRESET_EXTREME, "check": lzma.CHECK_NONE},
        {"format": ALONE},
        {"format": ALONE, "preset": 1 | lzma.PRESET_EXTREME},
        {"format": ALONE, "filters": [{**LZMA1, "lc": 0, "lp": 2, "dict_size": 5000}]},
        {"filters": [{**DELTA, "dist": 3}, {**X86, "start_offset": 16}, LZMA2]},
        {"filters": [{**LZMA2, "mode": lzma.MODE_FAST, "mf": lzma.MF_HC3, "depth": 4}]},
        {"format": RAW, "filters": [{**LZMA1, "preset": 1 | lzma.PRESET_EXTREME}]},
        {"format": RAW, "filters": [{**LZMA2, "dict_size": 4096, "nice_len": 273, "pb": 0}]},
        *({"format": RAW, "filters": [{"id": branch}, LZMA2]} for branch in range(4, 10)),
    ],
    ids=str,
)
@pytest.mark.parametrize("size", [0, 1, 60_000])
def test_streams_are_exchanged(options: dict[str, Any], size: int) -> None:
    data = text(size // 2) + noise(size - size // 2)
    reading = options if options.get("format") == RAW else {}
    assert lzma.decompress(lzmakit.compress(data, **options), **reading) == data
    assert lzmakit.decompress(lzma.compress(data, **options), **reading) == data


@pytest.mark.parametrize(
    "options",
    [
        {"format": 99},
        {"format": -1},
        {"format": RAW},
        {"format": ALONE, "check": lzma.CHECK_CRC32},
        {"format": ALONE, "filters": [LZMA2]},
        {"format": ALONE, "filters": [X86, LZMA1]},
        {"format": ALONE, "filters": [{**LZMA1, "lc": 4, "lp": 1}]},
        {"check": 2},
        {"check": 2**40},
        {"preset": 10},
        {"preset": 2**32},
        {"filters": []},
        {"filters": [X86]},
        {"filters": [LZMA1]},
        {"filters": [LZMA2, LZMA2]},
        {"filters": [X86, X86, X86, X86, LZMA2]},
        {"filters": [{"id": "lzma2"}]},
        {"filters": [{"id": -1}]},
        {"filters": [{**DELTA, "dist": 0}, LZMA2]},
        {"filters": [{**DELTA, "dist": "1"}, LZMA2]},
        {"filters": [{"id": lzma.FILTER_ARM, "start_offset": 1}, LZMA2]},
        *(
            {"filters": [{**LZMA2, key: value}]}
            for key, value in [
                ("preset", 10),
                ("preset", "6"),
                ("dict_size", 1),
                ("dict_size", -1),
                ("lc", 5),
                ("pb", 5),
                ("mode", 0),
                ("mf", 7),
                ("nice_len", 1),
                ("nice_len", 274),
            ]
        ),
    ],
    ids=str,
)
def test_bad_options_raise_the_same_exception(options: dict[str, Any]) -> None:
    expected = outcome(lzma.compress, b"data", **options)
    assert isinstance(expected, str)
    assert outcome(lzmakit.compress, b"data", **options) == expected


@pytest.mark.parametrize(
    ("preset", "spelled_out"),
    [
        (6, {"preset": 6, "mf": lzma.MF_BT4, "nice_len": 64}),
        (6, {"dict_size": 8 << 20, "mode": lzma.MODE_NORMAL, "mf": lzma.MF_BT4, "depth": 0}),
        (1, {"dict_size": 1 << 20, "mode": 1, "mf": lzma.MF_HC4, "nice_len": 128, "depth": 8}),
    ],
)
def test_a_preset_spelled_out_is_that_level(preset: int, spelled_out: dict[str, int]) -> None:
    data = text(100_000)
    expected = lzmakit.compress(data, preset=preset)
    assert lzmakit.compress(data, filters=[{**LZMA2, **spelled_out}]) == expected


@pytest.mark.parametrize("format", [lzma.FORMAT_XZ, ALONE])
def test_damage_raises_what_the_standard_module_does(format: int) -> None:
    def read(module: ModuleType, stream: bytes) -> bytes:
        return module.LZMAFile(io.BytesIO(stream), format=format).read()

    stream = lzma.compress(text(300), format, preset=0)
    for length in range(len(stream)):
        assert outcome(lzmakit.decompress, stream[:length], format) == "LZMAError"
        assert outcome(read, lzmakit, stream[:length]) == "EOFError"
    for offset in range(len(stream)):
        damaged = flipped(stream, offset)
        theirs = outcome(lzma.decompress, damaged, format)
        assert outcome(lzmakit.decompress, damaged, format) == theirs, offset


def test_an_error_has_the_cause_and_the_offset_in_the_whole_input() -> None:
    first, second = lzma.compress(text(1000)), lzma.compress(text(2000))
    with pytest.raises(lzmakit.LZMAError, match="footer") as caught:
        lzmakit.decompress(first + flipped(second, -10))
    offset = caught.value.offset
    assert len(first + second) - 12 <= offset <= len(first + second)
    assert f"at byte {offset}" in str(caught.value)
    assert pickle.loads(pickle.dumps(caught.value)).offset == offset


@pytest.mark.parametrize("junk", [b"", b"junk", b"\0" * 7, b"\0" * 512, noise(100)])
@pytest.mark.parametrize("format", [lzmakit.FORMAT_XZ, ALONE, lzmakit.FORMAT_LZIP])
def test_other_data_after_the_streams_is_ignored(format: int, junk: bytes) -> None:
    stream = lzmakit.compress(b"data", format) * 2 + junk
    assert lzmakit.decompress(stream) == b"datadata"
    assert lzmakit.open(io.BytesIO(stream)).read() == b"datadata"


def test_streams_after_padding_are_read() -> None:
    stream = lzma.compress(b"data")
    assert lzmakit.decompress(stream + bytes(8) + stream) == b"datadata"


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("seed", range(6))
def test_decompressor_under_random_calls(seed: int, threads: int) -> None:
    rng, data = random.Random(seed), text(400_000)
    options = [{"block_size": 50_000}, {"format": ALONE}, {"format": lzmakit.FORMAT_LZIP}]
    source = io.BytesIO(lzmakit.compress(data, preset=0, **options[seed % 3]) + b"after")
    decompressor, decoded = lzmakit.LZMADecompressor(threads=threads), b""
    while not decompressor.eof:
        piece = b""
        if decompressor.needs_input or rng.random() < 0.2:
            piece = source.read(rng.choice([1, 10, 1000, 100_000]))
            assert piece or not decompressor.needs_input
        max_length = rng.choice([-1, 0, 1, 5000, 200_000])
        output = decompressor.decompress(piece, max_length)
        assert max_length < 0 or len(output) <= max_length
        decoded += output
    assert decoded == data
    assert decompressor.unused_data + source.read() == b"after"


def test_check_is_known_once_the_header_is() -> None:
    stream = lzma.compress(b"data", check=lzma.CHECK_SHA256)
    decompressor = lzmakit.LZMADecompressor()
    decompressor.decompress(stream[:5])
    assert decompressor.check == lzmakit.CHECK_UNKNOWN
    decompressor.decompress(stream[5:12])
    assert decompressor.check == lzmakit.CHECK_SHA256


def test_any_contiguous_buffer_is_taken() -> None:
    data = text(4096)
    mapped = mmap.mmap(-1, len(data))
    mapped.write(data)
    buffers = [bytearray(data), memoryview(data).cast("I", (32, 32)), array.array("d", data)]
    for buffer in [*buffers, mapped, (ctypes.c_char * len(data)).from_buffer_copy(data)]:
        assert lzmakit.compress(buffer) == lzmakit.compress(data)
    mapped.close()
    with pytest.raises(BufferError):
        lzmakit.compress(memoryview(data)[::2])
