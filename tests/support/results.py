"""The objects that public functions return, and those of their members that the manual promises.

The classes' own names and modules are not public, so each goes by the way that a user reaches it.
"""

from graben.analysis.audit.result import Audit
from graben.analysis.resources.result import Resources
from graben.analysis.sections import Cut, ProjectedHole
from graben.analysis.uncertainty.result import DeviationMap, Uncertainty, VolumeRange
from graben.analysis.validation.results import (
    Comparison,
    Errors,
    HoleScore,
    MethodErrors,
    PickErrors,
    SurfaceErrors,
    Validation,
)
from graben.modelling.horizons.seeds import SeedReport
from graben.modelling.successions.columns import BlockModel
from graben.modelling.successions.model import LogEntry, SeamModel
from graben.modelling.successions.reserves import Reserve
from graben.modelling.successions.unit import HoleRecord, Unit
from graben.modelling.voxels.classes import VoxelClass
from graben.modelling.voxels.result import VoxelResult
from graben.report.section_figure import ModelSection
from graben.workflow.checking import Findings

PROMISED = {
    "check_project()": (Findings, "problems warnings contents"),
    "horizon.explain_seeds()[]": (SeedReport, "sheet index label distance verdict"),
    "model.audit": (Audit, "passed verdict findings contacts pick_misfits support summary"),
    "model.resources": (Resources, "statement map summary"),
    "model.seams": (SeamModel, "units area ground log_at block_model summary"),
    "model.seams.units[]": (Unit, "name volume solid floor roof holes density reserves isopach measure"),
    "model.seams.units[].holes[]": (HoleRecord, "hole status top base"),
    "model.seams.units[].measure()[]": (
        Reserve,
        "polygon block min_thickness_m volume_m3 area_m2 mean_vertical_thickness_m mean_true_thickness_m",
    ),
    "model.seams.log_at()[]": (LogEntry, "unit roof floor block top base thickness"),
    "model.seams.block_model()": (BlockModel, "origin cell shape units centres shares"),
    "model.section()": (ModelSection, "name line cuts holes figure in_space"),
    "model.section().cuts[]": (Cut, "name role shape lines"),
    "model.section().holes[]": (ProjectedHole, "name path offset"),
    "model.voxels": (
        VoxelResult,
        "grid classes no_class count realizations most_likely entropy probabilities shares region_volumes summary",
    ),
    "model.voxels.classes[]": (VoxelClass, "code name colour"),
    "model.uncertainty": (Uncertainty, "maps volumes summary"),
    "model.uncertainty.maps[]": (DeviationMap, "name quantity mesh values note at grid"),
    "model.uncertainty.volumes[]": (VolumeRange, "unit polygon min_thickness built realizations p10 p50 p90"),
    "validate()": (Validation, "surfaces holes sections warnings summary"),
    "validate().surfaces[]": (SurfaceErrors, "name quantity method holes blocks points"),
    "validate().surfaces[].holes": (Errors, "count rmse_m mae_m bias_m p90_m max_m folds closed_form"),
    "validate().surfaces[].points": (PickErrors, "hole easting northing observed error_m score"),
    "validate().holes[]": (HoleScore, "hole easting northing score suspicious surface quantity error_m note"),
    "compare()": (Comparison, "rows warnings ratios summary"),
    "compare().rows[]": (MethodErrors, "name quantity method current holes blocks seconds problem"),
}
