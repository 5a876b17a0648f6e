"""Everything that a Graben plugin imports. The names in `__all__` are the public contract."""

from graben_interfaces.arrays import Bools, Floats, Ints
from graben_interfaces.drift import DriftBasis, DriftField, DriftPrior
from graben_interfaces.errors import FitError, GrabenError, InputError, PluginError, require, suggest
from graben_interfaces.faults import FOOT, HANGING, Fault, FaultEnd, FaultKind, FaultNetwork
from graben_interfaces.hooks import CONTRACT_VERSION, Registration, hookimpl
from graben_interfaces.interpolator import FitContext, Interpolator, Surface
from graben_interfaces.mesh import Mesh
from graben_interfaces.monitor import Monitor
from graben_interfaces.plugin import Options, Plugin
from graben_interfaces.seed_filter import SeedFilter, SeedRules
from graben_interfaces.sites import Samples, Sites
from graben_interfaces.trend import TrendFunction
from graben_interfaces.triangulator import Triangulator

__all__ = [
    "CONTRACT_VERSION", "FOOT", "HANGING", "Bools", "DriftBasis", "DriftField", "DriftPrior", "Fault", "FaultEnd",
    "FaultKind", "FaultNetwork", "FitContext", "FitError", "Floats", "GrabenError", "InputError", "Interpolator",
    "Ints", "Mesh", "Monitor", "Options", "Plugin", "PluginError", "Registration", "Samples", "SeedFilter",
    "SeedRules", "Sites", "Surface", "TrendFunction", "Triangulator", "hookimpl", "require", "suggest",
]  # fmt: skip
