"""Maps of each seam's classes, qualities, depth of cover, interburden and cumulative strip ratio."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graben.analysis.gridding import top_elevations
from graben.analysis.resources.headings import RESOURCE
from graben.analysis.resources.lattice import Lattice
from graben.analysis.resources.partition import Heading
from graben.analysis.resources.properties import CLASS, COAL_SHARE, COVER, DENSITY, INTERBURDEN, STRIP_RATIO, Property
from graben.analysis.resources.qualities import Ply
from graben.analysis.resources.working_sections import LEVEL
from graben.core.geometry import TOLERANCE
from graben.core.geometry.pieces import Pieces
from graben.core.geometry.verticals import locate
from graben.modelling.successions.columns import intervals
from graben.structure.solids import Prisms
from graben_interfaces import Floats, Grid, Ints, Mesh

_CLASS_NODES = 60_000  # enough to show a pillar


@dataclass(frozen=True, eq=False)
class SeamMap:
    """One quantity of one seam at the nodes of a lattice, with NaN where the seam is absent.

    A map of categories has `labels`, and its values are their numbers, from 0.
    """

    seam: str
    quantity: Property
    lattice: Lattice
    values: Floats
    labels: tuple[str, ...] = ()

    def grid(self) -> Grid:
        """Return the map in the form that writers and `to_xarray` take."""
        step = self.lattice.step
        name = f"{self.seam}-{self.quantity.name.replace(' ', '-')}"
        meaning = {"quantity": self.quantity.name, "unit": self.quantity.unit}
        return Grid(name, self.values.astype(float), self.lattice.origin, (step, step), **meaning)


@dataclass(frozen=True, eq=False)
class _Passes:
    """Where vertical lines through the nodes meet one ply. Coal is in metres, and mass in tonnes per square metre."""

    node: Ints
    floor: Floats
    roof: Floats
    coal: Floats
    mass: Floats
    values: Mapping[str, Floats]


def seam_maps(
    seams: Mapping[str, Sequence[tuple[Ply, Prisms]]],
    qualities: Sequence[Property],
    ground: Mesh | None,
    lattice: Lattice,
) -> Iterator[SeamMap]:
    """Yield the maps of each seam. Cover and strip ratio need the ground, and interburden a seam above."""
    nodes = lattice.nodes
    surface = None if ground is None else top_elevations(ground, nodes)
    passes = {seam: [_passes(ply, prisms, nodes) for ply, prisms in plies] for seam, plies in seams.items()}
    everything = [one for own in passes.values() for one in own]
    for seam, own in passes.items():
        roof, floor = np.full((2, len(nodes)), np.nan)
        for one in own:
            np.fmax.at(roof, one.node, one.roof)
            np.fmin.at(floor, one.node, one.floor)
        found = {
            quality: _mean(own, quality, len(nodes))
            for quality in (DENSITY, *qualities)
            if all(quality.name in one.values for one in own)
        }
        found[INTERBURDEN] = _interburden([one for one in everything if one not in own], roof)
        if surface is not None:
            found[COVER] = (surface - roof).clip(0)
            found[STRIP_RATIO] = _strip_ratio(everything, floor, surface)
        for quantity, values in found.items():
            if np.isfinite(values).any():
                yield SeamMap(seam, quantity, lattice, values.reshape(lattice.shape).astype(np.float32))


def class_map(seam: str, pieces: Pieces, headings: Mapping[str, Heading], bounds: Sequence[float]) -> SeamMap:
    """Return the map of the top working section's class or, where it does not count, of the reason."""
    lattice = Lattice.over(bounds, 0.0, (_CLASS_NODES, _CLASS_NODES))
    classes, reasons = headings["class"], headings["reason"]
    labels = [name or RESOURCE for name in classes.labels] + list(reasons.labels)
    codes = np.where(reasons.codes == 0, classes.codes, len(classes.labels) + reasons.codes)
    node, piece, _ = locate(pieces.xy, lattice.nodes)
    upward = np.argsort(pieces.mean(LEVEL)[piece])
    seen, numbers = np.unique(codes[piece[upward]], return_inverse=True)
    values = np.full(lattice.shape, np.nan, np.float32)
    values.flat[node[upward]] = numbers
    return SeamMap(seam, CLASS, lattice, values, tuple(labels[code] for code in seen))


def _passes(ply: Ply, prisms: Prisms, nodes: Floats) -> _Passes:
    node, floor, roof, _ = intervals(prisms, nodes)
    values = ply.at(np.c_[nodes[node], (floor + roof) / 2])
    coal = (roof - floor) * values[COAL_SHARE.name]
    return _Passes(node, floor, roof, coal, coal * values[DENSITY.name], values)


def _mean(passes: Sequence[_Passes], quality: Property, count: int) -> Floats:
    contents, weights = np.zeros((2, count))
    for one in passes:
        weight = one.mass if quality.by_mass else one.coal
        contents += np.bincount(one.node, weight * one.values[quality.name], count)
        weights += np.bincount(one.node, weight, count)
    return contents / np.where(weights > 0, weights, np.nan)


def _interburden(others: Sequence[_Passes], roof: Floats) -> Floats:
    """Return the height from a seam's roof to the next floor above it."""
    least = np.full(len(roof), np.nan)
    for one in others:
        above = one.roof > roof[one.node]
        np.fmin.at(least, one.node[above], (one.floor - roof[one.node])[above].clip(0))
    return least


def _strip_ratio(passes: Sequence[_Passes], floor: Floats, ground: Floats) -> Floats:
    """Return the rock over the coal that a pit down to a floor would dig, in cubic metres per tonne."""
    coal, mass = np.zeros((2, len(floor)))
    for one in passes:
        dug = one.floor >= floor[one.node] - TOLERANCE
        coal += np.bincount(one.node[dug], one.coal[dug], len(floor))
        mass += np.bincount(one.node[dug], one.mass[dug], len(floor))
    return (ground - floor - coal).clip(0) / np.where(mass > 0, mass, np.nan)
