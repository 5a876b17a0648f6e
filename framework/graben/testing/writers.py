"""What is asked of a writer."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args
from unittest import SkipTest

import numpy as np

from graben.io.outputs.names import FileNames
from graben.testing.candidate import Candidate, Rule, expect, left_unchanged
from graben.testing.faulted import FAR
from graben_interfaces import (
    CellMesh,
    Destination,
    DrillHoles,
    Grid,
    LineSet,
    Mesh,
    NamedMesh,
    Product,
    Table,
    VoxelModel,
    Writer,
)

_AWKWARD_NAMES = ("3号煤层 底板", 'a/b: "top", <1>', "=1+1", "Ærø\n2")


def rules(plugin: type[Writer]) -> list[Rule]:
    return [
        declares_what_it_takes,
        writes_every_product,
        accepts_any_name,
        keeps_world_coordinates,
        leaves_its_inputs_alone,
    ]


def example_products(name: str = "top", east: float = 0.0) -> list[Product]:
    """A product of each type and role, with unknown values wherever the contract allows them."""
    level = -300.0
    origin = np.array([FAR[0] + east, FAR[1], level])
    corners = origin + np.array([[0, 0, 0], [40, 0, 1], [0, 40, 2], [8, 8, 30]])
    faces = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]])
    ring, (x, y, z) = corners[[0, 1, 2, 0]], origin.tolist()
    return [
        NamedMesh(name, "surface", Mesh(corners[:3], np.array([[0, 1, 2]]))),
        NamedMesh(name, "faults", Mesh(corners, faces[1:], np.array([0, 0, 1]), (name, "F2"))),
        NamedMesh(name, "solid", Mesh(corners, faces)),
        LineSet(name, "contours", [corners[:2], ring], {"level": [level, level]}),
        LineSet(name, "fault-polygons", [ring], {"fault": [name], "kind": ["normal"]}),
        LineSet(name, "cutoffs", [corners[:2] * (1, 1, np.nan)], {"fault": [name], "wall": ["foot"]}),
        Grid(name, level + np.array([[0, 1, 2], [3, np.nan, 5], [6, 7, 8], [9, 10, 11]]), (x, y), (20.0, 20.0)),
        Table({"hole": [name, "007"], "x": corners[:2, 0], "y": corners[:2, 1], "z": [level, np.nan]}, name),
        VoxelModel(name, {"class": np.arange(24, dtype=np.uint8).reshape(2, 3, 4) % 2}, (x, y, z), (4.0, 4.0, 1.0),
                   {0: name, 1: "sand"}, {0: "#202020", 1: "#e0c080"}),
        CellMesh(name, corners, {"tetrahedron": np.array([[0, 1, 2, 3]])}, np.array([0]), (name,), np.array([1]),
                 {name: np.array([np.nan])}),
        DrillHoles(name, corners.reshape(2, 2, 3), (name, "007"), np.array([[0, 40.0], [0, 43.0]]), (name, "")),
    ]  # fmt: skip


def _written(candidate: Candidate, products: Sequence[Product]) -> list[bytes]:
    """The contents of the files that the writer makes of the products that it takes."""
    taken = [product for product in products if isinstance(product, candidate.plugin.takes)]
    if not taken:
        raise SkipTest("It takes none of the products.")
    with TemporaryDirectory() as folder, chdir(folder):
        names = FileNames(Path(folder, "out"))
        candidate.create().write(taken, Destination(names.claim))
        files = sorted(path for path in Path(folder).rglob("*") if path.is_file())
        # A format may have companions that share the stem, as a shapefile does.
        stems = {path.with_suffix("") for path in names.given}
        strays = [path.name for path in files if path.with_suffix("") not in stems]
        expect(not strays, f"It wrote {', '.join(strays)} without asking destination.file for the path.")
        contents = [path.read_bytes() for path in files]
    expect(contents and all(contents), f"It wrote no file, or an empty one, for a {type(taken[0]).__name__}.")
    return contents


def declares_what_it_takes(candidate: Candidate) -> None:
    """`takes` is a tuple of the types in `Product`, such as NamedMesh. `needs` holds (module, extra) pairs."""
    takes, needs = candidate.plugin.takes, candidate.plugin.needs
    expect(isinstance(takes, tuple) and takes and set(takes) <= set(get_args(Product)), f"takes is {takes!r}.")
    expect(all(isinstance(need, tuple) and len(need) == 2 for need in needs), f"needs is {needs!r}.")


def writes_every_product(candidate: Candidate) -> None:
    """`write` gets all products of its types in one call, and writes each to a path from `destination.file`. A grid,
    a table and the z of a line may hold NaN."""
    for kind in candidate.plugin.takes:
        top, base, moved = (
            [product for product in example_products(name, east) if isinstance(product, kind)]
            for name, east in (("top", 0), ("base", 0), ("base", 5000))
        )
        for versions in ((top + base, top + moved), (base + top, moved + top)):
            before, after = (_written(candidate, products) for products in versions)
            expect(before != after, f"Of several products of the type {kind.__name__}, some are not written.")


def accepts_any_name(candidate: Candidate) -> None:
    """Names are the user's, in any script and with any punctuation. Give `destination.file` the name as it is, and
    open text files with an encoding."""
    _written(candidate, [product for name in _AWKWARD_NAMES for product in example_products(name)])


def keeps_world_coordinates(candidate: Candidate) -> None:
    """Eastings reach 38,000,000 m, where single precision or six digits lose metres."""
    for here, moved in zip(example_products(), example_products(east=0.25), strict=True):
        if isinstance(here, candidate.plugin.takes):
            changed = _written(candidate, [here]) != _written(candidate, [moved])
            expect(changed, f"Moving a {type(here).__name__} 0.25 m east leaves its file as it was.")


def leaves_its_inputs_alone(candidate: Candidate) -> None:
    """Other writers get the same products afterwards. Copy an array before changing it."""
    products = example_products()
    with left_unchanged(products=products):
        _written(candidate, products)
