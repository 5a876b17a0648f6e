import pytest

from graben.io.inputs import read_picks
from support.files import Desk


def picks(heading, qualifier):
    return f"well,x,y,z,{heading}\nA,0,0,-60,\nB,500,0,-3,{qualifier}\nC,0,500,-61,\n"


@pytest.mark.parametrize(
    ("heading", "qualifier"),
    [
        ("Qlf", "NR"),
        ("Qlf", "er"),
        ("qualifier", "FO"),
        ("Qlf", "FP"),
        ("Remarks", "Not reached (TD)"),
        ("备注", "断失"),
    ],
)
def test_a_qualified_pick_is_left_out_and_named(tmp_path, heading, qualifier):
    desk = Desk(tmp_path)
    assert desk.read(read_picks, "p.csv", picks(heading, qualifier)).holes == ["A", "C"]
    assert "row 3: the pick is marked as" in desk.warnings
    assert len(desk.read(read_picks, "p.csv", columns={"qualifier": False})) == 3


@pytest.mark.parametrize(("heading", "text", "warned"), [("Qlf", "Q7", True), ("notes", "NR", False)])
def test_other_remarks_keep_the_pick(tmp_path, heading, text, warned):
    desk = Desk(tmp_path)
    assert len(desk.read(read_picks, "p.csv", picks(heading, text))) == 3
    assert bool(desk.warnings) == warned


@pytest.mark.parametrize("codes", [(1, 2, 3), (10, 20, 30)])
def test_a_zone_that_an_rms_well_skips_has_no_thickness(tmp_path, codes):
    desk = Desk(tmp_path)
    legend = " ".join(f"{code} {name}" for code, name in zip(codes, "ABC", strict=True))
    rows = "".join(f"0 0 {depth} {codes[0] if depth < 30 else codes[2]}\n" for depth in range(0, 60, 10))
    desk.write("w.rmswell", f"1.0\nOil\nW 0 0 0\n1\nZone DISC {legend}\n{rows}")
    for zone in "BC":
        assert desk.read(read_picks, "w.rmswell", sheet="picks", where={"horizon": zone}).xyz.tolist() == [[0, 0, -30]]
    assert "is taken to pinch out" in desk.warnings
