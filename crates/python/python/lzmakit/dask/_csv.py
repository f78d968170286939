"""Partitions of a CSV data frame."""

import codecs
import io
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import dask.dataframe
import pandas
from dask.dataframe.utils import clear_known_categories
from dask.task_spec import TaskRef

from .._native import FORMAT_XZ, Reader
from ._csv_rows import Dialect, whole_rows
from ._graph import Graph
from ._records import whole_records
from ._remote import RemoteFile, StorageOptions, Urls
from ._spans import naming, split
from ._text import encode_delimiter

# Options of pandas that count rows across the whole file, or that say how to read it.
_UNSUPPORTED = ("nrows", "skipfooter", "chunksize", "iterator", "compression", "dialect")


def read_csv(
    urlpath: Urls,
    *,
    multiline: bool = True,
    sample: int = 256_000,
    partition_size: int | str | None = None,
    memlimit: int | None = None,
    storage_options: StorageOptions = None,
    **options: Any,
) -> dask.dataframe.DataFrame:
    """The CSV tables in .xz files, as one data frame. `options` go to `pandas.read_csv`.

    The columns and their types come from the first `sample` bytes. Quoted fields may hold line
    breaks, so each partition depends on all those before it; `multiline=False` promises that none
    does, and frees it of all but one. The other options are those of `read_bytes`.
    """
    for name in _UNSUPPORTED:
        if options.get(name):
            raise ValueError(f"{name} cannot be used on a table in partitions")
    if not isinstance(options.get("skiprows") or 0, int):
        raise ValueError("skiprows must be a count for a table in partitions")
    encoding = options.get("encoding") or "utf-8"
    dialect = Dialect(options, encode_delimiter(options.get("lineterminator") or "\n", encoding))

    meta: pandas.DataFrame | None = None
    graph = Graph()
    partitions: list[TaskRef] = []
    for file in RemoteFile.matching(urlpath, storage_options):
        spans = split(file, partition_size, memlimit)
        heading, first_rows = _start_of_table(file, dialect, options, sample, memlimit)
        if meta is None:
            meta = _parse(heading + first_rows, options).iloc[:0]
            options = _with_text_columns(options, meta)
        spans = [replace(span, skip=max(len(heading) - span.start, 0)) for span in spans]
        if multiline and dialect.has_multiline_rows:
            texts = whole_rows(graph, spans, dialect)
        else:
            texts = whole_records(graph, spans, dialect.newline)
        parser = graph.value("parser", _Parser(heading, options, meta))
        partitions += [graph.call(_Parser.parse_csv, parser, text) for text in texts]
    # The sample may lack some of a column's categories.
    meta = clear_known_categories(meta)
    keys, divisions = [it.key for it in partitions], (None,) * (len(partitions) + 1)
    frame: dask.dataframe.DataFrame = dask.dataframe.from_graph(
        graph.tasks, meta, divisions, keys, "read-csv-xz"
    )
    return frame


def _start_of_table(
    file: RemoteFile, dialect: Dialect, options: Mapping[str, Any], size: int, memlimit: int | None
) -> tuple[bytes, bytes]:
    """All that comes before the first row of data, and some rows after that."""
    reader = Reader(file, FORMAT_XZ, memlimit, None, 1, None)
    text, piece = b"", memoryview(bytearray(max(size, 1)))
    while True:
        wanted = len(text) + max(len(piece), len(text))
        with naming(file):
            while len(text) < wanted and (count := reader.readinto(piece[: wanted - len(text)])):
                text += piece[:count]
        is_all = len(text) < wanted
        if is_all and not text.endswith(dialect.newline):
            text += dialect.newline
        heading_end, rows_end = _measure_heading(text, dialect, options)
        if is_all or rows_end > heading_end:
            return text[:heading_end], text[heading_end:rows_end]


def _measure_heading(text: bytes, dialect: Dialect, options: Mapping[str, Any]) -> tuple[int, int]:
    """Where the skipped rows and the header end, and where the last whole row of data does."""
    header = options.get("header", "infer")
    if header == "infer":
        header = 0 if options.get("names") is None else None
    to_skip = options.get("skiprows") or 0
    header_rows = 0 if header is None else int(pandas.Series(header).max()) + 1
    skips_blanks = options.get("skip_blank_lines", True)

    heading_end = rows_end = end = len(codecs.BOM_UTF8) if text.startswith(codecs.BOM_UTF8) else 0
    for row in dialect.rows(text[end:]):
        end += len(row)
        is_comment = dialect.comment and row.startswith(dialect.comment)
        counts = not is_comment and not (skips_blanks and row.isspace())
        if to_skip:
            to_skip, heading_end = to_skip - 1, end
        elif header_rows:
            header_rows, heading_end = header_rows - counts, end
        elif counts:
            rows_end = end
    return heading_end, rows_end


def _parse(text: bytes, options: Mapping[str, Any]) -> pandas.DataFrame:
    frame: pandas.DataFrame = pandas.read_csv(io.BytesIO(text), **options)
    return frame


def _with_text_columns(options: dict[str, Any], meta: pandas.DataFrame) -> dict[str, Any]:
    """Keeps a column of text as text, even in a partition where all of it looks like numbers."""
    given = options.get("dtype") or {}
    if not isinstance(given, Mapping) or options.get("converters"):
        return options
    is_text = pandas.api.types.is_string_dtype
    text_columns = {name: dtype for name, dtype in meta.dtypes.items() if is_text(dtype)}
    return {**options, "dtype": {**text_columns, **given}}


class _Parser:
    """Parses the partitions of one file."""

    def __init__(self, heading: bytes, options: Mapping[str, Any], meta: pandas.DataFrame) -> None:
        self._heading = heading
        self._options = options
        self._meta = meta

    def parse_csv(self, rows: bytes) -> pandas.DataFrame:
        try:
            frame = _parse(self._heading + rows, self._options)
        except pandas.errors.EmptyDataError:
            return self._meta
        if len(frame) == 0:
            return self._meta
        if not frame.columns.equals(self._meta.columns):
            raise ValueError(
                f"a partition has the columns {list(frame.columns)}, "
                f"but the table starts with {list(self._meta.columns)}"
            )
        for name, expected in self._meta.dtypes.items():
            if frame[name].dtype != expected:
                frame[name] = _converted(frame[name], expected)
        return frame


def _converted(column: "pandas.Series[Any]", expected: Any) -> "pandas.Series[Any]":
    """`column` with the type that the sample had, if no value changes by that."""
    types = pandas.api.types
    if isinstance(expected, pandas.CategoricalDtype):
        return column
    is_wider = types.is_float_dtype(expected) and types.is_integer_dtype(column.dtype)
    is_same_kind = expected.kind == column.dtype.kind == "M"
    if is_wider or is_same_kind or (expected.kind not in "iub" and column.isna().all()):
        converted: pandas.Series[Any] = column.astype(expected)
        return converted
    raise ValueError(
        f"column {column.name!r} is {expected} in the sample but {column.dtype} further on; "
        f"give its type with dtype={{{column.name!r}: ...}}"
    )
