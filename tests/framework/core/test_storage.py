from dataclasses import dataclass

import numpy as np
import pytest
import shapely

from graben.core.storage import Format
from graben_interfaces import InputError


@dataclass(frozen=True)
class Seam:
    name: str
    thickness: object


def test_values_come_back_as_they_were(tmp_path):
    stored = Format("test", [Seam])
    stored.save(
        tmp_path / "a.zip", {(1, "煤"): Seam("M3", np.array([1.5, np.nan])), "area": [shapely.box(0, 0, 1, 2), None]}
    )
    value = stored.load(tmp_path / "a.zip")
    np.testing.assert_equal(value[1, "煤"].thickness, [1.5, np.nan])
    assert value["area"] == [shapely.box(0, 0, 1, 2), None]


def test_an_older_version_is_migrated_and_a_newer_one_refused(tmp_path):
    def rename(value):
        return value | {"fields": {"name": value["fields"]["name"].upper(), "thickness": 2}}

    old, new = Format("test", [Seam]), Format("test", [Seam], [rename])
    old.save(tmp_path / "old.zip", Seam("m3", 1))
    new.save(tmp_path / "new.zip", Seam("m3", 1))
    assert (new.load(tmp_path / "old.zip"), new.load(tmp_path / "new.zip")) == (Seam("M3", 2), Seam("m3", 1))
    with pytest.raises(InputError, match="Upgrade Graben"):
        old.load(tmp_path / "new.zip")


def test_a_damaged_file_is_named(tmp_path):
    Format("test", []).save(tmp_path / "a.zip", np.arange(100))
    (tmp_path / "a.zip").write_bytes((tmp_path / "a.zip").read_bytes()[:-200])
    with pytest.raises(InputError, match=r"a\.zip is not a whole saved model"):
        Format("test", []).load(tmp_path / "a.zip")
