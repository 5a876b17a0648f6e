"""The classes of a task as nested groups, and the checks that any built-in simulator makes on them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben_builtins.voxels.cells import MAX_BODIES, count_values
from graben_interfaces import NO_CLASS, ClassGroup, Codes, FitError, Monitor, SimulationTask

PROPORTION_TOLERANCE = 0.02


def classes_of(member: int | ClassGroup) -> tuple[int, ...]:
    return member.classes if isinstance(member, ClassGroup) else (member,)


def hierarchy(task: SimulationTask) -> ClassGroup:
    """The whole model as a group, without the classes that no data show.

    Members are in the order in which the data first show them, so that renumbering the classes changes nothing.
    """
    seen: list[int] = []
    for codes in (task.hard, *(section.codes for section in task.sections), *task.training_images):
        new = [int(c) for c in np.flatnonzero(count_values(codes)) if c not in (*seen, NO_CLASS)]
        known = codes[codes != NO_CLASS] if new else codes
        seen += sorted(new, key=lambda c: int(np.argmax(known == c)))

    def tidy(group: ClassGroup) -> ClassGroup:
        present = [m for m in group.members if set(classes_of(m)) & set(seen)]
        members = [tidy(m) if isinstance(m, ClassGroup) else m for m in present]
        return replace(group, members=tuple(sorted(members, key=lambda m: seen.index(classes_of(m)[0]))))

    grouped = {c for group in task.groups for c in group.classes}
    return tidy(ClassGroup("", (*task.groups, *(c for c in seen if c not in grouped))))


def check_class_count(task: SimulationTask, simulator: str) -> None:
    if task.class_count > MAX_BODIES:
        raise FitError(
            f"{simulator} takes up to {MAX_BODIES} classes, and the data have {task.class_count}. Merge some."
        )


def warn_of_missed_proportions(codes: Codes, task: SimulationTask, simulator: str, monitor: Monitor) -> None:
    if task.proportions is None:
        return
    counts = count_values(codes)[: task.class_count]
    if (np.abs(counts / counts.sum() - task.proportions) > PROPORTION_TOLERANCE).any():
        monitor.warn(
            f"{simulator} missed a stated proportion by over {PROPORTION_TOLERANCE}, because the data or their "
            "patterns allow no more. See the table of shares."
        )
