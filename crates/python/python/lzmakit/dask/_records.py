"""Moves the edges between partitions to the ends of records that end in a delimiter.

A record belongs to the partition that it ends in. The unfinished record at the end of a span, its
tail, reaches the next partition as the result of a task. So a partition depends on two spans only.
"""

from collections.abc import Sequence
from typing import NamedTuple

from dask.task_spec import TaskRef

from ._graph import Graph
from ._spans import Span


class _Tail(NamedTuple):
    data: bytes
    # No record ends in the span, so the record may have started before it.
    is_whole_span: bool


def whole_records(graph: Graph, spans: Sequence[Span], delimiter: bytes) -> list[TaskRef]:
    """For each span of one file, the bytes of the records that end in it."""
    if not delimiter:
        raise ValueError("the delimiter cannot be empty")
    all_spans = graph.value("spans", spans)
    tail: TaskRef | _Tail = _Tail(b"", is_whole_span=False)
    partitions = []
    for number, span in enumerate(spans):
        data = graph.call(span.decode)
        partitions.append(graph.call(_records, all_spans, number, tail, data, delimiter))
        if number < len(spans) - 1:
            tail = graph.call(_tail, data, delimiter)
    return partitions


def _records(
    spans: Sequence[Span], number: int, tail: _Tail, data: bytes, delimiter: bytes
) -> bytes:
    is_last = number == len(spans) - 1
    end = len(data) if is_last else _last_record_end(data, delimiter)
    if end == 0 and not is_last:
        return b""
    pieces: list[bytes | memoryview] = [memoryview(data)[:end], tail.data]
    # A record longer than a span is rare, and cannot be foreseen. Its start is fetched again.
    for earlier in range(number - 2, -1, -1):
        if not tail.is_whole_span:
            break
        tail = _tail(spans[earlier].decode(), delimiter)
        pieces.append(tail.data)
    return b"".join(reversed(pieces))


def _tail(data: bytes, delimiter: bytes) -> _Tail:
    end = _last_record_end(data, delimiter)
    return _Tail(data[end:], is_whole_span=end == 0)


def _last_record_end(data: bytes, delimiter: bytes) -> int:
    """The last place where a record is sure to end, whatever came before `data`; 0 if none.

    In "\\n\\n\\n", the delimiter "\\n\\n" is found twice but counts once. So a find is sure only if
    no earlier one overlaps it, and enough comes before it to see that.
    """
    reach = len(delimiter) - 1
    found = data.rfind(delimiter)
    while found >= reach:
        overlapping = data.rfind(delimiter, found - reach, found + reach)
        if overlapping < 0:
            return found + len(delimiter)
        found = overlapping
    return 0
