"""A block inside a ring fault, 40 m below a dipping plane."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

import graben
from graben import FaultLine
from graben_interfaces import InputError
from support.networks import AREA, cracks, lens, network_of

CENTRE, RADIUS, THROW = np.array([500.0, 500.0]), 250.0, 40.0


def elevation(xy, inside, throw=THROW):
    return -100 + xy @ (0.02, 0.01) - throw * inside


def circle(radius, count=36, start=0.0, step=1):
    angles = start + step * np.linspace(0, 2 * np.pi, count + 1)
    xy = CENTRE + radius * np.c_[np.cos(angles), np.sin(angles)]
    return np.vstack([xy[:-1], xy[:1]])


def wall(radius, inside, throw=THROW, **shape):
    xy = circle(radius, **shape)
    return np.c_[xy, elevation(xy, inside, throw)]


def clear_of_ring(count, seed):
    xy = np.random.default_rng(seed).uniform(5, 995, (count, 2))
    radius = np.hypot(*(xy - CENTRE).T)
    return xy[np.abs(radius - RADIUS) > 30], radius[np.abs(radius - RADIUS) > 30] < RADIUS


def model(lines, throw=THROW, **options):
    xy, inside = clear_of_ring(70, 0)
    picks = np.c_[xy, elevation(xy, inside, throw)]
    return graben.model_horizon(picks, lines, extent=(0, 0, 1000, 1000), cell=40, **options)


def two_walls(kind, inner, outer):
    return [FaultLine("R", inner, kind, "hanging"), FaultLine("R", outer, kind, "foot")]


STYLES = {
    "a vertical trace": [FaultLine("R", circle(250), "vertical")],
    "a clockwise trace left open": [FaultLine("R", circle(250, step=-1)[:-1], "vertical")],
    "two arcs": [FaultLine("R", circle(250)[:19]), FaultLine("R", circle(250)[18:])],
    "two walls": two_walls("normal", wall(240, 1), wall(260, 0)),
    "unlike walls": two_walls(None, wall(240, 1, count=29, start=2, step=-1), wall(260, 0, count=50)),
    "vertical walls": two_walls("vertical", wall(250, 1, step=-1), wall(250, 0, step=-1)),
    "an annulus": [FaultLine("R", wall(260, 0)), FaultLine("R", wall(240, 1, step=-1))],
    "an annulus without z": [FaultLine("R", circle(260)), FaultLine("R", circle(240))],
    "an overlap": [FaultLine("R", wall(235, 0), "reverse", "hanging"), FaultLine("R", wall(265, 1), "reverse", "foot")],
}


@pytest.mark.parametrize("interpolator", ["rbf", "kriging"])
@pytest.mark.parametrize("style", STYLES)
def test_both_sides_are_planes(style, interpolator):
    horizon = model(STYLES[style], interpolator=interpolator)
    xy, inside = clear_of_ring(300, 1)
    assert horizon.network[0].closed and not horizon.warnings and not horizon.data.left_out
    assert np.concatenate(horizon.elevations(xy)) == pytest.approx(elevation(xy, inside), abs=0.5)
    assert not len(cracks(AREA, horizon.mesh, horizon.fault_faces))


@pytest.mark.parametrize("throw", [THROW, -THROW], ids=["sunken", "raised"])
def test_a_trace_with_a_dip_and_a_throw_gets_a_gap_all_round(throw):
    line = FaultLine("R", circle(250), "normal", throw=THROW, dip=60)
    horizon = model([line], throw, fault_settings={"R": {"ring_fault": True}})
    assert horizon.network[0].heave == pytest.approx(THROW / np.sqrt(3))
    assert horizon.elevations(CENTRE)[0] == pytest.approx([elevation(CENTRE, 1, throw)], abs=0.5)


@pytest.mark.parametrize("y", [521.0, 700.0], ids=["across the first vertex", "elsewhere"])
def test_a_fault_stops_on_a_ring_and_another_lies_inside(y):
    edge = 500 + np.sqrt(260**2 - (y - 500) ** 2)
    branch = lens("B", (edge, y), (1050, y), throw=1, heave=12, taper=False)
    inner = FaultLine("I", np.array([[400, 450], [600, 480]]))
    lines = [*STYLES["two walls"], *(FaultLine("B", line.points[:, :2], "normal", line.wall) for line in branch), inner]
    horizon = model(lines)
    assert [{end.kind for end in fault.ends} for fault in horizon.network][1:] == [{"truncated", "infinite"}, {"tip"}]
    assert not horizon.data.left_out
    assert not len(cracks(AREA, horizon.mesh, horizon.fault_faces))


@pytest.mark.parametrize("style", ["a vertical trace", "two walls"])
def test_a_ring_fault_cuts_a_logged_unit_and_the_one_below(tmp_path, style):
    xy, inside = clear_of_ring(40, 0)
    collars = [f"H{hole},{x},{y},0" for hole, (x, y) in enumerate(xy)]
    logs = [
        f"H{hole},{top},{base},{unit}"
        for hole, floor in enumerate(-elevation(xy, inside))
        for (top, base), unit in zip(
            pairwise([0, floor - 3, floor, floor + 20, floor + 22, 200]),
            ("rock", "M1", "rock", "M2", "rock"),
            strict=True,
        )
    ]
    vertices = [
        ",".join(map(str, ["R", line.kind, line.wall or "", *point, ""][:6]))
        for line in STYLES[style]
        for point in line.points
    ]
    (tmp_path / "collars.csv").write_text("\n".join(["hole,x,y,z", *collars]))
    (tmp_path / "logs.csv").write_text("\n".join(["hole,from,to,unit", *logs]))
    (tmp_path / "faults.csv").write_text("\n".join(["fault,kind,wall,x,y,z", *vertices]))
    (tmp_path / "project.toml").write_text(
        '[grid]\nextent = [0, 0, 1000, 1000]\ncell = 50\n[boreholes]\ncollars = "collars.csv"\nintervals = "logs.csv"\n'
        '[[units]]\nname = "M1"\nfaults = "faults.csv"\n[[units]]\nname = "M2"\n'
    )
    units = graben.build(tmp_path / "project.toml").seams.units
    for name, lower in (("M1", 0), ("M2", 22)):
        floor = units[name].floor.vertices
        radius = np.hypot(*(floor[:, :2] - CENTRE).T)
        misfit = floor[:, 2] + lower - elevation(floor[:, :2], radius < RADIUS)
        assert np.abs(misfit[np.abs(radius - RADIUS) > 30]).max() < 0.5


def test_a_round_gap_with_picks_in_it_draws_advice():
    assert any("ring_fault = true" in warning for warning in model([FaultLine("R", circle(250))]).warnings)


def test_a_thin_outline_called_vertical_and_a_horseshoe_stay_open():
    sliver = shapely.get_coordinates(shapely.LineString([(200, 500), (800, 500)]).buffer(4))
    gap = 10 * np.sin(np.linspace(0, np.pi, 36))[:, None].round(9)
    outward = (circle(1)[:-1] - CENTRE) * gap
    horseshoe = two_walls("normal", np.c_[circle(250)[:-1] - outward, -gap], np.c_[circle(250)[:-1] + outward, gap])
    for lines in ([FaultLine("R", sliver, "vertical")], horseshoe):
        assert [end.kind for end in network_of(lines)[0].ends] == ["tip", "tip"]


def test_an_open_line_cannot_be_a_ring_fault():
    with pytest.raises(InputError, match="not closed"):
        network_of([FaultLine("R", circle(250)[:20])], {"R": {"ring_fault": True}})
