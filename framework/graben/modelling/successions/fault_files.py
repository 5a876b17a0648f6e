"""Which faults cut which unit, and from which file each unit gets them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from graben.core.observations import FaultLine, Picks
from graben.io.project.schema import Project
from graben.modelling.successions.bringing import bring_faults
from graben.modelling.successions.carrying import Anchor
from graben.modelling.successions.logs import Succession
from graben.modelling.successions.tools import Tools
from graben.structure.faults import build_network, given_name
from graben_interfaces import Fault, FaultNetwork


@dataclass(eq=False)
class FaultFiles:
    """lines: by the unit on whose floor they are given."""

    tools: Tools
    successions: Sequence[Succession]
    lines: Mapping[str, Sequence[FaultLine]]
    _anchors: dict[str, Anchor] = field(default_factory=dict)

    def givers(self, unit: str) -> dict[str, str]:
        """The faults that cut a unit, each with the unit whose file has it.

        They are those of its own file, else of the nearest file in its succession, and any that name it in `units`.
        """
        names = [[member.name for member in succession.units] for succession in self.successions]
        kin, order = next(members for members in names if unit in members), [name for part in names for name in part]
        owners = sorted(self.lines, key=lambda name: (name not in kin, abs(order.index(name) - order.index(unit))))
        givers: dict[str, str] = {}
        for owner in owners:
            for line in self.lines[owner]:
                units = units_cut_by(self.tools.project, line.name)
                if (owner == owners[0] and owner in kin) if units is None else unit in units:
                    givers.setdefault(line.name, owner)
        return givers

    def own_network(self, unit: str, picks: Picks) -> FaultNetwork:
        """The faults of a unit's own file that cut it."""
        givers, tools = self.givers(unit), self.tools
        lines = [line for line in self.lines.get(unit, ()) if line.name in givers]
        monitor = tools.monitor.about(f"{unit} floor")
        return build_network(lines, tools.project.faults, tools.area.polygon, tools.area.spacing, picks, monitor)

    def network(self, unit: str, picks: Picks, carried: Sequence[tuple[Fault, FaultNetwork]] = ()) -> FaultNetwork:
        """The faults on a unit's floor: its own, else as `carried` from a neighbour, else brought from their file."""
        own = self.own_network(unit, picks)
        wanted = {name: giver for name, giver in self.givers(unit).items() if giver != unit}
        if not wanted:
            return own
        faults = [*((fault, own) for fault in own), *(entry for entry in carried if given_name(entry[0]) in wanted)]
        afar = wanted.keys() - {given_name(fault) for fault, _ in faults}
        sources = [
            (anchor, index)
            for giver in sorted({wanted[name] for name in afar})
            for anchor in [self._anchor(giver)]
            for index, fault in enumerate(anchor.network)
            if given_name(fault) in afar and wanted[given_name(fault)] == giver
        ]
        fit = partial(self.tools.fit_level, unit, picks, quiet=True)
        return bring_faults(faults, sources, lambda network: fit(network).anchor.fitted, self.tools.area)

    def same_as(self, unit: str, of_unit: str) -> bool:
        """Whether a unit has just the faults of another unit, from the same files."""
        return self.givers(unit) == self.givers(of_unit) and unit not in self.lines

    def warn_of_idle_faults(self) -> None:
        used = {name for succession in self.successions for unit in succession.units for name in self.givers(unit.name)}
        for line in (line for lines in self.lines.values() for line in lines if line.name not in used):
            self.tools.monitor.warn(
                f'{line.source}, fault {line.name}: it cuts no unit. Name some in its "units", or remove it.'
            )

    def _anchor(self, giver: str) -> Anchor:
        """A whole file's faults with elevations, before or without the model of the unit that gives them."""
        if giver not in self._anchors:
            tools = self.tools
            picks = next(
                s.contacts(i, False) for s in self.successions for i, u in enumerate(s.units) if u.name == giver
            )
            network = build_network(
                self.lines[giver],
                tools.project.faults,
                tools.area.polygon,
                tools.area.spacing,
                picks,
                tools.monitor.about(f"{giver} floor"),
            )
            self._anchors[giver] = tools.fit_level(giver, picks, network, quiet=True).anchor
        return self._anchors[giver]


def units_cut_by(project: Project, fault: str) -> tuple[str, ...] | None:
    """None if the project does not say."""
    entries = (project.faults.get(key) for key in (fault, "*"))
    return next((entry.units for entry in entries if entry and entry.units is not None), None)
