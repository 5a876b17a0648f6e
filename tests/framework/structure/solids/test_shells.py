from dataclasses import replace

import manifold3d
import numpy as np
import pytest
import trimesh
from hypothesis import example, given
from hypothesis import strategies as st

from graben.core.geometry.verticals import elevations
from graben.modelling.horizons.recipe import choose_triangulator
from graben.structure.faults import reconnect
from graben.structure.meshing import lay_out, triangulate_plan
from graben.structure.solids import conform, solid_between
from graben_interfaces import FaultNetwork
from support.networks import AREA, block_elevations, enclosed_volume, lens, network_of, random_lines


def layouts_of(registry, networks, cell=100.0):
    plan = triangulate_plan(AREA, cell, np.empty((0, 2)), networks, choose_triangulator(None, registry))
    return [lay_out(plan, index) for index in range(len(networks))]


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


def carried(network, rise):
    """Up a dip of 45 degrees, each fault as a whole."""
    moved = []
    for fault in network:
        run = (fault.trace[-1] - fault.trace[0]) / np.hypot(*(fault.trace[-1] - fault.trace[0]))
        shift = np.array([run[1], -run[0], 0]) * rise * (fault.kind != "vertical") + (0, 0, rise)
        moved.append(replace(fault, hanging=fault.hanging + shift, foot=fault.foot + shift))
    return reconnect(FaultNetwork(tuple(moved)), AREA, 50.0)


def stepped(layout, throw):
    """Level blocks on either side of one fault that runs north."""
    sites, fault = layout.horizon_sites, layout.network[0]
    wall = np.where(sites.wall_of(0) != 0, sites.wall_of(0), np.sign(fault.trace[0, 0] - sites.xy[:, 0]))
    return wall * (throw if fault.kind == "reverse" else -throw) / 2


@pytest.mark.parametrize("thickness", [5.0, 40.0, 90.0])
@pytest.mark.parametrize(("kind", "gained"), [("normal", -40), ("reverse", 40), ("vertical", 0)])
def test_a_plane_fault_adds_or_removes_its_heave(registry, kind, gained, thickness):
    floor = network_of(lens("F", (500, -50), (500, 1050), kind, throw=40, heave=40, taper=False))
    layouts = layouts_of(registry, [floor, carried(floor, thickness)])
    solid = solid_between(conform(layouts, [stepped(layouts[0], 40), stepped(layouts[1], 40) + thickness]), 0)

    assert checked_volume(solid) == pytest.approx((1000 + gained) * 1000 * thickness, rel=1e-4)
    assert len(np.unique(solid.prisms.block)) == 2
    faces = solid.mesh.select(solid.mesh.groups == solid.mesh.group_names.index("fault")).vertices
    inside = faces[(faces[:, 1] > 0) & (faces[:, 1] < 1000)]
    assert inside[:, 0] - 500 == pytest.approx(inside[:, 2] * (kind != "vertical"), abs=0.01)


@pytest.mark.parametrize("shift", [-0.5, 0.0, 0.5])
@pytest.mark.parametrize(("kind", "gained"), [("normal", -40), ("reverse", 40), ("vertical", 0)])
def test_lines_drawn_a_little_apart_on_floor_and_roof_raise_no_spike(registry, kind, gained, shift):
    networks = [network_of(lens("F", (x, -50), (x, 1050), kind, 40, 40, taper=False)) for x in (500, 500 + shift)]
    layouts = layouts_of(registry, networks)
    stack = conform(layouts, [stepped(layouts[0], 40), stepped(layouts[1], 40) + 2])

    assert np.abs(stack.z[1][stack.layouts[1].on_horizon] - 2) == pytest.approx(20)
    assert checked_volume(solid_between(stack, 0)) == pytest.approx((1000 + gained) * 2000, rel=0.015)


def test_a_pinch_out_follows_its_line_between_the_nodes(registry):
    layouts = layouts_of(registry, [FaultNetwork(), FaultNetwork()])
    x = layouts[0].horizon_sites.xy[:, 0]
    solid = solid_between(conform(layouts, [0 * x, (437 - x) / 100]), 0)
    assert checked_volume(solid) == pytest.approx(437 * 4.37 / 2 * 1000)
    assert solid.mesh.vertices[:, 0].max() == pytest.approx(437)


def test_an_erosive_horizon_cuts_the_units_below_it(registry):
    layouts = layouts_of(registry, [FaultNetwork()] * 4)
    x = layouts[0].horizon_sites.xy[:, 0]
    stack = conform(layouts, [0 * x, 0 * x + 2, (x - 333) / 100, 0 * x + 10], erosive=[False, False, True, False])
    volumes = [checked_volume(solid_between(stack, floor)) for floor in range(3)]
    assert volumes == pytest.approx([(200 + 467 * 2) * 1000, 467 * 4.67 / 2 * 1000, (10 - 1.67) * 1e6])


def test_nothing_is_left_above_the_ceiling(registry):
    layouts = layouts_of(registry, [FaultNetwork(), FaultNetwork()])
    x = layouts[0].horizon_sites.xy[:, 0]
    stack = conform(layouts, [0 * x, 0 * x + 2], ceiling=(layouts[0].plan.xy[:, 0] - 333) / 100)
    assert checked_volume(solid_between(stack, 0)) == pytest.approx((200 + 467 * 2) * 1000)


def test_a_unit_that_is_absent_everywhere_is_empty(registry):
    layouts = layouts_of(registry, [FaultNetwork(), FaultNetwork()])
    x = layouts[0].horizon_sites.xy[:, 0]
    solid = solid_between(conform(layouts, [0 * x, 0 * x - 1]), 0)
    assert len(solid.mesh.triangles) == len(solid.prisms.block) == 0


@example(seed=51, rise=30.0)  # two triangles back to back
@given(seed=st.integers(0, 10**6), rise=st.sampled_from([0.0, 0.0005, 3.0, 30.0]))
def test_units_in_random_networks_are_closed_and_never_overlap(registry, seed, rise):
    floor = network_of(random_lines(seed, count=4))
    layouts = layouts_of(registry, [floor, carried(floor, rise), carried(floor, 2 * rise)], cell=125.0)
    heights = []
    for number, layout in enumerate(layouts):
        x, y = layout.horizon_sites.xy.T
        thickness = max(rise, 2) * (0.7 + np.sin(x / 170 + seed) * np.cos(y / 230))
        heights.append(block_elevations(layout.network, layout.horizon_sites) + number * thickness)
    stack = conform(layouts, heights)
    solids = [solid_between(stack, index) for index in (0, 1)]

    assert all(checked_volume(solid) > 0 for solid in solids)
    probes = np.random.default_rng(seed).uniform(1, 999, (300, 2))
    for lower, upper in zip(*(elevations(solid.mesh, probes) for solid in solids), strict=True):
        if len(lower) == len(upper) == 2:
            assert min(lower[1], upper[1]) - max(lower[0], upper[0]) < 0.01
