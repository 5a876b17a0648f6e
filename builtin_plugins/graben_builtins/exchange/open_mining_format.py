"""A whole model as one file of the Open Mining Format, version 1, which Leapfrog, Vulcan and Micromine import."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, Final, TypeAlias

import numpy as np

from graben_builtins.formats.printing import distinct_names, one_line
from graben_interfaces import Destination, Ints, NamedMesh, VoxelModel, Writer, require
from graben_interfaces.products import DrillHoles

_Element: TypeAlias = DrillHoles | NamedMesh | VoxelModel
_COLOURS = ("#2f6690", "#d9822b", "#3d8b5a", "#b3261e", "#7b5aa6", "#8c5a3c", "#2a9bab", "#c4679b")
_NO_LABEL = -1
_CELL_ORDER: Final = "F"  # east runs fastest, then north, as in the format's own converter, omf-rust


class OmfWriter(Writer):
    """Holes, surfaces, faults, solids and blocks in one OMF 1 file."""

    takes = (DrillHoles, NamedMesh, VoxelModel)
    needs = (("omf", "exchange"),)

    def write(self, products: Sequence[_Element], destination: Destination) -> None:
        with warnings.catch_warnings():
            # The library's vector classes predate NumPy 2.
            warnings.filterwarnings("ignore", "__array_wrap__", DeprecationWarning)
            self._write(require("omf", "exchange", "Writing OMF"), products, destination)

    def _write(self, omf: Any, products: Sequence[_Element], destination: Destination) -> None:
        # The format cannot hold an empty array.
        products = [product for product in products if not _empty(product)]
        names = distinct_names(one_line(_title(product)) for product in products)
        elements = []
        for product, name, colour in zip(products, names, cycle(_COLOURS)):
            if isinstance(product, NamedMesh):
                element = _surface(omf, product)
            else:
                element = _holes(omf, product) if isinstance(product, DrillHoles) else _blocks(omf, product)
            element.name, element.color = name, colour
            elements.append(element)
        crs = f"Coordinate system: {destination.crs}" if destination.crs else ""
        project = omf.Project(name="model", description=crs, units="m", elements=elements)
        omf.OMFWriter(project, str(destination.file("", "model", ".omf")))


def _empty(product: _Element) -> bool:
    if isinstance(product, NamedMesh):
        return not len(product.mesh.triangles)
    return isinstance(product, DrillHoles) and not len(product.ends)


def _title(product: _Element) -> str:
    return f"{product.name} {product.role}" if isinstance(product, NamedMesh) else product.name


def _surface(omf: Any, product: NamedMesh) -> Any:
    mesh = product.mesh
    geometry = omf.SurfaceGeometry(vertices=mesh.vertices.copy(), triangles=mesh.triangles.astype(np.int64))
    data = []
    if mesh.groups is not None and mesh.group_names:
        title = "fault" if product.role == "faults" else "part"
        data.append(_categories(omf, title, "faces", mesh.groups, mesh.group_names))
    return omf.SurfaceElement(geometry=geometry, data=data)


def _holes(omf: Any, holes: DrillHoles) -> Any:
    geometry = omf.LineSetGeometry(
        vertices=holes.ends.reshape(-1, 3).copy(), segments=np.arange(2 * len(holes.ends)).reshape(-1, 2)
    )
    data = [
        omf.ScalarData(name=name, location="segments", array=depths.astype(float))
        for name, depths in zip(("from", "to"), holes.depths.T, strict=True)
    ]
    for name, labels in (("hole", holes.holes), ("unit", holes.labels)):
        numbers = {label: number for number, label in enumerate(dict.fromkeys(filter(None, labels)))}
        if numbers:
            codes = np.array([numbers.get(label, _NO_LABEL) for label in labels])
            data.append(_categories(omf, name, "segments", codes, list(numbers)))
    return omf.LineSetElement(subtype="borehole", geometry=geometry, data=data)


def _blocks(omf: Any, model: VoxelModel) -> Any:
    shape = next(iter(model.arrays.values())).shape
    sizes = {
        f"tensor_{axis}": np.full(count, float(size))
        for axis, count, size in zip("uvw", shape, model.cell, strict=True)
    }
    geometry = omf.VolumeGridGeometry(origin=list(model.origin), **sizes)
    return omf.VolumeElement(geometry=geometry, data=[_cell_data(omf, *one, model) for one in model.arrays.items()])


def _cell_data(omf: Any, name: str, values: np.ndarray, model: VoxelModel) -> Any:
    flat = np.asarray(values).ravel(order=_CELL_ORDER)
    if flat.dtype.kind == "f" or not model.classes:
        return omf.ScalarData(name=one_line(name), location="cells", array=flat.astype(float))
    known = np.array(sorted(model.classes))
    place = np.searchsorted(known, flat).clip(0, len(known) - 1)
    colours = {number: model.colours[code] for number, code in enumerate(known.tolist()) if code in model.colours}
    names = [model.classes[code] for code in known.tolist()]
    return _categories(omf, name, "cells", np.where(known[place] == flat, place, _NO_LABEL), names, colours)


def _categories(
    omf: Any, name: str, location: str, codes: Ints, labels: Sequence[str], colours: Mapping[int, str] | None = None
) -> Any:
    shades = [(colours or {}).get(number, _COLOURS[number % len(_COLOURS)]) for number in range(len(labels))]
    legends = [
        omf.Legend(name="names", values=omf.StringArray([one_line(label) for label in labels])),
        omf.Legend(name="colours", values=omf.ColorArray(shades)),
    ]
    return omf.MappedData(name=one_line(name), location=location, array=codes.astype(np.int64), legends=legends)
