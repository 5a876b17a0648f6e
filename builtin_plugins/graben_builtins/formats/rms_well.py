"""RMS ASCII wells: a path sampled with logs, turned into a collar, a survey, intervals and picks."""

from __future__ import annotations

import re

import numpy as np

from graben_interfaces import Floats, Ints
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

_UNDEFINED = -999
_STATION_SPACING = 5.0


class RmsWellReader(TableReader):
    """RMS ASCII wells. The first sample is the collar, and depths are measured along the path from there."""

    extensions = (".rmswell", ".w")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        header = r"\s*1\.0 *\n[^\n]*\n\S[^\n]*( +-?[\d.]+){2} *\n *\d+ *\n\S+ +(DISC|CONT|UNK|1)\b"
        return True if re.match(header, file.opening) else None

    def read(self, file: InputFile) -> list[Table]:
        lines = file.text().split("\n")
        name = re.sub(r"(\s+-?\d+\.?\d*){2,3}$", "", lines[2].strip())
        logs = [line.split() for line in lines[4 : 4 + int(lines[3])]]
        rows = np.array([number for number, line in enumerate(lines, 1) if number > 4 + len(logs) and line.strip()])
        records = [lines[row - 1].split() for row in rows]
        for row, record in zip(rows, records, strict=True):
            if len(record) != 3 + len(logs):
                raise file.error(f"a sample needs x, y, depth and {len(logs)} logs. Export the well again.", row)
        if len(records) < 2:
            raise file.error("the well has fewer than two samples. Export it again.")
        samples = np.array(records, float)
        path = samples[:, :3]
        along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))]
        collar = {"hole": [name], **_place(path[:1]), "length": along[-1:]}
        tables = [Table(collar, "collars", rows[:1]), _survey(name, path, along, rows)]
        discrete = [index for index, log in enumerate(logs) if log[1:2] == ["DISC"]]
        zones = min(discrete, key=lambda index: "zon" not in logs[index][0].lower(), default=None)
        for index in discrete:
            log, _, *legend = logs[index]
            codes = samples[:, 3 + index]
            starts = np.flatnonzero(np.diff(codes, prepend=np.inf))
            ends = np.r_[starts[1:], len(codes) - 1]
            kept = (codes[starts] != _UNDEFINED) & (ends > starts)
            words = dict(zip(legend[::2], legend[1::2], strict=False))
            units = np.array([words.get(f"{code:g}", f"{code:g}") for code in codes[starts]])
            intervals = {"hole": [name] * kept.sum(), "from": along[starts[kept]], "to": along[ends[kept]]}
            tables.append(
                Table({**intervals, "unit": units[kept]}, "intervals" if index == zones else log, rows[starts[kept]])
            )
            if index == zones:
                tables.append(_picks(name, path, rows, codes, starts, words))
        return tables


def _place(points: Floats) -> dict[str, Floats]:
    return {"easting": points[:, 0], "northing": points[:, 1], "depth (positive down)": points[:, 2]}


def _survey(name: str, path: Floats, along: Floats, rows: Ints) -> Table:
    """Directions over a few metres, since those between neighbouring samples show the rounding."""
    stations = np.unique(np.r_[np.unique(along // _STATION_SPACING, return_index=True)[1], along.argmax()])
    east, north, down = np.gradient(path[stations], along[stations], axis=0).T
    columns = {
        "hole": [name] * len(stations),
        "depth": along[stations],
        "azimuth": np.degrees(np.arctan2(east, north)) % 360,
        "zenith": np.degrees(np.arctan2(np.hypot(east, north), down)),
    }
    return Table(columns, "surveys", rows[stations])


def _picks(name: str, path: Floats, rows: Ints, codes: Floats, starts: Ints, words: dict[str, str]) -> Table:
    """A horizon is the top of the later zone, also where the well climbs through it.

    Where the well skips zones, their tops all lie at that contact.
    """
    zones = sorted({*map(float, words), *codes[starts].tolist()} - {_UNDEFINED})
    samples, horizons, qualifiers = [], [], []
    for start in starts[1:].tolist():
        earlier, later = sorted(codes[start - 1 : start + 1])
        crossed = [] if earlier == _UNDEFINED else [f"{zone:g}" for zone in zones if earlier < zone <= later]
        samples += [start] * len(crossed)
        horizons += [words.get(zone, zone) for zone in crossed]
        qualifiers += ["pinched out" if len(crossed) > 1 else ""] * len(crossed)
    columns = {"hole": [name] * len(samples), "horizon": horizons, **_place(path[samples]), "qualifier": qualifiers}
    return Table(columns, "picks", rows[samples])
