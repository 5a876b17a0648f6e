"""How often the 90% interval of the standard-deviation maps holds the truth, in faulted coalfields.

python tests/benchmarks/trust_coverage.py [SEEDS] [INTERPOLATOR ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

import graben
from graben.cli.demos.tables import ORIGIN
from graben.core.geometry.verticals import locate
from support.benchmarks import SMALL
from support.coalfields import random_field, write_project


def coverage(seed, interpolator):
    """Of floors and of thicknesses, at random probes on every sheet of two seams under eight faults and 100 holes."""
    field = random_field(seed, faults=8, size=(4000.0, 3000.0))
    extra = f'[interpolator]\nname = "{interpolator}"\n[uncertainty]\nrealizations = 0\n'
    with tempfile.TemporaryDirectory() as folder:
        model = graben.build(write_project(Path(folder), field, holes=100, seed=seed, cell=50, extra=extra))
    probes = ORIGIN[:2] + np.random.default_rng([seed, 1]).uniform(0.02, 0.98, (3000, 2)) * field.size
    held = {"floor": [], "thickness": []}
    for one in model.uncertainty.maps:
        mesh, seam = one.mesh, [bed.name for bed in field.seams].index(one.name)
        _, triangle, weights = locate(mesh.vertices[:, :2][mesh.triangles], probes)
        corners = mesh.triangles[triangle]
        floor = np.einsum("nk,nkd->nd", weights, mesh.vertices[corners]) - ORIGIN
        errors = field.height_above_floors(floor)[0][:, seam]
        if one.quantity == "thickness":
            # Faults strain the seam, so the truth is the height between its true floor and roof.
            modelled = (weights * model.seams.units[one.name].isopach()[1][corners]).sum(1)
            height, thickness = field.height_above_floors(floor + np.outer(modelled, (0, 0, 1)))
            errors = height[:, seam] - np.maximum(thickness[:, seam], 0) - errors
        held[one.quantity].append(np.abs(errors) <= 1.645 * (weights * one.values[corners]).sum(1))
    return [np.concatenate(parts).mean() for parts in held.values()]


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 1 if SMALL else 8
    for name in sys.argv[2:] or ("rbf", "kriging"):
        shares = np.array([coverage(seed, name) for seed in range(seeds)])
        for quantity, column in zip(("floor", "thickness"), shares.T, strict=True):
            print(f"{name} {quantity}: {column.mean():.1%}; by seed", *(f"{share:.1%}" for share in column), flush=True)
