"""An invented coalfield whose rocks are known at every point, to drill holes into and to check models against."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.boreholes.desurvey import Trajectory
from graben_interfaces import FOOT, HANGING, Bools, Floats, Ints

ROCK, COVER = -1, -2
_LOWER_SPLIT = 0.6  # of the coal
_THINNEST_PARTING = 0.05  # metres; a thinner one is not logged


@dataclass(frozen=True)
class Slip:
    """A planar fault through `centre` that dips to the left of its strike, in degrees clockwise from north.

    throw: at the centre, positive for a normal fault and negative for a reverse one.
    """

    name: str
    centre: tuple[float, float, float]
    strike: float
    length: float
    dip: float
    throw: float

    @property
    def axes(self) -> Floats:
        """Steps of one metre along strike, and down the dip for one metre of depth."""
        sine, cosine = np.sin(np.radians(self.strike)), np.cos(np.radians(self.strike))
        run = 1 / np.tan(np.radians(self.dip))
        return np.array([[sine, cosine, 0], [-cosine * run, sine * run, -1]])

    def displacement(self, xyz: Floats, wall: int | None = None) -> Floats:
        """How far the fault has moved the rock at each point. Rock slides along the plane and keeps its volume."""
        along, down = self.axes
        offset = xyz - self.centre
        across = (offset + offset[:, 2:] * down) @ np.array([-along[1], along[0], 0])
        taper = np.clip(1 - (2 * offset @ along / self.length) ** 2, 0, None)
        fading = 1 / (1 + (4 * across / self.length) ** 2) ** 2
        side = np.where(across > 0, HANGING, FOOT) if wall is None else wall
        return np.outer(side * self.throw / 2 * taper * np.sqrt(taper) * fading, down)


@dataclass(frozen=True)
class Seam:
    """A bed of coal.

    Attributes
    ----------
    level
        Its floor's height in the pile.
    washout
        x, y and radius of a channel that has removed it.
    split
        The x east of which a parting opens in it, and the parting's growth per metre.
    """

    name: str
    level: float
    thickness: float
    washout: tuple[float, float, float] | None = None
    split: tuple[float, float] | None = None

    def parting(self, xy: Floats) -> Floats:
        """Return the vertical thickness of the rock between its two splits."""
        start, growth = self.split or (0.0, 0.0)
        opening = growth * (xy[:, 0] - start + 200 * np.sin(xy[:, 1] / 700))
        return np.where(opening > _THINNEST_PARTING, opening, 0.0)


@dataclass(frozen=True)
class Coalfield:
    """Coordinates start at the south-west corner. Seams run from top to bottom.

    cover: the mean thickness of young sediment on an erosion surface; 0 for none.
    """

    size: tuple[float, float]
    seams: tuple[Seam, ...]
    faults: tuple[Slip, ...] = ()
    ground_level: float = 250.0
    cover: float = 0.0

    def ground(self, xy: Floats) -> Floats:
        x, y = xy[:, 0], xy[:, 1]
        return self.ground_level + 12 * np.sin(x / 520) * np.cos(y / 430) - 0.008 * x

    def bedrock(self, xy: Floats) -> Floats:
        return self.ground(xy) - self.cover * (1 + 0.35 * np.sin(xy[:, 0] / 610 + xy[:, 1] / 480))

    def thickness(self, seam: int, xy: Floats) -> Floats:
        """Vertical, before faulting, and negative in a washout."""
        x, y, bed = xy[:, 0], xy[:, 1], self.seams[seam]
        share = 1 + 0.22 * np.sin(x / 700 + 2 * seam) * np.cos(y / 600 + seam)
        if bed.washout:
            east, north, radius = bed.washout
            share = share - 2 * 0.5 ** (((x - east) ** 2 + (y - north) ** 2) / radius**2)
        return bed.thickness * share

    def height_above_floors(self, xyz: Floats, walls: dict[str, int] | None = None) -> tuple[Floats, Floats]:
        """Per point and seam the height above the floor, with the faults undone, and the coal's thickness there."""
        x, y, z = self._unfaulted(xyz, walls).T
        folds = 0.035 * x - 0.012 * y + 9 * np.sin(x / 560 + 0.6) + 6 * np.cos(y / 470 + x / 1500)
        floors = [seam.level + folds + 2 * np.sin(x / 900 + y / 800 + k) for k, seam in enumerate(self.seams)]
        thicknesses = [self.thickness(k, np.c_[x, y]) for k in range(len(self.seams))]
        return z[:, None] - np.column_stack(floors), np.column_stack(thicknesses)

    def rock_at(self, xyz: Floats) -> Ints:
        """The index of the seam at each point, or ROCK or COVER."""
        over_floor, over_lower, over_parting, over_roof = self._over_contacts(xyz)
        inside = (over_floor & ~over_lower) | (over_parting & ~over_roof)
        seam = np.where(inside.any(1), inside.argmax(1), ROCK)
        return np.where((xyz[:, 2] > self.bedrock(xyz)) & (self.cover > 0), COVER, seam)

    def name_at(self, xyz: Floats, seam: int) -> str:
        """Return what a log calls the coal of a seam at one point: its splits end in a and b."""
        bed = self.seams[seam]
        if not bed.split or not bed.parting(self._unfaulted(xyz[None]))[0]:
            return bed.name
        return bed.name + ("a" if self._over_contacts(xyz[None])[1][0, seam] else "b")

    def _unfaulted(self, xyz: Floats, walls: dict[str, int] | None = None) -> Floats:
        return xyz - sum(fault.displacement(xyz, (walls or {}).get(fault.name)) for fault in self.faults)

    def _over_contacts(self, xyz: Floats) -> list[Bools]:
        """Return per point and seam whether it is over the floor, the lower split, the parting and the roof."""
        height, coal = self.height_above_floors(xyz)
        if not any(seam.split for seam in self.seams):
            return [height >= 0, *[height >= coal] * 3]
        unfaulted = self._unfaulted(xyz)
        parting = np.column_stack([seam.parting(unfaulted) for seam in self.seams])
        return [height >= level for level in (0, _LOWER_SPLIT * coal, _LOWER_SPLIT * coal + parting, coal + parting)]

    def cutoff(self, fault: Slip, seam: int, wall: int, spacing: float = 50.0) -> Floats:
        """The line where a seam's floor meets one wall of a fault, (n, 3)."""
        along, down = fault.axes
        stations = np.linspace(-0.5, 0.5, max(7, round(fault.length / spacing))) * fault.length
        points = fault.centre + np.outer(stations, along)
        for _ in range(25):
            points += np.outer(self.height_above_floors(points, {fault.name: wall})[0][:, seam], down)
        return points

    def drill(self, path: Trajectory, depth: float) -> list[tuple[float, float, int]]:
        """From, to and `rock_at` of each bed that a hole meets."""

        def sides(depths: Floats) -> Floats:
            xyz = path.at(depths)
            return np.column_stack([*self._over_contacts(xyz), xyz[:, 2] > self.bedrock(xyz)])

        depths = np.linspace(0, depth, int(depth) + 2)
        side = sides(depths)
        step, surface = np.nonzero(side[1:] != side[:-1])
        upper, width, each = depths[step], depths[1], np.arange(len(step))
        for _ in range(3):
            width /= 16
            finer = sides((upper[:, None] + width * np.arange(1, 17)).ravel()).reshape(len(step), 16, side.shape[1])
            upper = upper + width * (finer[each, :, surface] != side[step, surface][:, None]).argmax(1)
        contacts = np.unique(np.r_[0, upper, depth].round(2))
        rocks = self.rock_at(path.at((contacts[1:] + contacts[:-1]) / 2))
        starts = np.flatnonzero(np.r_[True, rocks[1:] != rocks[:-1]])
        bounds = contacts[np.r_[starts, len(rocks)]].tolist()
        return list(zip(bounds[:-1], bounds[1:], rocks[starts].tolist(), strict=True))
