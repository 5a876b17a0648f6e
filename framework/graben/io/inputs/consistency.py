"""Whether a project's files describe the same place, the same way up."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from graben.core.observations import FaultLine, FaultPoints, Picks
from graben.io.inputs.crs import warn_if_out_of_place
from graben.io.inputs.slips import gap, size, slip
from graben.io.job import Job
from graben_interfaces import Floats, InputError


@dataclass(frozen=True, eq=False)
class Footprint:
    """Where one input lies.

    Attributes
    ----------
    points
        (n, 2) or (n, 3), with z NaN where it is unknown.
    level
        Inputs with the same level, such as a horizon's name, must also agree in height.
    """

    label: str
    points: Floats
    level: str | None = None

    @property
    def plan(self) -> Floats:
        return self.points[np.isfinite(self.points[:, :2]).all(axis=1), :2]

    @property
    def heights(self) -> Floats:
        z = self.points[:, 2:]
        return z[np.isfinite(z)][:, None]


def footprints(level: str | None, picks: Picks | None, *faults: Sequence[FaultLine | FaultPoints]) -> list[Footprint]:
    """The footprints of one horizon's picks, fault lines and fault surfaces, one per file."""
    files: dict[str, list[Floats]] = {} if picks is None else {picks.source: [picks.xyz]}
    for fault in (fault for group in faults for fault in group):
        missing = 3 - fault.points.shape[1]
        files.setdefault(fault.source, []).append(np.pad(fault.points, ((0, 0), (0, missing)), constant_values=np.nan))
    return [Footprint(label, np.concatenate(parts), level) for label, parts in files.items()]


def check_consistency(job: Job, inputs: Iterable[Footprint]) -> None:
    """Raise one error that lists each classic mistake between the inputs, and warn of what is merely odd.

    Each is compared with the first, and in height with the first of its level.
    """
    given = [footprint for footprint in inputs if len(footprint.plan)]
    if not given:
        return
    warn_if_out_of_place(job, given[0].plan, given[0].label)
    problems = []
    for index, footprint in enumerate(given[1:], 1):
        earlier = [other for other in given[:index] if len(other.heights) and other.level is not None]
        peer = next((other for other in earlier if other.level == footprint.level), None)
        problems.append(_in_plan(job, footprint, given[0]))
        if peer and _mirrored(footprint, peer):
            problems.append(_upside_down(footprint, peer))
        elif earlier and not peer and footprint.level is not None and _mirrored(footprint, earlier[0]):
            job.monitor.warn(_upside_down(footprint, earlier[0]), "serious")
    if any(problems):
        raise InputError("\n".join(dict.fromkeys(filter(None, problems))))


def _in_plan(job: Job, footprint: Footprint, reference: Footprint) -> str | None:
    own, other = footprint.plan, reference.plan
    if (apart := gap(own, other)) <= 2 * max(size(own), size(other)):
        return None
    where = f"{footprint.label} lies around {_around(own)}, and {reference.label} around {_around(other)}"
    for suspect, points, base in ((footprint, own, other), (reference, other, own)):
        if cause := slip(points, base):
            return f"{where}. Against the other, {suspect.label} has {cause}."
    job.monitor.warn(f"{where}, {apart / 1000:,.1f} km away. Check that both are in one coordinate system.", "serious")
    return None


def _around(xy: Floats) -> str:
    x, y = np.median(xy, axis=0)
    return f"({x:.7g}, {y:.7g})" if max(abs(x), abs(y)) < 1000 else f"({x:.0f}, {y:.0f})"


def _mirrored(footprint: Footprint, reference: Footprint) -> bool:
    """Heights that are nowhere near the reference's, but would be with the other sign."""
    own, other = footprint.heights, reference.heights
    if not len(own):
        return False
    apart = gap(own, other)
    return apart > max(min(size(own), size(other)), 20) and gap(-own, other) < apart / 10


def _upside_down(footprint: Footprint, reference: Footprint) -> str:
    own, other = footprint.heights, reference.heights
    return (
        f"{footprint.label} gives elevations from {own.min():.0f} to {own.max():.0f}, and {reference.label} from "
        f"{other.min():.0f} to {other.max():.0f}: one seems to hold depths and the other elevations. "
        'State z = "depth" or z = "elevation" beside the name of the file that differs from the project.'
    )
