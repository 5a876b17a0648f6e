"""The faults that are given as lines: one fault of the model for all the horizons that it is drawn on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from graben.core.geometry import polylines
from graben.modelling.horizons.fitting import HorizonData, gather_samples
from graben.modelling.horizons.screening import LeftOut
from graben.modelling.horizons.throws import wall_elevations
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import PICKED, Contacts, as_picks
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.walls import with_hosts
from graben.structure.fault_surfaces.from_lines import has_elevations
from graben.structure.fault_surfaces.matching import same_faults
from graben.structure.faults import build_network
from graben.structure.faults.sense import flipped
from graben_interfaces import Fault, FaultNetwork, Floats, Monitor


@dataclass(eq=False)
class DrawnFaults:
    """The faults that are given as lines. Their hosts are indices among the model's faults.

    Attributes
    ----------
    given
        Per fault, by surface, its lines as the user gave them.
    filled
        The same, with an elevation at every vertex.
    left_out
        By surface, the picks of a horizon that contradict its lines.
    """

    given: list[dict[int, Fault]] = field(default_factory=list)
    filled: list[dict[int, Fault]] = field(default_factory=list)
    left_out: dict[int, tuple[LeftOut, ...]] = field(default_factory=dict)

    def on(self, surface: int) -> dict[int, Fault]:
        return {index: lines[surface] for index, lines in enumerate(self.given) if surface in lines}


def draw_faults(column: Column, logs: Logs | None, contacts: Contacts, fitter: Fitter, monitor: Monitor) -> DrawnFaults:
    """The faults from the lines of all surfaces, each matched with itself on the others."""
    drawn = DrawnFaults()
    for surface, boundary in enumerate(column.boundaries):
        if boundary.fitted:
            data = boundary.fitted.data
        elif boundary.lines or boundary.is_horizon:
            data = _network(column, logs, contacts[contacts.surface == surface], surface, fitter, monitor)
        else:
            continue
        drawn.left_out[surface] = data.left_out if boundary.is_horizon else ()
        if len(data.network):
            _add(drawn, surface, data.network, _with_elevations(data, fitter, column, surface))
    return drawn


def _network(
    column: Column, logs: Logs | None, contacts: Contacts, surface: int, fitter: Fitter, monitor: Monitor
) -> HorizonData:
    """One surface's fault network, with its contacts as samples on the walls."""
    boundary, area = column.boundaries[surface], fitter.area
    monitor, method = monitor.about(boundary.title), boundary.method or fitter.method
    picks = boundary.picks if boundary.picks and (contacts.origin == PICKED).all() else as_picks(contacts, column, logs)
    network = build_network(boundary.lines, fitter.fault_settings, area.polygon, area.spacing, picks, monitor)
    model_has_faults = any(one.lines or one.fault_points for one in column.boundaries)
    lines_tell_all = not boundary.fault_points and (len(network) or not model_has_faults)
    if boundary.is_horizon and lines_tell_all:
        return gather_samples(picks, network, method, monitor, area.cell / 20, boundary.screen)
    # Contacts that the lines alone cannot place are kept: their position in space will tell their walls.
    heard = Monitor()
    data = gather_samples(picks, network, method, heard, screen=False)
    for warning in (warning for warning in heard.warnings if not warning.startswith(picks.source)):
        monitor.warn(warning)
    return replace(data, left_out=())


def _with_elevations(data: HorizonData, fitter: Fitter, column: Column, surface: int) -> list[Fault]:
    """The faults with every elevation: bridged along each line or, if a line has none, from a first fit."""
    network = data.network
    if all(has_elevations(fault) for fault in network):
        return [with_elevations(fault, _bridged(fault.hanging), _bridged(fault.foot)) for fault in network]
    fit = fitter.fit(column.boundaries[surface].method or fitter.method, data.samples, network, Monitor())
    return [with_elevations(fault, *walls) for fault, walls in zip(network, wall_elevations(fit, network), strict=True)]


def with_elevations(fault: Fault, hanging: Floats, foot: Floats) -> Fault:
    """The fault with these elevations wherever it has none."""
    lines = [
        np.c_[line[:, :2], np.where(np.isnan(line[:, 2]), z, line[:, 2])]
        for line, z in ((fault.hanging, hanging), (fault.foot, foot))
    ]
    return replace(fault, hanging=lines[0], foot=lines[1])


def _bridged(line: Floats) -> Floats:
    """A line's elevations, with the gaps interpolated along it."""
    along, known = polylines.stations(line), np.isfinite(line[:, 2])
    return np.interp(along, along[known], line[known, 2])


def _add(drawn: DrawnFaults, surface: int, network: FaultNetwork, filled: list[Fault]) -> None:
    """Add one surface's faults, each to the fault that it continues or else as a new one."""
    earlier = [list(lines.values())[-1] for lines in drawn.given]
    same = same_faults(network.faults, earlier)
    against = [own for own, index in same.items() if _heading(network[own], earlier[index]) < 0]
    # A vertical fault's hanging wall is only a name. Dipping faults that face opposite ways are two faults.
    turned = [own for own in against if network[own].kind == "vertical"]
    same = {own: index for own, index in same.items() if own in turned or own not in against}
    indices = _numbered(same, len(network), len(earlier))
    for table, faults in ((drawn.given, network), (drawn.filled, FaultNetwork(tuple(filled)))):
        table += [{} for _ in range(len(network) - len(same))]
        for own, fault in enumerate(flipped(faults, turned) if turned else faults):
            if own in turned:
                fault = replace(fault, sense_known=False)
            table[indices[own]][surface] = with_hosts(fault, indices)


def _numbered(same: Mapping[int, int], count: int, known: int) -> list[int]:
    """The model's index for each of `count` faults: that of the same fault, or the next after the `known` ones."""
    new = iter(range(known, known + count))
    return [same[own] if own in same else next(new) for own in range(count)]


def _heading(fault: Fault, other: Fault) -> float:
    """Positive if two traces run the same way."""
    return float(np.median(np.diff(polylines.project(other.trace, fault.trace))) or _chord(fault) @ _chord(other))


def _chord(fault: Fault) -> Floats:
    return fault.trace[-1] - fault.trace[0]
