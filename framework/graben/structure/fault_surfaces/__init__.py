"""Cut-off lines derived from points on the faults and picks on the horizon."""

from graben.structure.fault_surfaces.derive import derive_cutoffs

__all__ = ["derive_cutoffs"]
