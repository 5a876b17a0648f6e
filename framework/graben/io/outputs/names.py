"""File names from users' names: valid on every system, inside the output folder, and distinct."""

from __future__ import annotations

import re
import unicodedata
from itertools import count
from pathlib import Path

_MAX_BYTES = 150


def safe_name(name: str) -> str:
    """Return a name that every system accepts as one file's.

    >>> safe_name("煤3-1"), safe_name("../top: 2"), safe_name("NUL")
    ('煤3-1', '_._top_ 2', '_NUL')
    """
    text = "".join(letter if letter.isprintable() else "_" for letter in unicodedata.normalize("NFC", name))
    text = text.encode()[:_MAX_BYTES].decode(errors="ignore")
    text = re.sub(r'[<>:"/\\|?*]|^[. ]|[. ]$', "_", text)
    device = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", text, re.I)
    return f"_{text}" if device or not text else text


class FileNames:
    """Gives out paths under one folder. Names that differ only in case get a number, as Windows needs."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._taken: set[str] = set()
        self.given: list[Path] = []

    def claim(self, folder: str, name: str, suffix: str) -> Path:
        parent = self._root / safe_name(folder) if folder else self._root
        parent.mkdir(parents=True, exist_ok=True)
        ending = re.sub(r"[^\w.-]", "_", suffix)
        paths = (parent / f"{safe_name(name)}{f'-{number}' if number > 1 else ''}{ending}" for number in count(1))
        path = next(path for path in paths if str(path).casefold() not in self._taken and not path.exists())
        self._taken.add(str(path).casefold())
        self.given.append(path)
        return path
