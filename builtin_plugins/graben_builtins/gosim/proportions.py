"""Proportion control: a handicap per body, such that the winners come out in the wanted numbers."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_interfaces import Floats


def balance(scores: Floats, wanted: Floats, limit: float) -> Floats:
    """What to add to each column of `scores` (cells, bodies) for it to win `wanted` cells, within +-`limit`."""
    scores = np.ascontiguousarray(scores, np.float32)
    bias = np.zeros(scores.shape[1], np.float32)
    if not len(scores):
        return bias
    for _ in range(4):
        for body in np.argsort(wanted, kind="stable"):
            behind = _behind(scores, bias, body)
            rank = int(np.clip(round(wanted[body]), 0, len(behind)))
            # Any bias between these two gives that many wins. Take the smallest that does.
            low = np.partition(behind, rank - 1)[rank - 1] + 1e-4 if rank else -np.inf
            high = np.partition(behind, rank)[rank] - 1e-4 if rank < len(behind) else np.inf
            bias[body] = np.clip(min(max(0, low), high), -limit, limit)
    return bias


def blend_shares(estimated: Floats, stated: Floats) -> Floats:
    """The `stated` shares, with the rest of the volume going to the bodies that have NaN there, as `estimated`."""
    free = np.isnan(stated)
    rest = np.where(free, np.maximum(estimated, 1e-9), 0)
    shares = np.where(free, rest / max(rest.sum(), 1e-12) * max(0.0, 1 - float(np.nansum(stated))), stated)
    return shares / shares.sum() if shares.sum() > 0 else estimated


@kernel()
def _behind(scores: Floats, bias: Floats, body: int) -> Floats:
    """How far one body, without its bias, trails the best of the others."""
    behind = np.empty(len(scores), np.float32)
    for cell in range(len(scores)):
        best = np.float32(-1e30)
        for other in range(len(bias)):
            if other != body:
                best = max(best, scores[cell, other] + bias[other])
        behind[cell] = best - scores[cell, body]
    return behind
