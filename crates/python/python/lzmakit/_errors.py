"""The exceptions. The compiled module raises them."""


class LZMAError(Exception):
    """Bad compressed data, or options that the format cannot hold."""

    __module__ = "lzmakit"

    offset: int | None = None
    """How far into the compressed input the fault was found, if it has a place."""


class LimitError(LZMAError):
    """The work needs more than `memlimit` or `max_output` allows."""

    __module__ = "lzmakit"


class PasswordError(LZMAError):
    """An archive needs a password, or the password is wrong."""

    __module__ = "lzmakit"


class UnsafePathError(LZMAError):
    """Extracting an entry would write or link outside the target directory."""

    __module__ = "lzmakit"
