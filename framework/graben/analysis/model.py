"""All the parts of a built model, and what is read from them together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from graben.analysis.audit.result import Audit
from graben.analysis.sections import Role, SectionCuts, cross_section
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.horizons.results import horizon_summary
from graben_interfaces import Mesh

if TYPE_CHECKING:
    from graben.analysis.resources.result import Resources
    from graben.analysis.uncertainty.result import Uncertainty
    from graben.modelling.successions.model import SeamModel
    from graben.modelling.voxels.result import VoxelResult

SUMMARY_VERSION = 1


@dataclass(frozen=True, eq=False)
class ModelParts:
    """Everything that a build made.

    Attributes
    ----------
    horizons
        By name.
    seams, voxels, uncertainty
        None if the project does not ask for them.
    settings
        The project, with its defaults filled in.
    warnings
        The most serious first. The audit's failures and cautions are among them.
    counts
        How often each notable event occurred.
    audit
        The meshes checked against the inputs. None for voxels alone, or in a model that was saved without one.
    """

    horizons: Mapping[str, Horizon] = field(default_factory=dict)
    seams: SeamModel | None = None
    voxels: VoxelResult | None = None
    uncertainty: Uncertainty | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    crs: str | None = None
    warnings: tuple[str, ...] = ()
    counts: Mapping[str, int] = field(default_factory=dict)
    audit: Audit | None = None
    resources: Resources | None = None

    def summary(self) -> dict[str, Any]:
        """Return the contents of summary.json."""
        return {
            **({"audit": self.audit.summary()} if self.audit else {}),
            "format_version": SUMMARY_VERSION,
            "graben_version": version("graben"),
            "crs": self.crs,
            "warnings": list(self.warnings),
            "counts": dict(self.counts),
            "horizons": {name: horizon_summary(horizon) for name, horizon in self.horizons.items()},
            "units": {},
            **(self.seams.summary() if self.seams else {}),
            **({"resources": self.resources.summary()} if self.resources else {}),
            **({"voxels": self.voxels.summary()} if self.voxels else {}),
            **({"uncertainty": self.uncertainty.summary()} if self.uncertainty else {}),
            "project": self.settings,
        }


def warnings_beside_audit(model: ModelParts) -> list[str]:
    """Return the warnings that are not findings of the audit, for whoever shows those apart."""
    findings = {finding.warning for finding in model.audit.findings} if model.audit else set()
    return [warning for warning in model.warnings if warning not in findings]


def section_through(
    horizons: Mapping[str, Horizon],
    seams: SeamModel | None,
    line: ArrayLike,
    name: str = "section",
    corridor: float | None = None,
    audit: Audit | None = None,
) -> SectionCuts:
    """Return a cross-section through a whole model, along eastings and northings. The audit supplies the logs."""
    units = seams.units if seams else {}
    surfaces = {label: horizon.mesh for label, horizon in horizons.items()}
    if seams and seams.ground and all(len(seams.ground.vertices) != len(mesh.vertices) for mesh in surfaces.values()):
        surfaces.setdefault("ground", seams.ground)
    meshes: list[tuple[Role, str, Mesh]] = [("solid", label, unit.solid) for label, unit in units.items()]
    meshes += [("surface", label, mesh) for label, mesh in surfaces.items()]
    meshes += [("fault", label, horizon.fault_faces) for label, horizon in horizons.items()]
    meshes += [("fault", label, unit.fault_faces) for label, unit in units.items()]
    return cross_section(name, line, meshes, seams.hole_paths if seams else {}, corridor, audit.beds if audit else None)
