import itertools
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from graben import open_model
from graben.cli import app
from graben.io.publishing import publishing, whole_output
from graben_interfaces import GrabenError

FIRST = {"summary.json": "1", "surfaces/a.obj": "1", "solids/old.obj": "1"}
SECOND = {"summary.json": "2", "surfaces/a.obj": "2", "surfaces/b.obj": "2"}


def publish(out, files):
    with publishing(out) as folder:
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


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


def killed_at(step, monkeypatch):
    """Makes a change to the file system fail, and every later one, as if the process had died there."""
    steps = itertools.count()

    def mortal(action):
        def act(*arguments, **keywords):
            if next(steps) >= step:
                raise SystemExit
            return action(*arguments, **keywords)

        return act

    for name in ("replace", "rename", "unlink", "rmdir", "mkdir"):
        monkeypatch.setattr(os, name, mortal(getattr(os, name)))


def is_killed_while_publishing(out, files, step):
    with pytest.MonkeyPatch.context() as monkeypatch, suppress(SystemExit):
        killed_at(step, monkeypatch)
        publish(out, files)
        return False
    return True


def whole(out):
    folder = whole_output(out)
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path.as_posix(): (folder / path).read_text() for path in files if ".graben" not in path.parts}


def test_a_kill_at_any_step_of_a_swap_or_of_its_undoing_leaves_a_whole_output(tmp_path):
    found_in = set()
    for step in itertools.count():
        out = tmp_path / str(step)
        publish(out, FIRST)
        if not is_killed_while_publishing(out, SECOND, step):
            break
        assert whole(out) in (FIRST, SECOND)
        found_in.add(whole_output(out).relative_to(out).name)
        for later in itertools.count():
            if whole_output(out) == out:
                break
            assert is_killed_while_publishing(out, SECOND, later)
            assert whole(out) in (FIRST, SECOND)
        publish(out, SECOND)
        assert contents(out) == SECOND
    assert found_in == {"", "new", "old"}


def test_a_model_opens_and_answers_after_a_kill_at_any_step(tmp_path):
    saved = Path(__file__).parent / "format_1"
    files = {path.relative_to(saved).as_posix(): path.read_bytes() for path in saved.glob("*/*")}
    expected = open_model(saved)
    (name, horizon), *_ = expected.horizons.items()
    position = horizon.mesh.vertices[horizon.mesh.triangles[0], :2].mean(axis=0)
    for step in itertools.count(step=2):  # each move takes two steps
        out = tmp_path / str(step)
        publish(out, files)
        if not is_killed_while_publishing(out, files, step):
            break
        np.testing.assert_array_equal(open_model(out).voxels.most_likely, expected.voxels.most_likely)
        answer = CliRunner().invoke(app, ["query", str(out), *map(str, position)])
        assert f"{name}: {horizon.elevations(position)[0][0]:.3f}" in answer.output
        assert ("a build stopped" in answer.output) == (whole_output(out) != out)
