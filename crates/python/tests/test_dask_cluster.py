"""lzmakit.dask on worker processes, which talk over loopback."""

import os
import signal
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import fsspec
import pandas
import psutil
import pytest
from distributed import Client, KilledWorker, LocalCluster, WorkerPlugin

import lzmakit
import lzmakit.dask
from samples import installed, run, text


@pytest.fixture
def client() -> Iterator[Client]:
    """A new cluster for each test, so that a killed worker always leaves one that is ready."""
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        assert addresses_in_use(client) == {"127.0.0.1"}
        yield client


def addresses_in_use(client: Client) -> set[str]:
    processes = [psutil.Process(pid) for pid in (os.getpid(), *client.run(os.getpid).values())]
    return {socket.laddr.ip for process in processes for socket in process.net_connections()}


class Killer(WorkerPlugin):
    """Kills the first worker that starts its third task with this name. `proof` then exists."""

    name = "killer"

    def __init__(self, task_name: str, proof: Path) -> None:
        self.task_name, self.proof, self.started = task_name, proof, 0

    def transition(self, key: object, start: str, finish: str, **_: object) -> None:
        self.started += finish == "executing" and self.task_name in str(key)
        if self.started == 3:
            try:
                self.proof.touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture
def source(tmp_path: Path) -> Path:
    (tmp_path / "plain").write_bytes(text(1_000_000) * 3 + b"end")
    return tmp_path / "plain"


@pytest.mark.usefixtures("client")
def test_the_bytes_are_those_of_lzk(source: Path) -> None:
    target = source.with_name("packed.xz")
    cases: list[tuple[dict[str, Any], list[str]]] = [
        ({"preset": 0}, ["-0"]),
        ({"block_size": "2 MiB"}, ["--block-size=2MiB"]),
        (
            {"filters": [{"id": 4}, {"id": 0x21, "preset": 0}], "check": lzmakit.CHECK_SHA256},
            ["--x86", "--lzma2=preset=0", "--check=sha256"],
        ),
    ]
    for options, flags in cases:
        lzmakit.dask.compress(source, f"file://{target}", **options)
        assert target.read_bytes() == run(installed("lzk"), *flags, "-c", source), flags
        assert run("xz", "-dc", target) == source.read_bytes()
        assert sorted(source.parent.iterdir()) == [target, source]


@pytest.mark.parametrize("data", [b"", b"some data"])
def test_another_file_system_and_scheduler(data: bytes) -> None:
    memory = fsspec.filesystem("memory")
    memory.pipe_file("in/plain", data)
    lzmakit.dask.compress("memory://in/plain", "memory://out/a.xz", block_size=4, scheduler="sync")
    assert memory.cat_file("out/a.xz") == lzmakit.compress(data, block_size=4)
    assert memory.find("out") == ["/out/a.xz"]


def test_a_failed_job_leaves_the_old_target(source: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (target := source.with_name("packed.xz")).write_bytes(b"old")
    # The tasks find the source shorter than it was when the job was planned.
    monkeypatch.setattr(type(fsspec.filesystem("file")), "size", lambda *_: 4_000_000)
    with pytest.raises(OSError, match="has changed"):
        lzmakit.dask.compress(source, target, preset=0, block_size=200_000)
    assert sorted(source.parent.iterdir()) == [target, source]
    assert target.read_bytes() == b"old"


def test_the_source_is_not_replaced(source: Path) -> None:
    with pytest.raises(ValueError, match="replace the source"):
        lzmakit.dask.compress(source, f"file://{source}")


def test_writing_survives_a_killed_worker(client: Client, source: Path) -> None:
    client.register_plugin(Killer("compress_block", proof := source.with_name("killed")))
    lzmakit.dask.compress(source, target := source.with_name("a.xz"), preset=0, block_size=100_000)
    assert proof.exists()
    assert target.read_bytes() == run(installed("lzk"), "-0c", "--block-size=100000", source)
    assert sorted(source.parent.iterdir()) == [target, proof, source]


def test_reading_survives_a_killed_worker(client: Client, tmp_path: Path) -> None:
    frame = pandas.DataFrame({"n": range(20_000), "note": ["plain", 'two\n"lines"'] * 10_000})
    table = frame.to_csv(index=False)
    (tmp_path / "a.xz").write_bytes(lzmakit.compress(table.encode(), preset=0, block_size=20_000))
    client.register_plugin(Killer("decode", proof := tmp_path / "killed"))
    read = lzmakit.dask.read_csv(tmp_path / "a.xz").compute()
    assert proof.exists()
    pandas.testing.assert_frame_equal(read.reset_index(drop=True), frame, check_dtype=False)
    assert lzmakit.dask.read_text(tmp_path / "a.xz").compute() == table.splitlines(keepends=True)


def test_a_job_that_a_killed_worker_ends_leaves_no_file(client: Client, source: Path) -> None:
    client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))
    client.register_plugin(Killer("compress_block", proof := source.with_name("killed")))
    with pytest.raises(KilledWorker):
        lzmakit.dask.compress(source, source.with_name("a.xz"), preset=0, block_size=100_000)
    assert sorted(source.parent.iterdir()) == [proof, source]
