import pytest

import graben
from graben.io.job import open_job
from graben.workflow.resource_inputs import read_resource_inputs
from graben_interfaces import InputError
from support.layer_cake import units, write
from support.resources import SAMPLES, level_seam


def project(folder, table, keys='qualities = ["ash"]'):
    (folder / "samples.csv").write_text(table, encoding="utf-8")
    return write(folder, level_seam, SAMPLES + units("A", A="density = 1.4") + f"[resources]\n{keys}\n")


def read(folder, table, keys='qualities = ["ash"]'):
    job = open_job(project(folder, table, keys), None, None, None)
    return read_resource_inputs(job).samples, job.monitor.warnings


HEAD = "hole,from,to,density,ash\nH0,98,99,1.4,20\nH0,99,100,1.5,30\n"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("h0,99.5,100,1.4,20", "row 4: in h0 it overlaps row 3 from 99.5 to 100 m"),
        ("H1,100,98,1.4,20", "row 4: to is not below from"),
        ("H1,,100,1.4,20", "row 4: the sample has no from"),
        ("H1,98,100,1.4,0.25", 'row 4: 0.25 under "ash" looks like a fraction'),
        ("H1,98,100,1.4,120\nH2,98,100,1.4,-1", 'rows 4, 5: 120 under "ash" is impossible'),
        ("H1,98,100,1400,20", 'row 4: 1,400 under "density" is impossible'),
        ("H1,98,100,1.4,trace", 'row 4: "trace" under "ash" is not a number'),
    ],
)
def test_a_sample_that_would_falsify_the_statement_is_refused_by_row(tmp_path, rows, message):
    with pytest.raises(InputError, match=f"samples.csv, {message}"):
        read(tmp_path, HEAD + rows)
    assert any(message in problem for problem in graben.check_project(tmp_path / "project.toml").problems)


def test_samples_that_cannot_be_placed_are_named_and_left_out(tmp_path):
    rows = "H99,98,100,1.9,70\nH1,299,305,1.9,70\nH2,50,52,1.9,70\nH3,97,98.01,2.5,90\n"
    model = graben.build(project(tmp_path, HEAD + rows))
    expected = ("row 4: there is no collar for H99", "row 5: the sample goes below", "rows 6, 7: the sample lies in no")
    assert [part in warning for part, warning in zip(expected, model.warnings, strict=True)] == [True] * 3
    assert model.resources.statement()[0]["density"] == pytest.approx(1.45)


def test_a_detection_limit_is_halved_and_said(tmp_path):
    table = "hole,from,to,density,Sulfur\nH0,98,99,1.4,<0.1\nH0,99,100,1.4,1.2%\nH1,98,100,1.4,n/a\n"
    samples, [warning] = read(tmp_path, table, 'qualities = ["sulphur"]')
    assert samples.values["sulphur"].tolist() == pytest.approx([0.05, 1.2, float("nan")], nan_ok=True)
    assert 'row 2: a result such as "<0.1" under "Sulfur" is taken as half that limit' in warning


def test_fractions_are_refused_until_the_unit_is_stated(tmp_path):
    table = "hole,from,to,density,ash\nH0,98,99,1.4,0.2\nH0,99,100,1.5,0.3\n"
    with pytest.raises(InputError, match=r'rows 2, 3: .* unit = "fraction"'):
        read(tmp_path, table)
    for unit, expected in (("fraction", [20, 30]), ("%", [0.2, 0.3])):
        samples, _ = read(tmp_path, table, f'qualities = [{{ name = "ash", unit = "{unit}" }}]')
        assert samples.values["ash"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "headings",
    [
        "hole,from,to,Density (kg/m³),Ash %,CV (kcal/kg)",
        "BHID,FROM,TO,density_kg_m3,ASH_PCT,cv kcal/kg",
        "孔号,自,至,视密度(kg/m3),灰分（%）,发热量(kcal/kg)",
    ],
)
def test_the_usual_qualities_and_their_units_are_found_by_their_headings(tmp_path, headings):
    samples, warnings = read(tmp_path, f"{headings}\nH0,98,100,1400,20,5500\n", keys="")
    found = {measure.title: samples.values[name][0] for name, measure in samples.properties.items()}
    assert found == pytest.approx({"ash (%)": 20, "cv (kcal/kg)": 5500, "density (t/m3)": 1.4}) and not warnings


def test_density_tested_apart_still_weighs_the_ash(tmp_path):
    table = "hole,from,to,density,ash\nH0,98,99,1.3,\nH0,99,100,1.9,\nH0,98,99,,10\nH0,99,100,,50\n"
    [total] = graben.build(project(tmp_path, table)).resources.statement()
    assert total["qualities"]["ash"] == pytest.approx((1.3 * 10 + 1.9 * 50) / 3.2)


def test_depths_without_a_unit_are_in_feet_if_the_collars_are(tmp_path):
    path = project(tmp_path, HEAD)
    collars = tmp_path / "collars.csv"
    collars.write_text(collars.read_text().replace("x,y,z", "x,y,z (ft)"))
    samples = read_resource_inputs(open_job(path, None, None, None)).samples
    assert samples.tops == pytest.approx([98 * 0.3048, 99 * 0.3048])
