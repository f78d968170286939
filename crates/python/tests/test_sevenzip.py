"""SevenZipFile, alone and against 7-Zip and py7zr."""

import io
import os
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import py7zr
import pytest

import lzmakit
from lzmakit import SevenZipFile, SevenZipInfo
from samples import flipped, noise, run, text

FILES = {"a.txt": text(50_000), "sub/é.bin": noise(3000), "sub/deep/empty": b""}


@pytest.fixture
def tree(tmp_path: Path) -> Path:
    root = tmp_path / "tree"
    for name, content in FILES.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
        os.utime(root / name, (1_000_000_000, 1_000_000_000))
    (root / "a.txt").chmod(0o750)
    (root / "link").symlink_to("a.txt")
    return root


@pytest.fixture
def path(tmp_path: Path) -> Path:
    with SevenZipFile(tmp_path / "files.7z", "w") as archive:
        for name, content in FILES.items():
            archive.writestr(name, content)
    return tmp_path / "files.7z"


def listing(root: Path) -> dict[Path, object]:
    def facts(path: Path) -> object:
        if path.is_symlink():
            return path.readlink()
        status = path.stat()
        return path.is_dir() or (path.read_bytes(), status.st_mode, int(status.st_mtime))

    return {path.relative_to(root): facts(path) for path in root.rglob("*")}


@pytest.mark.parametrize("password", [None, "pässword"])
def test_others_extract_our_tree(tree: Path, tmp_path: Path, password: str | None) -> None:
    path = tmp_path / "ours.7z"
    with SevenZipFile(path, "x", password=password, encrypt_header=bool(password)) as archive:
        archive.writeall(tree, "")
        written = sorted(archive.namelist())
    assert sorted(SevenZipFile(path, password=password).namelist()) == written
    run("7zz", "x", path, f"-p{password}", f"-o{tmp_path / '7-zip'}")
    assert listing(tmp_path / "7-zip") == listing(tree)
    with py7zr.SevenZipFile(path, password=password) as theirs:
        theirs.extractall(tmp_path / "py7zr")
    assert listing(tmp_path / "py7zr") == listing(tree)


@pytest.mark.parametrize("switch", ["-m0=lzma2", "-m0=ppmd", "-psecret", "-v10k"])
def test_we_extract_the_tree_of_7zip(tree: Path, tmp_path: Path, switch: str) -> None:
    run("7zz", "a", "-snl", switch, tmp_path / "theirs.7z", ".", cwd=tree)
    with SevenZipFile(min(tmp_path.glob("theirs.7z*"))) as archive:
        archive.extractall(tmp_path / "out", pwd=b"secret")
        info = archive.getinfo("a.txt")
        assert (info.file_size, info.mode, info.mtime_ns) == (50_000, 0o750, 10**18)
        assert info.encrypted == (switch == "-psecret")
        assert archive.getinfo("sub/").is_dir()
        assert archive.getinfo("link").is_symlink()
    assert listing(tmp_path / "out") == listing(tree)


def test_every_way_to_add_an_entry(tree: Path) -> None:
    with SevenZipFile(file := io.BytesIO(), "w", solid=False, compresslevel=1) as archive:
        archive.write(tree / "link", "followed")
        archive.write(tree / "sub", "/../only the directory")
        archive.mkdir("private", 0o700)
        archive.writestr("text", "é")
        archive.writestr(SevenZipInfo("old", mtime_ns=-(10**9), mode=0o400), b"old")
        with archive.open("streamed", "w") as entry:
            entry.write(b"one ")
            entry.write(b"two")
        assert archive.getinfo("streamed").file_size == 7
    file.seek(0)
    assert lzmakit.is_7zfile(file)
    archive = SevenZipFile(file)
    assert {info.filename: archive.read(info) for info in archive.infolist()} == {
        "followed": FILES["a.txt"],
        "only the directory": b"",
        "private": b"",
        "text": "é".encode(),
        "old": b"old",
        "streamed": b"one two",
    }
    assert (archive.getinfo("old").mtime_ns, archive.getinfo("private").mode) == (-(10**9), 0o700)


def test_an_entry_is_a_file_that_outlives_its_archive(path: Path) -> None:
    with SevenZipFile(path) as archive:
        entry = archive.open("a.txt")
        with pytest.raises(KeyError, match="missing"):
            archive.open("missing")
    assert list(entry) == io.BytesIO(FILES["a.txt"]).readlines()
    for position in (40_000, 10, 60_000):
        assert entry.seek(position) == min(position, 50_000)
        assert entry.read(100) == FILES["a.txt"][position:][:100]
    with pytest.raises(ValueError, match="closed"):
        archive.read("a.txt")


def test_threads_may_share_an_archive_in_a_file_object(path: Path) -> None:
    archive, names = SevenZipFile(io.BytesIO(path.read_bytes())), list(FILES) * 20
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(archive.read, names)) == [FILES[name] for name in names]


def test_extracting_chosen_entries(path: Path, tmp_path: Path) -> None:
    archive, target = SevenZipFile(path), tmp_path / "out"
    extracted = Path(archive.extract("sub/é.bin", target))
    assert [it for it in target.rglob("*") if it.is_file()] == [extracted]
    extracted.write_bytes(b"mine")
    with pytest.raises(FileExistsError):
        archive.extractall(target, overwrite=False)
    assert extracted.read_bytes() == b"mine"
    archive.extractall(target)
    assert extracted.read_bytes() == FILES["sub/é.bin"]


def test_extraction_stays_in_the_target(tmp_path: Path) -> None:
    with SevenZipFile(tmp_path / "bad.7z", "w") as archive:
        archive.writestr("good", b"good")
        archive.writestr("escaping", b"bad")
        archive.writestr(SevenZipInfo("link\x1b[2J", "symlink"), b"../outside")
    run("7zz", "rn", tmp_path / "bad.7z", "escaping", "../escaped")
    with pytest.raises(lzmakit.UnsafePathError) as caught:
        SevenZipFile(tmp_path / "bad.7z").extractall(tmp_path / "out")
    assert caught.value.__notes__ == ["1 more entries failed too."]
    assert sorted(it.name for it in tmp_path.rglob("*")) == ["bad.7z", "good", "out"]


def test_names_are_escaped_in_errors_and_listings(tmp_path: Path) -> None:
    with SevenZipFile(tmp_path / "a.7z", "w", password="secret") as archive:
        archive.writestr("clear\x1b[2J", b"data")
    archive = SevenZipFile(tmp_path / "a.7z")
    with pytest.raises(lzmakit.PasswordError, match="clear") as caught:
        archive.read("clear\x1b[2J")
    archive.printdir(printed := io.StringIO())
    assert "clear" in printed.getvalue()
    assert "\x1b" not in str(caught.value) + printed.getvalue()


def test_passwords(tmp_path: Path) -> None:
    with SevenZipFile(tmp_path / "a.7z", "w", password="right") as archive:
        archive.writestr("secret", b"data")
    archive = SevenZipFile(tmp_path / "a.7z")
    for password in (None, "wrong"):
        with pytest.raises(lzmakit.PasswordError):
            archive.read("secret", password)
        with pytest.raises(lzmakit.PasswordError):
            SevenZipFile(tmp_path / "a.7z", "a", password=password)
    assert archive.read("secret", "right") == b"data"
    with pytest.raises(lzmakit.PasswordError):
        archive.testzip()
    archive.setpassword(b"right")
    assert archive.testzip() is None


def test_damage_and_limits(path: Path) -> None:
    whole = path.read_bytes()
    assert SevenZipFile(io.BytesIO(flipped(whole, 100))).testzip() == "a.txt"
    with pytest.raises(lzmakit.LZMAError, match=r"a\.txt"):
        SevenZipFile(io.BytesIO(flipped(whole, 100))).read("a.txt")
    for offset in range(len(whole) - 150, len(whole)):
        assert not lzmakit.is_7zfile(io.BytesIO(whole[:offset]))
    with pytest.raises(lzmakit.LimitError):
        SevenZipFile(path, max_output=49_999).read("a.txt")
    with pytest.raises(FileNotFoundError):
        SevenZipFile(path.with_name("missing"))


def test_appending_replaces_entries_and_keeps_the_mode(path: Path) -> None:
    path.chmod(0o640)
    with SevenZipFile(path, "a") as archive:
        archive.writestr("a.txt", b"new")
        archive.writestr("more", b"more")
        assert sorted(archive.namelist()) == sorted([*FILES, "more"])
    archive = SevenZipFile(path)
    contents = [(name, archive.read(name)) for name in archive.namelist()]
    assert sorted(contents) == sorted({**FILES, "a.txt": b"new", "more": b"more"}.items())
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    run("7zz", "t", path)


@pytest.mark.parametrize("mode", ["w", "a"])
def test_a_failure_leaves_the_old_archive(path: Path, mode: str) -> None:
    old = path.read_bytes()
    with pytest.raises(FileNotFoundError), SevenZipFile(path, mode) as archive:
        archive.write(path.with_name("missing"))
    with pytest.raises(ValueError, match="level"):
        SevenZipFile(path, mode, compresslevel=10)
    with pytest.raises(FileExistsError):
        SevenZipFile(path, "x")
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == old


def test_an_archive_that_is_not_closed_is_dropped_with_a_warning(tmp_path: Path) -> None:
    with pytest.warns(UserWarning, match="not closed"):
        SevenZipFile(tmp_path / "a.7z", "w").writestr("name", b"data")
    assert list(tmp_path.iterdir()) == []


def test_a_tree_leaves_out_the_archive_and_special_files(tree: Path) -> None:
    os.mkfifo(tree / "pipe")
    with SevenZipFile(tree / "a.7z", "w") as archive, pytest.warns(UserWarning, match="pipe"):
        archive.writeall(tree, "root")
    expected = ["", "/link", "/sub", "/sub/deep", *(f"/{name}" for name in FILES)]
    assert sorted(SevenZipFile(tree / "a.7z").namelist()) == sorted(f"root{it}" for it in expected)


def test_an_exception_of_the_sink_comes_through() -> None:
    class Full(io.BytesIO):
        def write(self, data: bytes) -> int:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError), SevenZipFile(Full(), "w") as archive:
        archive.writestr("name", b"data")
