"""The top of a drafted project: how its files give z, x and y, and their coordinate system."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graben.cli.drafting.findings import Finding
from graben.io.boreholes.collars import has_elevations
from graben.io.inputs.coordinates import in_degrees, north_first, says
from graben.io.inputs.crs import utm_zone
from graben.io.inputs.fields import DEPTHS, EASTINGS, ELEVATIONS, NORTHINGS, X, Y, Z
from graben.io.inputs.slips import northing_first
from graben_interfaces import Floats

# Reservoir programs count z downward.
_DEPTH_FORMATS = (".pol", ".poi", ".gri", ".fgr", ".irap", ".zmap", ".rmsattr")


@dataclass(frozen=True)
class Frame:
    """The project's `z`, `xy` and `crs`."""

    z: str
    xy: str
    crs: str | None

    @classmethod
    def of(cls, findings: Sequence[Finding]) -> Frame:
        placed = [finding for finding in findings if finding.raw is not None]
        signs = [sign for finding in placed if (sign := _z(finding))]
        orders = [order for finding in placed if (order := _order(finding))]
        geographic = [finding for finding in placed if in_degrees(finding.table, _plan(finding))]
        declared = any(finding.table.origins[0].crs for finding in placed if finding not in geographic)
        crs = utm_zone(_plan(geographic[0])) if geographic and not declared else None
        return cls(signs[0] if signs else "elevation", orders[0] if orders else "east-north", crs)

    def lines(self) -> list[str]:
        return [
            '# CHECK: how the files give z: "elevation" (positive up) or "depth" (positive down).',
            f'z = "{self.z}"',
            '# CHECK: "east-north", or "north-east" where x is the northing, as in Chinese surveys.',
            f'xy = "{self.xy}"',
            '# length_unit = "ft"   # for the lengths whose headings state no unit; by default metres',
            *(
                ["# CHECK: some files are in degrees, and are reprojected to this UTM zone.", f'crs = "{self.crs}"']
                if self.crs
                else ['# crs = "EPSG:32650"   # written into the outputs; files that declare another are reprojected']
            ),
        ]

    def exceptions(self, finding: Finding) -> dict[str, str]:
        """What one file's entry must state, because the file differs from the project."""
        if finding.raw is None or finding.role == "intervals":
            return {}
        stated = {
            key: own
            for key, own, usual in (("z", _z(finding), self.z), ("xy", _order(finding), self.xy))
            if own and own != usual
        }
        undeclared = not finding.table.origins[0].crs and in_degrees(finding.table, _plan(finding))
        return stated | ({"crs": "EPSG:4326"} if undeclared else {})


def _plan(finding: Finding) -> Floats:
    assert finding.raw is not None
    xy = finding.raw[np.isfinite(finding.raw[:, :2]).all(axis=1), :2]
    return xy[:, ::-1] if north_first(finding.table) else xy


def _order(finding: Finding) -> str | None:
    """None where the headings settle the order, or the numbers say nothing."""
    if any(says(finding.table.require(axis), EASTINGS, NORTHINGS) for axis in (X, Y)):
        return None
    xy = _plan(finding)
    return "north-east" if northing_first(xy) else "east-north" if northing_first(xy[:, ::-1]) else None


def _z(finding: Finding) -> str | None:
    """None where there is no z, or nothing speaks for either sign."""
    assert finding.raw is not None
    z = finding.raw[np.isfinite(finding.raw[:, 2]), 2]
    heading = finding.table.heading(Z)
    of_hole = finding.role in ("collars", "intervals") and not has_elevations(finding.table)
    if heading is None or not len(z) or "positive down" in heading or of_hole:
        return None
    if says(heading, ELEVATIONS) or np.median(z) < 0 or finding.role in ("collars", "intervals"):
        return "elevation"
    return "depth" if says(heading, DEPTHS) or finding.file.lower().endswith(_DEPTH_FORMATS) else None
