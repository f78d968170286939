"""The build backend: maturin's, with `lzk` and `lzk7z` added to the wheel as native programs.

maturin packs either a module or programs, and not both.
"""

import argparse
import base64
import hashlib
import json
import os
import stat
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = Mapping[str, Any] | None


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    _add_scripts(Path(wheel_directory, name), _build_programs(config_settings))
    return name


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    name: str = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    _add_scripts(Path(wheel_directory, name), _build_programs(config_settings))
    return name


def _add_scripts(path: Path, programs: list[Path]) -> None:
    """Writes the wheel anew, with `programs` where installers take commands from."""
    with zipfile.ZipFile(path) as wheel:
        files = [(info, wheel.read(info)) for info in wheel.infolist()]
    record_info, record = next(it for it in files if it[0].filename.endswith(".dist-info/RECORD"))
    scripts = record_info.filename.replace(".dist-info/RECORD", ".data/scripts")
    with zipfile.ZipFile(path, "w") as wheel:
        for program in programs:
            info, data = zipfile.ZipInfo(f"{scripts}/{program.name}"), program.read_bytes()
            info.external_attr = (stat.S_IFREG | 0o755) << 16
            wheel.writestr(info, data, zipfile.ZIP_DEFLATED)
            digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=")
            record = b"%s,sha256=%s,%d\n" % (info.filename.encode(), digest, len(data)) + record
        for info, data in files:
            wheel.writestr(info, record if info is record_info else data)


def _build_programs(settings: Settings) -> list[Path]:
    """Builds them with the profile and the target that maturin is given."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    chosen, _ = parser.parse_known_args(maturin.get_maturin_pep517_args(settings))
    command = [os.environ.get("CARGO", "cargo"), "build", "--package=lzmakit-cli", "--bins"]
    command += ["--message-format=json-render-diagnostics", f"--profile={chosen.profile}"]
    if chosen.target:
        command.append(f"--target={chosen.target}")
    messages = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    return [Path(path) for line in messages if (path := json.loads(line).get("executable"))]
