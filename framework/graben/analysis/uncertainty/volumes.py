"""A unit's volume in each realization: the built volume, plus what the simulated errors add or take away."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from graben.analysis.uncertainty.calibration import Calibrated
from graben.analysis.uncertainty.context import AssessmentContext
from graben.analysis.uncertainty.error_tasks import error_task
from graben.analysis.validation.holdout import followed
from graben_interfaces import ErrorField, Floats, Ints, PluginError

_BATCHES = 20  # an error model may draw its parameters once per batch
_BATCH_SIZES = (5, 100)


@dataclass(frozen=True, eq=False)
class Columns:
    """Verticals through the unit, one per node and sheet, and the volumes that are wanted of them.

    Attributes
    ----------
    nodes
        (n, 2) positions in plan.
    node, region, area
        Per column its node, which of the `regions` it lies in, and the square metres that it stands for.
    thickness, limit
        Per column the thickness whose error is simulated, negative where it has pinched out; and what the unit cannot
        exceed there, such as the room under an unconformity.
    stretch, cutoffs
        Per column the vertical over the true thickness; and the least true thicknesses that count.
    """

    nodes: Floats
    node: Ints
    region: Ints
    area: Floats
    thickness: Floats
    limit: Floats
    stretch: Floats
    cutoffs: tuple[float, ...]
    regions: int

    def volumes(self, errors: Floats) -> Floats:
        """(cut-offs, regions, realizations) from errors (nodes, realizations)."""
        thickness, count = np.minimum(self.thickness[:, None] + errors[self.node], self.limit[:, None]), len(self.node)
        areas = sparse.csr_array((self.area, (self.region, np.arange(count))), shape=(self.regions, count))
        counted = (thickness * (thickness >= cutoff * self.stretch[:, None]) for cutoff in self.cutoffs)
        return np.array([areas @ part for part in counted])


def simulate_changes(
    source: Calibrated, columns: Columns, realizations: int, seed: np.random.SeedSequence, context: AssessmentContext
) -> Floats:
    """Simulated minus built volume, (cut-offs, regions, realizations)."""
    field = context.error_model.fit(error_task(source, columns.nodes))
    size = int(np.clip(realizations // _BATCHES, *_BATCH_SIZES))
    counts = [min(size, realizations - start) for start in range(0, realizations, size)]
    batches = list(zip(counts, seed.spawn(len(counts)), strict=True))
    results = context.executor.map(partial(_volumes, field, columns), batches)
    simulated = np.concatenate(list(followed(results, len(batches), context.monitor, "realizations")), axis=2)
    return simulated - columns.volumes(np.zeros((len(columns.nodes), 1)))


def _volumes(field: ErrorField, columns: Columns, batch: tuple[int, np.random.SeedSequence]) -> Floats:
    count, seed = batch
    errors = np.asarray(field.draw(count, np.random.default_rng(seed)))
    if errors.shape != (len(columns.nodes), count) or not np.isfinite(errors).all():
        raise PluginError(
            f"The error model's {type(field).__name__}.draw did not give one finite error per node and realization. "
            "Choose another error model, or tell its authors."
        )
    return columns.volumes(errors)
