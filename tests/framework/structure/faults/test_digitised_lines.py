"""Lines as they come from digitising: with noise, with far too many vertices, or being sticks."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import graben
from graben import FaultLine
from graben.core.observations import Picks
from graben_interfaces import InputError, Monitor
from support.networks import network_of

XY = np.random.default_rng(0).uniform(0, 1000, (40, 2))
XY = XY[np.abs(XY[:, 0] - 500) > 25]
STEP = np.c_[XY, np.where(XY[:, 0] > 500, -120, -100)]


def noisy_walls(seed, noise, kind, counts, bow, direction):
    """A vertical fault near x = 500 whose hanging wall, at -120 m, is to the east."""
    rng, lines = np.random.default_rng(seed), []
    for wall, z, count in zip(("hanging", "foot"), (-120, -100), counts, strict=True):
        y = np.linspace(-50, 1050, count)
        xy = np.c_[500 + bow * np.sin(y / 200), y] + rng.uniform(-noise, noise, (count, 2))
        lines.append(FaultLine("F", np.c_[xy, np.full(count, z)][::direction], kind, wall))
    return lines


@given(
    seed=st.integers(0, 1000),
    noise=st.sampled_from([0.002, 0.01]),
    kind=st.sampled_from(["vertical", "normal", None]),
    counts=st.sampled_from([(2, 2), (5, 5), (7, 12)]),
    direction=st.sampled_from([1, -1]),
    told_by=st.sampled_from(["picks", "dip_direction"]),
)
def test_a_centimetre_between_the_lines_does_not_place_the_hanging_wall(seed, noise, kind, counts, direction, told_by):
    evidence = {"picks": Picks(STEP)} if told_by == "picks" else {"settings": {"F": {"dip_direction": 90}}}
    (fault,) = network_of(noisy_walls(seed, noise, kind, counts, 0, direction), **evidence)
    assert fault.trace[-1, 1] < fault.trace[0, 1]  # walking south, the east is on the left
    assert fault.heave.max() < 0.006  # what is left lies along strike


@pytest.mark.parametrize("interpolator", ["rbf", "kriging"])
@pytest.mark.parametrize(("noise", "counts", "bow"), [(0.01, (5, 5), 0), (0.1, (9, 9), 10), (0.0, (14, 23), 10)])
def test_each_side_of_a_noisy_vertical_fault_keeps_its_level(noise, counts, bow, interpolator):
    for seed, direction in ((0, 1), (1, -1)):
        lines = noisy_walls(seed, noise, "vertical", counts, bow, direction)
        horizon = graben.model_horizon(STEP, lines, extent=(0, 0, 1000, 1000), cell=50, interpolator=interpolator)
        assert np.concatenate(horizon.elevations([[480, 500], [520, 500]])) == pytest.approx([-100, -120], abs=0.1)


def test_without_evidence_the_guess_is_named():
    network_of(noisy_walls(0, 0.01, "vertical", (5, 5), 0, 1), monitor=(monitor := Monitor()))
    assert "taken to be to the west" in monitor.warnings[0]


def test_a_line_of_200000_vertices_is_thinned_in_plan_and_in_height():
    y = np.linspace(-50, 1050, 200_000)
    foot = np.c_[500 + 20 * np.sin(y / 90), y, -100 + 3 * np.sin(y / 37)]
    lines = [FaultLine("F", foot + (15, 0, -20), "normal", "hanging"), FaultLine("F", foot, "normal", "foot")]  # noqa: RUF005
    (fault,) = network_of(lines, monitor=(monitor := Monitor()))
    assert len(fault.foot) < 1000 and "200,000 vertices is thinned" in monitor.warnings[0]
    assert shapely.distance(shapely.LineString(fault.foot[:, :2]), shapely.points(foot[::100, :2])).max() < 0.011
    assert np.interp(y, *fault.foot[np.argsort(fault.foot[:, 1]), 1:].T) == pytest.approx(foot[:, 2], abs=0.012)


@pytest.mark.parametrize("count", [3000, 50_000])
def test_a_dense_noisy_line_makes_no_wild_surface(count):
    y, noise = np.linspace(-50, 1050, count), np.random.default_rng(0).normal(0, 0.2, (2, count, 3))
    foot = np.c_[495 + 10 * np.sin(y / 90), y, np.full(count, -100)]
    hanging = foot + np.array([15, 0, -20])
    lines = [FaultLine("F", hanging + noise[0], "normal", "hanging"), FaultLine("F", foot + noise[1], "normal", "foot")]
    z = graben.model_horizon(STEP, lines, extent=(0, 0, 1000, 1000), cell=50).mesh.vertices[:, 2]
    assert np.abs(np.abs(z + 110) - 10).max() < 1


def build_sticks(folder, dip, names=("F", "F", "F")):
    rows = [
        f"{name},{y},{500 + z / np.tan(np.radians(dip))},{y},{z - 100}"
        for name, y in zip(names, (100, 500, 900), strict=True)
        for z in (60, 0, -60)
    ]
    (folder / "faults.csv").write_text("\n".join(["fault,part,x,y,z", *rows]))
    np.savetxt(folder / "picks.csv", STEP, delimiter=",", header="x,y,z", comments="")
    (folder / "project.toml").write_text('[[horizons]]\nname = "top"\npoints = "picks.csv"\nfaults = "faults.csv"\n')
    graben.build(folder / "project.toml", monitor=(monitor := Monitor()))
    return " ".join(monitor.warnings)


@pytest.mark.parametrize("dip", [60, 90])
def test_steep_sticks_given_as_lines_are_refused(tmp_path, dip):
    with pytest.raises(InputError, match=r'are fault sticks.*fault_surfaces = "faults.csv".*\[stack\]'):
        build_sticks(tmp_path, dip)


@pytest.mark.parametrize(("dip", "names", "warned"), [(25, "FFF", True), (60, "ABC", True), (10, "ABC", False)])
def test_lines_that_may_be_traces_on_steep_beds_are_built(tmp_path, dip, names, warned):
    assert ("Are they sticks?" in build_sticks(tmp_path, dip, names)) == warned
