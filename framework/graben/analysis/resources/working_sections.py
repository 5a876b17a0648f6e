"""Plies joined across thin partings, with what each square metre of them holds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.analysis.gridding import top_elevations
from graben.analysis.resources.pieces import Pieces
from graben.analysis.resources.properties import COAL_SHARE, DENSITY, Property
from graben.analysis.resources.qualities import Ply
from graben.analysis.resources.rules import Rules
from graben.analysis.resources.sheets import unstacked
from graben.core.geometry import TOLERANCE
from graben.core.geometry.runs import expand
from graben.modelling.successions.reserves import slope_factors
from graben.structure.solids import Prisms
from graben_interfaces import Floats, Ints, Mesh

# The quantities of a working section. Volumes and masses are per square metre in plan.
COAL, PARTING, MASS, PARTING_MASS = "coal volume", "parting volume", "mass", "parting mass"
THICKNESS, DEPTH, LEVEL = "true thickness", "depth of the roof", "elevation of the middle"
_FLOOR, _ROOF, _SLOPE, _GROUND = "floor", "roof", "slope factor", "ground"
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
    layers, first, counts = _in_columns(layers, triangles)
    limit = max(rules.max_parting, TOLERANCE)

    # Most columns hold one layer. The others are cut where a parting reaches the limit.
    stacked = np.flatnonzero(counts > 1)
    layers_of_cuts, cut = _cut_at_partings(layers, first[stacked], counts[stacked], limit)
    single = layers.select(first[counts == 1])
    column = np.r_[cut, cut.max(initial=-1) + 1 + np.arange(len(single))]
    return _joined(Pieces.join([layers_of_cuts, single]), column, limit, rules)


def _layer(ply: Ply, prisms: Prisms, rules: Rules) -> Pieces:
    xy, height = prisms.xy[prisms.triangles], prisms.roof - prisms.floor
    centres = np.c_[xy.mean(1), (prisms.floor + prisms.roof).mean(1) / 2]
    places = (xy + (unstacked(ply.faults, centres) - centres[:, :2])[:, None]).reshape(-1, 2)
    values = {name: field.at(places).reshape(-1, 3) for name, field in ply.fields.items()}
    coal = height * values[COAL_SHARE.name]
    mass = coal * values[DENSITY.name]
    contents = {content(one): values[one.name] * (mass if one.by_mass else coal) for one in rules.qualities}
    slope = np.repeat(slope_factors(prisms)[:, None], 3, axis=1)
    return Pieces.of(xy, {_FLOOR: prisms.floor, _ROOF: prisms.roof, _SLOPE: slope, COAL: coal, MASS: mass, **contents})


def _in_columns(layers: Pieces, triangles: Ints) -> tuple[Pieces, Ints, Ints]:
    """Return the layers sorted by plan triangle and upward, with each column's first layer and its number of them."""
    turned = (triangles.argmin(1)[:, None] + np.arange(3)) % 3
    triangles = np.take_along_axis(triangles, turned, axis=1)
    order = np.lexsort((layers.mean(_FLOOR) + layers.mean(_ROOF), *triangles.T))
    first = np.flatnonzero(np.diff(triangles[order], axis=0, prepend=-1).any(1))
    sorted_layers = Pieces(layers.names, layers.corners[order[:, None], turned[order]], order)
    return sorted_layers, first, np.diff(first, append=len(order))


def _cut_at_partings(layers: Pieces, first: Ints, counts: Ints, limit: float) -> tuple[Pieces, Ints]:
    """Return the layers of columns in which no parting crosses the limit, and the number of each layer's column."""
    identity = {name: np.tile(row, (len(first), 1)) for name, row in zip(_CORNERS, np.eye(3), strict=True)}
    columns = Pieces.of(layers.xy[first], identity)
    for level in range(1, counts.max(initial=0)):
        upper = first + np.minimum(level, counts - 1)
        excess = _partings(layers.select(upper - 1), layers.select(upper)) - limit
        excess[counts <= level] = 0
        columns = columns.cut_at_zero(np.einsum("nij,nj->ni", columns.corners[:, :, 2:], excess[columns.source]))
    column, level = expand(counts[columns.source])
    layer = first[columns.source[column]] + level
    return Pieces(layers.names, columns.corners[column, :, 2:] @ layers.corners[layer], layer), column


def _partings(lower: Pieces, upper: Pieces) -> Floats:
    return (upper[_FLOOR] - lower[_ROOF]) / lower[_SLOPE]


def _joined(layers: Pieces, column: Ints, limit: float, rules: Rules) -> Pieces:
    starts = np.diff(column, prepend=-1) > 0
    above = np.flatnonzero(~starts)
    starts[above] = _partings(layers.select(above - 1), layers.select(above)).mean(1) >= limit
    lowest, top = np.flatnonzero(starts), np.flatnonzero(np.roll(starts, -1))

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, lowest)

    floor, roof, coal = layers[_FLOOR][lowest], layers[_ROOF][top], total(layers[COAL])
    rock = (roof - floor - coal).clip(0)
    rock_mass = rock * rules.parting.get(DENSITY.name, 0.0)
    # A wedge against a fault says little of the dip, so the layers vote by their height.
    heights = (layers.mean(_ROOF) - layers.mean(_FLOOR))[:, None] + 1e-12
    quantities = {
        COAL: coal,
        PARTING: rock,
        MASS: total(layers[MASS]) + rock_mass,
        PARTING_MASS: rock_mass,
        THICKNESS: (roof - floor) * total(heights / layers[_SLOPE]) / total(heights),
        LEVEL: (floor + roof) / 2,
    }
    for quality in rules.qualities:
        dilution = rules.parting.get(quality.name, 0.0) * (rock_mass if quality.by_mass else rock)
        quantities[content(quality)] = total(layers[content(quality)]) + dilution
    if _GROUND in layers.names:
        quantities[DEPTH] = (layers[_GROUND][top] - roof).clip(0)
    return Pieces.of(layers.xy[lowest], quantities)
