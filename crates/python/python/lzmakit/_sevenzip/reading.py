"""An archive that is open for reading."""

import io
from collections.abc import Iterable

from .._errors import LimitError, PasswordError
from .._native import ArchiveReader
from .._source import Source
from .entry_files import EntryData
from .info import SevenZipInfo

Member = str | SevenZipInfo


class Reading:
    def __init__(
        self,
        location: str | Source,
        password: str | None,
        threads: int,
        memlimit: int | None,
        max_output: int | None,
    ) -> None:
        self._location = location
        self._resources = (threads, memlimit, max_output)
        self._native = ArchiveReader(location, password, *self._resources)
        self._password = password
        self.is_header_encrypted = self._native.is_header_encrypted
        self.infos = [SevenZipInfo(*fields) for fields in self._native.entries()]
        # Of several entries with one name, the last counts.
        self._indexes: dict[Member, int] = {}
        for index, info in enumerate(self.infos):
            self._indexes[info] = self._indexes[info.filename] = index

    def index_of(self, member: Member) -> int:
        name = member if isinstance(member, str) else member.filename
        for key in (member, name, name.removesuffix("/")):
            if key in self._indexes:
                return self._indexes[key]
        raise KeyError(f"There is no item named {name!r} in the archive")

    def open(self, member: Member, password: str | None) -> io.BufferedReader:
        index, native = self.index_of(member), self.unlocked_by(password)
        info = self.infos[index]
        return io.BufferedReader(
            EntryData(info.filename, info.file_size, lambda: native.open(index))
        )

    def extract(
        self, members: Iterable[Member] | None, target: str, password: str | None, overwrite: bool
    ) -> None:
        indexes = None if members is None else {self.index_of(member) for member in members}
        failures = self.unlocked_by(password).extract(target, indexes, overwrite)
        if failures:
            first = failures[0][1]
            if len(failures) > 1:
                first.add_note(f"{len(failures) - 1} more entries failed too.")
            raise first

    def first_damaged(self, password: str | None) -> str | None:
        for name, error in self.unlocked_by(password).test():
            if isinstance(error, OSError | MemoryError | LimitError | PasswordError):
                raise error
            return name or ""
        return None

    def check_password(self, password: str | None) -> None:
        """Raises PasswordError unless `password` opens the first encrypted entry, if any."""
        if locked := next((info for info in self.infos if info.encrypted), None):
            with self.open(locked, password) as data:
                while data.read1():
                    pass

    def unlocked_by(self, password: str | None) -> ArchiveReader:
        """The compiled reader. It opens the archive anew for another password."""
        if password != self._password:
            native = ArchiveReader(self._location, password, *self._resources)
            self._native, self._password = native, password
        return self._native
