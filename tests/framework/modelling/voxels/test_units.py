import numpy as np
import pytest

import graben
from graben_interfaces import NO_CLASS, InputError
from support.voxel_holes import FaultedZone


@pytest.mark.parametrize(("heave", "throw"), [(20, 30), (-80, -30)])
def test_beds_follow_the_unit_across_its_fault(tmp_path, heave, throw):
    wrong = []
    for keys in ('units = ["zone"]', ""):
        zone = FaultedZone(0, heave, throw)
        truth, (model,) = zone.truth(), graben.build(zone.write(tmp_path, 40, keys)).voxels.realizations
        wrong.append((model != truth)[truth != NO_CLASS].mean())
        assert not keys or ((model == NO_CLASS) != (truth == NO_CLASS)).mean() < 0.01
    assert wrong[0] < 0.7 * wrong[1]


def test_sections_are_flattened_with_the_unit(tmp_path):
    zone = FaultedZone(0, -80, -30)
    truth, keys = zone.truth(), 'units = ["zone"]\n'
    for row in (5, 15, 25, 35, 45):
        np.save(tmp_path / f"{row}.npy", truth[:, row])
        y = 20 * row + 10
        keys += f'[[voxels.sections]]\nfile = "{row}.npy"\nstart = [0, {y}]\nend = [1000, {y}]\nnodata = 255\n'
    voxels = graben.build(zone.write(tmp_path, 0, keys)).voxels
    model = voxels.realizations[0]
    both = (model != NO_CLASS) & (truth != NO_CLASS)
    assert voxels.simulator["units"]["zone"]["name"] == "gosim"
    assert not (both & (model != truth))[:, 25].any() and (model != truth)[both].mean() < 0.3


def test_a_unit_of_one_class_is_filled_with_it(tmp_path):
    model = graben.build(FaultedZone(0).write(tmp_path, 5, 'units = [{name = "zone", classes = "sand"}]'))
    assert model.voxels.volumes["whole model"][0] == pytest.approx([0, model.seams.units["zone"].volume, 0], rel=0.02)
    assert any("not among its classes" in warning for warning in model.warnings)


def test_an_unknown_unit_is_named(tmp_path):
    with pytest.raises(InputError, match=r'"zoen" is not among.*zone'):
        graben.build(FaultedZone(0).write(tmp_path, 5, 'units = ["zoen"]'))
