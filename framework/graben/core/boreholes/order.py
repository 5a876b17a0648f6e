"""The order of units from top to bottom, as the logs show it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

import networkx
import numpy as np

from graben.core.boreholes.holes import listed
from graben.core.boreholes.intercepts import Intercept
from graben_interfaces import Monitor


def infer_order(logs: Sequence[Sequence[Intercept]]) -> list[str]:
    """The order that most holes agree with. Units that no hole relates go by their mean elevation."""
    votes = _votes(logs)
    elevations = defaultdict(list)
    for log in logs:
        for intercept in log:
            elevations[intercept.unit].append(intercept.ends[:, 2].mean())
    graph = networkx.DiGraph()
    graph.add_nodes_from(elevations)
    height = {unit: float(np.mean(values)) for unit, values in elevations.items()}
    margins = {
        (upper, lower): len(holes) - len(votes.get((lower, upper), ())) for (upper, lower), holes in votes.items()
    }
    for upper, lower in sorted(margins, key=lambda pair: (-margins[pair], height[pair[1]] - height[pair[0]])):
        if not networkx.has_path(graph, lower, upper):
            graph.add_edge(upper, lower)
    return list(networkx.lexicographical_topological_sort(graph, key=lambda unit: -height[unit]))


def keep_ordered(logs: Sequence[Sequence[Intercept]], order: Sequence[str], monitor: Monitor) -> list[list[Intercept]]:
    """The logs without the units that stand out of order in them, which are reported."""
    rank = {unit: index for index, unit in enumerate(order)}
    votes = _votes(logs)
    for (upper, lower), holes in votes.items():
        if rank[upper] > rank[lower]:
            monitor.warn(
                f"{upper} lies above {lower} in {listed(holes)}, against the order of the stack, which "
                f"{len(votes.get((lower, upper), ()))} holes show. Both are left out there. Correct the names in "
                "the log, or set order in [stack]."
            )
    kept = []
    for log in logs:
        doubtful = {unit for pair in _pairs(log) if rank[pair[0]] > rank[pair[1]] for unit in pair}
        kept.append([intercept for intercept in log if intercept.unit not in doubtful])
    return kept


def _pairs(log: Sequence[Intercept]) -> list[tuple[str, str]]:
    """Each two units of a log, upper first. Repeated units say nothing, since a thrust puts old rocks on young."""
    passes: defaultdict[str, list[int]] = defaultdict(list)
    for index, intercept in enumerate(log[::-1] if log and log[0].upward else log):
        passes[intercept.unit].append(index)
    repeats = [(indices[0], indices[-1]) for indices in passes.values() if len(indices) > 1]
    return [
        (upper, lower)
        for upper, lower in combinations(passes, 2)
        if not any(first <= passes[upper][0] and passes[lower][0] <= last for first, last in repeats)
    ]


def _votes(logs: Sequence[Sequence[Intercept]]) -> Mapping[tuple[str, str], list[str]]:
    votes = defaultdict(list)
    for log in logs:
        for pair in _pairs(log):
            votes[pair].append(log[0].hole.name)
    return dict(votes)
