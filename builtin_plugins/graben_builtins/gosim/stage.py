"""The hierarchy: a stage divides a region among a few bodies, and a body that is a group gets its own stage."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from graben_builtins.voxels.cells import BLANK, HARD
from graben_builtins.voxels.hierarchy import classes_of
from graben_interfaces import NO_CLASS, ClassGroup, Codes, Floats, GridSection, SimulationTask


@dataclass(frozen=True)
class Stage:
    """A task in terms of one group's members. Everything that is no member is void, numbered `bodies`.

    frame: hard cells, void, and `BLANK` for the cells to simulate.
    holes: the columns whose hard data are not on a section.
    shares: the stated share of the stage's region for each body, or NaN.
    aspect: a cell's sides in plan, over its side in x.
    """

    name: str
    bodies: int
    frame: Codes
    sections: tuple[GridSection, ...]
    holes: GridSection
    training_images: tuple[Codes, ...]
    sequence: tuple[int, ...]
    shares: Floats
    aspect: Floats


def make_stage(task: SimulationTask, group: ClassGroup, region: np.ndarray | None) -> Stage:
    """`region`: where the group lies; None for everywhere."""
    bodies = len(group.members)
    body_of = np.full(256, bodies, np.uint8)
    for body, member in enumerate(group.members):
        body_of[list(classes_of(member))] = body
    cell_of = np.where(body_of < bodies, body_of + HARD, BLANK).astype(np.uint8)
    frame = cell_of[task.hard]
    has_data = np.array([(slab > BLANK).any(axis=1) for slab in frame])
    if region is not None:
        np.putmask(frame, ~region, bodies)
    sections = []
    for section in task.sections:
        fixed = task.hard[tuple(section.columns.T)]  # boreholes and crossing sections may have overruled it
        codes = body_of[np.where(fixed == NO_CLASS, section.codes, fixed)]
        if (codes < bodies).any():
            sections.append(replace(section, codes=codes))
            has_data[tuple(section.columns.T)] = False
    return Stage(
        name=group.name,
        bodies=bodies,
        frame=frame,
        sections=tuple(sections),
        holes=GridSection("boreholes", np.argwhere(has_data), body_of[task.hard[has_data]]),
        training_images=tuple(image for image in (body_of[i] for i in task.training_images) if image.min() < bodies),
        sequence=_sequence(group, task.sequence),
        shares=_shares(task, group, region),
        aspect=np.array(task.grid.cell[:2], float) / task.grid.cell[0],
    )


def _sequence(group: ClassGroup, sequence: tuple[int, ...]) -> tuple[int, ...]:
    """The members that lie wholly in the sequence, in its order."""
    layered = [body for body, member in enumerate(group.members) if set(classes_of(member)) <= set(sequence)]
    return tuple(sorted(layered, key=lambda body: min(map(sequence.index, classes_of(group.members[body])))))


def _shares(task: SimulationTask, group: ClassGroup, region: np.ndarray | None) -> Floats:
    if task.proportions is None:
        return np.full(len(group.members), np.nan)
    whole, part = (task.grid.size if cells is None else np.count_nonzero(cells) for cells in (task.active, region))
    return np.array([task.proportions[list(classes_of(m))].sum() for m in group.members]) * whole / max(part, 1)
