import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from graben.structure.faults import sites_at
from graben.structure.faults.outlines import outlines
from graben.structure.meshing import fill_faces, horizon_meshes, lay_out, triangulate_plan
from graben_interfaces import Triangulator
from support.networks import AREA, block_elevations, cracks, network_of, random_lines, sheet_counts


def turns_around(ring, xy):
    spokes = (ring @ (1, 1j))[None] - (xy @ (1, 1j))[:, None]
    return np.round(np.angle(spokes[:, 1:] / spokes[:, :-1]).sum(1) / (2 * np.pi)).clip(-1, 1)


@pytest.mark.parametrize("triangulator", ["triangle", "cdt"])
@given(seed=st.integers(0, 10**6))
def test_no_crack_and_one_sheet_more_per_overlap_one_less_per_gap(registry, triangulator, seed):
    pytest.importorskip({"triangle": "triangle", "cdt": "pythoncdt"}[triangulator])
    network = network_of(random_lines(seed))
    rng = np.random.default_rng(seed)
    picks = rng.uniform(0, 1000, (30, 2))
    layout = lay_out(triangulate_plan(AREA, 80.0, picks, [network], registry.create(Triangulator, triangulator)))
    surface, faces = horizon_meshes(layout, fill_faces(layout, block_elevations(network, layout.horizon_sites)))

    assert np.isfinite(faces.vertices).all()
    assert len(cracks(AREA, surface, faces)) == 0
    rings = outlines(network)
    probes = rng.uniform(1, 999, (1500, 2))
    probes = probes[~shapely.dwithin(shapely.MultiLineString(rings), shapely.points(probes), 0.02)]
    expected = np.maximum(0, 1 - sum(turns_around(ring, probes) for ring in rings))
    assert sheet_counts(surface, probes).tolist() == expected.tolist()
    assert np.bincount(sites_at(network, probes)[1], minlength=len(probes)).tolist() == expected.tolist()
