"""What an archive says of one entry."""

import os
import stat
import time
from typing import Self

from .._types import EntryKind

_NO_DATE = (1980, 1, 1, 0, 0, 0)


class SevenZipInfo:
    """One entry of an archive. Whatever the archive does not store is None.

    filename: the name as stored, with "/" and no slash at the end. It may be anything.
    kind: "file", "directory", "symlink" (its data is its target), or "deletion", which is a note
        in a differential backup.
    file_size: the size of its data.
    compress_size: the size of its whole solid block, if it is the first entry there.
    mtime_ns: when it was last changed, in nanoseconds since 1970.
    mode: its Unix permissions.
    CRC: the CRC32 of its data.
    method: the methods of its block as 7-Zip lists them, such as "BCJ LZMA2:24".
    encrypted: whether its data needs a password.
    """

    __module__ = "lzmakit"

    def __init__(
        self,
        filename: str,
        kind: EntryKind = "file",
        file_size: int = 0,
        compress_size: int | None = None,
        mtime_ns: int | None = None,
        mode: int | None = None,
        CRC: int | None = None,
        method: str = "",
        encrypted: bool = False,
    ) -> None:
        self.filename = filename
        self.kind = kind
        self.file_size = file_size
        self.compress_size = compress_size
        self.mtime_ns = mtime_ns
        self.mode = mode
        self.CRC = CRC
        self.method = method
        self.encrypted = encrypted

    @classmethod
    def _from_stat(cls, name: str, status: os.stat_result) -> Self | None:
        """None for a device, a pipe or a socket."""
        kinds: dict[int, EntryKind] = {
            stat.S_IFREG: "file",
            stat.S_IFDIR: "directory",
            stat.S_IFLNK: "symlink",
        }
        if (kind := kinds.get(stat.S_IFMT(status.st_mode))) is None:
            return None
        size = 0 if kind == "directory" else status.st_size
        return cls(name, kind, size, None, status.st_mtime_ns, stat.S_IMODE(status.st_mode))

    @property
    def date_time(self) -> tuple[int, int, int, int, int, int]:
        """The local time of the last change, from year to second; 1980 if there is none."""
        if self.mtime_ns is None:
            return _NO_DATE
        try:
            return time.localtime(self.mtime_ns // 10**9)[:6]
        except (OSError, OverflowError):
            return _NO_DATE

    def is_dir(self) -> bool:
        return self.kind == "directory"

    def is_symlink(self) -> bool:
        return self.kind == "symlink"

    def __repr__(self) -> str:
        return f"<SevenZipInfo {self.filename!r} kind={self.kind!r} file_size={self.file_size}>"
