"""Closed solids and clipped sheets between surfaces and faults, over one triangulation in plan.

Over each plan triangle the faults part the ground into blocks (`cells`). In each, a layer reaches from the highest of
its lower bounds to the lowest of its upper ones (`layers`). The plan is split wherever the bound changes (`refining`),
so layers can neither overlap nor pass through themselves.
"""

from graben.structure.solids.prisms import Prisms
from graben.structure.solids.shells import Solid

__all__ = ["Prisms", "Solid"]
