"""The columns of a whole network, put together from blocks: dislocations, potentials over ellipses, and hinges."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from graben_builtins.faultfields.ellipse import Ellipse
from graben_builtins.faultfields.hinge import Hinge
from graben_builtins.faultfields.layer_sum import LayerSum
from graben_builtins.faultfields.shaped_slip import ShapedSlip
from graben_builtins.faultfields.slip import Slip
from graben_interfaces import DriftBasis, DriftOperator, DriftPrior, Floats, Ints, Sites

Block: TypeAlias = tuple[Slip | Ellipse | Hinge, DriftPrior]

_SITES_AT_ONCE = 250_000


class NetworkBasis(DriftBasis):
    """The blocks side by side. `rivals` makes the bases for the other values of options that are "auto"."""

    def __init__(self, blocks: Sequence[Block], rivals: Callable[[], Mapping[str, DriftBasis]] = dict) -> None:
        self._blocks, self._priors = [block for block, _ in blocks], [prior for _, prior in blocks]
        self._starts = np.cumsum([0, *(len(prior.mean) for prior in self._priors)])
        self._rivals = rivals

    @property
    def priors(self) -> Sequence[DriftPrior]:
        return self._priors

    def alternatives(self) -> Mapping[str, DriftBasis]:
        return self._rivals()

    def columns(self, sites: Sites) -> Floats:
        return np.hstack([block.columns(sites) for block in self._blocks])

    def block_columns(self, block: int, sites: Sites) -> Floats:
        return self._blocks[block].columns(sites)

    def jump_lines(self, block: int) -> Sequence[Floats]:
        own = self._blocks[block]
        clipped = isinstance(own, Ellipse | ShapedSlip)
        faults = [own.index, *(own.traces.hosts_of(own.index) if clipped else ())]
        lines = [own.traces[fault].line for fault in faults]
        if isinstance(own, Slip):
            faults += [spill.junction.host for spill in own.spills]
            lines += [spill.line for spill in own.spills]
        # Walls part where they overlap, however far that is from the midline.
        overlaps = [own.traces.overlaps[fault] for fault in faults if fault in own.traces.overlaps]
        return [line + own.traces.origin for line in lines] + overlaps

    def evaluate(self, sites: Sites, coefficients: Floats) -> Floats:
        values = np.zeros(len(sites))
        for start in range(0, len(sites), _SITES_AT_ONCE):
            rows = slice(start, start + _SITES_AT_ONCE)
            for own_rows, columns, part in self._parts(sites[rows]):
                values[rows][own_rows] += part.times(coefficients[columns])
        return values

    def operator(self, sites: Sites) -> DriftOperator:
        parts = list(self._parts(sites))

        def times(coefficients: Floats) -> Floats:
            values = np.zeros(len(sites))
            for rows, columns, part in parts:
                values[rows] += part.times(coefficients[columns])
            return values

        def transposed_times(weights: Floats) -> Floats:
            sums = np.zeros(self._starts[-1])
            for rows, columns, part in parts:
                sums[columns] += part.transposed_times(weights[rows])
            return sums

        return DriftOperator(times, transposed_times)

    def _parts(self, sites: Sites) -> Iterator[tuple[slice | Ints, slice, DriftOperator]]:
        """Rows, columns and the operator on them; the parts add up to the whole."""
        for layers in self._layer_sums if len(sites) else ():
            yield slice(None), slice(None), layers.operator(sites, self._blocks[0].traces.local(sites))
        for index, block in enumerate(self._blocks):
            if isinstance(block, Ellipse | ShapedSlip):
                rows, part = block.operator(sites)
                yield rows, slice(*self._starts[index : index + 2]), part

    @cached_property
    def _layer_sums(self) -> list[LayerSum]:
        placed = list(zip(self._starts.tolist(), self._blocks, strict=False))
        slips = {start: block for start, block in placed if type(block) is Slip}
        hinges = {start: block for start, block in placed if isinstance(block, Hinge)}
        return [LayerSum(blocks, int(self._starts[-1])) for blocks in (slips, hinges) if blocks]

    def __getstate__(self) -> dict[str, object]:
        """The multipole tables are large and quick to compute again, so workers are not sent them."""
        return {name: value for name, value in vars(self).items() if name != "_layer_sums"}
