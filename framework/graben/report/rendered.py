"""Drawings in the form in which the next build can use them again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from graben.analysis.audit.result import Audit
from graben.analysis.model import ModelParts
from graben.report.layers import Layer
from graben.report.page import Block


@dataclass(frozen=True, eq=False)
class Rendered:
    """A block's finished HTML, as an array of bytes, which a cache stores without escaping it."""

    encoded: NDArray[np.uint8]

    @classmethod
    def of(cls, block: Block) -> Rendered:
        """Return a block that gives the same HTML."""
        return cls(np.frombuffer(block.html().encode(errors="replace"), np.uint8))

    def html(self) -> str:
        return str(self.encoded.data, "utf-8")


def geometry_of(model: ModelParts) -> ModelParts:
    """Return the model without its tonnages and messages, which no drawing shows."""
    seams = model.seams
    if seams:
        units = {name: replace(unit, density=None, reserves=()) for name, unit in seams.units.items()}
        seams = replace(seams, units=units, changes={})
    entries = [{**entry, "density": None} for entry in model.settings.get("units", ())]
    return replace(
        model,
        horizons={name: replace(horizon, fitted=None) for name, horizon in model.horizons.items()},
        seams=seams,
        resources=None,
        settings={**model.settings, "units": entries, "resources": None, "output": None},
        warnings=(),
        counts={},
    )


def with_own_audit(layer: Layer) -> Layer:
    """Return the layer with only what the audit marks on its maps, so that an edit elsewhere leaves it the same."""
    if layer.audit is None:
        return layer
    findings = tuple(
        replace(finding, message="", spots=spots)
        for finding in layer.audit.findings
        if (spots := tuple(spot for spot in finding.spots if spot.name == layer.name))
    )
    support = {name: one for name, one in layer.audit.support.items() if name == layer.name}
    return replace(layer, audit=Audit(findings, support=support))
