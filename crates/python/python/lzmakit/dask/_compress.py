"""Compresses one large file on many workers."""

import contextlib
import os
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dask.base import compute
from dask.delayed import delayed
from dask.utils import parse_bytes
from fsspec import AbstractFileSystem
from fsspec.core import url_to_fs
from fsspec.implementations.local import LocalFileSystem

from .._native import BlockEncoder
from .._types import FilterChain
from ._remote import RemoteFile, StorageOptions, Url

_REMOVAL_ATTEMPTS = 5


def compress(
    source: Url,
    target: Url,
    *,
    check: int = -1,
    preset: int | None = None,
    filters: FilterChain | None = None,
    block_size: int | str | None = None,
    storage_options: StorageOptions = None,
    target_options: StorageOptions = None,
    **compute_options: Any,
) -> None:
    """Compresses the file `source` to the .xz file `target`, with one task for each block.

    The bytes are those of `lzmakit.compress` and of `lzk` with the same options. The blocks wait in
    a hidden directory beside `target`, which appears or is replaced only once it is whole.

    `storage_options` are for `source`, and for `target` too unless it has `target_options`.
    `compute_options`, such as `scheduler`, go to `dask.compute`.
    """
    size = None if block_size is None else parse_bytes(block_size)
    encoder = BlockEncoder(check, preset, filters, size)
    plain = RemoteFile.at(*url_to_fs(os.fspath(source), **(storage_options or {})))
    target_options = storage_options if target_options is None else target_options
    fs, path = url_to_fs(os.fspath(target), **(target_options or {}))
    if plain.fs.isdir(plain.path) or fs.isdir(path):
        raise IsADirectoryError("the source and the target must be files")
    if plain.fs.unstrip_protocol(plain.path) == fs.unstrip_protocol(path):
        raise ValueError("the target would replace the source")

    parent, slash, name = path.rpartition("/")
    directory = f"{parent}{slash}.{name}.{uuid.uuid4().hex}.parts"
    job = _Job(plain, fs, directory, (check, preset, filters, size))
    fs.makedirs(directory)
    try:
        offsets = range(0, plain.length, encoder.block_size)
        tasks = [delayed(job.compress_block)(offset) for offset in offsets]
        parts = compute(*tasks, **compute_options)
        if plain.fs.size(plain.path) != plain.length:
            raise OSError(f"{plain.path} changed while it was compressed")
        _join(fs, parts, encoder, f"{directory}/joined")
        fs.mv(f"{directory}/joined", path)
    finally:
        # After a failure, tasks that are still running may add their parts during the removal.
        for _ in range(_REMOVAL_ATTEMPTS):
            with contextlib.suppress(OSError):
                fs.rm(directory, recursive=True)
                break


@dataclass(frozen=True)
class _Job:
    plain: RemoteFile
    fs: AbstractFileSystem
    directory: str
    encoder_options: tuple[int, int | None, FilterChain | None, int | None]

    def compress_block(self, offset: int) -> str:
        """Returns where it has put the block."""
        encoder = BlockEncoder(*self.encoder_options)
        block = encoder.encode(self.plain.read_at(offset, encoder.block_size))
        # Each attempt has its own file, since a worker that was given up on may still be writing.
        part = f"{self.directory}/{offset}-{uuid.uuid4().hex}"
        self.fs.pipe_file(part, block)
        return part


def _join(fs: AbstractFileSystem, parts: Sequence[str], encoder: BlockEncoder, path: str) -> None:
    joiner = encoder.joiner()
    with fs.open(path, "wb") as joined:
        joined.write(joiner.header())
        for part in parts:
            block = fs.cat_file(part)
            joiner.push(block)
            joined.write(block)
            fs.rm_file(part)
        joined.write(joiner.finish())
        if isinstance(fs, LocalFileSystem):
            joined.flush()
            os.fsync(joined.fileno())
