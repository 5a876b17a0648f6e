"""Everything that a Graben plugin imports. The names in `__all__` are the public contract."""

from graben_interfaces.arrays import Bools, Floats, Ints
from graben_interfaces.drift import DriftBasis, DriftField, DriftOperator, DriftPrior
from graben_interfaces.error_model import ErrorField, ErrorModel, ErrorTask
from graben_interfaces.errors import FitError, GrabenError, InputError, PluginError, require, suggest
from graben_interfaces.fault_type import FaultType
from graben_interfaces.faults import FOOT, HANGING, Fault, FaultEnd, FaultKind, FaultNetwork
from graben_interfaces.hooks import CONTRACT_VERSION, Registration, hookimpl
from graben_interfaces.interpolator import FitContext, Gradients, Interpolator, Surface
from graben_interfaces.mesh import Mesh
from graben_interfaces.monitor import Monitor
from graben_interfaces.plugin import Options, Plugin
from graben_interfaces.products import CellMesh, DrillHoles, Grid, LineSet, NamedMesh, Product, VoxelModel
from graben_interfaces.reader import InputFile, Raster, RasterReader, Reader, TableReader
from graben_interfaces.seed_filter import SeedFilter, SeedRules, SeedVerdict
from graben_interfaces.simulator import (
    NO_CLASS,
    Calibration,
    ClassGroup,
    Codes,
    GridSection,
    Iteration,
    Realization,
    SimulationTask,
    Simulator,
    VoxelGrid,
)
from graben_interfaces.sites import Samples, Sites
from graben_interfaces.table import Table
from graben_interfaces.trend import TrendFunction
from graben_interfaces.triangulator import Triangulator
from graben_interfaces.wording import format_number
from graben_interfaces.writer import Destination, Writer

__all__ = [
    "CONTRACT_VERSION",
    "FOOT",
    "HANGING",
    "NO_CLASS",
    "Bools",
    "Calibration",
    "CellMesh",
    "ClassGroup",
    "Codes",
    "Destination",
    "DriftBasis",
    "DriftField",
    "DriftOperator",
    "DriftPrior",
    "DrillHoles",
    "ErrorField",
    "ErrorModel",
    "ErrorTask",
    "Fault",
    "FaultEnd",
    "FaultKind",
    "FaultNetwork",
    "FaultType",
    "FitContext",
    "FitError",
    "Floats",
    "GrabenError",
    "Gradients",
    "Grid",
    "GridSection",
    "InputError",
    "InputFile",
    "Interpolator",
    "Ints",
    "Iteration",
    "LineSet",
    "Mesh",
    "Monitor",
    "NamedMesh",
    "Options",
    "Plugin",
    "PluginError",
    "Product",
    "Raster",
    "RasterReader",
    "Reader",
    "Realization",
    "Registration",
    "Samples",
    "SeedFilter",
    "SeedRules",
    "SeedVerdict",
    "SimulationTask",
    "Simulator",
    "Sites",
    "Surface",
    "Table",
    "TableReader",
    "TrendFunction",
    "Triangulator",
    "VoxelGrid",
    "VoxelModel",
    "Writer",
    "format_number",
    "hookimpl",
    "require",
    "suggest",
]
