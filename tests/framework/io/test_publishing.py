import itertools
import subprocess
import sys
from pathlib import Path

import pytest

from graben.io.publishing import publishing
from graben_interfaces import GrabenError

FIRST = {"summary.json": "1", "surfaces/a.obj": "1", "solids/old.obj": "1"}
SECOND = {"summary.json": "2", "surfaces/a.obj": "2", "surfaces/b.obj": "2"}


def publish(out, files):
    with publishing(out) as folder:
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)


def contents(out):
    files = (path for path in out.rglob("*") if path.is_file() and ".graben" not in path.parts)
    return {path.relative_to(out).as_posix(): path.read_text() for path in files}


def test_a_build_replaces_its_own_files_and_keeps_the_users(tmp_path):
    publish(tmp_path, FIRST)
    (tmp_path / "surfaces/notes.txt").write_text("mine")
    publish(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND | {"surfaces/notes.txt": "mine"}
    assert not (tmp_path / "solids").exists()


def test_a_users_file_is_never_overwritten(tmp_path):
    publish(tmp_path, FIRST)
    (tmp_path / "surfaces/b.obj").write_text("mine")
    with pytest.raises(GrabenError, match=r"b\.obj was not written by a build"):
        publish(tmp_path, SECOND)
    assert contents(tmp_path) == FIRST | {"surfaces/b.obj": "mine"}


def test_a_first_build_that_fails_leaves_no_folder(tmp_path):
    with pytest.raises(ZeroDivisionError), publishing(tmp_path / "out"):
        raise ZeroDivisionError
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("failing", range(8))
def test_an_interruption_at_any_move_leaves_the_last_output_whole(tmp_path, monkeypatch, failing):
    publish(tmp_path, FIRST)
    moves, replace = itertools.count(), Path.replace

    def interrupted(source, target):
        if next(moves) == failing:
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(tmp_path, SECOND)
    assert contents(tmp_path) == FIRST
    publish(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND


KILLED_IN_THE_SWAP = """
import itertools, os, pathlib, sys
from graben.io.publishing import publishing
moves, replace = itertools.count(), pathlib.Path.replace
pathlib.Path.replace = lambda source, target: os._exit(9) if next(moves) == 5 else replace(source, target)
with publishing(pathlib.Path(sys.argv[1])) as folder:
    (folder / "summary.json").write_text("2")
"""


def test_the_next_build_mends_a_swap_that_was_killed(tmp_path):
    publish(tmp_path, FIRST)
    assert subprocess.run([sys.executable, "-c", KILLED_IN_THE_SWAP, tmp_path], check=False).returncode == 9
    with pytest.raises(ZeroDivisionError), publishing(tmp_path):
        raise ZeroDivisionError
    assert contents(tmp_path) == FIRST


def test_two_builds_cannot_share_a_folder(tmp_path):
    with publishing(tmp_path) as folder:
        (folder / "summary.json").write_text("1")
        with pytest.raises(GrabenError, match="Another build"):
            publish(tmp_path, SECOND)
    assert contents(tmp_path) == {"summary.json": "1"}
