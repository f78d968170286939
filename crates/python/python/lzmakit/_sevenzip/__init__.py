""".7z archives, in the manner of `zipfile`."""

from .archive import SevenZipFile, is_7zfile
from .info import SevenZipInfo

__all__ = ["SevenZipFile", "SevenZipInfo", "is_7zfile"]
