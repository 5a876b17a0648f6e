"""The steps from one seam's intercepts to its rows of the statement."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from graben.analysis.resources.classes import with_distances
from graben.analysis.resources.composites import Composite
from graben.analysis.resources.maps import SeamMap, class_map
from graben.analysis.resources.partition import partition
from graben.analysis.resources.properties import COAL_SHARE, DENSITY, THIN_PARTING_SHARE, Property
from graben.analysis.resources.qualities import Ply, QualityField, fit_field
from graben.analysis.resources.rules import Rules
from graben.analysis.resources.sheets import unstacked
from graben.analysis.resources.statement import Row, statement_rows
from graben.analysis.resources.working_sections import working_sections
from graben.structure.solids import Prisms
from graben_interfaces import Floats, Mesh, Samples, Surface


@dataclass(frozen=True)
class Interpolation:
    """How the plies of one seam get their fields.

    Attributes
    ----------
    fit
        Fits the samples of a property, given the name of the ply.
    bounds
        West, south, east and north of the model.
    max_parting
        Logged partings that are thinner than this are worked with the coal.
    """

    properties: Sequence[Property]
    fit: Callable[[str, Property, Samples], Surface]
    bounds: Sequence[float]
    max_parting: float

    def with_fields(self, ply: Ply, of_seam: Sequence[Composite], density: float | None) -> Ply:
        """Return the ply with a field for each property.

        One that it has no composite of comes from those of the whole seam, or else from the stated `density`.
        """
        whole = [one.intercept for one in ply.composites if one.intercept.whole]
        coal = [(one.position, one.coal / one.length) for one in whole]
        thin = [(one.position, one.partings_under(self.max_parting) / one.length) for one in whole]
        fields = {
            COAL_SHARE.name: self._field(ply, COAL_SHARE, coal) if whole else QualityField(1.0),
            THIN_PARTING_SHARE.name: self._field(ply, THIN_PARTING_SHARE, thin) if whole else QualityField(0.0),
        }
        for measure in self.properties:
            if known := _known(ply.composites, measure) or _known(of_seam, measure):
                fields[measure.name] = self._field(ply, measure, known)
            elif measure == DENSITY and density:
                fields[measure.name] = QualityField(density)
        return replace(ply, fields=fields)

    def _field(self, ply: Ply, measure: Property, known: Sequence[tuple[Sequence[float], float]]) -> QualityField:
        xyz, values = (np.array(column) for column in zip(*known, strict=True))
        xy = unstacked(ply.faults, xyz)
        return fit_field(measure, xy, values, lambda samples: self.fit(ply.name, measure, samples), self.bounds)


def _known(composites: Sequence[Composite], measure: Property) -> list[tuple[Sequence[float], float]]:
    return [(one.intercept.position, one.values[measure.name]) for one in composites if measure.name in one.values]


@dataclass(frozen=True)
class SeamStatement:
    """One seam's rows, the labels of each heading in their order, and the map of its classes and losses, if any."""

    rows: Sequence[Row] = ()
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)
    maps: Sequence[SeamMap] = ()


def seam_statement(
    seam: str,
    plies: Sequence[tuple[Ply, Prisms]],
    holes: Floats,
    rules: Rules,
    ground: Mesh | None,
    bounds: Sequence[float],
) -> SeamStatement:
    """Return a seam's part of the statement.

    Parameters
    ----------
    holes
        (n, 3): where the holes that give classes pass through the seam.
    bounds
        West, south, east and north of its map.
    """
    plies = [(ply, prisms) for ply, prisms in plies if len(prisms.triangles)]
    if not plies:
        return SeamStatement()
    known = tuple(one for one in rules.qualities if all(one.name in ply.fields for ply, _ in plies))
    rules = replace(rules, qualities=known)
    sections = working_sections(plies, rules, ground)
    if rules.classes:
        sections = with_distances(sections, holes, plies[-1][0].faults, rules)
    pieces, headings = partition(sections, rules)
    mapped = class_map(seam, pieces, headings, bounds) if len(headings["reason"].labels) > 1 else None
    return SeamStatement(
        rows=statement_rows(seam, pieces, headings, rules),
        labels={name: heading.labels for name, heading in headings.items()},
        maps=[mapped] if mapped and mapped.labels else [],
    )
