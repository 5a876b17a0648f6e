"""Readers: one file format each. Keep heavy imports inside `read`, since choosing a reader imports them all."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from numpy.typing import NDArray

from graben_interfaces.errors import InputError
from graben_interfaces.monitor import Monitor
from graben_interfaces.plugin import Plugin
from graben_interfaces.table import Table
from graben_interfaces.text import decode, marked_encoding

MAX_FILE_BYTES = 2_000_000_000
"""The most that one input may hold, after unpacking."""

MAX_CELLS = 200_000_000
"""The most cells of one table, or nodes of one grid, that a reader accepts."""


@dataclass(frozen=True)
class InputFile:
    """A file to read.

    Attributes
    ----------
    path
        Where it is.
    label
        How messages name it.
    monitor
        Takes the reader's warnings.
    encoding
        The encoding of its text, if the user states one.
    is_heading
        Whether a text is a column heading that the caller looks for.
    layers
        The sheets, layers or arrays that the user names. A raster reader chooses by them; among tables the
        framework chooses.

    Examples
    --------
    >>> InputFile(Path("data/picks.csv"), "picks.csv").error("z is missing. Fill it in.", row=3)
    InputError('picks.csv, row 3: z is missing. Fill it in.')
    """

    path: Path
    label: str
    monitor: Monitor = field(default_factory=Monitor)
    encoding: str | None = None
    is_heading: Callable[[str], bool] = field(default=lambda text: False)
    layers: tuple[str, ...] = ()

    @cached_property
    def head(self) -> bytes:
        """The first 64 KiB."""
        with self.path.open("rb") as stream:
            return stream.read(65536)

    @cached_property
    def opening(self) -> str:
        """`head` as text, good enough to look for keywords in."""
        text = self.head.decode(marked_encoding(self.head) or "latin-1", "replace")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def text(self) -> str:
        """The whole file, in whatever encoding it has, with each line break as one line feed."""
        text, remark = decode(self.path.read_bytes(), self.label, self.encoding)
        if remark:
            self.monitor.warn(f'{remark} If that is wrong, add encoding = "..." beside the file\'s name.')
        return text

    def error(self, problem: str, row: int | None = None) -> InputError:
        """An error to raise, with the file and row in front.

        Parameters
        ----------
        problem
            What is wrong, and the fix.
        row
            The row or line, counted from 1.

        Returns
        -------
        InputError
            The command line shows it without a traceback.
        """
        return InputError(f"{self.label}{'' if row is None else f', row {row}'}: {problem}")


@dataclass(frozen=True, eq=False)
class Raster:
    """A picture of a section: axis 0 runs along it and axis 1 upward.

    Attributes
    ----------
    values
        (n, m) class codes, or (n, m, 3) colours, or (n, m, 4) with opacity. A volume on the axes x, y, z, such as a
        training image, has a `spacing` of three, which tells it from colours.
    origin, spacing
        The lower left corner and a pixel's size along each axis, if the file gives them.

    Examples
    --------
    Class 0 under class 1, along three pixels:

    >>> import numpy as np
    >>> Raster(np.array([[0, 1], [0, 1], [0, 1]])).values.shape
    (3, 2)
    """

    values: NDArray[Any]
    origin: tuple[float, ...] | None = None
    spacing: tuple[float, ...] | None = None


class Reader(Plugin):
    """What all readers share. Subclass `TableReader` or `RasterReader`.

    A reader that recognises the content goes before one that only has the extension.

    Attributes
    ----------
    extensions
        The endings of its files, with the dot.

    Examples
    --------
    >>> class Levels(TableReader):
    ...     @classmethod
    ...     def recognises(cls, file):
    ...         return file.opening.startswith("LEVELS")
    """

    kind = "reader"
    extensions: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        """Whether a file's content is of this format.

        Parameters
        ----------
        file
            Look only at its `head` or `opening`.

        Returns
        -------
        bool or None
            True if the content marks this format, False if it rules it out, and else None.
        """
        return None


class TableReader(Reader):
    """A reader of points, lines, surfaces, grids or logs.

    Examples
    --------
    >>> class Levels(TableReader):
    ...     extensions = (".lev",)
    ...     def read(self, file):
    ...         x, y, z = zip(*(line.split("/") for line in file.text().splitlines()))
    ...         return [Table({"x": x, "y": y, "z": z})]
    """

    @abstractmethod
    def read(self, file: InputFile) -> Sequence[Table]:
        """Return the file's content, with any unit that the file states in the headings, as in "z (ft)".

        Parameters
        ----------
        file
            The file to read. Raise `file.error(...)` for what is wrong with it.

        Returns
        -------
        sequence of Table
            One per sheet, layer or group. The framework picks among them.
        """

    def declared_crs(self, file: InputFile) -> str | None:
        """The file's coordinate system, for a project that names none. Override it if the format has one.

        Parameters
        ----------
        file
            The file to look into.

        Returns
        -------
        str or None
            In a form that PROJ reads, such as "EPSG:32631".
        """
        return None


class RasterReader(Reader):
    """A reader of the pictures of cross-sections.

    Examples
    --------
    >>> import numpy as np
    >>> class Digits(RasterReader):
    ...     extensions = (".digits",)
    ...     def read(self, file):
    ...         rows_from_the_top = np.genfromtxt(file.path, dtype=int, delimiter=1)
    ...         return Raster(rows_from_the_top[::-1].T)
    """

    @abstractmethod
    def read(self, file: InputFile) -> Raster:
        """Return the file's picture.

        Parameters
        ----------
        file
            The file to read. Raise `file.error(...)` for what is wrong with it.

        Returns
        -------
        Raster
            The only picture, or the one among several that `file.layers` names.
        """
