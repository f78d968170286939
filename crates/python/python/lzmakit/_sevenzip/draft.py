"""The file that a new archive is written to."""

import contextlib
import os
import stat
import weakref
from collections.abc import Callable


class Draft:
    """A file that appears under its name only once it is whole, and is removed otherwise.

    With `exclusive`, the name must be free, and is taken at once to keep it so.
    """

    def __init__(self, path: str, *, exclusive: bool) -> None:
        # A link to the archive stays a link.
        self._destination = os.path.abspath(path) if exclusive else os.path.realpath(path)
        self._old: os.stat_result | None = None
        if exclusive:
            self._path = self._destination
        else:
            name = f".lzmakit-{os.urandom(8).hex()}"
            self._path = os.path.join(os.path.dirname(self._destination), name)
            with contextlib.suppress(FileNotFoundError):
                self._old = _status_of_replaceable(self._destination)
        # Until it has the old file's owner and permissions, nobody else may open it.
        mode = 0o666 if self._old is None else 0o600
        self.file = open(self._path, "xb", opener=lambda to, flags: os.open(to, flags, mode))  # noqa: SIM115
        self._remove = weakref.finalize(self, _remove, self.file.close, self._path, os.getpid())
        self._own = [os.fstat(self.file.fileno()), *filter(None, [self._old])]

    def is_same_file(self, status: os.stat_result) -> bool:
        """Whether `status` is that of the draft, or of the archive that it replaces."""
        return any(os.path.samestat(status, own) for own in self._own)

    def publish(self) -> None:
        if self._old is not None:
            # An old archive is given up only for one that is on the disk.
            self.file.flush()
            os.fsync(self.file.fileno())
            _copy_access(self._old, self._path)
        self.file.close()
        os.replace(self._path, self._destination)
        self._remove.detach()

    def discard(self) -> None:
        """Removes the draft, unless it was published."""
        self._remove()


def _status_of_replaceable(path: str) -> os.stat_result:
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise OSError(f"{path!r} is not a regular file; open it and pass the file object")
    # Renaming would replace even a file that is protected against writing.
    os.close(os.open(path, os.O_WRONLY))
    return status


def _copy_access(old: os.stat_result, path: str) -> None:
    mode = stat.S_IMODE(old.st_mode)
    if hasattr(os, "chown"):
        # Only the superuser may give a file away, but its owner may keep its group.
        for owner in (old.st_uid, -1):
            with contextlib.suppress(OSError):
                os.chown(path, owner, old.st_gid)
        if os.stat(path).st_gid != old.st_gid:
            mode &= ~stat.S_IRWXG
    os.chmod(path, mode)


def _remove(close: Callable[[], None], path: str, creator: int) -> None:
    # A forked child that exits must leave its parent's draft alone.
    if os.getpid() == creator:
        with contextlib.suppress(OSError):
            close()
        with contextlib.suppress(OSError):
            os.remove(path)
