"""Asking a seed filter why it admits or refuses the picks around a position."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry.polylines import norm
from graben.modelling.horizons.fitting import HorizonData
from graben.structure.faults import sites_at
from graben_interfaces import Floats, SeedFilter, SeedVerdict


@dataclass(frozen=True)
class SeedReport:
    """A seed filter's verdict on one pick, for one sheet.

    Attributes
    ----------
    sheet : int
        Of the position asked about, from 0 for the lowest.
    index : int
        Of the pick, within the picks as given.
    label : str
        The pick's row and hole.
    distance : float
        In plan, in metres.
    verdict : SeedVerdict
        Whether it is admitted, and why.
    """

    sheet: int
    index: int
    label: str
    distance: float
    verdict: SeedVerdict


def explain_seeds(data: HorizonData, seed_filter: SeedFilter, xy: Floats, count: int) -> list[SeedReport]:
    """The verdicts on the `count` picks nearest to one position, (1, 2), for each sheet there."""
    sites, _ = sites_at(data.network, xy)
    distance = norm(data.samples.sites.xy[: len(data.pick_rows)] - xy)
    nearest = np.argsort(distance, kind="stable")[:count]
    sheets, seeds = np.repeat(np.arange(len(sites)), len(nearest)), np.tile(nearest, len(sites))
    verdicts = seed_filter.rules(data.network).explain(sites[sheets], data.samples.sites[seeds]) if len(seeds) else []
    return [
        SeedReport(int(sheet), int(row), data.picks.label(row), float(distance[seed]), verdict)
        for sheet, seed, row, verdict in zip(sheets, seeds, data.pick_rows[seeds], verdicts, strict=True)
    ]
