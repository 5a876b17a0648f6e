"""Which of the logs' names to model as solids: the seams, or the beds that follow one another in every hole."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, groupby

from graben.cli.drafting.splits import descendants, find_splits
from graben.core.boreholes.holes import Boreholes, plain_name
from graben.io.boreholes.labels import OTHER_ROCK, spelling_key
from graben.io.inputs.fields import plain

_NAMED_SEAM = re.compile(r"^(?=.*[\d一二三四五六七八九上下]).*(煤|coal)|seam|^m\d")
_COAL = re.compile(r"(coal|lignite|煤|煤层|carvão)$")
_FEWEST_HOLES = 3
_EXCEPTIONS = 0.2  # the share of its holes in which a unit may be repeated or out of order, as faults and slips cause
_LAYERED = 0.6  # the share of the logged length that such units must fill, for the ground to be a stack of them


@dataclass(frozen=True)
class UnitChoice:
    """The units to draft, from the top down, and what the logs say of every name."""

    units: list[str]
    splits: Mapping[str, list[str]]
    aliases: Mapping[str, list[str]]
    holes: Counter[str]
    """In how many holes each name is logged, in any spelling."""
    are_seams: bool


def choose_units(boreholes: Boreholes, seam_names: Collection[str], ignored: Collection[str]) -> UnitChoice:
    """Return the units to draft; none if the names repeat down the holes, as kinds of rock do.

    Parameters
    ----------
    seam_names
        The names in a column of seams, if the logs have one.
    ignored
        Labels that are no unit, such as those of faults.
    """
    skipped = {"", *map(plain_name, (OTHER_ROCK, *ignored))}
    name_of, aliases = _spellings(
        [label for hole in boreholes for label in hole.labels if plain_name(label) not in skipped]
    )
    logs, lengths = [], Counter[str]()
    for hole in boreholes:
        rows = [
            (name_of[label], length)
            for label, length in zip(hole.labels, hole.bases - hole.tops, strict=True)
            if label in name_of
        ]
        rises = hole.path.at(hole.depth)[0, 2] > hole.collar[2]
        logs.append([name for name, _ in (rows[::-1] if rises else rows)])
        for name, length in rows:
            lengths[name] += length
    holes = Counter(name for log in logs for name in dict.fromkeys(log))

    listed_as_seams = {name_of[name] for name in seam_names if name in name_of}
    seams = listed_as_seams or {name for name in holes if _NAMED_SEAM.search(plain(name))}
    splits = find_splits(_only(seams, logs)) if seams else _splits_among_rocks(logs)
    parent = {name: seam for seam in splits for name in descendants(seam, splits)}
    whole = [[_root(name, parent) for name in log] for log in logs]
    if seams:
        chosen = _in_order(_only(seams, whole), least_share=0.3 if listed_as_seams else 0.5)
        if chosen:
            return UnitChoice(chosen, splits, aliases, holes, are_seams=True)

    beds = _in_order(_only(set(holes), whole), least_share=0.2)
    filled = sum(length for name, length in lengths.items() if _root(name, parent) in beds)
    if filled >= _LAYERED * lengths.total():
        if _repeating(_only(set(holes), whole)):  # among kinds of rock, a name in few holes is a lens and no layer
            beds = [name for name in beds if 2 * holes[name] >= max(holes.values()) or name in splits]
        return UnitChoice(beds, splits, aliases, holes, are_seams=boreholes.selective)
    # Among rocks that repeat, a seam stands out by its name, or by occurring once inside most holes.
    inside = Counter(name for log in _only(set(holes), whole) for name in log[1:-1])
    coded = {name for name in holes if name in splits or (any(map(str.isdigit, name)) and not name.isdigit())}
    single = {name for name in beds if 2 * inside[name] > len(logs) or _COAL.match(plain(name))}
    return UnitChoice(_in_order(_only(coded | single, whole), least_share=0.5), splits, aliases, holes, are_seams=True)


def _spellings(labels: Sequence[str]) -> tuple[dict[str, str], dict[str, list[str]]]:
    """The commonest spelling of each label, and the others that a project must list for it."""
    variants: defaultdict[object, list[str]] = defaultdict(list)
    plain_first: dict[str, str] = {}
    for label, _ in Counter(labels).most_common():
        variants[spelling_key(plain_first.setdefault(plain_name(label), label))].append(label)
    name_of = {label: group[0] for group in variants.values() for label in group}
    aliases = {
        group[0]: [one for one in group[1:] if plain_first[plain_name(one)] == one] for group in variants.values()
    }
    return name_of, aliases


def _splits_among_rocks(logs: Sequence[Sequence[str]]) -> dict[str, list[str]]:
    """Without a column of seams, the rock between two splits is known by its repeating."""
    runs = _only(set(chain(*logs)), logs)
    return find_splits(_only(set(chain(*logs)) - _repeating(runs), logs))


def _root(name: str, parent: Mapping[str, str]) -> str:
    return _root(parent[name], parent) if name in parent else name


def _only(names: Collection[str], logs: Sequence[Sequence[str]]) -> list[list[str]]:
    """The logs with only some names, and each run of one name once."""
    return [[name for name, _ in groupby(name for name in log if name in names)] for log in logs]


def _repeating(logs: Sequence[Sequence[str]]) -> set[str]:
    holes = Counter(name for log in logs for name in set(log))
    repeats = Counter(name for log in logs for name, count in Counter(log).items() if count > 1)
    return {name for name in repeats if repeats[name] > _EXCEPTIONS * holes[name]}


def _in_order(logs: Sequence[Sequence[str]], least_share: float) -> list[str]:
    """The common names that occur once in a hole and in one order, from the top down."""
    holes = Counter(name for log in logs for name in dict.fromkeys(log))
    most = max(holes.values(), default=0)
    names = [name for name in holes if holes[name] >= max(min(_FEWEST_HOLES, most), least_share * most)]
    repeating = _repeating(_only(names, logs))
    names = [name for name in names if name not in repeating]
    above = Counter(pair for log in _only(names, logs) for pair in combinations(dict.fromkeys(log), 2))

    def disorder(name: str) -> float:
        return max(min(above[name, other], above[other, name]) for other in names) / holes[name]

    def tolerated(name: str) -> bool:
        """In a common unit, disorder is a slip for the build to report. A rare name is just a kind of rock."""
        return disorder(name) <= (_EXCEPTIONS if 2 * holes[name] >= most else 0)

    while doubtful := [name for name in names if not tolerated(name)]:
        names.remove(max(doubtful, key=disorder))
    return sorted(names, key=lambda name: sum(above[other, name] > above[name, other] for other in names))
