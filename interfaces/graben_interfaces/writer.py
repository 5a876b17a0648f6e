"""Writers: one file format each."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from graben_interfaces.monitor import Monitor
from graben_interfaces.plugin import Plugin


@dataclass(frozen=True)
class Destination:
    """Where a writer puts its files.

    Attributes
    ----------
    file
        `file(folder, name, suffix)` gives an unused path inside the output, whatever the name holds. The folder is ""
        for the top.
    crs
        The model's coordinate system in a form that PROJ reads, if known.

    Examples
    --------
    >>> destination = Destination(lambda folder, name, suffix: Path("out", folder, name + suffix))
    >>> destination.file("surfaces", "top", ".xyz").as_posix()
    'out/surfaces/top.xyz'
    """

    file: Callable[[str, str, str], Path]
    crs: str | None = None
    monitor: Monitor = field(default_factory=Monitor)


class Writer(Plugin):
    """A file format for the products whose types are in `takes`, a file each or all in one.

    `[output] formats = ["vtk"]` runs the writer "vtk" and every writer whose name starts with "vtk-".

    Examples
    --------
    >>> import numpy as np
    >>> from graben_interfaces import NamedMesh
    >>> class Vertices(Writer):
    ...     takes = (NamedMesh,)
    ...     def write(self, products, destination):
    ...         for product in products:
    ...             np.savetxt(destination.file(product.folder, product.name, ".xyz"), product.mesh.vertices)
    """

    kind = "writer"
    takes: ClassVar[tuple[type, ...]] = ()
    needs: ClassVar[tuple[tuple[str, str], ...]] = ()
    """The optional modules that it imports, each with its extra, so that a missing one is named before a build."""
    writes_each_alone: ClassVar[bool] = False
    """True if a product's files do not depend on the others. A rebuild then writes only those that have changed."""

    @abstractmethod
    def write(self, products: Sequence[Any], destination: Destination) -> None:
        """Write the products. It is called once, or once per product if `writes_each_alone`.

        Parameters
        ----------
        products
            At least one, each of a type in `takes`.
        destination
            Gives the path of every file.
        """
