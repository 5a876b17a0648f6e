"""Which units follow the ground, as soil and weathering do."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from graben.modelling.successions.logs import Logs
from graben_interfaces import Floats, InputError

_NEIGHBOURS = 6  # holes, through which a plane is laid to measure roughness
_FEWEST_HOLES = 5  # with fewer, a plane fits any floor
_TIE = 0.01  # metres of roughness within which depth and elevation are equally smooth
# A floor follows the ground if its depth is at most this rough, beside its elevation. A floor that cuts off what is
# below it anyway needs no proof, while any other would part a succession.
_AS_ROUGH_FOR_COVER, _AS_ROUGH_FOR_OTHERS = 1.05, 0.5


def units_following_ground(logs: Logs, ground: Callable[[Floats], Floats] | None) -> list[str]:
    """The uppermost units: down to the last that the project says so of, and on while the logs show it."""
    stated = {name: _stated(logs, name) for name in logs.order}
    wanted = [name for name in logs.order if stated[name]]
    if ground is None:
        if wanted:
            raise InputError(f'unit {wanted[0]} follows the ground, but there is none. Set "topography" in [stack].')
        return []
    followers = list(logs.order[: logs.rank[wanted[-1]] + 1]) if wanted else []
    for name in logs.order[len(followers) :]:
        if stated[name] is False or not _shows_it(logs, name, followers, ground):
            break
        followers.append(name)
    return followers


def _stated(logs: Logs, name: str) -> bool | None:
    """Whether the project says that a unit, or its seam, follows the ground; None if it says nothing."""
    return next((unit.follows_ground for unit in logs.lineage(name) if unit.follows_ground is not None), None)


def _shows_it(logs: Logs, name: str, above: list[str], ground: Callable[[Floats], Floats]) -> bool:
    """Whether a unit lies right under the ground or the units `above`, and its depth is smooth."""
    lineage, passes = logs.lineage(name), logs.of_unit(name)
    from_the_top = logs.touching(above[-1], name) if above else not any(one.sees(roof=True) for one in passes)
    if not from_the_top or name in logs.bottomless or any(unit.lines or unit.points or unit.splits for unit in lineage):
        return False
    floors = np.array([one.contact(roof=False) for one in passes if one.sees(roof=False)]).reshape(-1, 3)
    if len(floors) < _FEWEST_HOLES:
        return False
    of_depth = _roughness(floors[:, :2], ground(floors[:, :2]) - floors[:, 2])
    of_elevation = _roughness(floors[:, :2], floors[:, 2])
    if lineage[-1].unconformity:
        return of_depth < _AS_ROUGH_FOR_COVER * of_elevation + _TIE
    return of_depth < _AS_ROUGH_FOR_OTHERS * of_elevation - _TIE


def _roughness(xy: Floats, values: Floats) -> float:
    """How far values lie from the plane through their neighbours, on average."""
    near = KDTree(xy).query(xy, min(_NEIGHBOURS + 1, len(xy)))[1][:, 1:]
    design = np.dstack([np.ones(near.shape), xy[near] - xy[:, None]])
    predicted = np.einsum("nk,nk->n", np.linalg.pinv(design)[:, 0], values[near])
    return float(np.abs(values - predicted).mean())
