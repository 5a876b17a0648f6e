"""The files that a writer made, so that the next build can take them over."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from graben.core.fingerprints import file_fingerprint


@dataclass(frozen=True)
class Written:
    """The outcome of one call of a writer.

    Attributes
    ----------
    files
        By its path within the output, the fingerprint of each file. A format may add files that were not claimed.
    claims
        The folder, name and suffix of each path that the writer asked for.
    """

    files: Mapping[str, str]
    claims: Sequence[tuple[str, str, str]]

    @classmethod
    def of(cls, folder: Path, names: Iterable[str], claims: Sequence[tuple[str, str, str]]) -> Written:
        """Return the record of some files in a folder."""
        return cls({name: file_fingerprint(folder / name) for name in sorted(names)}, claims)

    def is_intact(self, folder: Path) -> bool:
        """Return whether all the files lie in a folder, and none has been edited."""
        if any(Path(name).anchor or ".." in Path(name).parts or (folder / name).is_symlink() for name in self.files):
            return False
        try:
            return all(file_fingerprint(folder / name) == digest for name, digest in self.files.items())
        except OSError:
            return False

    def link(self, source: Path, target: Path) -> None:
        """Put the files of one folder into another: as hard links or, where the disk has none, as copies."""
        for name in self.files:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            try:
                (target / name).hardlink_to(source / name)
            except OSError:
                shutil.copyfile(source / name, target / name)


def files_in(folder: Path) -> set[str]:
    """Return the paths of all files within a folder, relative to it."""
    found = set()
    for parent, _, names in os.walk(folder):
        start = Path(parent).relative_to(folder).as_posix() + "/"
        found |= {start.removeprefix("./") + name for name in names}
    return found
