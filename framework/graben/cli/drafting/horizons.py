"""The `[[horizons]]` of a drafted project, and the zones between them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, cmp_to_key
from itertools import pairwise
from pathlib import PurePosixPath

import numpy as np
from scipy.spatial import KDTree

from graben.cli.drafting.entries import Entries, toml
from graben.cli.drafting.findings import Finding
from graben.cli.drafting.headings import spare_numbers
from graben.core.boreholes.holes import listed
from graben.core.observations import Picks
from graben.io.inputs import read_picks
from graben.io.inputs.fields import FAULT, HOLE, Z, plain
from graben.io.project.sources import Source
from graben_interfaces import Floats, GrabenError

_FEWEST_POINTS = 3
_MOST_HORIZONS = 40
_COMPARED_POINTS = 2000
_SAME_HEIGHT = 0.2  # metres; less than the thinnest seam that anyone maps
_FILLER = re.compile(r"faults?|poly(gons?)?|points?|picks?|cut_?offs?|lines?|depth|orientations?|dips?|断层|^\d+_")
_GROUND = re.compile(r"(?<![a-z])(d[est]m|topo(graphy)?|terrain|ground|srtm|lidar)(?![a-z])|地形|地表|地面")


@dataclass(frozen=True, eq=False)
class DraftHorizon:
    """A horizon's name and its points, with the findings that give them."""

    name: str
    findings: list[Finding]
    picks: Picks

    @property
    def is_ground(self) -> bool:
        return bool(_GROUND.search(plain(self.name)))

    @property
    def is_mapped(self) -> bool:
        """Whether it comes from a grid or a mesh, and so is known between the holes."""
        return self.findings[0].table.origins[0].surface

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.picks.xyz[:, :2], balanced_tree=False)

    @cached_property
    def heights_and_rows(self) -> Floats:
        rows = np.arange(len(self.picks)) if self.picks.rows is None else self.picks.rows
        return np.column_stack([self.picks.xyz[:, 2], rows])

    def heights_at(self, xy: Floats) -> Floats:
        """Return the elevation of the point that is nearest to each place."""
        return self.picks.xyz[self.tree.query(xy)[1], 2]


def find_horizons(points: Sequence[Finding], entries: Entries, unused: dict[str, str]) -> list[DraftHorizon]:
    """Return the horizons from the top down. Each file is one, unless it names its horizons, as wells do."""
    groups: dict[object, list[Finding]] = {}
    for finding in points:
        path = PurePosixPath(finding.file)
        of_wells = finding.name and finding.sheet and finding.table.has(HOLE)
        groups.setdefault((path.parent, path.suffix, finding.name) if of_wells else finding, []).append(finding)

    horizons: list[DraftHorizon] = []
    grids_first = sorted(groups.values(), key=lambda group: not group[0].table.origins[0].surface)
    for group in grids_first[:_MOST_HORIZONS]:
        file, title = group[0].file, group[0].title
        try:
            picks = read_picks(entries.job, Source.model_validate(entries.source(group)))
        except GrabenError as error:
            unused[f"{file} {title}" if group[0].name else file] = str(error)
            continue
        horizon = DraftHorizon(_unique(title, [one.name for one in horizons]), group, picks)
        if twin := next((one for one in horizons if _repeats(horizon, one)), None):
            unused[file] = f"{file} seems to give the same horizon as {twin.findings[0].file}."
        elif group[0].name and len(picks) < _FEWEST_POINTS:
            unused[f"{file} {title}"] = f'{file} has too few points of "{title}".'
        else:
            horizons.append(horizon)
    for left in (group[0] for group in grids_first[_MOST_HORIZONS:]):
        unused[f"{left.file} {left.title}"] = (
            f'{left.file} has "{left.title}", but {_MOST_HORIZONS} horizons are enough.'
        )
    return sorted(horizons, key=cmp_to_key(_top_down))


def _repeats(horizon: DraftHorizon, earlier: DraftHorizon) -> bool:
    """Whether another file gives a grid's horizon again: under its name, or as often above it as below."""
    if not earlier.is_mapped or horizon.findings[0].file == earlier.findings[0].file or horizon.is_ground:
        return False
    if not horizon.is_mapped and _words(horizon.name) == _words(earlier.name) != set():
        return True
    heights, _ = _compare(horizon, earlier)
    return bool(abs(np.median(heights)) < _SAME_HEIGHT and abs(np.sign(heights).mean()) < 0.5)


def _unique(name: str, taken: Sequence[str]) -> str:
    return next(free for free in (name, *(f"{name}-{n}" for n in range(2, len(taken) + 3))) if free not in taken)


def _top_down(first: DraftHorizon, second: DraftHorizon) -> int:
    if first.is_ground != second.is_ground:
        return -1 if first.is_ground else 1
    heights, rows = _compare(first, second)
    if abs(np.median(heights)) < _SAME_HEIGHT and first.findings[0].file == second.findings[0].file:
        return int(np.sign(np.median(rows)))  # the base of one unit and the top of the next are listed in this order
    return -int(np.sign(np.median(heights) or heights.mean()))


def _compare(first: DraftHorizon, second: DraftHorizon) -> tuple[Floats, Floats]:
    """The first horizon's heights and row numbers less the second's, where their points are nearest to each other."""
    if len(first.picks) > len(second.picks):
        heights, rows = _compare(second, first)
        return -heights, -rows
    sample = np.arange(0, len(first.picks), len(first.picks) // _COMPARED_POINTS + 1)
    distances, nearest = second.tree.query(first.picks.xyz[sample, :2])
    near = distances <= np.median(distances)
    differences = first.heights_and_rows[sample[near]] - second.heights_and_rows[nearest[near]]
    return differences[:, 0], differences[:, 1]


def horizon_lines(
    horizons: Sequence[DraftHorizon],
    faults: list[Finding],
    dips: list[Finding],
    surfaces: list[Finding],
    entries: Entries,
) -> list[str]:
    """Return the `[[horizons]]`. `surfaces` are the faults that cut them all, and that each must name."""
    beds = [horizon.name for horizon in horizons if not horizon.is_ground]
    lines = []
    for horizon in horizons:
        lines += ["", "[[horizons]]", f"name = {toml(horizon.name)}", *entries.line("points", horizon.findings)]
        lines += _doubt_of_height(horizon.findings[0])
        if horizon.is_ground:
            continue
        if own_dips := belonging_to(horizon.name, beds, dips):
            lines += entries.line("orientations", own_dips)
        if own_faults := belonging_to(horizon.name, beds, faults):
            lines += ["# CHECK: these lines must lie on this horizon. A ring without a kind is a normal fault."]
            lines += entries.line("faults", own_faults)
        if surfaces:
            # Lines and surfaces under different names would model each fault twice.
            lines += entries.line(surfaces[0].role, surfaces, active=not own_faults)
    return lines


def _doubt_of_height(finding: Finding) -> list[str]:
    """In a table with a row for each hole, z may be that of the collar, and the horizon in another column."""
    table = finding.table
    spare = spare_numbers(table, [Z]) if table.has(HOLE) and not finding.name else []
    if not spare:
        return []
    others = listed([toml(heading) for heading in spare], 5)
    return [f"# CHECK: if z is the collar's, choose among {others} with columns = {toml({'z': spare[0]})}."]


def zone_lines(horizons: Sequence[DraftHorizon], names: Sequence[str | None], obstacle: str | None = None) -> list[str]:
    """Return a zone between each two horizons.

    Parameters
    ----------
    names
        Those that logs give the zones, if any.
    obstacle
        Why the zones are only offered, as comments.
    """
    lines: list[str] = []
    taken: list[str] = []
    for (top, base), logged in zip(pairwise(horizons), names, strict=True):
        taken.append(_unique(logged or _zone_name(top.name, base.name), taken))
        lines += ["", "[[units]]", f"name = {toml(taken[-1])}", f"top = {toml(top.name)}", f"base = {toml(base.name)}"]
    if obstacle:
        offer = f"# CHECK: each horizon is fitted alone, since {obstacle}. Zones would join them, and give volumes:"
        return ["", offer, *(f"# {line}" if line else "" for line in lines[1:])]
    doubt = "# CHECK: the zones between the horizons, from the top down. They are fitted together, and cannot cross."
    return ["", doubt, *lines[1:]] if lines else []


def _zone_name(top: str, base: str) -> str:
    """What lies below "Hugin Top" or "top_hugin" is Hugin."""
    rest = re.sub(r"(?i)^top[\s_-]+|[\s_-]+top$|^Top(?=(?-i:[A-Z]))", "", top)
    return rest if rest not in ("", top) else f"{top} to {base}"


def belonging_to(
    name: str, names: Sequence[str], findings: Sequence[Finding], default: str | None = None
) -> list[Finding]:
    """Return the findings that are named after a horizon or unit. The rest go to `default`, or else to the first."""
    owners = [_owner(finding, names) for finding in findings]
    own = [finding for finding, owner in zip(findings, owners, strict=True) if owner == name]
    ownerless = [one for one, owner in zip(findings, owners, strict=True) if not (owner or one.name)]
    return own or (ownerless if name == (default or names[0]) else [])


def _owner(finding: Finding, names: Sequence[str]) -> str | None:
    """The horizon whose words are all in the name of the file or its first fault, or the other way round."""
    first_fault = finding.table.text(FAULT)[0].rpartition(":")[0] if finding.table.has(FAULT) else ""
    for words in filter(None, map(_words, (finding.title, first_fault))):
        fitting = [name for name in names if _words(name) and (words <= _words(name) or _words(name) <= words)]
        if fitting:
            return min(fitting, key=lambda name: len(words ^ _words(name)))
    return None


def _words(name: str) -> set[str]:
    return set(re.findall(r"top|base|[^\W\d_]+|\d+(?:-\d+)?", _FILLER.sub(" ", plain(name))))
