"""The saved model in an output folder."""

from __future__ import annotations

import pkgutil
from pathlib import Path
from typing import Any

from graben.analysis.model import ModelParts
from graben.core.observations import Picks
from graben.core.storage import Format
from graben.io.publishing import whole_output
from graben.modelling.horizons.fitting import HorizonData
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.horizons.screening import LeftOut
from graben_interfaces import Fault, FaultEnd, FaultNetwork, InputError, Mesh, Samples, Sites

_FOLDER = "model"
_PARTS = {
    "seams": "graben.modelling.successions.model:SeamModel",
    "resources": "graben.analysis.resources.result:Resources",
    "voxels": "graben.modelling.voxels.result:VoxelResult",
    "uncertainty": "graben.analysis.uncertainty.result:Uncertainty",
    "audit": "graben.analysis.audit.result:Audit",
}
_FORMAT = Format(
    "graben-model", (Horizon, HorizonData, LeftOut, Picks, Samples, Sites, Mesh, FaultNetwork, Fault, FaultEnd)
)


def save_model(model: ModelParts, out: Path) -> None:
    """Each optional part is a file of its own, with its own version."""
    present = [name for name in _PARTS if getattr(model, name) is not None]
    own = {name: getattr(model, name) for name in ("horizons", "settings", "crs", "warnings", "counts")}
    _FORMAT.save(out / _FOLDER / "model.zip", {**own, "parts": present})
    for name in present:
        getattr(model, name).save(out / _FOLDER)


def load_parts(out: str | Path) -> dict[str, Any]:
    """The fields of the model that a build saved in its output folder."""
    folder = whole_output(Path(out)) / _FOLDER
    if not (folder / "model.zip").is_file():
        raise InputError(f'{out} holds no saved model. Name the folder that was given to "graben build --out".')
    fields = _FORMAT.load(folder / "model.zip")
    parts = {name: pkgutil.resolve_name(_PARTS[name]).load(folder) for name in fields.pop("parts")}
    return fields | parts
