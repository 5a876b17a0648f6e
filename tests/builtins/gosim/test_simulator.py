from dataclasses import replace

import numba
import numpy as np
import pytest
from scipy import ndimage

from graben_builtins.gosim import start
from graben_builtins.gosim.simulator import Gosim
from graben_builtins.voxels import cells
from graben_interfaces import NO_CLASS, ClassGroup, FitError, GridSection, Monitor, SimulationTask, VoxelGrid
from support.voxels import block_distance, fence_task, folded_beds, nearest_fill, shares, soils_on_faulted_rock

FOLD, STATION = folded_beds(), soils_on_faulted_rock()
ZONE = ClassGroup("zone", (3, ClassGroup("core", (4, 5))))


def simulate(task, seed=0, **options):
    return Gosim(options).simulate(task, seed, Monitor()).codes


def blank_task(shape, classes, **more):
    return SimulationTask(VoxelGrid((0, 0, 0), (1, 1, 1), shape), classes, np.full(shape, NO_CLASS, np.uint8), **more)


def overturned(codes, last):
    """Cells of the layers 0 to `last` with an earlier layer anywhere below them."""
    earliest_below = np.minimum.accumulate(np.where(codes <= last, codes, 255), axis=2)
    return ((codes <= last) & (codes > earliest_below)).sum()


@pytest.mark.parametrize("patterns", ["in-plane", "expanded", "both"])
def test_beats_the_nearest_section_and_keeps_the_data(patterns):
    task, nearest = fence_task(FOLD), nearest_fill(FOLD)
    before = task.hard.copy()
    model = simulate(task, patterns=patterns)
    assert (model == FOLD)[before != NO_CLASS].all() and (task.hard == before).all()
    assert (model != FOLD).mean() < 0.6 * (nearest != FOLD).mean()
    assert block_distance(model, FOLD) < 0.7 * block_distance(nearest, FOLD)


def test_following_the_dip_helps_on_dipping_beds():
    errors = [(simulate(fence_task(FOLD), follow_dip=follow) != FOLD).mean() for follow in (True, False)]
    assert errors[0] < 0.7 * errors[1]


def test_flat_layers_stay_flat():
    truth = np.broadcast_to(np.repeat(np.uint8([2, 0, 1]), [2, 7, 3]), (20, 18, 12)).copy()
    assert (simulate(fence_task(truth)) == truth).all()


def test_one_seed_gives_one_result_on_any_number_of_threads(monkeypatch):
    task = fence_task(soils_on_faulted_rock((44, 40, 40)), groups=(ZONE,), sequence=(0, 1, 2))
    monkeypatch.setattr(cells, "BATCH_SCORES", 20_000)
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results.append(simulate(task, 5))
    assert (results[0] == results[1]).all()
    assert (results[0] != simulate(task, 6)).any()


def test_more_variability_sets_realizations_further_apart():
    task = fence_task(FOLD)
    apart = [(simulate(task, 1, variability=v) != simulate(task, 2, variability=v)).mean() for v in (0, 3)]
    assert apart[1] > 1.5 * apart[0] > 0


def test_renumbering_the_classes_changes_nothing():
    new = np.uint8([4, 2, 5, 0, 3, 1])
    plain = simulate(fence_task(STATION, groups=(ZONE,), sequence=(0, 1, 2)))
    zone = ClassGroup("zone", (ClassGroup("core", (1, 3)), 0))
    assert (simulate(fence_task(new[STATION], groups=(zone,), sequence=(4, 2, 5))) == new[plain]).all()


def test_a_group_is_one_body_that_is_then_divided_to_any_depth():
    result = Gosim().simulate(fence_task(STATION, groups=(ZONE,)), 3, Monitor())
    merged = simulate(fence_task(np.minimum(STATION, 3)), 3)
    assert (np.minimum(result.codes, 3) == merged).all()
    assert list(dict.fromkeys(step.stage for step in result.iterations)) == ["", "zone", "core"]
    assert abs(shares(result.codes, 6) - shares(STATION, 6)).max() < 0.02
    assert (result.codes != STATION).mean() < 0.7 * (nearest_fill(STATION) != STATION).mean()


def test_the_objective_falls():
    steps = Gosim({"scales": 1}).simulate(fence_task(STATION), 0, Monitor()).iterations
    assert len(steps) == 4 and 0 < steps[-1].objective < 0.7 * steps[0].objective


@pytest.mark.parametrize("groups", [(), (ClassGroup("cover", (0, 1)),), (ClassGroup("mixed", (1, 3)),)])
def test_the_sequence_holds_also_across_groups(groups):
    task = fence_task(STATION, groups=groups)
    assert overturned(simulate(task, variability=3, iterations=0), 2) > 0
    assert overturned(simulate(replace(task, sequence=(0, 1, 2)), variability=3, iterations=0), 2) == 0


def test_stated_proportions_are_reached():
    model = simulate(fence_task(FOLD, proportions=np.array([0.65, np.nan])))
    assert shares(model, 2)[0] == pytest.approx(0.65, abs=0.02)


def test_a_proportion_that_the_data_rule_out_is_reported():
    monitor = Monitor()
    Gosim().simulate(fence_task(FOLD, proportions=np.array([0.99, np.nan])), 0, monitor)
    assert "missed a stated proportion" in monitor.warnings[0]


def test_proportion_control_keeps_thin_bodies():
    field = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(48, 48, 30)), (3, 3, 1))
    truth = (field > np.quantile(field, 0.9)).astype(np.uint8)
    loose, held = (shares(simulate(fence_task(truth), proportion_control=c), 2)[1] for c in (0, 1))
    assert loose < 0.07 and held == pytest.approx(0.1, abs=0.02)


def test_masked_cells_stay_empty():
    x, y, z = np.indices(STATION.shape)
    active = (z < 24 + x / 8) & (x + y > 10)
    task = fence_task(STATION, active=active, groups=(ZONE,), sequence=(0, 1, 2))
    model = simulate(replace(task, hard=np.where(active, task.hard, np.uint8(NO_CLASS))))
    assert ((model == NO_CLASS) == ~active).all()
    assert (model == STATION)[active].mean() > 0.88


def test_oblique_sections_alone_give_their_dip():
    x, y, z = np.indices((36, 36, 28))
    truth = ((z + 0.4 * x) // 5 % 2).astype(np.uint8)
    lines = [np.argwhere(across[..., 0] == n) for across in (x - y, x + y - 35) for n in (-15, 0, 15)]
    task = blank_task(truth.shape, 2, sections=tuple(GridSection("s", line, truth[tuple(line.T)]) for line in lines))
    for section in task.sections:
        task.hard[tuple(section.columns.T)] = section.codes
    assert (simulate(task) == truth).mean() > 0.88


def test_a_shallow_section_does_not_hide_the_deep_ones():
    truth = np.broadcast_to(np.repeat(np.uint8([2, 1, 0]), [10, 14, 6]), (30, 30, 30)).copy()
    task = fence_task(truth)
    shallow = [replace(s, codes=np.where(np.arange(30) < 20, np.uint8(NO_CLASS), s.codes)) for s in task.sections[1:5]]
    task = replace(task, sections=(task.sections[0], *shallow, task.sections[5]), hard=np.full_like(truth, NO_CLASS))
    for section in (*shallow, task.sections[0], task.sections[5]):
        task.hard[tuple(section.columns.T)] = section.codes
    assert (simulate(task) == truth).mean() > 0.97


def test_boreholes_alone_are_interpolated_with_a_warning():
    x, _, z = np.indices((30, 30, 24))
    truth = (z > 8 + x / 4).astype(np.uint8)
    task, monitor = blank_task(truth.shape, 2), Monitor()
    task.hard[2::8, 2::8] = truth[2::8, 2::8]
    assert (Gosim().simulate(task, 0, monitor).codes == truth).mean() > 0.97
    assert "only interpolates" in monitor.warnings[0]


@pytest.mark.parametrize("image", [folded_beds((90, 90, 1), thickness=4), folded_beds((40, 40, 40))], ids=["2D", "3D"])
def test_a_training_image_gives_its_patterns_around_hard_data(image):
    task = blank_task((50, 44, min(image.shape[2], 30)), 2, training_images=(image,))
    task.hard[10, 10, 0], task.hard[35, 30, 0] = 0, 1
    model = simulate(task)
    assert (model[10, 10, 0], model[35, 30, 0]) == (0, 1)
    assert (model[9:12, 9:12, 0] == 0).sum() > 2 and (model[34:37, 29:32, 0] == 1).sum() > 2
    for axis in (0, 1):
        expected = (np.diff(image, axis=axis) != 0).mean()
        assert (np.diff(model, axis=axis) != 0).mean() == pytest.approx(expected, rel=0.35)
    assert shares(model, 2) == pytest.approx(shares(image, 2), abs=0.03)


@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 2, 2), (1, 9, 7), (12, 10, 1), (7, 3, 40)])
@pytest.mark.parametrize("patterns", ["auto", "expanded"])
def test_tiny_grids(shape, patterns):
    truth = np.random.default_rng(0).integers(0, 3, shape).astype(np.uint8)
    task = fence_task(truth)
    for variant in (
        task,
        replace(task, sections=task.sections[:1]),
        replace(task, sections=(), training_images=(truth,)),
    ):
        model = simulate(variant, patterns=patterns)
        assert model.max() < 3 and (model == truth)[task.hard != NO_CLASS].all()


def test_no_data_at_all():
    with pytest.raises(FitError, match="nothing to learn from"):
        simulate(blank_task((4, 4, 4), 2))


@pytest.mark.parametrize("stride", [2, 3])
def test_kriging_fewer_columns_gives_nearly_the_same_model(monkeypatch, stride):
    task = fence_task(soils_on_faulted_rock((73, 49, 30)), groups=(ZONE,))
    every = simulate(task, iterations=1)
    monkeypatch.setattr(start, "_stride", lambda *_: stride)
    assert 0.96 < (simulate(task, iterations=1) == every).mean() < 1


def test_many_classes():
    truth = folded_beds((30, 30, 60), classes=20, thickness=3)
    assert (simulate(fence_task(truth)) == truth).mean() > 0.85
