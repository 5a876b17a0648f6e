"""Which logged names are the splits of another: 3-1 and 3-2, 3上 and 3下, M3a and M3b, Upper Main and Lower Main."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain

from graben.io.inputs.fields import plain

_LEVELS = {
    "upper", "middle", "lower", "up", "mid", "low", "top", "bottom", "tops", "bottoms", "roof", "floor",
    "上", "中", "下", "甲", "乙", "丙", "superior", "inferior", "médio", "medio",
}  # fmt: skip
_IDLE = {"煤", "层", "号", "seam", "coal", "ply", "split", "leaf"}
_SELDOM = 0.2  # the share of a seam's holes in which a slip may log it beside one of its own splits


def find_splits(logs: Sequence[Sequence[str]]) -> dict[str, list[str]]:
    """Return each seam's splits from the top down, given the names in each hole from the top down.

    The names suggest a split. The logs must bear it out: a hole has the seam or its splits, with no other seam between.

    >>> find_splits([["M2", "M3"], ["M2", "M3b", "M3a"], ["M2", "M2a", "M2b"]])
    {'M3': ['M3b', 'M3a']}
    """
    names = list(dict.fromkeys(chain(*logs)))
    families: defaultdict[str, list[str]] = defaultdict(list)
    for name in names:
        if seams := [seam for seam in names if _is_part_of(name, seam)]:
            families[max(seams, key=lambda seam: len("".join(_tokens(seam))))].append(name)
    return {
        seam: sorted(splits, key=lambda split: _usual_place(split, splits, families, logs))
        for seam, splits in families.items()
        if len(splits) > 1 and _borne_out(seam, families, logs)
    }


def descendants(seam: str, splits: Mapping[str, Sequence[str]]) -> list[str]:
    """Return a seam's splits, and theirs."""
    return [name for split in splits.get(seam, ()) for name in (split, *descendants(split, splits))]


def _tokens(name: str) -> list[str]:
    return [
        token for token in re.findall(r"[\u4e00-\u9fff]|\d+|[^\W\d_\u4e00-\u9fff]+", plain(name)) if token not in _IDLE
    ]


def _is_part_of(name: str, seam: str) -> bool:
    """Whether a name is the seam's with a level before or after it, or a letter or number after it."""
    own, whole = _tokens(name), _tokens(seam)
    if not (whole and own) or own == whole:
        return False
    if own[0] in _LEVELS and own[1:] == whole:
        return True
    if len(own) == len(whole) and own[:-1] == whole[:-1]:  # GMU and GML, of GM
        return whole[-1].isalpha() and own[-1][:-1] == whole[-1]
    endings = own[len(whole) :]
    return own[: len(whole)] == whole and all(end in _LEVELS or end.isdigit() or len(end) == 1 for end in endings)


def _borne_out(seam: str, families: Mapping[str, Sequence[str]], logs: Sequence[Sequence[str]]) -> bool:
    parts = set(descendants(seam, families))
    with_seam = [log for log in logs if seam in log]
    beside_parts = sum(bool(parts.intersection(log)) for log in with_seam)
    spans = [[index for index, name in enumerate(log) if name in parts] for log in logs]
    spans = [span for span in spans if len(span) > 1]
    interrupted = sum(span[-1] - span[0] >= len(span) for span in spans)
    return bool(spans) and beside_parts <= _SELDOM * len(with_seam) and interrupted <= len(spans) / 2


def _usual_place(
    split: str, splits: Sequence[str], families: Mapping[str, Sequence[str]], logs: Sequence[Sequence[str]]
) -> tuple[int, str]:
    """How many of its fellows mostly lie above a split, and its name for those that no hole relates."""

    def first(name: str, log: Sequence[str]) -> int | None:
        members = {name, *descendants(name, families)}
        return next((index for index, logged in enumerate(log) if logged in members), None)

    def lies_above(other: str) -> bool:
        places = ((first(other, log), first(split, log)) for log in logs)
        return sum((a < b) - (a > b) for a, b in places if a is not None and b is not None) > 0

    return sum(map(lies_above, splits)), split
