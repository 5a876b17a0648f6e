"""Fast products with the columns of many dislocations, or of many hinges, at once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from graben_builtins.faultfields.hinge import Hinge
from graben_builtins.faultfields.multipoles import BoundTree, LayerTree
from graben_builtins.faultfields.slip import Slip
from graben_interfaces import DriftOperator, Floats, Ints, Sites


class LayerSum:
    """Blocks of one class, summed by one multipole tree. Each is keyed by its first column, of `count` in all."""

    def __init__(self, blocks: Mapping[int, Slip | Hinge], count: int) -> None:
        self._blocks, self._count = blocks, count
        layers = [(start, layer) for start, block in blocks.items() for layer in block.layers]
        self._tree = LayerTree([layer.line for _, layer in layers], layers[0][1].single)
        parts = [(start, layer.densities) for start, layer in layers]
        widened = [sparse.csr_array((m.data, m.indices + start, m.indptr), (m.shape[0], count)) for start, m in parts]
        self._densities = sparse.vstack(widened, format="csr")
        last_vertices = np.cumsum([len(layer.line) for _, layer in layers]) - 1
        self._ends = np.delete(np.arange(last_vertices[-1] + 1), last_vertices)[:, None] + (0, 1)

    def operator(self, sites: Sites, xy: Floats) -> DriftOperator:
        tree, continuations = BoundTree(self._tree, xy), self._continuations(sites, xy)

        def times(coefficients: Floats) -> Floats:
            return tree.times((self._densities @ coefficients)[self._ends]) + continuations @ coefficients

        def transposed_times(weights: Floats) -> Floats:
            at_vertices = np.bincount(self._ends.ravel(), tree.transposed_times(weights).ravel())
            return at_vertices @ self._densities + weights @ continuations

        return DriftOperator(times, transposed_times)

    def _continuations(self, sites: Sites, xy: Floats) -> sparse.csr_array:
        labelled = np.flatnonzero(sites.faults[:, 0] >= 0)
        on_faults, on_faults_xy = sites[labelled], xy[labelled]
        entries: list[tuple[Floats, Ints, Ints]] = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
        for start, block in self._blocks.items():
            for rows, values in block.continuations(on_faults, on_faults_xy):
                row, column = np.nonzero(values)
                entries.append((values[row, column], labelled[rows[row]], start + column))
        weights, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((weights, (rows, columns)), shape=(len(sites), self._count))
