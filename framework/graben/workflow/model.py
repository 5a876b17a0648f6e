"""The result of a build."""

from __future__ import annotations

from pathlib import Path

from numpy.typing import ArrayLike

from graben.analysis.model import ModelParts, section_through
from graben.io.saved_model import load_parts
from graben.report.section_figure import ModelSection


class Model(ModelParts):
    """The result of a build: its `horizons`, `seams`, `voxels`, `uncertainty` and `warnings`."""

    def section(self, line: ArrayLike, name: str = "section") -> ModelSection:
        """A vertical cut through all horizons and units, along a polyline of eastings and northings."""
        return ModelSection(**vars(section_through(self.horizons, self.seams, line, name, audit=self.audit)))


def open_model(out: str | Path) -> Model:
    """The model that a build saved in its output folder."""
    return Model(**load_parts(out))
