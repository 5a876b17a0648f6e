"""The result of a build."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from graben.derived.build import section_through
from graben.derived.sections import CrossSection
from graben.horizons.fitting import HorizonData
from graben.horizons.horizon import Horizon
from graben.horizons.results import horizon_summary
from graben.horizons.screening import LeftOut
from graben.observations import Picks
from graben.storage import Format
from graben_interfaces import Fault, FaultEnd, FaultNetwork, InputError, Mesh, Samples, Sites

if TYPE_CHECKING:
    from graben.seams.model import SeamModel
    from graben.uncertainty.result import Uncertainty
    from graben.voxels.result import VoxelResult

SUMMARY_VERSION = 1

_FOLDER = "model"
_PARTS = {
    "seams": "graben.seams.model:SeamModel",
    "voxels": "graben.voxels.result:VoxelResult",
    "uncertainty": "graben.uncertainty.result:Uncertainty",
}
_FORMAT = Format(
    "graben-model", (Horizon, HorizonData, LeftOut, Picks, Samples, Sites, Mesh, FaultNetwork, Fault, FaultEnd)
)


@dataclass(frozen=True, eq=False)
class Model:
    """seams, voxels, uncertainty: None if the project does not ask for them.

    settings: the project with its defaults filled in. counts: how often each notable event occurred.
    """

    horizons: Mapping[str, Horizon] = field(default_factory=dict)
    seams: SeamModel | None = None
    voxels: VoxelResult | None = None
    uncertainty: Uncertainty | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    crs: str | None = None
    warnings: tuple[str, ...] = ()
    counts: Mapping[str, int] = field(default_factory=dict)

    def section(self, line: ArrayLike, name: str = "section") -> CrossSection:
        """A vertical cut through all horizons and units, along a polyline of eastings and northings."""
        return section_through(self.horizons, self.seams, line, name)

    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""
        return {
            "format_version": SUMMARY_VERSION,
            "graben_version": version("graben"),
            "crs": self.crs,
            "warnings": list(self.warnings),
            "counts": dict(self.counts),
            "horizons": {name: horizon_summary(horizon) for name, horizon in self.horizons.items()},
            "units": {},
            **(self.seams.summary() if self.seams else {}),
            **({"voxels": self.voxels.summary()} if self.voxels else {}),
            **({"uncertainty": self.uncertainty.summary()} if self.uncertainty else {}),
            "project": self.settings,
        }


def save_model(model: Model, out: Path) -> None:
    """Each optional part is a file of its own, with its own version."""
    present = [name for name in _PARTS if getattr(model, name) is not None]
    own = {name: getattr(model, name) for name in ("horizons", "settings", "crs", "warnings", "counts")}
    _FORMAT.save(out / _FOLDER / "model.zip", {**own, "parts": present})
    for name in present:
        getattr(model, name).save(out / _FOLDER)


def open_model(out: str | Path) -> Model:
    """The model that a build saved in its output folder."""
    folder = Path(out) / _FOLDER
    if not (folder / "model.zip").is_file():
        raise InputError(f'{out} holds no saved model. Name the folder that was given to "graben build --out".')
    fields = _FORMAT.load(folder / "model.zip")
    parts = {name: pkgutil.resolve_name(_PARTS[name]).load(folder) for name in fields.pop("parts")}
    return Model(**fields, **parts)
