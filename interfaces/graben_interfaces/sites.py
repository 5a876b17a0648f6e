"""Places on a faulted horizon, where x and y alone may name several sheets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from graben_interfaces.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Sites:
    """Plan positions, each with its wall of every fault whose polygon contains or touches it.

    For any other fault, the side follows from the position. A fault's tip has no wall.

    Since contract version 2, a site may also name a wall of a fault whose polygon is far away, even on the other
    wall's side. Its value is then that wall's surface continued smoothly through the fault, with the throw and the
    wall's dip. Past the end of a truncated fault it names the host's wall too. A label changes nothing where it
    agrees with the position, or beyond a tip. Samples may be labelled in the same way.

    Attributes
    ----------
    xy : (n, 2) array
        Easting and northing. They can reach 4e7, so subtract an origin before multiplying.
    faults : (n, k) int32 array
        Indices into the network, ascending in each row, padded at the end with -1.
    walls : (n, k) int8 array
        HANGING or FOOT beside each fault, and 0 beside the padding.

    Examples
    --------
    >>> sites = Sites.labelled([[0, 0], [5, 5]], site=[1], fault=[3], wall=[-1])
    >>> sites.wall_of(3).tolist()
    [0, -1]
    """

    xy: Floats
    faults: Ints
    walls: Ints

    @classmethod
    def plain(cls, xy: ArrayLike) -> Sites:
        """Sites that touch no fault.

        Parameters
        ----------
        xy : (n, 2) array
            The positions.

        Returns
        -------
        Sites
            They name no wall.
        """
        return cls.labelled(xy, [], [], [])

    @classmethod
    def labelled(cls, xy: ArrayLike, site: ArrayLike, fault: ArrayLike, wall: ArrayLike) -> Sites:
        """Sites with walls, from three parallel lists.

        Parameters
        ----------
        xy : (n, 2) array
            The positions.
        site, fault, wall : (m,) arrays
            Site `site[i]` lies on wall `wall[i]` of the fault with index `fault[i]`.

        Returns
        -------
        Sites
        """
        points = np.ascontiguousarray(xy, dtype=float).reshape(-1, 2)
        rows, indices = np.asarray(site, np.int64), np.asarray(fault, np.int32)
        order = np.lexsort((indices, rows))
        rows = rows[order]
        slots = np.arange(len(rows)) - np.searchsorted(rows, rows)
        shape = (len(points), int(slots.max(initial=0)) + 1)
        faults, walls = np.full(shape, -1, np.int32), np.zeros(shape, np.int8)
        faults[rows, slots], walls[rows, slots] = indices[order], np.asarray(wall, np.int8)[order]
        return cls(points, faults, walls)

    @classmethod
    def join(cls, parts: Sequence[Sites]) -> Sites:
        """Several sets of sites as one.

        Parameters
        ----------
        parts : sequence of Sites
            At least one, all of the same fault network.

        Returns
        -------
        Sites
            Those of all the parts, in their order.
        """
        width = max(part.faults.shape[1] for part in parts)
        pads = [((0, 0), (0, width - part.faults.shape[1])) for part in parts]
        return cls(
            np.vstack([part.xy for part in parts]),
            np.vstack([np.pad(part.faults, pad, constant_values=-1) for part, pad in zip(parts, pads, strict=True)]),
            np.vstack([np.pad(part.walls, pad) for part, pad in zip(parts, pads, strict=True)]),
        )

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: slice | Ints | Bools) -> Sites:
        return Sites(self.xy[rows], self.faults[rows], self.walls[rows])

    def wall_of(self, fault: int) -> Ints:
        """The wall of one fault that each site names.

        Parameters
        ----------
        fault : int
            The fault's index in the network.

        Returns
        -------
        (n,) array
            HANGING or FOOT, or 0 where the site names neither.
        """
        return (self.walls * (self.faults == fault)).sum(1, dtype=np.int8)


@dataclass(frozen=True, eq=False)
class Samples:
    """Finite values at distinct sites. Two samples share a position only on different walls.

    Attributes
    ----------
    sites : Sites
    values : (n,) array
        Elevations or thicknesses, in metres.
    on_cutoff : (n,) bool array or None
        True for points of a cut-off line, which lie far closer together than picks; None if there are none.

    Examples
    --------
    >>> samples = Samples(Sites.plain([[0, 0], [5, 5]]), np.array([-300.0, -310.0]))
    >>> samples[samples.values < -305].sites.xy.tolist()
    [[5.0, 5.0]]
    """

    sites: Sites
    values: Floats
    on_cutoff: Bools | None = None

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice | Ints | Bools) -> Samples:
        return Samples(self.sites[rows], self.values[rows], None if self.on_cutoff is None else self.on_cutoff[rows])
