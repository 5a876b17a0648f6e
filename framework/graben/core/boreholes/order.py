"""The order of units from top to bottom, as the logs show it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

import networkx
import numpy as np

from graben.core.boreholes.intercepts import Intercept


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


def out_of_order(
    log: Sequence[Intercept], rank: Mapping[str, int], excused: Callable[[str, str], bool] | None = None
) -> set[Intercept]:
    """The fewest passes without which a log is in order; of two that contradict only each other, both.

    Parameters
    ----------
    excused
        Whether something, such as a thrust, explains that the first unit lies above the second.
    """
    conflicts = [pair for pair in _pairs(log) if rank[pair[0]] > rank[pair[1]] and not (excused and excused(*pair))]
    misplaced: set[str] = set()
    while conflicts:
        counts = Counter(unit for pair in conflicts for unit in pair)
        misplaced |= {unit for unit, count in counts.items() if count == max(counts.values())}
        conflicts = [pair for pair in conflicts if misplaced.isdisjoint(pair)]
    return {intercept for intercept in log if intercept.unit in misplaced}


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
