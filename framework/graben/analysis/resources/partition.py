"""Cutting working sections along every limit of the rules, so that each piece belongs to one row of the statement."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from graben.analysis.resources.classes import DISTANCE
from graben.analysis.resources.headings import CUT_OFF, EXCLUDED, NO_POLYGON, RESOURCE, UNCLASSIFIED
from graben.analysis.resources.properties import Property
from graben.analysis.resources.rules import Rules
from graben.analysis.resources.working_sections import DEPTH, THICKNESS, content, weight
from graben.core.geometry.pieces import Pieces, mean_of_corners
from graben_interfaces import Floats, Ints, format_number

_AT_LIMIT = 1e-5  # metres; a seam of just the least thickness is thick enough, whatever the rounding


@dataclass(frozen=True, eq=False)
class Heading:
    """One way to sort the pieces: the labels in their order, and the number of each piece's label."""

    labels: Sequence[str]
    codes: Ints


@dataclass(frozen=True)
class _CutOff:
    """A reason to leave coal out, and a linear function at the corners that is negative where it applies."""

    reason: str
    margin: Callable[[Pieces], Floats]


def partition(sections: Pieces, rules: Rules) -> tuple[Pieces, dict[str, Heading]]:
    """Return pieces that no limit crosses, and their status, reason, class, polygon, depth and thickness."""
    pieces, cut_offs = sections, list(_cut_offs(rules))
    for polygon in (*rules.exclusions.values(), *rules.polygons.values()):
        pieces = pieces.cut_along(polygon)
    for cut_off in cut_offs:
        pieces = pieces.cut_at_zero(cut_off.margin(pieces))
    radii = tuple(rules.classes.values())
    for quantity, limits in ((DISTANCE, radii), (DEPTH, rules.depth_bands), (THICKNESS, rules.thickness_bands)):
        for limit in limits:
            pieces = pieces.cut_at_zero(_over(pieces[quantity], limit))

    classes = _bands(pieces, DISTANCE, radii, [*rules.classes, UNCLASSIFIED])
    losses = [(EXCLUDED, name, pieces.inside(area)) for name, area in rules.exclusions.items()]
    losses += [(CUT_OFF, cut_off.reason, mean_of_corners(cut_off.margin(pieces)) < 0) for cut_off in cut_offs]
    if radii:
        losses.append((UNCLASSIFIED, f"over {_number(radii[-1])} m from a hole", classes.codes == len(radii)))
    loss = np.zeros(len(pieces), np.int64)
    for number, (_, _, lost) in enumerate(losses, 1):
        loss[lost & (loss == 0)] = number
    return pieces, {
        "status": Heading([RESOURCE, *(status for status, _, _ in losses)], loss),
        "reason": Heading(["", *(reason for _, reason, _ in losses)], loss),
        "class": classes,
        "polygon": _polygons(pieces, rules.polygons),
        "depth": _bands(pieces, DEPTH, rules.depth_bands, band_names(rules.depth_bands)),
        "thickness": _bands(pieces, THICKNESS, rules.thickness_bands, band_names(rules.thickness_bands)),
    }


def band_names(limits: Sequence[float]) -> list[str]:
    """Return the name of each band that some limits in metres make."""
    texts = [_number(limit) for limit in limits]
    between = [f"{low} to {high} m" for low, high in pairwise(texts)]
    return [f"under {texts[0]} m", *between, f"{texts[-1]} m and over"] if texts else []


def _number(value: float) -> str:
    return format_number(value, digits=10)


def _over(values: Floats, limit: float) -> Floats:
    return values - (limit - _AT_LIMIT)


def _cut_offs(rules: Rules) -> Iterator[_CutOff]:
    if thinnest := rules.min_thickness:
        yield _CutOff(f"thinner than {_number(thinnest)} m", lambda pieces: _over(pieces[THICKNESS], thinnest))
    if (top := rules.min_depth) is not None:
        yield _CutOff(f"shallower than {_number(top)} m", lambda pieces: _over(pieces[DEPTH], top))
    if (bottom := rules.max_depth) is not None:
        yield _CutOff(f"deeper than {_number(bottom)} m", lambda pieces: -_over(pieces[DEPTH], bottom))
    for quality in rules.qualities:
        if quality.name in rules.least:
            yield _quality_cut_off(quality, rules.least[quality.name], rules, keep_above=True)
        if quality.name in rules.most:
            yield _quality_cut_off(quality, rules.most[quality.name], rules, keep_above=False)


def _quality_cut_off(quality: Property, limit: float, rules: Rules, *, keep_above: bool) -> _CutOff:
    def margin(pieces: Pieces) -> Floats:
        allowed = limit * weight(pieces, quality, rules)
        return (pieces[content(quality)] - allowed) * (1 if keep_above else -1) + 1e-9 * np.abs(allowed)

    return _CutOff(
        f"{quality.name} {'under' if keep_above else 'over'} {_number(limit)} {quality.unit}".strip(), margin
    )


def _bands(pieces: Pieces, quantity: str, limits: Sequence[float], names: Sequence[str]) -> Heading:
    if not limits:
        return Heading([""], np.zeros(len(pieces), np.int64))
    return Heading(names, np.searchsorted(limits, pieces.mean(quantity) + _AT_LIMIT))


def _polygons(pieces: Pieces, polygons: Mapping[str, shapely.Geometry]) -> Heading:
    """Return a label per piece. Coal in two polygons is labelled with both, so that it is counted once."""
    codes = np.zeros(len(pieces), np.int64)
    members: list[tuple[int, ...]] = [()]
    for number, polygon in enumerate(polygons.values()):
        inside = pieces.inside(polygon)
        earlier, place = np.unique(codes[inside], return_inverse=True)
        codes[inside] = len(members) + place
        members += [(*members[code], number) for code in earlier]
    names = list(polygons)
    order = sorted(range(len(members)), key=lambda code: members[code] or (len(names),))
    labels = [" & ".join(names[number] for number in members[code]) or NO_POLYGON for code in order]
    return Heading(labels if polygons else [""], np.argsort(order)[codes])
