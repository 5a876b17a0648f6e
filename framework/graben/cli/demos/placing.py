"""Putting an example project into a folder without overwriting what the user has changed there."""

from __future__ import annotations

import importlib
import shutil
import tempfile
from pathlib import Path

from graben_interfaces import GrabenError, InputError, suggest

EXAMPLES = ("mine", "station")


def write_demo(folder: str | Path, example: str = "mine") -> Path:
    """Generate an example project, and return its project file.

    Parameters
    ----------
    folder
        Where its tables go. A file there that the user has changed is never overwritten.
    example
        "mine", a faulted coal mine, or "station", a metro site.

    Returns
    -------
    Path
        The project file, for `build`.

    Examples
    --------
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_demo(folder, "mine").name
    'project.toml'
    """
    if example not in EXAMPLES:
        raise InputError(f'There is no example "{example}". {suggest(example, EXAMPLES)}')
    folder = Path(folder)
    with tempfile.TemporaryDirectory() as scratch:
        project: Path = importlib.import_module(f"graben.cli.demos.{example}").write_project(Path(scratch))
        targets = {path: folder / path.relative_to(scratch) for path in Path(scratch).rglob("*") if path.is_file()}
        for fresh, existing in targets.items():
            if existing.is_file() and existing.read_bytes() != fresh.read_bytes():
                raise GrabenError(
                    f'{existing} differs from this example and would be overwritten. Run "graben build" to build '
                    "it as it is, or choose another folder."
                )
        try:
            for fresh, target in targets.items():
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(fresh, target)
        except OSError as error:
            raise GrabenError(f"{folder} cannot be written ({error}). Choose another folder.") from error
        return folder / project.relative_to(scratch)
