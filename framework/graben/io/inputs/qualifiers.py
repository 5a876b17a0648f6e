"""Qualifiers of well picks, such as "not reached", which say that a row is no crossing of its surface."""

from __future__ import annotations

import re

import numpy as np

from graben.io.inputs.fields import QUALIFIER, Field, parse_heading, plain
from graben.io.inputs.table import InputTable
from graben_interfaces import InputError

_REMARK = Field("remark", ("remarks", "comment", "comments", "note", "notes", "status", "flag", "备注"))

NOT_REACHED = "not reached"
_PINCHED_OUT = "pinched out"
# For each meaning: the codes that a column of qualifiers uses, and the words that count in a remark too.
_MEANINGS = {
    NOT_REACHED: ("nr|np|nde|btd", "not (reached|penetrated)|below td|未(钻)?(到|达)|未揭露"),
    "eroded": ("er|ero", "eroded|(被)?剥蚀"),
    "faulted out": ("fo", "fault(ed)? out|断失|断缺"),
    "on a fault": ("fp|faulted", "faulted pick|fault cut"),
    "not logged": ("nl", "not (logged|picked)"),
    "not present": ("abs|missing", "not present|absent|缺失"),
    "not drilled": ("prog", "prognos(is|ed)|planned|预计"),
    _PINCHED_OUT: ("po", "pinch(ed)? ?out|尖灭"),
}


def doubtful_picks(table: InputTable) -> dict[str, list[int]]:
    """Return the rows that are no crossing of their surface, by the reason. A column that `where` names is trusted."""
    chosen = {parse_heading(key)[0] for key in table.source.where}
    coded = table.heading(QUALIFIER)
    remarks = [] if QUALIFIER.key in table.source.columns else table.candidates(_REMARK)
    doubtful: dict[str, list[int]] = {}
    for heading in filter(None, (coded, *remarks)):
        if parse_heading(heading)[0] in chosen or (heading == coded and QUALIFIER.key in chosen):
            continue
        cells = table.cells(heading)
        for text in filter(None, dict.fromkeys(cells.tolist())):
            rows = np.flatnonzero(cells == text).tolist()
            meaning = _meaning(text, with_codes=heading == coded)
            if meaning:
                table.use.meanings[heading] = QUALIFIER.key
            if meaning == _PINCHED_OUT:
                table.warn_of_rows(rows, _PINCH_OUT_DOUBT.format(heading=heading, text=text), "minor")
            elif meaning:
                doubtful.setdefault(meaning, []).extend(rows)
            elif heading == coded:
                table.warn_of_rows(rows, _UNKNOWN.format(heading=heading, text=text))
    return doubtful


_TO_EXCLUDE = 'exclude = {{ "{heading}" = "{text}" }} beside the file\'s name.'
_PINCH_OUT_DOUBT = "a zone is missing here, and is taken to pinch out. If a fault cuts it out, write " + _TO_EXCLUDE
_UNKNOWN = 'the qualifier "{text}" is unknown, and the row is used. To leave such rows out, write ' + _TO_EXCLUDE


def ordinary_picks(table: InputTable) -> InputTable:
    """Return the table without the picks that a qualifier disowns, which are reported."""
    keep = np.ones(len(table), bool)
    for meaning, rows in doubtful_picks(table).items():
        table.warn_of_rows(
            sorted(rows),
            f"the pick is marked as {meaning}, and is left out. To use it, write columns = {{ qualifier = false }} "
            "beside the file's name.",
            "minor",
        )
        keep[rows] = False
    if not keep.any():
        raise InputError(f"{table.label}: every pick has a qualifier such as not reached. Leave this horizon out.")
    return table if keep.all() else table.select(keep)


def _meaning(text: str, with_codes: bool) -> str | None:
    tidy = re.sub(r"[\s_-]+", " ", plain(text)).strip(" .()")
    for meaning, (codes, words) in _MEANINGS.items():
        if re.match(rf"({words})(?![a-z]| [a-z])", tidy) or (with_codes and re.fullmatch(codes, tidy)):
            return meaning
    return None
