"""From fault lines as drawn to a fault network, and the sheets that the network implies."""

from graben.structure.faults.network import build_network, given_name, reconnect
from graben.structure.faults.settings import settings_of
from graben.structure.faults.stacking import Stacking, sites_at
from graben.structure.faults.types import resolve_fault_types

__all__ = ["Stacking", "build_network", "given_name", "reconnect", "resolve_fault_types", "settings_of", "sites_at"]
