"""An archive that is being written."""

import copy
import os
import stat
import warnings
from collections.abc import Iterator

from .._native import ArchiveReader, ArchiveWriter, entry_name
from .._source import Source
from .._types import Buffer
from .draft import Draft
from .entry_files import NewEntryData
from .info import SevenZipInfo

# From a warning here to the caller of SevenZipFile.
_CALLER = 4


class Writing:
    def __init__(self, native: ArchiveWriter, draft: Draft | None) -> None:
        self._native = native
        self._draft = draft
        self._open_entries: list[NewEntryData] = []
        self.infos: list[SevenZipInfo] = []
        self.names: set[str] = set()

    def add_data(self, info: SevenZipInfo, content: Buffer | Source, size: int) -> None:
        info = copy.copy(info)
        info.filename, info.file_size = _checked_name(info.filename), size
        self._native.add_data(info.filename, info.kind, size, info.mtime_ns, info.mode, content)
        self._record(info)

    def open(self, info: SevenZipInfo) -> NewEntryData:
        _checked_name(info.filename)
        entry = NewEntryData(lambda file, size: self.add_data(info, Source(file), size))
        self._open_entries = [entry, *(it for it in self._open_entries if not it.closed)]
        return entry

    def add_path(self, path: str, name: str) -> None:
        status = os.stat(path)
        info = SevenZipInfo._from_stat(_checked_name(name), status)
        if info is None or self._is_own_file(status):
            raise ValueError(f"{path!r} is the archive itself, or not a file or a directory")
        self._native.add_path(info.filename, path)
        self._record(info)

    def add_tree(self, root: str, name: str) -> None:
        found = []
        for path, status in _walk(root):
            below = os.path.join(name, path.removeprefix(root).lstrip(os.sep))
            if stat.S_ISDIR(status.st_mode) and not entry_name(below):
                continue  # A root such as "." has no entry of its own.
            info = SevenZipInfo._from_stat(_checked_name(below), status)
            if info is None:
                message = f"{path!r} is left out: it is not a file, a directory or a link"
                warnings.warn(message, stacklevel=_CALLER - 1)
            elif not self._is_own_file(status):
                found.append((info, path))
        self._native.add_paths([(info.filename, path) for info, path in found])
        for info, _ in found:
            self._record(info)

    def finish(self, old: ArchiveReader | None) -> None:
        """Ends the archive, with the entries of `old` that were not written anew."""
        for entry in reversed(self._open_entries):
            entry.close()
        if old is not None:
            self._native.copy_from(old, self.names)
            # Windows cannot replace a file that is open.
            old.close()
        self._native.finish()
        if self._draft is not None:
            self._draft.publish()

    def discard(self) -> None:
        """Removes whatever `finish` has not published."""
        for entry in self._open_entries:
            entry.discard()
        if self._draft is not None:
            self._draft.discard()

    def _record(self, info: SevenZipInfo) -> None:
        is_duplicate = info.filename in self.names
        self.infos.append(info)
        self.names.add(info.filename)
        if is_duplicate:
            warnings.warn(f"Duplicate name: {info.filename!r}", stacklevel=_CALLER)

    def _is_own_file(self, status: os.stat_result) -> bool:
        return self._draft is not None and self._draft.is_same_file(status)


def _checked_name(name: str) -> str:
    if not (checked := entry_name(name)) or "\0" in checked:
        raise ValueError(f"{name!r} cannot be the name of an entry")
    return checked


def _walk(root: str) -> Iterator[tuple[str, os.stat_result]]:
    """`root` and all that is under it, in the order of their names. Links are not followed."""
    pending = [root]
    while pending:
        path = pending.pop()
        status = os.lstat(path)
        yield path, status
        if stat.S_ISDIR(status.st_mode):
            pending += [os.path.join(path, name) for name in sorted(os.listdir(path), reverse=True)]
