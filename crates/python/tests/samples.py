"""Seeded data, and the programs that the tests exchange files with."""

import functools
import io
import random
import subprocess
import sysconfig
from pathlib import Path


@functools.cache
def text(size: int, seed: int = 1) -> bytes:
    """Lines of words that compress about as prose does."""
    rng = random.Random(seed)
    words = [bytes(rng.choices(b"etaoinshrdlucmfw", k=rng.randint(1, 9))) for _ in range(2000)]
    words += [b"\n"] * 200
    return b" ".join(rng.choices(words, k=size // 4 + 10))[:size].ljust(size)


def noise(size: int, seed: int = 1) -> bytes:
    return random.Random(seed).randbytes(size)


def flipped(data: bytes, offset: int) -> bytes:
    damaged = bytearray(data)
    damaged[offset] ^= 0x10
    return bytes(damaged)


def installed(program: str) -> Path:
    """A program that came with the wheel."""
    return Path(sysconfig.get_path("scripts"), program + sysconfig.get_config_var("EXE"))


def run(*command: str | Path, stdin: bytes = b"", cwd: Path | None = None) -> bytes:
    return subprocess.run(command, input=stdin, cwd=cwd, check=True, stdout=subprocess.PIPE).stdout


class CountingFile(io.BytesIO):
    bytes_read = 0

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        self.bytes_read += len(data)
        return data
