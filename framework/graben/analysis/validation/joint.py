"""Cross-validation of surfaces that depend on one another: the whole model is fitted again without whole holes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from graben.analysis.validation import folds
from graben.analysis.validation.holdout import Holdout, Trial, followed
from graben.analysis.validation.parts import has_borrowed_points, observed_on, surface_subject
from graben.analysis.validation.subjects import Subject
from graben.core.execution import Executor
from graben.modelling.successions.contacts import BOUND
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.surfaces import fit_surfaces
from graben.modelling.successions.thrust_sheets import BASE
from graben_interfaces import FitError, Floats, Ints, Monitor


def dependent_surfaces(model: StructuralModel, alone: Collection[str]) -> dict[int, Subject]:
    """By index, the horizons, floors and fitted roofs whose errors only a fit of the whole model can tell.

    There are none where each package is a floor or horizon through its own picks, with logged units stacked on it.
    The errors of that surface and of the thicknesses then tell all.
    """
    column, levels = model.column, model.surfaces.levels[BASE]
    floors, found, needed = {bed.floor for bed in column.beds}, dict[int, Subject](), False
    for surface, boundary in enumerate(column.boundaries):
        level = levels[surface]
        if (structure := level.root.structure) is None or (boundary.is_horizon and boundary.name in alone):
            continue
        if level is level.root and not has_borrowed_points(structure) and len(model.surfaces.levels) == 1:
            needed |= surface not in floors and not boundary.is_horizon and not boundary.erodes
        elif level is level.root or boundary.is_horizon or surface in floors:
            needed |= level is level.root or boundary.is_horizon
            found[surface] = surface_subject(model, boundary.name, observed_on(model, surface), structure)
    return found if needed else {}


@dataclass(frozen=True, eq=False)
class JointFits:
    """The model without groups of holes. Each such fit is made once, and serves all the surfaces that are scored.

    Attributes
    ----------
    contact_holes, barren_holes
        The number of the hole of each of the model's contacts and barren rows.
    scored
        The rows of the contacts that are predicted.
    """

    model: StructuralModel
    contact_holes: Ints
    barren_holes: Ints
    scored: Ints
    executor: Executor
    monitor: Monitor
    _made: dict[bytes, Floats] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        model: StructuralModel,
        surfaces: Collection[int],
        holes: Sequence[Ints],
        executor: Executor,
        monitor: Monitor,
    ) -> JointFits:
        """`holes` numbers the contacts, and the barren rows."""
        contacts = model.evidence.contacts
        scored = np.flatnonzero(np.isin(contacts.surface, list(surfaces)) & (contacts.origin != BOUND))
        return cls(model, holes[0], holes[1], scored, executor, monitor)

    @property
    def xy(self) -> Floats:
        return self.model.evidence.contacts.xyz[self.scored, :2]

    @property
    def holes(self) -> Ints:
        return self.contact_holes[self.scored]

    def without(self, groups: Sequence[Ints]) -> list[Floats]:
        """Per sorted group of hole numbers, the elevations that the other holes give at the scored contacts."""
        if new := [holes for holes in groups if holes.tobytes() not in self._made]:
            work = partial(_predict_without, self.model, self.contact_holes, self.barren_holes, self.scored)
            for holes, z in zip(new, followed(self.executor.map(work, new), len(new), self.monitor), strict=True):
                self._made[holes.tobytes()] = z
        return [self._made[holes.tobytes()] for holes in groups]


@dataclass(frozen=True, eq=False)
class JointTrial(Trial):
    """Cross-validation of one surface of the joint model. `rows` are its picks among the scored contacts."""

    fits_are_costly = True

    fits: JointFits
    rows: Ints

    def hole_by_hole(self, most_fits: int | None = None) -> Holdout:
        count = most_fits or folds.usual_folds(len(self.fits.scored))
        return self._left_out(folds.scattered(self.fits.xy, self.fits.holes, count))

    def block_by_block(self, count: int | None = None) -> Holdout:
        return self._left_out(folds.blocks(self.fits.xy, self.fits.holes, count))

    def errors_at(self, rows: Ints) -> Floats:
        (predicted,) = self.fits.without([np.unique(self.holes[~self.kept])])
        return self.subject.errors(rows, predicted[self.rows[rows]])

    def _left_out(self, groups: Sequence[Ints]) -> Holdout:
        """The groups index the scored contacts. Holes that are not kept stay out of every fit."""
        own = [self.kept & np.isin(self.rows, group) for group in groups]
        groups, own = [g for g, picks in zip(groups, own, strict=True) if picks.any()], [p for p in own if p.any()]
        fitted = self.fits.without([np.union1d(self.fits.holes[group], self.holes[~self.kept]) for group in groups])
        errors = np.full(len(self.kept), np.nan)
        for picks, predicted in zip(own, fitted, strict=True):
            errors[picks] = self.subject.errors(np.flatnonzero(picks), predicted[self.rows[picks]])
        return Holdout(errors, len(groups), closed_form=False)


def _predict_without(
    model: StructuralModel, contact_holes: Ints, barren_holes: Ints, scored: Ints, left_out: Ints
) -> Floats:
    """NaN where the other holes determine no surface. The faults stay as all holes placed them."""
    evidence, contacts = model.evidence, model.evidence.contacts
    kept = ~np.isin(contact_holes, left_out)
    predicted = np.full(len(scored), np.nan)
    # A surface that only these holes show keeps its contacts, since others may hang from it. It is not predicted.
    only_here = ~np.isin(contacts.surface, contacts.surface[kept])
    rest = replace(
        evidence, contacts=contacts[kept | only_here], barren=evidence.barren[~np.isin(barren_holes, left_out)]
    )
    fitter = replace(model.fitter, _fits=dict(model.fitter._fits))  # these fits are not worth keeping
    try:
        surfaces = fit_surfaces(rest, model.packages, model.faults, fitter, Monitor())
    except FitError:
        return predicted
    asked = ~kept[scored] & ~only_here[scored]
    if asked.any():
        predicted[asked] = surfaces.each_at(contacts.surface[scored[asked]], contacts.sites[scored[asked]])
    return predicted
