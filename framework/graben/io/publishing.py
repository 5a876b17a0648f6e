"""Replacing a build's output all at once, and nothing else in its folder.

Files move one by one, since the user's own may lie among them. Yet at every moment one folder holds a whole output:

| While | The whole output is in | Told by |
|---|---|---|
| the new one is built | `out` | no `old` |
| the last one moves to `old` | `new` | `old`, and no list of arrivals |
| the new one moves to `out` | `old` | `old`, and the list of arrivals |
| `old` is deleted | `out` | no `old` |

Undoing a swap passes through the same states backwards.
"""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from graben_interfaces import GrabenError

_WORK = ".graben"
_MANIFEST = f"{_WORK}/files.json"
_MANIFEST_VERSION = 1
_NEW = f"{_WORK}/new"
_OLD = f"{_WORK}/old"
_REPLACED = f"{_WORK}/replaced"
_ARRIVALS = f"{_WORK}/arriving.json"


def checkpoint_folder(out: Path) -> Path:
    """Where a build keeps the work that should outlive its failure."""
    return out / _WORK / "checkpoints"


def cache_folder(out: Path) -> Path:
    """Where a build keeps the results that the next one may use again."""
    return out / _WORK / "cache"


def status_script(out: Path) -> Path:
    """Where a watching build tells the open report how things stand."""
    return out / _WORK / "status.js"


def whole_output(out: Path) -> Path:
    """The folder that holds all the files of one build: `out`, unless a build was killed while it replaced them."""
    if not (out / _OLD).is_dir():
        return out
    return out / (_OLD if (out / _ARRIVALS).exists() else _NEW)


@contextmanager
def publishing(out: Path) -> Iterator[Path]:
    """An empty folder to build in. On success its files take the place of the last build's in `out`.

    The last build's files are set aside, not overwritten, until the new ones are all in place. A failure puts them
    back; if the process is killed in that moment, the next build does.
    """
    new = out / _NEW
    with amending(out):
        _refuse_to_overwrite(out, ["summary.json", "report.html"])
        new.mkdir()
        try:
            yield new
            _swap(out)
        finally:
            _restore(out)
        shutil.rmtree(checkpoint_folder(out), ignore_errors=True)


@contextmanager
def amending(out: Path) -> Iterator[None]:
    """Sole use of an output folder, with the last build's files in place."""
    work = out / _WORK
    existed = out.exists()
    try:
        work.mkdir(parents=True, exist_ok=True)
        with _locked(work / "lock", out):
            _restore(out)
            yield
    except OSError as error:
        raise GrabenError(
            f"{error.filename or out} cannot be written ({error.strerror or error}). Close programs that have it open, "
            "free some space, or choose another output folder."
        ) from error
    finally:
        if not existed and work.is_dir() and {path.name for path in work.iterdir()} <= {"lock", cache_folder(out).name}:
            with suppress(OSError):
                shutil.rmtree(work)
                out.rmdir()


def _swap(out: Path) -> None:
    new, old = out / _NEW, out / _OLD
    files = _files_in(new)
    _refuse_to_overwrite(out, files)
    previous = _listed(out / _MANIFEST)
    _write_list(new / _MANIFEST, files)
    old.mkdir()
    for name in [*previous, _MANIFEST]:
        _move(out / name, old / name)
    _write_list(out / _ARRIVALS, [*files, _MANIFEST])
    for name in [*files, _MANIFEST]:
        _move(new / name, out / name)
    old.rename(out / _REPLACED)  # from here on the new output stands
    for folder in sorted({(out / name).parent for name in previous} - {out}, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def _restore(out: Path) -> None:
    """Undo a swap that did not finish, and clear the work folder."""
    new, old = out / _NEW, out / _OLD
    if old.is_dir():
        for name in _listed(out / _ARRIVALS):
            _move(out / name, new / name)
        (out / _ARRIVALS).unlink(missing_ok=True)
        for name in _files_in(old):
            _move(old / name, out / name)
        shutil.rmtree(old)
    (out / _ARRIVALS).unlink(missing_ok=True)
    for name in (_NEW, _REPLACED):
        shutil.rmtree(out / name, ignore_errors=True)


def _files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _refuse_to_overwrite(out: Path, files: list[str]) -> None:
    ours = {name.casefold() for name in _listed(out / _MANIFEST)}
    for name in files:
        if name.casefold() not in ours and (out / name).exists():
            raise GrabenError(
                f"{out / name} was not written by a build, and would be overwritten. Move it, or choose another "
                "output folder."
            )


def _move(source: Path, target: Path) -> None:
    if source.is_file():
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)


def _write_list(path: Path, files: list[str]) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"format_version": _MANIFEST_VERSION, "files": files}), encoding="utf-8")


def _listed(path: Path) -> list[str]:
    """The names in a list of files, without any that lead out of the folder; none if the list is damaged."""
    try:
        names = [str(name) for name in json.loads(path.read_text(encoding="utf-8"))["files"]]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return [
        name for name in names if not Path(name).anchor and ".." not in PurePosixPath(name.replace("\\", "/")).parts
    ]


@contextmanager
def _locked(path: Path, out: Path) -> Iterator[None]:
    """The system frees the lock when the process ends, however it ends."""
    with path.open("w") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise GrabenError(f"Another build is writing to {out}. Wait for it, or choose another folder.") from None
        except OSError:
            pass  # some network drives have no locks
        yield
