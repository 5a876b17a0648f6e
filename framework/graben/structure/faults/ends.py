"""Deciding how each fault ends: in a tip, beyond the area, or on another fault."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import networkx
import numpy as np
import shapely

from graben.core.geometry import polylines
from graben.structure.faults import caps
from graben.structure.faults.drafts import Draft
from graben_interfaces import FOOT, HANGING, FaultEnd, InputError, Monitor

_COMPASS = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}


@dataclass(frozen=True)
class _Contact:
    fault: int
    end: int
    host: int
    distance: float


def decide_ends(drafts: Sequence[Draft], area: shapely.Geometry, monitor: Monitor) -> list[tuple[FaultEnd, FaultEnd]]:
    """What the project states comes first. The truncations that result never form a cycle."""
    views = [(caps.without_cap(draft.reversed()), caps.without_cap(draft)) for draft in drafts]
    bodies = [_body(draft) for draft in drafts]
    ends = {
        (index, end): FaultEnd("infinite")
        for index, draft in enumerate(drafts)
        for end in (0, 1)
        if _stated_infinite(draft, end)
    }
    graph = networkx.DiGraph()
    graph.add_nodes_from(range(len(drafts)))
    stated = _stated_contacts(drafts, views, bodies, set(ends))
    graph.add_edges_from((contact.fault, contact.host) for contact in stated)
    _refuse_cycle(graph, drafts)
    for contact in [*stated, *_detected_contacts(drafts, views, bodies, area)]:
        if (contact.fault, contact.end) in ends:
            continue
        if networkx.has_path(graph, contact.host, contact.fault):
            cycle = [contact.fault, *networkx.shortest_path(graph, contact.host, contact.fault)]
            name, host = drafts[contact.fault].name, drafts[contact.host].name
            monitor.warn(
                f"{drafts[contact.fault].place}: it seems to {_chain(cycle, drafts, 'end')}. To break "
                f'this cycle, {name} does not stop on {host}. State "stops_on" to choose otherwise.'
            )
            continue
        graph.add_edge(contact.fault, contact.host)
        wall = _wall_met(views[contact.fault][contact.end], drafts[contact.host], bodies[contact.host])
        ends[contact.fault, contact.end] = FaultEnd("truncated", contact.host, wall)
    return [
        (ends.get((index, 0)) or _free_end(start, area), ends.get((index, 1)) or _free_end(end, area))
        for index, (start, end) in enumerate(views)
    ]


def _body(draft: Draft) -> shapely.Geometry:
    """The polygon with its outline, which is all there is of a vertical fault."""
    if draft.closed:
        one, other = (shapely.make_valid(shapely.Polygon(wall[:, :2])) for wall in (draft.hanging, draft.foot))
        return shapely.GeometryCollection([one.symmetric_difference(other), one.boundary, other.boundary])
    outline = shapely.LineString(draft.ring[:, :2])
    return shapely.GeometryCollection([shapely.build_area(shapely.node(outline)), outline])


def _stated_infinite(draft: Draft, end: int) -> bool:
    """A ring fault's ends count as infinite, since they keep their throw."""
    choice = draft.closed or draft.settings.infinite
    if not isinstance(choice, str):
        return bool(choice)
    return bool(((draft.foot[-1, :2] - draft.foot[0, :2]) @ _COMPASS[choice] > 0) == end)


def _free_end(view: Draft, area: shapely.Geometry) -> FaultEnd:
    if view.settings.infinite is not None or caps.dies_out(view) or (view.style == "ring" and caps.is_pointed(view)):
        return FaultEnd()
    tapers = view.width > 0.01 and caps.is_pointed(view)
    return FaultEnd("infinite" if _leaves(view, area) and not tapers else "tip")


def _leaves(view: Draft, area: shapely.Geometry) -> bool:
    point = shapely.Point(caps.end_point(view))
    return not area.contains(point) or area.boundary.distance(point) <= view.tolerance


def _stated_contacts(
    drafts: Sequence[Draft],
    views: Sequence[tuple[Draft, Draft]],
    bodies: Sequence[shapely.Geometry],
    taken: set[tuple[int, int]],
) -> list[_Contact]:
    contacts = []
    for name, first in {draft.name: draft for draft in drafts}.items():
        for host_name in first.settings.stops_on or ():
            hosts = [index for index, draft in enumerate(drafts) if draft.name == host_name]
            if not hosts:  # it may cut other horizons only
                continue
            options = [
                _Contact(index, end, host, bodies[host].distance(shapely.Point(caps.end_point(views[index][end]))))
                for index, draft in enumerate(drafts)
                for end in (0, 1)
                for host in hosts
                if draft.name == name and (index, end) not in taken
            ]
            if not options:
                raise InputError(
                    f'{first.place}: no end is left to stop on {host_name}. Change "infinite" '
                    'to name one end, or shorten "stops_on".'
                )
            contacts.append(min(options, key=lambda contact: (contact.fault == contact.host, contact.distance)))
            taken.add((contacts[-1].fault, contacts[-1].end))
    return contacts


def _refuse_cycle(graph: networkx.DiGraph, drafts: Sequence[Draft]) -> None:
    if not networkx.is_directed_acyclic_graph(graph):
        cycle = [fault for fault, _ in networkx.find_cycle(graph)]
        first = drafts[cycle[0]]
        raise InputError(
            f'{first.place}: {_chain([*cycle, cycle[0]], drafts, "ends")}. Remove one of these "stops_on" entries.'
        )


def _chain(cycle: list[int], drafts: Sequence[Draft], verb: str) -> str:
    return f"{verb} on " + ", which ends on ".join(drafts[index].name for index in cycle[1:])


def _detected_contacts(
    drafts: Sequence[Draft],
    views: Sequence[tuple[Draft, Draft]],
    bodies: Sequence[shapely.Geometry],
    area: shapely.Geometry,
) -> list[_Contact]:
    """Ends near another fault, the likeliest first: a short fault stops on a long one, and on its flank."""
    tree = shapely.STRtree(bodies)
    ranked = []
    for index, draft in enumerate(drafts):
        for end, view in enumerate(views[index] if draft.settings.stops_on is None else ()):
            point = shapely.Point(caps.end_point(view))
            corners = shapely.MultiPoint([view.hanging[-1, :2], view.foot[-1, :2], caps.end_point(view)])
            for host in set(tree.query(corners, "dwithin", draft.tolerance).tolist()) - {index}:
                # Stacked thrusts leave the area over one another, without meeting.
                passes_over = drafts[host].kind == "reverse" and _leaves(view, area)
                if passes_over or _keeps_its_tip(view, drafts[host], bodies[host]):
                    continue
                at_hosts_end = any(
                    polylines.norm(caps.end_point(other) - caps.end_point(view)) <= draft.tolerance
                    for other in views[host]
                )
                distance = bodies[host].distance(point)
                rank = (at_hosts_end, round(distance / draft.tolerance, 1), draft.length / drafts[host].length)
                ranked.append((rank, _Contact(index, end, host, distance)))
    return [contact for _, contact in sorted(ranked, key=lambda entry: entry[0])]


def _keeps_its_tip(view: Draft, host: Draft, body: shapely.Geometry) -> bool:
    """Whether an end lies near a fault by chance."""
    if caps.dies_out(view):
        # A ring has one elevation at its sharpest corner even where one side of it runs along the host.
        before = shapely.points([view.hanging[-2, :2], view.foot[-2, :2]])
        along_host = shapely.dwithin(shapely.LineString(host.ring[:, :2]), before, view.tolerance / 20).any()
        return not (view.style == "ring" and along_host)
    if host.kind == "reverse" and caps.is_pointed(view):
        wall = host.hanging if _wall_met(view, host, body) == HANGING else host.foot
        return shapely.LineString(wall[:, :2]).distance(shapely.Point(caps.end_point(view))) > view.tolerance
    return False


def _wall_met(view: Draft, host: Draft, body: shapely.Geometry) -> int:
    """The wall of the host in which the fault lies, judged where it is last clear of the host."""
    points = polylines.at_distance(view.foot[::-1], np.linspace(0, polylines.length(view.foot), 200))
    clearance = shapely.distance(body, shapely.points(points[:, :2]))
    if view.settings.stops_on and len(met := np.flatnonzero(clearance <= view.length / 200)):
        clearance[: met[0]] = 0  # a stated stop may overshoot by any length
    clear = clearance > 2 * view.tolerance + view.width
    point = points[[np.argmax(clear) if clear.any() else np.argmax(clearance)]]
    leftward = sum(polylines.signed_distance(wall, point)[0] for wall in (host.hanging, host.foot))
    return HANGING if leftward > 0 else FOOT
