import csv

import numpy as np
import pytest

from support.layer_cake import units
from support.resources import build, tonnes

SPLIT = units("A", A='splits = ["Aa", "Ab"]')
PLY_SAMPLES = {"Aa": [(1.5, 40)], "Ab": [(1.25, 10)]}


def opening(x, y):
    """Half a metre of dirty coal over two of clean, with a parting that grows eastward from 0.1 to 1.1 m."""
    parting = 0.1 + x / 1000
    return [("Aa", 2.5 + parting, 2 + parting), ("Ab", 2, 0)]


def by_ply(x, y, unit):
    return PLY_SAMPLES[unit]


def test_a_thin_ply_counts_only_where_the_parting_is_thin_enough_to_join_it(tmp_path):
    text = "[resources]\nmax_parting = 0.53\ncut_offs = { min_thickness = 0.8 }\n"
    model = build(tmp_path, text, by_ply, opening, SPLIT)
    found = model.summary()["resources"]
    joined, upper, lower = 430 * 1000, 0.5 * 1.5, 2 * 1.25
    assert list(found) == ["A"] and found["A"]["in_place"]["tonnes"] == pytest.approx(1e6 * (upper + lower), abs=2)
    assert found["A"]["tonnes"] == pytest.approx(joined * upper + 1e6 * lower, rel=1e-4)
    assert found["A"]["parting_m3"] == pytest.approx(joined * (0.1 + 0.53) / 2, rel=1e-3)
    [loss] = found["A"]["losses"]
    assert (loss["reason"], loss["qualities"]["ash"]) == ("thinner than 0.8 m", pytest.approx(40))


def test_a_joined_parting_dilutes_the_section_until_it_fails_the_cut_off(tmp_path):
    text = "[resources]\nmax_parting = 2\nparting = { density = 2.5, ash = 90 }\ncut_offs = { max = { ash = 40 } }\n"
    model = build(tmp_path, text, by_ply, opening, SPLIT)
    # (30 + 25 + 225 p) / (3.25 + 2.5 p) = 40 at p = 0.6, which is half way across.
    [total] = model.resources.statement()
    rock = 5e5 * 0.35 * 2.5
    assert (total["tonnes"], total["parting_tonnes"]) == pytest.approx((5e5 * 3.25 + rock, rock), rel=1e-4)
    assert total["qualities"]["ash"] == pytest.approx((5e5 * 55 + rock * 90) / total["tonnes"], rel=1e-4)


def test_merged_and_split_logs_give_each_tonne_once_in_every_output(tmp_path):
    pyvista = pytest.importorskip("pyvista")
    pytest.importorskip("meshio")

    def beds(x, y):
        if x < 400:
            return [("A", 4, 0)]
        return [("Aa", 5, 3), ("Ab", 2, 0)] if x < 800 else [("Aa1", 7, 6), ("Aa2", 5, 4), ("Ab", 2, 0)]

    results = {
        "A": [(1.6, 30), (1.4, 10)],
        "Aa": [(1.6, 30)],
        "Aa1": [(1.6, 30)],
        "Aa2": [(1.6, 30)],
        "Ab": [(1.4, 10)],
    }
    seams = SPLIT + units("Aa", Aa='splits = ["Aa1", "Aa2"]')
    text = "[resources]\nclasses = { near = 80, far = 500 }\n[block_model]\ncell = [100, 100, 10]\n"
    text += '[output]\nformats = ["vtu"]\n'
    model = build(tmp_path, text, lambda x, y, unit: results[unit], beds, seams, out=tmp_path / "out")
    [total] = model.resources.statement()
    assert (total["tonnes"], total["qualities"]["ash"]) == pytest.approx((6e6, 62 / 3), rel=1e-3)
    assert tonnes(model, "class")["near"] == pytest.approx(6 * 25 * np.pi * 80**2, rel=0.003) and not model.warnings

    blocks = list(csv.DictReader((tmp_path / "out" / "tables" / "block-model.csv").read_text().splitlines()))
    assert sum(float(block["tonnes"]) for block in blocks) == pytest.approx(6e6, rel=1e-3)
    assert [key for key in blocks[0] if key.startswith("share")] == ["share of A"]
    cells = pyvista.read(tmp_path / "out" / "meshes" / "model.vtu").compute_cell_sizes()
    assert np.abs(cells["Volume"]) @ cells["density"] == pytest.approx(6e6, rel=1e-3)
