"""The user's classes, and their numbers as a simulator sees them."""

from __future__ import annotations

import colorsys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from graben.core.boreholes.holes import plain_name
from graben.modelling.voxels.design import MAX_CODE, ClassName, DeclaredClass, VoxelDesign
from graben_interfaces import NO_CLASS, ClassGroup, Codes, Floats, InputError, Ints, Monitor, suggest


@dataclass(frozen=True)
class VoxelClass:
    """colour: as "#rrggbb"."""

    code: int
    name: str
    colour: str


@dataclass(frozen=True)
class ClassTable:
    """Classes by rising code. A class's number is its place here."""

    classes: tuple[VoxelClass, ...]

    @classmethod
    def of(cls, declared: Sequence[DeclaredClass], images: Iterable[Ints], monitor: Monitor) -> ClassTable:
        """The declared classes and all others that the data hold."""
        by_code = {entry.code: entry for entry in declared}
        seen = {int(code) for image in images for code in np.unique(image) if code >= 0}
        codes = sorted(seen | by_code.keys())
        if len(codes) >= NO_CLASS:
            raise InputError(
                f"[voxels]: the data hold {len(codes):,} different codes, and the limit is {NO_CLASS - 1} classes. "
                "Check that the files hold classes, and not measurements or shades of grey."
            )
        if declared and (strays := sorted(seen - by_code.keys())):
            monitor.warn(
                f"[voxels]: the codes {strays[:20]} are not among the classes, and are modelled as classes of their "
                "own. Name them, or list them under nodata."
            )
        if unseen := [code for code, entry in by_code.items() if entry.proportion and code not in seen]:
            monitor.warn(f"[voxels]: the classes {unseen} have a proportion, but no data show them, so they get none.")
        entries = [by_code.get(code) or DeclaredClass(code=code) for code in codes]
        return cls(
            tuple(
                VoxelClass(e.code, e.name or f"class {e.code}", e.colour or _colour(n)) for n, e in enumerate(entries)
            )
        )

    def __len__(self) -> int:
        return len(self.classes)

    @property
    def no_class(self) -> int:
        """The code of a cell outside the model."""
        return NO_CLASS if self.classes[-1].code < NO_CLASS else MAX_CODE + 1

    def to_numbers(self, codes: Ints) -> Codes:
        numbers = np.full(MAX_CODE + 2, NO_CLASS, np.uint8)  # the last entry is read by NO_DATA
        numbers[[entry.code for entry in self.classes]] = np.arange(len(self))
        return numbers[codes]

    def to_codes(self, numbers: Codes) -> NDArray[np.unsignedinteger]:
        codes = np.full(256, self.no_class, np.min_scalar_type(self.no_class))
        codes[: len(self)] = [entry.code for entry in self.classes]
        return codes[numbers]

    def sequence(self, design: VoxelDesign, monitor: Monitor) -> tuple[int, ...]:
        if named := [name for name in design.sequence if name in design.groups]:
            raise InputError(f'voxels.sequence: "{named[0]}" is a group. List its classes, top to bottom.')
        numbers = self.numbers(design.sequence, design, "voxels.sequence", monitor)
        if len(set(numbers)) < len(numbers):
            raise InputError("voxels.sequence: a class is listed twice. Leave out a class that recurs.")
        return tuple(numbers)

    def groups(self, design: VoxelDesign, monitor: Monitor) -> tuple[ClassGroup, ...]:
        """The outermost groups, with the others inside them."""
        parent: dict[ClassName, str] = {}
        members: dict[str, list[ClassName]] = {}
        for name, listed in design.groups.items():
            inner = [member for member in listed if member in design.groups]
            classes = [member for member in listed if member not in inner]
            members[name] = [*self.numbers(classes, design, f"voxels.groups.{name}", monitor), *inner]
            for member in members[name]:
                if member in parent:
                    shown = member if isinstance(member, str) else self.classes[member].name
                    raise InputError(
                        f'voxels.groups: "{shown}" is in "{parent[member]}" and in "{name}". List it once; to nest '
                        "groups, list the name of the inner one in the outer one."
                    )
                parent[member] = name

        reached = set()

        def nested(name: str) -> ClassGroup:
            reached.add(name)
            return ClassGroup(name, tuple(nested(m) if isinstance(m, str) else m for m in members[name]))

        outermost = tuple(nested(name) for name in members if name not in parent)
        if ring := [name for name in members if name not in reached]:
            raise InputError(f"voxels.groups: {' and '.join(ring)} lie within each other. Remove one from the other.")
        return tuple(group for group in outermost if group.classes)

    def proportions(self, design: VoxelDesign) -> Floats | None:
        stated = {entry.code: entry.proportion for entry in design.classes if entry.proportion is not None}
        return np.array([stated.get(entry.code, np.nan) for entry in self.classes]) if stated else None

    def numbers(self, names: Sequence[ClassName], design: VoxelDesign, key: str, monitor: Monitor) -> list[int]:
        numbers = {entry.code: number for number, entry in enumerate(self.classes)}
        codes = [code_of(name, design.classes, key) for name in names]
        if absent := [code for code in codes if code not in numbers]:
            monitor.warn(f"{key}: no data have the codes {absent}. Check them.")
        return [numbers[code] for code in codes if code in numbers]


def codes_by_label(declared: Sequence[DeclaredClass]) -> Mapping[str, int]:
    """Keyed by `plain_name`."""
    return {plain_name(text): e.code for e in declared for text in (str(e.code), *e.labels, e.name) if text}


def code_of(name: ClassName, declared: Sequence[DeclaredClass], key: str) -> int:
    if isinstance(name, int):
        return name
    if (code := codes_by_label(declared).get(plain_name(name))) is not None:
        return code
    if name.strip().isdecimal():
        return int(name)
    raise InputError(f'{key}: no class is named "{name}". {suggest(name, [e.name for e in declared if e.name])}')


def _colour(number: int) -> str:
    """Hues a golden angle apart, at three depths, so that neighbours in the list differ."""
    shade = colorsys.hsv_to_rgb((0.11 + 0.382 * number) % 1, (0.5, 0.65, 0.4)[number % 3], (0.9, 0.7, 0.8)[number % 3])
    return "#" + "".join(f"{round(255 * part):02x}" for part in shade)
