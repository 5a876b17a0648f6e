"""Joining strokes that meet end to end, as the pieces of an exploded polyline do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple


class Step(NamedTuple):
    """One stroke of a chain, and whether the chain runs along it from its start to its end."""

    stroke: int
    forward: bool


def chains(ends: Sequence[tuple[Hashable, Hashable]]) -> list[list[Step]]:
    """The runs of strokes, given the nodes at which each starts and ends. A run stops where three strokes meet.

    >>> [[step.stroke for step in chain] for chain in chains(["bc", "xy", "ba"])]
    [[2, 0], [1]]
    """
    strokes_at: dict[Hashable, list[int]] = defaultdict(list)
    for stroke, nodes in enumerate(ends):
        for node in nodes:
            strokes_at[node].append(stroke)
    used: set[int] = set()

    def follow(node: Hashable) -> list[Step]:
        steps = []
        while len(strokes_at[node]) == 2 and (free := set(strokes_at[node]) - used):
            stroke = free.pop()
            used.add(stroke)
            start, end = ends[stroke]
            steps.append(Step(stroke, forward=start == node))
            node = end if start == node else start
        return steps

    found = []
    for stroke, (start, end) in enumerate(ends):
        if stroke in used:
            continue
        used.add(stroke)
        ahead = follow(end)
        behind = [Step(step.stroke, not step.forward) for step in reversed(follow(start))]
        found.append([*behind, Step(stroke, forward=True), *ahead])
    return found
