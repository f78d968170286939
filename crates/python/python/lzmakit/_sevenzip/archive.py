"""`SevenZipFile`."""

import io
import os
import time
import warnings
from collections.abc import Iterable
from typing import IO, Literal, Self, TextIO, overload

from .._errors import LimitError, LZMAError, PasswordError
from .._native import ArchiveWriter, entry_name
from .._source import Source
from .._types import Buffer, EntryKind, FilePath
from .draft import Draft
from .info import SevenZipInfo
from .reading import Member, Reading
from .writing import Writing

Password = str | bytes | None


class SevenZipFile:
    """A .7z archive.

    `file` is a path or a binary file object that can seek. `mode` is "r" to read, "w" to write, "x"
    to write a file that must be new, or "a" to add to the archive at a path. A path gets its new
    archive only when that is closed, and not if a `with` block ends in an exception.

    `password` opens what is encrypted, and encrypts what is written; `encrypt_header` hides the
    names too. `compresslevel` is 7-Zip's, from 0 to 9. Without `solid`, each entry is compressed
    alone. `threads` is a count, or 0 for all cores. `memlimit` and `max_output` are in bytes.
    """

    __module__ = "lzmakit"

    _reading: Reading | None = None
    _writing: Writing | None = None

    def __init__(
        self,
        file: FilePath | IO[bytes],
        mode: Literal["r", "w", "x", "a"] = "r",
        *,
        password: Password = None,
        encrypt_header: bool = False,
        compresslevel: int = 5,
        solid: bool = True,
        threads: int = 0,
        memlimit: int | None = None,
        max_output: int | None = None,
    ) -> None:
        if mode not in ("r", "w", "x", "a"):
            raise ValueError("SevenZipFile requires mode 'r', 'w', 'x' or 'a'")
        place = os.fsdecode(file) if isinstance(file, str | bytes | os.PathLike) else file
        if mode == "a" and not isinstance(place, str):
            raise ValueError("mode 'a' needs a path, since it writes the archive anew")
        self.mode = mode
        self.filename = place if isinstance(place, str) else getattr(place, "name", None)
        self._password = _text(password)

        if mode == "r" or (mode == "a" and _has_content(self.filename)):
            location = os.path.abspath(place) if isinstance(place, str) else Source(place)
            self._reading = Reading(location, self._password, threads, memlimit, max_output)
        if mode == "r":
            return
        if self._reading is not None:
            # Otherwise new entries would end up in the clear, or under another password.
            self._reading.check_password(self._password)
            encrypt_header |= self._reading.is_header_encrypted
        draft = None
        if isinstance(place, str):
            draft = Draft(place, exclusive=mode == "x")
            place = draft.file
        try:
            native = ArchiveWriter(
                place, compresslevel, self._password, encrypt_header, solid, threads, memlimit
            )
        except BaseException:
            if draft is not None:
                draft.discard()
            raise
        self._writing = Writing(native, draft)

    def infolist(self) -> list[SevenZipInfo]:
        """The entries, in the order in which they are fastest to read."""
        if self._writing is None:
            return list(self._reader().infos)
        old = self._reading.infos if self._reading else []
        kept = [info for info in old if info.filename not in self._writing.names]
        return self._writing.infos + kept

    def namelist(self) -> list[str]:
        return [info.filename for info in self.infolist()]

    def getinfo(self, name: str) -> SevenZipInfo:
        """The entry with this name. Raises KeyError if there is none."""
        if self._writing is not None and (stored := name.removesuffix("/")) in self._writing.names:
            return next(it for it in reversed(self._writing.infos) if it.filename == stored)
        if self._writing is not None and self._reading is None:
            raise KeyError(f"There is no item named {name!r} in the archive")
        reading = self._reader()
        return reading.infos[reading.index_of(name)]

    def printdir(self, file: TextIO | None = None) -> None:
        """Prints the time, size and name of each entry. Unprintable names are escaped."""
        print(f"{'Modified':19} {'Size':>14}  Name", file=file)
        for info in self.infolist():
            date = "{:04}-{:02}-{:02} {:02}:{:02}:{:02}".format(*info.date_time)
            name = info.filename if info.filename.isprintable() else ascii(info.filename)
            print(f"{date} {info.file_size:14}  {name}", file=file)

    def setpassword(self, pwd: Password) -> None:
        """Sets the password for reading. That for writing is fixed when the archive is opened."""
        if self.mode != "r":
            raise ValueError("give the password for writing to SevenZipFile()")
        self._password = _text(pwd)

    @overload
    def open(
        self, name: Member, mode: Literal["r"] = "r", pwd: Password = None
    ) -> io.BufferedReader: ...
    @overload
    def open(self, name: Member, mode: Literal["w"], pwd: None = None) -> io.BufferedIOBase: ...
    def open(
        self, name: Member, mode: Literal["r", "w"] = "r", pwd: Password = None
    ) -> io.BufferedIOBase:
        """Opens an entry as a binary file. One that is written joins the archive on closing."""
        if mode == "r":
            return self._reader().open(name, self._password_or(pwd))
        if mode != "w" or pwd is not None:
            raise ValueError("open() requires mode 'r', or mode 'w' and no pwd")
        return self._writer().open(_new_info(name, "file"))

    def read(self, name: Member, pwd: Password = None) -> bytes:
        with self.open(name, "r", pwd) as entry:
            return entry.read()

    def extract(
        self,
        member: Member,
        path: FilePath | None = None,
        pwd: Password = None,
        *,
        overwrite: bool = True,
    ) -> str:
        """Extracts one entry as `extractall` does, and returns its path."""
        self.extractall(path, [member], pwd, overwrite=overwrite)
        name = member if isinstance(member, str) else member.filename
        return os.path.normpath(os.path.join(_directory(path), entry_name(name)))

    def extractall(
        self,
        path: FilePath | None = None,
        members: Iterable[Member] | None = None,
        pwd: Password = None,
        *,
        overwrite: bool = True,
    ) -> None:
        """Extracts `members`, or everything, under `path` or the current directory.

        Nothing is written outside it or through a link. An entry that fails leaves no file and
        does not stop the others; the first failure is raised at the end.
        """
        self._reader().extract(members, _directory(path), self._password_or(pwd), overwrite)

    def testzip(self) -> str | None:
        """Verifies all entries, and returns the name of the first damaged one or None."""
        return self._reader().first_damaged(self._password)

    def write(self, filename: FilePath, arcname: FilePath | None = None) -> None:
        """Adds a file, or a directory without its content. A link is followed."""
        name = filename if arcname is None else arcname
        self._writer().add_path(os.fsdecode(filename), os.fsdecode(name))

    def writeall(self, path: FilePath, arcname: FilePath | None = None) -> None:
        """Adds `path` and all that is under it, with similar files together. Links stay links."""
        name = path if arcname is None else arcname
        self._writer().add_tree(os.fsdecode(path), os.fsdecode(name))

    def writestr(self, zinfo_or_arcname: Member, data: Buffer | str) -> None:
        """Adds an entry with this data. Text is encoded as UTF-8."""
        content = data.encode() if isinstance(data, str) else data
        is_directory = isinstance(zinfo_or_arcname, str) and zinfo_or_arcname.endswith("/")
        info = _new_info(zinfo_or_arcname, "directory" if is_directory else "file")
        self._writer().add_data(info, content, memoryview(content).nbytes)

    def mkdir(self, zinfo_or_directory_name: Member, mode: int = 0o777) -> None:
        info = _new_info(zinfo_or_directory_name, "directory", mode)
        if not info.is_dir():
            raise ValueError(f"{info!r} is not a directory")
        self._writer().add_data(info, b"", 0)

    def close(self) -> None:
        """Finishes an archive that is being written. Entries that are open can still be read."""
        try:
            if self._writing is not None:
                old = self._reading.unlocked_by(self._password) if self._reading else None
                self._writing.finish(old)
        finally:
            self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, exception_type: type[BaseException] | None, *_: object) -> None:
        if exception_type is None:
            self.close()
        else:
            self._release()

    def __del__(self) -> None:
        if self._writing is not None:
            self._release()
            warnings.warn(f"{self!r} was not closed, so it was not written", stacklevel=1)

    def __repr__(self) -> str:
        return f"<SevenZipFile {self.filename!r} mode={self.mode!r}>"

    def _release(self) -> None:
        writing, self._writing, self._reading = self._writing, None, None
        if writing is not None:
            writing.discard()

    def _password_or(self, pwd: Password) -> str | None:
        return self._password if pwd is None else _text(pwd)

    def _reader(self) -> Reading:
        if self._reading is None:
            raise ValueError("the archive is closed, or not open for reading")
        return self._reading

    def _writer(self) -> Writing:
        if self._writing is None:
            raise ValueError("the archive is closed, or not open for writing")
        return self._writing


def is_7zfile(filename: FilePath | IO[bytes]) -> bool:
    """Whether a path or a file object holds a .7z archive whose header is intact or encrypted."""
    start = None if isinstance(filename, str | bytes | os.PathLike) else (filename, filename.tell())
    try:
        SevenZipFile(filename, threads=1).close()
    except (PasswordError, LimitError):
        return True
    except (LZMAError, OSError):
        return False
    finally:
        if start is not None:
            start[0].seek(start[1])
    return True


def _text(password: Password) -> str | None:
    return password.decode() if isinstance(password, bytes) else password


def _directory(path: FilePath | None) -> str:
    return os.getcwd() if path is None else os.fsdecode(path)


def _has_content(path: str | None) -> bool:
    try:
        return path is not None and os.path.getsize(path) > 0
    except FileNotFoundError:
        return False


def _new_info(member: Member, kind: EntryKind, mode: int | None = None) -> SevenZipInfo:
    if isinstance(member, SevenZipInfo):
        return member
    return SevenZipInfo(member, kind, mtime_ns=time.time_ns(), mode=mode)
