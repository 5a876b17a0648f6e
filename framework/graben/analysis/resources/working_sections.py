"""Plies joined across thin partings, with what each square metre of them holds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.analysis.gridding import top_elevations
from graben.analysis.resources.properties import COAL_SHARE, DENSITY, THIN_PARTING_SHARE, Property
from graben.analysis.resources.qualities import Ply
from graben.analysis.resources.rules import Rules
from graben.analysis.resources.sheets import unstacked
from graben.core.geometry import TOLERANCE
from graben.core.geometry.pieces import Pieces, mean_of_corners
from graben.core.geometry.polylines import norm
from graben.core.geometry.runs import expand
from graben.modelling.successions.reserves import slope_factors
from graben.structure.solids import Prisms
from graben_interfaces import Floats, Ints, Mesh

# The quantities of a working section. Volumes and masses are per square metre in plan.
COAL, PARTING, MASS, PARTING_MASS = "coal volume", "parting volume", "mass", "parting mass"
THICKNESS, DEPTH, LEVEL = "true thickness", "depth of the roof", "elevation of the middle"
_FLOOR, _ROOF, _COSINE, _GROUND = "floor", "roof", "cosine of the dip", "ground"
_LEFT_OUT = "logged partings that are too thick to be worked"
_CORNERS = ("share of corner 1", "share of corner 2", "share of corner 3")


def content(quality: Property) -> str:
    """Return the name of the quantity that is a quality times its weight."""
    return f"content of {quality.name}"


def weight(pieces: Pieces, quality: Property, rules: Rules) -> Floats:
    """Return what a quality is averaged by, at the corners of working sections."""
    if quality.by_mass:
        return pieces[MASS]
    return pieces[COAL] + pieces[PARTING] if rules.parting else pieces[COAL]


def working_sections(plies: Sequence[tuple[Ply, Prisms]], rules: Rules, ground: Mesh | None) -> Pieces:
    """Return the working sections of one seam, whose plies share their vertices in plan.

    Several sections lie over one place where a thick parting or a thrust divides them.
    """
    triangles = np.concatenate([prisms.triangles for _, prisms in plies])
    layers = Pieces.join([_layer(ply, prisms, rules) for ply, prisms in plies])
    if ground is not None and rules.uses_depth:
        layers = layers.with_quantity(_GROUND, top_elevations(ground, plies[0][1].xy)[triangles])
    turned, order, first = _in_columns(layers, triangles)
    counts = np.diff(first, append=len(order))
    limit = max(rules.max_parting, TOLERANCE)

    # Most columns hold one layer. The others are cut where a parting reaches the limit.
    single = layers.select(order[first[counts == 1]])
    rows, counts = order[np.repeat(counts > 1, counts)], counts[counts > 1]
    stacked = Pieces(layers.names, layers.corners[:, rows[:, None], turned[rows]], rows)
    joined = _joined(*_cut_at_partings(stacked, counts, limit), limit)
    return _weighed(Pieces.join([single, joined]), rules)


def _layer(ply: Ply, prisms: Prisms, rules: Rules) -> Pieces:
    xy, height = prisms.xy[prisms.triangles], prisms.roof - prisms.floor
    values = _at_corners(ply, prisms)
    coal = height * values[COAL_SHARE.name]
    mass = coal * values[DENSITY.name]
    contents = {content(one): values[one.name] * (mass if one.by_mass else coal) for one in rules.qualities}
    cosine = np.repeat(1 / slope_factors(prisms)[:, None], 3, axis=1)
    left_out = (height - coal - height * values[THIN_PARTING_SHARE.name]).clip(0)
    shape = {_FLOOR: prisms.floor, _ROOF: prisms.roof, _COSINE: cosine, _LEFT_OUT: left_out}
    return Pieces.of(xy, {**shape, COAL: coal, MASS: mass, **contents})


def _at_corners(ply: Ply, prisms: Prisms) -> dict[str, Floats]:
    """Return each property at the corners. Only prisms near a thrust have other values than their plan vertices."""
    east, north = (mean_of_corners(axis[prisms.triangles]) for axis in prisms.xy.T)
    centres = np.c_[east, north, mean_of_corners(prisms.floor + prisms.roof) / 2]
    shifts = unstacked(ply.faults, centres) - centres[:, :2]
    moved = np.flatnonzero(norm(shifts))
    places = np.vstack([prisms.xy, (prisms.xy[prisms.triangles[moved]] + shifts[moved, None]).reshape(-1, 2)])
    place = prisms.triangles.copy()
    place[moved] = len(prisms.xy) + np.arange(3 * len(moved)).reshape(-1, 3)
    return {name: field.at(places)[place] for name, field in ply.fields.items()}


def _in_columns(layers: Pieces, triangles: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the layers' corners in one order, the layers by column and upward, and where each column starts."""
    turned = (triangles.argmin(1)[:, None] + np.arange(3)) % 3
    triangles = np.take_along_axis(triangles, turned, axis=1).astype(np.int64)
    # A directed edge belongs to one anticlockwise triangle.
    column = triangles[:, 0] << 32 | triangles[:, 1]
    order = np.lexsort((layers.mean(_FLOOR) + layers.mean(_ROOF), column))
    return turned, order, np.flatnonzero(np.diff(column[order], prepend=-1))


def _cut_at_partings(layers: Pieces, counts: Ints, limit: float) -> tuple[Pieces, Ints]:
    """Return the layers of smaller columns, in which no parting crosses the limit, and the column of each layer."""
    first = np.cumsum(counts) - counts
    identity = {name: np.tile(row, (len(first), 1)) for name, row in zip(_CORNERS, np.eye(3), strict=True)}
    columns = Pieces.of(layers.xy[first], identity)
    for level in range(1, counts.max(initial=0)):
        upper = first + np.minimum(level, counts - 1)
        excess = _partings(layers, upper) - limit
        excess[counts <= level] = 0
        columns = columns.cut_at_zero(np.einsum("jni,nj->ni", columns.corners[2:], excess[columns.source]))
    column, place = expand(counts[columns.source])
    layer = first[columns.source[column]] + place
    corners = np.einsum("jni,knj->kni", columns.corners[2:, column], layers.corners[:, layer])
    corners[:2] = columns.corners[:2, column]
    return Pieces(layers.names, corners, layer), column


def _partings(layers: Pieces, upper: Ints) -> Floats:
    """Return the true thickness of the rock under some layers, down to the layer before each."""
    return (layers[_FLOOR][upper] - layers[_ROOF][upper - 1]) * layers[_COSINE][upper - 1]


def _joined(layers: Pieces, column: Ints, limit: float) -> Pieces:
    """Return one layer for each run of layers that only thin partings divide."""
    starts = np.diff(column, prepend=-1) > 0
    above = np.flatnonzero(~starts)
    starts[above] = mean_of_corners(_partings(layers, above)) >= limit
    lowest, top = np.flatnonzero(starts), np.flatnonzero(np.roll(starts, -1))
    quantities = {name: np.add.reduceat(layers[name], lowest) for name in layers.names[2:]}
    quantities |= {name: layers[name][lowest] for name in (_FLOOR, _GROUND) if name in layers.names}
    quantities[_ROOF] = layers[_ROOF][top]
    # A wedge against a fault says little of the dip, so the layers vote by their height.
    heights = (layers.mean(_ROOF) - layers.mean(_FLOOR))[:, None] + 1e-12
    quantities[_COSINE] = np.add.reduceat(heights * layers[_COSINE], lowest) / np.add.reduceat(heights, lowest)
    return Pieces.of(layers.xy[lowest], quantities)


def _weighed(layers: Pieces, rules: Rules) -> Pieces:
    """Return joined layers as working sections, with their thin partings."""
    floor, roof = layers[_FLOOR], layers[_ROOF]
    rock = (roof - floor - layers[COAL] - layers[_LEFT_OUT]).clip(0)
    rock_mass = rock * rules.parting.get(DENSITY.name, 0.0)
    quantities = {
        COAL: layers[COAL],
        PARTING: rock,
        MASS: layers[MASS] + rock_mass,
        PARTING_MASS: rock_mass,
        THICKNESS: (layers[COAL] + rock) * layers[_COSINE],
        LEVEL: (floor + roof) / 2,
    }
    for quality in rules.qualities:
        dilution = rules.parting.get(quality.name, 0.0) * (rock_mass if quality.by_mass else rock)
        quantities[content(quality)] = layers[content(quality)] + dilution
    if _GROUND in layers.names:
        quantities[DEPTH] = (layers[_GROUND] - roof).clip(0)
    return Pieces.of(layers.xy, quantities)
