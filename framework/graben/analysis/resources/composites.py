"""One value per intercept and property, from the samples along it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from graben.analysis.resources.properties import DENSITY, Property
from graben.core.boreholes.holes import DEPTH_TOLERANCE, listed
from graben_interfaces import Bools, Floats, Ints

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class LabSamples:
    """Laboratory results, a row per stretch of a hole.

    Attributes
    ----------
    holes
        Each sample's hole, spelt as in the collar table.
    values
        A column per name in `properties`, with NaN where it was not measured.
    files, rows
        Where each sample stands, for messages.
    """

    holes: Sequence[str]
    tops: Floats
    bases: Floats
    properties: Mapping[str, Property]
    values: Mapping[str, Floats]
    files: Sequence[str]
    rows: Sequence[int]

    @classmethod
    def none(cls) -> LabSamples:
        return cls((), np.zeros(0), np.zeros(0), {}, {}, (), ())

    def named(self, samples: Ints) -> str:
        """Return how a message names some of the samples."""
        return named_rows([self.files[sample] for sample in samples], [self.rows[sample] for sample in samples])

    def lengths_in(self, hole: str, stretches: Sequence[tuple[float, float]]) -> tuple[Ints, Floats]:
        """Return the samples that reach into some stretches of a hole, and the length of each that lies there."""
        rows = self._rows_by_hole.get(hole, np.zeros(0, np.int64))
        tops, bases = np.transpose(stretches)
        common = np.minimum(self.bases[rows, None], bases) - np.maximum(self.tops[rows, None], tops)
        lengths = common.clip(0).sum(1)
        # A sample of the next bed may reach in by a rounding step.
        inside = lengths > np.minimum(DEPTH_TOLERANCE, (self.bases[rows] - self.tops[rows]) / 2)
        return rows[inside], lengths[inside]

    @cached_property
    def _rows_by_hole(self) -> dict[str, Ints]:
        rows = defaultdict(list)
        for row, hole in enumerate(self.holes):
            rows[hole].append(row)
        return {hole: np.array(found) for hole, found in rows.items()}


@dataclass(frozen=True)
class PlyIntercept:
    """One pass of a hole through a ply.

    Attributes
    ----------
    beds
        From and to of each stretch of coal. Partings lie between them.
    position
        Easting, northing and elevation of its middle.
    whole
        False where a fault, erosion or an end of the hole cuts it short, so that it does not stand for the ply.
    """

    hole: str
    beds: tuple[tuple[float, float], ...]
    position: tuple[float, float, float]
    whole: bool = True

    @property
    def coal(self) -> float:
        """The length without partings."""
        return sum(base - top for top, base in self.beds)

    @property
    def length(self) -> float:
        return self.beds[-1][1] - self.beds[0][0]

    def partings_under(self, limit: float) -> float:
        """Return the length of the partings that are each shorter than a limit."""
        partings = (top - base for (_, base), (top, _) in pairwise(self.beds))
        return sum(parting for parting in partings if parting < limit - _ROUNDING)


@dataclass(frozen=True)
class Composite:
    """The mean of each property over one intercept.

    Attributes
    ----------
    sampled
        By property, the share of the coal's length that has a value.
    values
        By property, the mean. It is there only if the intercept is whole and enough of it was sampled.
    """

    intercept: PlyIntercept
    sampled: Mapping[str, float]
    values: Mapping[str, float]


def named_rows(files: Sequence[str], rows: Sequence[int]) -> str:
    """Return the rows of some files as text, such as "samples.csv, rows 3, 8"."""
    by_file = defaultdict(list)
    for file, row in zip(files, rows, strict=True):
        by_file[file].append(str(row))
    return listed([f"{file}, row{'s' * (len(own) > 1)} {listed(own)}" for file, own in by_file.items()], 5)


def composite(intercept: PlyIntercept, samples: LabSamples, min_sampled: float) -> Composite:
    """Return the means over an intercept's coal: density by length, and contents by length times density."""
    rows, lengths = samples.lengths_in(intercept.hole, intercept.beds)
    masses = lengths * _densities(samples, rows, lengths)
    sampled, means = {}, {}
    for name, measure in samples.properties.items():
        values = samples.values[name][rows]
        known = np.isfinite(values)
        if not known.any():
            continue
        sampled[name] = min(float(lengths[known].sum()) / intercept.coal, 1.0)
        if intercept.whole and sampled[name] >= min_sampled - _ROUNDING:
            weights = (masses if measure.by_mass else lengths)[known]
            means[name] = float(weights @ values[known] / weights.sum())
    return Composite(intercept, sampled, means)


def _densities(samples: LabSamples, rows: Ints, lengths: Floats) -> Floats:
    """Return each sample's density. One that has none takes that of the rows over its stretch, or else their mean."""
    densities = samples.values[DENSITY.name][rows] if DENSITY.name in samples.values else np.full(len(rows), np.nan)
    known = np.isfinite(densities)
    if known.all() or not known.any():
        return np.where(known, densities, 1.0)
    tops, bases = samples.tops[rows], samples.bases[rows]
    common = (np.minimum(bases[:, None], bases[known]) - np.maximum(tops[:, None], tops[known])).clip(0)
    weights = np.where(common.sum(1, keepdims=True) > DEPTH_TOLERANCE, common, lengths[known])
    return np.where(known, densities, weights @ densities[known] / weights.sum(1))


def in_some_intercept(samples: LabSamples, intercepts: Sequence[PlyIntercept]) -> Bools:
    """Return whether each sample lies in the coal of one of the intercepts, at least in part."""
    inside = np.zeros(len(samples.holes), bool)
    for intercept in intercepts:
        inside[samples.lengths_in(intercept.hole, intercept.beds)[0]] = True
    return inside
