import manifold3d
import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

from graben.core.geometry.verticals import elevations
from graben.modelling.horizons.recipe import choose_triangulator
from graben.modelling.successions.drawn_faults import with_elevations
from graben.modelling.successions.meshing import Group, mesh_group
from graben.structure.fault_surfaces.from_lines import LineSurface
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.meshing import triangulate_plan
from graben.structure.solids.cells import find_cells
from graben.structure.solids.layers import Layer
from support.coalfields import as_manifold
from support.networks import AREA, block_elevations, enclosed_volume, lens, network_of, random_lines


def solids_of(registry, surfaces, layers, faults=(), cell=100.0):
    """surfaces: functions of sites. layers: the indices of each solid's lower surfaces, and of its upper ones."""
    lines = [
        line for fault in faults for line in (fault.wall_lines() if fault.surface.upright else fault.surface.drawn)
    ]
    plan = triangulate_plan(AREA, cell, np.empty((0, 2)), [], choose_triangulator(None, registry), lines)
    cells = find_cells(plan.xy, plan.triangles, faults, range(len(faults)))
    heights = {index: surface(cells.sites) + np.zeros(len(cells.sites)) for index, surface in enumerate(surfaces)}
    named = {str(index): Layer(*sides) for index, sides in enumerate(layers)}
    group = Group(plan.xy, plan.triangles, cells, faults, heights, named, {}, contacts=[], horizons=[], strikes="")
    return list(mesh_group(group).solids.values())


def placed(*lines, reach=300.0):
    """One fault, from its lines on one or more horizons."""
    filled = [with_elevations(line, 0.0, 0.0) for line in lines]
    return PlacedFault(lines[0].name, LineSurface(lines, filled), reach, lines[0].ends)


def checked_volume(solid):
    """The volume, once trimesh, manifold3d and the prisms agree on it."""
    mesh = solid.mesh
    peer = trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False)
    assert peer.is_watertight and peer.is_winding_consistent
    manifold = manifold3d.Manifold(manifold3d.Mesh64(mesh.vertices, mesh.triangles.astype(np.uint64)))
    assert manifold.status() == manifold3d.Error.NoError
    assert (solid.prisms.roof >= solid.prisms.floor).all()
    volume = solid.prisms.volumes.sum()
    assert [peer.volume, enclosed_volume(mesh), manifold.volume()] == pytest.approx([volume] * 3, rel=1e-6)
    return volume


def stepped(kind, level):
    """Level blocks 40 m apart, on either side of one fault that runs north at x = 500."""

    def surface(sites):
        wall = np.where(sites.wall_of(0) != 0, sites.wall_of(0), np.sign(500 - sites.xy[:, 0]))
        return level + wall * (20 if kind == "reverse" else -20)

    return surface


def northward(kind, x=500, level=0.0):
    return network_of(lens("F", (x, -50), (x, 1050), kind, throw=40, heave=40, level=level, taper=False))[0]


def east(sites):
    return sites.xy[:, 0]


BETWEEN = [((0,), (1,))]


@pytest.mark.parametrize("thickness", [5.0, 40.0, 90.0])
@pytest.mark.parametrize(("kind", "gained"), [("normal", -40), ("reverse", 40), ("vertical", 0)])
def test_a_plane_fault_adds_or_removes_its_heave(registry, kind, gained, thickness):
    (solid,) = solids_of(registry, [stepped(kind, 0), stepped(kind, thickness)], BETWEEN, [placed(northward(kind))])

    assert checked_volume(solid) == pytest.approx((1000 + gained) * 1000 * thickness, rel=1e-4)
    assert len(np.unique(solid.prisms.block)) == 2
    faces = solid.mesh.select(solid.mesh.groups == solid.mesh.group_names.index("fault")).vertices
    inside = faces[(faces[:, 1] > 0) & (faces[:, 1] < 1000)]
    assert inside[:, 0] - 500 == pytest.approx(inside[:, 2] * (kind != "vertical"), abs=0.01)


@pytest.mark.parametrize("shift", [-0.5, 0.0, 0.5])
@pytest.mark.parametrize(("kind", "gained"), [("normal", -40), ("reverse", 40), ("vertical", 0)])
def test_lines_drawn_a_little_apart_on_floor_and_roof_raise_no_spike(registry, kind, gained, shift):
    fault = placed(northward(kind), northward(kind, 500 + shift, level=2))
    (solid,) = solids_of(registry, [stepped(kind, 0), stepped(kind, 2)], BETWEEN, [fault])

    assert np.abs(np.abs(solid.mesh.vertices[:, 2] - 1) - 20).max() < 1.001
    assert checked_volume(solid) == pytest.approx((1000 + gained) * 2000, rel=0.015)


def test_a_pinch_out_follows_its_line_between_the_nodes(registry):
    (solid,) = solids_of(registry, [lambda sites: 0, lambda sites: (437 - east(sites)) / 100], BETWEEN)
    assert checked_volume(solid) == pytest.approx(437 * 4.37 / 2 * 1000)
    assert solid.mesh.vertices[:, 0].max() == pytest.approx(437)


def test_an_erosion_surface_cuts_the_units_below_it(registry):
    surfaces = [lambda sites: 0, lambda sites: 2, lambda sites: (east(sites) - 333) / 100, lambda sites: 10]
    solids = solids_of(registry, surfaces, [((0,), (1, 2)), ((1,), (2,)), ((2,), (3,))])
    expected = [(200 + 467 * 2) * 1000, 467 * 4.67 / 2 * 1000, (10 - 1.67) * 1e6]
    assert [checked_volume(solid) for solid in solids] == pytest.approx(expected)


def test_a_unit_that_is_absent_everywhere_is_empty(registry):
    (solid,) = solids_of(registry, [lambda sites: 0, lambda sites: -1], BETWEEN)
    assert len(solid.mesh.triangles) == len(solid.prisms.block) == 0


@given(seed=st.integers(0, 10**6), thickness=st.sampled_from([0.0005, 3.0, 30.0]))
def test_units_in_random_networks_are_closed_and_neither_overlap_nor_pass_through_themselves(registry, seed, thickness):
    network = network_of(random_lines(seed, count=4))

    def surface(number):
        def heights(sites):
            x, y = sites.xy.T
            swell = 0.7 + np.sin(x / 170 + seed) * np.cos(y / 230)
            return block_elevations(network, sites) + number * thickness * swell

        return heights

    layers = [((0,), (1,)), ((1, 0), (2,))]
    solids = solids_of(registry, list(map(surface, range(3))), layers, [placed(fault) for fault in network], 125.0)

    assert all(checked_volume(solid) > 0 for solid in solids)
    lower, upper = (as_manifold(solid.mesh, 0) for solid in solids)
    assert (lower ^ upper).volume() < 0.01
    # Near the faults, where it matters. Going up a vertical line, a sound solid is entered and left by turns.
    rng = np.random.default_rng(seed)
    probes = np.vstack([rng.uniform(1, 999, (50, 2)), *(f.trace + rng.normal(0, 20, f.trace.shape) for f in network)])
    for solid in solids:
        corners = solid.mesh.vertices[solid.mesh.triangles]
        facing = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]
        entries, exits = (elevations(solid.mesh.select(facing * sign > 1e-9), probes) for sign in (-1, 1))
        for bottoms, tops in zip(entries, exits, strict=True):
            assert len(bottoms) == len(tops) and (np.diff(np.c_[bottoms, tops].ravel()) > -1e-3).all()
