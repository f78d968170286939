"""Moves the edges between partitions to the ends of CSV rows, which may hold quoted line breaks.

Whether a line break is inside quotes depends on all that came before. So each span is searched on
its own under both assumptions, and a chain of short tasks then picks the right one for each.
"""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from dask.task_spec import TaskRef

from ._graph import Graph
from ._spans import Span


class _LastRowEnd(NamedTuple):
    """Where the last row of a span ends, by the state at its first line break; 0 if none does."""

    if_unquoted: int
    if_quoted: int


class Dialect:
    """Finds the ends of rows as `pandas.read_csv` does with these options."""

    def __init__(self, options: Mapping[str, Any], newline: bytes) -> None:
        def character(name: str, default: str = "") -> bytes:
            return (options.get(name) or default).encode(options.get("encoding") or "utf-8")[-1:]

        separator = options.get("delimiter") or options.get("sep") or ","
        # pandas ignores quotes if the separator is a regular expression, unless it is this one.
        separator = " \t" if separator == r"\s+" else separator if len(separator) == 1 else ""
        has_quotes = separator and options.get("quoting") != csv.QUOTE_NONE
        self.newline = newline
        self.comment = character("comment")
        self._quote = character("quotechar", '"') if has_quotes else b""
        self._escape = character("escapechar")

        end, quote = re.escape(newline), re.escape(self._quote)
        escape, comment = re.escape(self._escape), re.escape(self.comment)
        escaped = [escape + b"."] if escape else []
        parts = [b"[^%s]++" % (end + quote + escape + comment), *escaped]
        if comment:
            parts.append(b"%s[^%s]*+" % (comment, end))
        closing = b""
        if quote:
            doubled = [quote * 2] if options.get("doublequote", True) else []
            inside = [b"[^%s]++" % (quote + escape), *escaped, *doubled]
            closing = b"(?:%s)*+%s" % (b"|".join(inside), quote)
            # A quote opens only at the start of a field. Elsewhere it is a plain character.
            starts = separator + ("\r " if options.get("skipinitialspace") else "\r")
            in_field = b"[^%s]" % (re.escape(starts.encode()) + end)
            parts += [b"(?<!%s)%s%s" % (in_field, quote, closing), b"(?<=%s)%s" % (in_field, quote)]
        row = b"(?:%s)*+%s" % (b"|".join(parts), end)
        self._row = re.compile(row, re.DOTALL)
        self._rows = re.compile(b"(?:%s)*+" % row, re.DOTALL)
        self._rest_of_quoted_row = re.compile(closing + row, re.DOTALL)

    @property
    def has_multiline_rows(self) -> bool:
        return bool(self._quote or self._escape)

    def rows(self, text: bytes) -> Iterator[bytes]:
        start = 0
        while row := self._row.match(text, start):
            yield row[0]
            start = row.end()

    def last_row_end(self, data: bytes) -> _LastRowEnd:
        second_line = data.find(self.newline) + 1
        if second_line == 0:
            return _LastRowEnd(0, 0)
        if not any(special in data for special in (self._quote, self._escape) if special):
            return _LastRowEnd(data.rfind(self.newline) + 1, 0)
        rest = self._rest_of_quoted_row.match(data, second_line)
        if_quoted = self._end_of_rows(data, rest.end()) if rest else 0
        return _LastRowEnd(self._end_of_rows(data, second_line), if_quoted)

    def cut(self, tail: bytes, data: bytes, ends: _LastRowEnd) -> int:
        """Where the last row ends in `data`, which follows the start of a row, `tail`."""
        text = tail + data[: data.find(self.newline) + 1]
        if self._end_of_rows(text, 0) == len(text):
            return ends.if_unquoted
        if self._escape and text.endswith(self._escape + self.newline):
            # The line break may be escaped and not quoted, which neither assumption covers.
            return max(self._end_of_rows(tail + data, 0) - len(tail), 0)
        return ends.if_quoted

    def _end_of_rows(self, text: bytes, start: int) -> int:
        rows = self._rows.match(text, start)
        return rows.end() if rows else start


def whole_rows(graph: Graph, spans: Sequence[Span], dialect: Dialect) -> list[TaskRef]:
    """For each span of one file, the bytes of the rows that end in it."""
    partitions = []
    tail: TaskRef | bytes = b""
    for span in spans[:-1]:
        data = graph.call(span.decode)
        cut = graph.call(dialect.cut, tail, data, graph.call(dialect.last_row_end, data))
        partitions.append(graph.call(_rows, tail, data, cut))
        tail = graph.call(_tail, tail, data, cut)
    return [*partitions, graph.call(_rows, tail, graph.call(spans[-1].decode), None)]


def _rows(tail: bytes, data: bytes, cut: int | None) -> bytes:
    return b"" if cut == 0 else b"".join([tail, memoryview(data)[:cut]])


def _tail(tail: bytes, data: bytes, cut: int) -> bytes:
    return tail + data if cut == 0 else data[cut:]
