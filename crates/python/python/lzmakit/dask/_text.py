"""Partitions of bytes and of lines."""

import codecs
import io

from dask.bag import Bag
from dask.delayed import Delayed
from dask.task_spec import TaskRef

from ._graph import Graph
from ._records import whole_records
from ._remote import RemoteFile, StorageOptions, Urls
from ._spans import split


def read_bytes(
    urlpath: Urls,
    *,
    delimiter: bytes | None = None,
    partition_size: int | str | None = None,
    memlimit: int | None = None,
    storage_options: StorageOptions = None,
) -> list[Delayed]:
    """The decoded data of .xz files, as delayed `bytes` in order.

    Each partition is one block, or as many as make `partition_size` decoded bytes, such as
    "128 MiB". With a `delimiter`, each holds whole records, and may be empty. `memlimit` caps the
    decoder's memory in each task.
    """
    graph = Graph()
    partitions: list[TaskRef] = []
    for file in RemoteFile.matching(urlpath, storage_options):
        spans = split(file, partition_size, memlimit)
        if delimiter is None:
            partitions += [graph.call(span.decode) for span in spans]
        else:
            partitions += whole_records(graph, spans, delimiter)
    return graph.to_delayed(partitions)


def read_text(
    urlpath: Urls,
    *,
    encoding: str = "utf-8",
    errors: str = "strict",
    linedelimiter: str | None = None,
    partition_size: int | str | None = None,
    memlimit: int | None = None,
    storage_options: StorageOptions = None,
) -> Bag:
    """The lines of .xz files, each with its ending, as `dask.bag.read_text` gives them.

    Without a `linedelimiter`, lines end as they do for the built-in `open`. The other options are
    those of `read_bytes`.
    """
    delimiter = encode_delimiter("\n" if linedelimiter is None else linedelimiter, encoding)
    graph = Graph()
    partitions: list[TaskRef] = []
    for file in RemoteFile.matching(urlpath, storage_options):
        for records in whole_records(graph, split(file, partition_size, memlimit), delimiter):
            partitions.append(graph.call(_lines, records, encoding, errors, linedelimiter))
    return graph.to_bag(partitions)


def encode_delimiter(delimiter: str, encoding: str) -> bytes:
    """The bytes to search for, if text in `encoding` can be cut wherever they are found."""
    name = codecs.lookup(encoding).name
    if name.startswith(("utf-16", "utf-32", "utf-7", "iso2022", "hz")):
        raise ValueError(f"text in {encoding} cannot be split; recode it as UTF-8")
    return delimiter.encode("utf-8" if name == "utf-8-sig" else encoding)


def _lines(records: bytes, encoding: str, errors: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return list(io.TextIOWrapper(io.BytesIO(records), encoding, errors))
    *lines, rest = records.decode(encoding, errors).split(delimiter)
    return [line + delimiter for line in lines] + ([rest] if rest else [])
