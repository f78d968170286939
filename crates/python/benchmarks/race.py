"""Times lzmakit and its peers in turn, for `cargo xtask bench --suites python`.

usage: race.py BYTES_OF_EACH_FILE TREE NAME FILE [NAME FILE...]

It prints the peers' versions, and then a line of JSON for each race. Every output is checked.
"""

import json
import lzma
import platform
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import py7zr
from dask.base import compute
from distributed import Client, LocalCluster

import lzmakit
import lzmakit.dask

T = TypeVar("T")

SMALL_INPUT = 4 << 10
SMALL_INPUTS_OF_EACH_FILE = 16
DASK_BLOCK_SIZE = 4 << 20
DASK_COPIES_TO_READ = 8


def race(
    labels: tuple[str, str, str],
    size: int,
    contenders: Sequence[Callable[[], T]],
    rounds: int,
    output_size: Callable[[T], int] | None = None,
) -> list[T]:
    """Prints the best times of ours and the peer, and returns their last outputs."""
    seconds, outputs = [float("inf")] * len(contenders), list[T]()
    for _ in range(rounds):
        outputs.clear()
        for side, contender in enumerate(contenders):
            start = time.perf_counter()
            outputs.append(contender())
            seconds[side] = min(seconds[side], time.perf_counter() - start)
    line = dict(zip(("work", "peer", "input"), labels, strict=True))
    sizes = output_size and [output_size(output) for output in outputs]
    print(json.dumps({**line, "bytes": size, "seconds": seconds, "sizes": sizes}))
    return outputs


def race_calls(suffix: str, name: str, inputs: list[bytes], rounds: int) -> None:
    """One call for each input. Both sides decompress what the standard module wrote."""

    def each(function: Callable[[bytes], bytes], inputs: list[bytes]) -> list[bytes]:
        return [function(data) for data in inputs]

    def total(outputs: list[bytes]) -> int:
        return sum(map(len, outputs))

    encoders = [partial(each, module.compress, inputs) for module in (lzmakit, lzma)]
    labels = (f"`compress`, {suffix}", "`lzma`", name)
    ours, theirs = race(labels, total(inputs), encoders, rounds, total)
    assert each(lzma.decompress, ours) == inputs
    decoders = [partial(each, module.decompress, theirs) for module in (lzmakit, lzma)]
    labels = (f"`decompress`, {suffix}", "`lzma`", name)
    assert race(labels, total(inputs), decoders, 3 * rounds) == [inputs, inputs]


def race_archives(tree: Path, scratch: Path) -> None:
    def contents(root: Path) -> dict[Path, bytes]:
        return {it.relative_to(root): it.read_bytes() for it in root.rglob("*") if it.is_file()}

    def pack_ours() -> Path:
        with lzmakit.SevenZipFile(scratch / "ours.7z", "w", threads=1) as archive:
            archive.writeall(tree, "tree")
        return scratch / "ours.7z"

    def pack_theirs() -> Path:
        with py7zr.SevenZipFile(scratch / "theirs.7z", "w") as archive:
            archive.writeall(tree, "tree")
        return scratch / "theirs.7z"

    def extract_ours() -> Path:
        with lzmakit.SevenZipFile(scratch / "ours.7z", threads=1) as archive:
            archive.extractall(target := tempfile.mkdtemp(dir=scratch))
        return Path(target, "tree")

    def extract_theirs() -> Path:
        with py7zr.SevenZipFile(scratch / "theirs.7z") as archive:
            archive.extractall(target := tempfile.mkdtemp(dir=scratch))
        return Path(target, "tree")

    expected = contents(tree)
    size, what = sum(map(len, expected.values())), f"{len(expected)} files, one thread"
    labels = (f"pack {what}", "py7zr", "")
    race(labels, size, [pack_ours, pack_theirs], 1, lambda path: path.stat().st_size)
    for root in race((f"extract {what}", "py7zr", ""), size, [extract_ours, extract_theirs], 3):
        assert contents(root) == expected


def race_clusters(data: bytes, scratch: Path) -> None:
    (plain := scratch / "plain").write_bytes(data)

    def compress(client: Client, source: Path) -> Path:
        target = Path(tempfile.mkdtemp(dir=scratch), "packed.xz")
        lzmakit.dask.compress(source, target, block_size=DASK_BLOCK_SIZE, scheduler=client)
        return target

    def count_lines(client: Client, source: Path) -> int:
        partitions = lzmakit.dask.read_bytes(source, delimiter=b"\n")
        counts = [partition.count(b"\n") for partition in partitions]
        return sum(compute(*counts, scheduler=client))

    with loopback_cluster(2) as two, loopback_cluster(1) as one, Client(two) as a, Client(one) as b:
        labels = ("`dask.compress`, two workers", "one worker", "")
        packed, same = race(labels, len(data), [partial(compress, it, plain) for it in (a, b)], 2)
        assert packed.read_bytes() == same.read_bytes()
        assert lzma.decompress(packed.read_bytes()) == data

        # Dask's scheduler shares the workers' cores, and its work grows with the count of blocks.
        layouts = {"default": lzmakit.compress(data, threads=0), "4 MiB": packed.read_bytes()}
        for name, stream in layouts.items():
            packed.write_bytes(stream * DASK_COPIES_TO_READ)
            labels = (f"`dask.read_bytes`, {name} blocks, two workers", "one worker", "")
            readers = [partial(count_lines, it, packed) for it in (a, b)]
            counts = race(labels, len(data) * DASK_COPIES_TO_READ, readers, 3)
            assert counts == [data.count(b"\n") * DASK_COPIES_TO_READ] * 2


def loopback_cluster(workers: int) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        preload=["lzmakit.dask"],
    )


def versions() -> str:
    # The standard module does not tell its library's version, and xz uses the same one.
    liblzma = subprocess.check_output(["xz", "--version"], text=True).splitlines()[-1]
    packages = ", ".join(f"{name} {version(name)}" for name in ("py7zr", "dask"))
    return f"Python {platform.python_version()} with {liblzma}, {packages}"


def main(share: str, tree: str, *names_and_files: str) -> None:
    print(versions())
    files = {}
    for name, path in zip(names_and_files[::2], names_and_files[1::2], strict=True):
        with open(path, "rb") as file:
            files[name] = file.read(int(share))
    for name, data in files.items():
        race_calls("one thread", name, [data], rounds=1)
    for name, data in files.items():
        rng, last = random.Random(1), max(len(data) - SMALL_INPUT, 0)
        starts = [rng.randint(0, last) for _ in range(SMALL_INPUTS_OF_EACH_FILE)]
        race_calls("4 KiB inputs", name, [data[at : at + SMALL_INPUT] for at in starts], rounds=3)
    with tempfile.TemporaryDirectory() as scratch:
        race_archives(Path(tree), Path(scratch))
        race_clusters(b"".join(files.values()) * 2, Path(scratch))


if __name__ == "__main__":
    main(*sys.argv[1:])
