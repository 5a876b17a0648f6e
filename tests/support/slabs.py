"""Solids and logs made by hand, with no fit, for the audit to judge."""

import numpy as np
import shapely

from graben.analysis.audit.subjects import AuditedHorizon, AuditedStack, AuditedUnit
from graben.core.boreholes.holes import Boreholes
from graben.core.observations import Picks
from graben.structure.solids import Prisms
from graben_interfaces import Mesh
from support.logs import hole

ORIGIN = np.array([38_500_000.0, 4_200_000.0])
AREA = shapely.box(*ORIGIN, *(ORIGIN + 1000))
COLLARS = [(x, y) for x in range(100, 1000, 200) for y in range(100, 1000, 200)]
"""Hole H12 is in the middle. All lie on vertices of the meshes."""

_SIDE = 21
_LOCAL = np.stack(np.meshgrid(*[np.linspace(0, 1000, _SIDE)] * 2, indexing="ij"), -1).reshape(-1, 2)
_NODE = np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
_A, _B, _C, _D = (part.ravel() for part in (_NODE[:-1, :-1], _NODE[1:, :-1], _NODE[1:, 1:], _NODE[:-1, 1:]))
_TRIANGLES = np.vstack([np.c_[_A, _B, _C], np.c_[_A, _C, _D]])
_RIM = np.r_[_NODE[:-1, 0], _NODE[-1, :-1], _NODE[:0:-1, -1], _NODE[0, :0:-1]]


def bump(level, height, at=(500, 500), radius=1):
    """A level surface whose vertices within `radius` of a place are raised."""
    return lambda x, y: level + height * (np.hypot(x - at[0], y - at[1]) < radius)


def sheet(z):
    """`z` is an elevation, or a function of local x and y."""
    heights = z(*_LOCAL.T) if callable(z) else np.full(len(_LOCAL), float(z))
    return Mesh(np.c_[_LOCAL + ORIGIN, heights], _TRIANGLES)


def slab(name, roof, floor, **keys):
    below, above, count = sheet(floor).vertices, sheet(roof).vertices, len(_LOCAL)
    ahead = np.roll(_RIM, -1)
    walls = np.vstack([np.c_[_RIM, ahead, ahead + count], np.c_[_RIM, ahead + count, _RIM + count]])
    parts = [_TRIANGLES[:, ::-1], _TRIANGLES + count, walls]
    groups = np.repeat([0, 1, 3], [len(part) for part in parts])
    solid = Mesh(np.vstack([below, above]), np.vstack(parts), groups, ("floor", "roof", "fault", "boundary"))
    none = np.zeros(len(_TRIANGLES), bool)
    prisms = Prisms(below[:, :2], _TRIANGLES, below[_TRIANGLES, 2], above[_TRIANGLES, 2], none.astype(int), none, none)
    return AuditedUnit(name, solid, prisms, **keys)


def holes(rows, collars=COLLARS, total_depth=None, **others):
    """Vertical holes from elevation 100 with the same rows, but for those named in `others`."""
    return [
        hole(f"H{k}", *others.get(f"H{k}", rows), collar=(*(ORIGIN + xy), 100), total_depth=total_depth)
        for k, xy in enumerate(collars)
    ]


def stack(units, drilled=(), **keys):
    keys = {"fault_labels": ("fault",), "max_parting": 10.0} | keys
    return AuditedStack(tuple(units), AREA, Boreholes(tuple(drilled)), **keys)


def horizon(name, z, picked, collars=COLLARS, **keys):
    """A horizon at `z`, whose picks are at `picked`."""
    xy = np.array(collars, float)
    heights = picked(*xy.T) if callable(picked) else np.full(len(xy), float(picked))
    return AuditedHorizon(name, sheet(z), Picks(np.c_[xy + ORIGIN, heights]), AREA, **keys)
