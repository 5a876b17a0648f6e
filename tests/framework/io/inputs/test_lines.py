import numpy as np
import pytest

from graben.io.inputs import read_fault_lines, read_fault_points, read_polygons
from graben_interfaces import InputError
from support.files import Desk

SQUARE = "0,0\n100,0\n100,100\n0,100\n0,0\n"


def outline(lines):
    return [(line.name, line.kind, line.wall, line.points[:, 0].tolist()) for line in lines]


@pytest.mark.parametrize(
    "text",
    [
        "fault,kind,wall,x,y\nA,reverse,hanging,1,0\nA,reverse,hanging,2,9\nA,reverse,foot,3,0\nA,reverse,foot,4,9",
        "fault,kind,wall,x,y\nA,Thrust,HW,1,0\n,,,2,9\n,,Footwall,3,0\n,,,4,9",
        "断层名称,性质,盘,x,y\nA,逆断层,上盘,1,0\nA,逆断层,下盘,3,0\nA,逆断层,上盘,2,9\nA,逆断层,下盘,4,9",
    ],
)
def test_walls_however_they_are_listed(tmp_path, text):
    lines = Desk(tmp_path).read(read_fault_lines, "f.csv", text)
    assert outline(lines) == [("A", "reverse", "hanging", [1, 2]), ("A", "reverse", "foot", [3, 4])]
    assert np.isnan(lines[0].points[:, 2]).all()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("f.pol", "1 0 5\n2 9 5\n999 999 999\n3 0 5\n4 9 5\n999.000 999.000 999.000\n"),
        ("f.txt", "1 0 5\n2 9 5\n999 999 999\n3 0 5\n4 9 5\n"),
        ("f.txt", "1 0\n2 9\n\n3 0\n4 9\n"),
        ("f.csv", "x,y,poly_id\n1,0,0\n2,9,0\n3,0,1\n4,9,1"),
        ("f.csv", 'id,WKT\n1,"LINESTRING (1 0, 2 9)"\n2,"MULTILINESTRING ((3 0, 4 9))"'),
        ("f.txt", ">\n1 0\n2 9\n>\n3 0\n4 9\n"),
        ("f.txt", "F1\n1,0\n2,9\nF2\n3,0\n4,9\n"),
        ("f.pol", "1.0 0 5 1\n2.0 9 5 1\n3.0 0 5 2\n4.0 9 5 2\n"),
        ("f.pol", "7 1 0 5.5\n7 2 9 5\n8 3 0 5\n8 4 9 5\n"),
        ("f.csv", "part,order,x,y,z\na,2,2,9,0\na,1,1,0,0\nb,1,3,0,0\nb,2,4,9,0"),
        ("f.bln", "2,1\n1,0\n2,9\n2\n3 0\n4 9\n"),
    ],
)
def test_unnamed_lines_are_numbered_in_file_order(tmp_path, name, text):
    lines = Desk(tmp_path).read(read_fault_lines, name, text)
    assert outline(lines) == [("F1", None, None, [1, 2]), ("F2", None, None, [3, 4])]


def test_rings_in_a_row_are_parted_where_they_close(tmp_path):
    lines = Desk(tmp_path).read(read_fault_lines, "f.csv", f"x,y\n{SQUARE}200,0\n300,0\n300,50\n200,0\n")
    assert [len(line.points) for line in lines] == [5, 4]


def test_throws_and_dips_as_fault_tables_give_them(tmp_path):
    text = "断层,x,y,落差(m),倾角,倾向\nF7,0,0,0~15,60-70°,SE\nF7,9,9,,,\nF8,0,5,3,45,120\nF8,9,5,8,45,120"
    first, second = Desk(tmp_path).read(read_fault_lines, "f.csv", text)
    assert (first.throw, first.dip, first.dip_direction) == (15, 65, 135)
    assert (second.throw, second.dip, second.dip_direction) == (8, 45, 120)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fault,kind,x,y\nA,listric,0,0\nA,listric,1,1", 'row 2: "listric" under "kind" is not normal'),
        ("fault,kind,x,y\nA,normal,0,0\nA,reverse,1,1", "row 3: fault A is reverse here and normal in row 2"),
        ("fault,x,y\nA,0,0\nA,1,1\nB,5,5", "row 4: fault B has a line of one point"),
        ("fault,x,y\nA,0,0\nA,1,\nA,5,5", "row 3: x or y has no value"),
        ("fault,x,y,dip\nA,0,0,120\nA,1,1,120", "Give degrees from 0 to 90"),
        ("fault,stick,x,y,z\nA,1,0,0,0\nA,1,1,1,-9", "Write fault_surfaces"),
    ],
)
def test_wrong_fault_tables(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        Desk(tmp_path).read(read_fault_lines, "f.csv", text)


def test_fault_points_gather_by_name_or_file(tmp_path):
    desk = Desk(tmp_path, z="depth")
    a, b = desk.read(read_fault_points, "f.csv", "fault,kind,x,y,z\nA,reverse,0,0,5\nB,,50,0,6\nA,,0,90,7")
    assert (a.name, a.kind, a.points[:, 2].tolist(), b.name, b.kind) == ("A", "reverse", [-5, -7], "B", None)
    for name in ("north", "south"):
        desk.write(f"sticks/{name}.pol", "0 0 5\n10 0 50\n999 999 999\n")
    assert [fault.name for fault in desk.read(read_fault_points, "sticks")] == ["north", "south"]


def test_polygons_with_holes_names_and_crossings(tmp_path):
    desk = Desk(tmp_path)
    areas = desk.read(read_polygons, "p.csv", f"x,y\n{SQUARE}10,10\n30,10\n30,30\n10,10\n200,0\n210,0\n210,10\n200,0")
    assert {name: area.area for name, area in areas.items()} == {"P1": 9800, "P2": 50}
    areas = desk.read(read_polygons, "p.csv", "name,x,y\nEast,0,0\nEast,10,10\nEast,10,0\nEast,0,10")
    assert areas["East"].area == 50
    assert "crosses itself" in desk.warnings
    with pytest.raises(InputError, match="encloses no area"):
        desk.read(read_polygons, "p.csv", "x,y\n0,0\n5,5\n9,9")
