"""From fault lines as drawn to a fault network, and the sheets that the network implies."""

from graben.structure.faults.network import build_network, given_name, reconnect
from graben.structure.faults.stacking import Stacking, sites_at

__all__ = ["Stacking", "build_network", "given_name", "reconnect", "sites_at"]
