"""A file at an fsspec URL."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from fsspec import AbstractFileSystem
from fsspec.core import get_fs_token_paths

Url: TypeAlias = str | os.PathLike[str]
Urls: TypeAlias = Url | Sequence[Url]
StorageOptions: TypeAlias = dict[str, Any] | None


@dataclass(frozen=True)
class RemoteFile:
    """Reads exactly the ranges that it is asked for. It can be sent to a worker."""

    fs: AbstractFileSystem
    path: str
    length: int

    @classmethod
    def matching(cls, urls: Urls, storage_options: StorageOptions) -> list[Self]:
        """The files that a URL, a glob or a list of them names."""
        fs, _, paths = get_fs_token_paths(urls, storage_options=storage_options)
        if not paths:
            raise FileNotFoundError(f"no file matches {urls!r}")
        return [cls.at(fs, path) for path in paths]

    @classmethod
    def at(cls, fs: AbstractFileSystem, path: str) -> Self:
        if (length := fs.size(path)) is None:
            raise OSError(f"the server does not tell the size of {path}")
        return cls(fs, path, length)

    def read_at(self, offset: int, size: int) -> bytes:
        end = min(offset + size, self.length)
        if end <= offset:
            return b""
        data: bytes = self.fs.cat_file(self.path, start=offset, end=end)
        if len(data) != end - offset:
            raise OSError(
                f"{self.path} gave {len(data)} bytes for the range {offset} to {end}: "
                "it has changed, or its server does not serve ranges"
            )
        return data

    def size(self) -> int:
        return self.length
