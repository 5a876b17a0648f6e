"""Putting an example project into a folder without overwriting what the user has changed there."""

from __future__ import annotations

import importlib
import shutil
import tempfile
from pathlib import Path

from graben_interfaces import GrabenError


def place_project(example: str, folder: Path) -> Path:
    """Write the example of that name, and return its project file."""
    with tempfile.TemporaryDirectory() as scratch:
        project: Path = importlib.import_module(f"graben.demos.{example}").write_project(Path(scratch))
        for fresh in (path for path in Path(scratch).rglob("*") if path.is_file()):
            existing = folder / fresh.relative_to(scratch)
            if existing.is_file() and existing.read_bytes() != fresh.read_bytes():
                raise GrabenError(
                    f'{existing} differs from this example and would be overwritten. Run "graben build" to build '
                    "it as it is, or choose another --out."
                )
        try:
            shutil.copytree(scratch, folder, dirs_exist_ok=True)
            folder.chmod(folder.parent.stat().st_mode)  # the temporary folder's own mode is private
        except OSError as error:
            raise GrabenError(f"{folder} cannot be written ({error}). Choose another --out.") from error
        return folder / project.relative_to(scratch)
