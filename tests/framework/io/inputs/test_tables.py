import datetime
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graben.core.plugins.registry import Registry
from graben.io.inputs import HOLE, Field, read_picks, read_table
from graben_interfaces import GrabenError, InputError, Table, TableReader
from support.files import HOLES, PICKS, Desk, picks_text

CLEAN = picks_text()
HEADING, BODY = CLEAN.split("\n", 1)
WIDE = str.maketrans({chr(code): chr(code + 0xFEE0) for code in range(0x21, 0x7F) if chr(code) != ","})
UNIT, BASE = Field("unit", ("地层名称",)), Field("to", ("深度",), length=True)


def comma(value):
    return str(value).replace(".", ",")


SAME = {
    "tabs": picks_text("\t"),
    "blanks": picks_text("   "),
    "bars": picks_text(" | "),
    "decimal commas": picks_text(";", comma),
    "decimal commas between blanks": picks_text(" ", comma),
    "quoted decimal commas": picks_text(",", lambda value: f'"{comma(value)}"'),
    "thousands": picks_text(",", '"{:,}"'.format),
    "german thousands": picks_text(";", lambda value: f"{value:,}".translate(str.maketrans(",.", ".,"))),
    "spaced thousands": picks_text(";", lambda value: comma(f"{value:_}").replace("_", "\u202f")),
    "exponents": picks_text(",", lambda value: f"{value:.12E}".replace("E", "D")),
    "typeset minus": picks_text(",", lambda value: str(value).replace("-", "−")),
    "full width": CLEAN.translate(WIDE),
    "full-width commas": picks_text("，"),
    "one full-width comma": CLEAN.replace(".125,", ".125，"),
    "stated separator": "sep=;\n" + picks_text(";"),
    "titles": "Seam,M3,Area,North\nSurveyed 2019, by the mine\n\n" + CLEAN,
    "comments": "# exported\n#" + HEADING + '\n# a "remark\n' + BODY,
    "blank rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "units row": f"{HEADING}\n,m,m,(m)\n{BODY}",
    "two languages": f"孔号,东坐标,北坐标,标高\n{CLEAN}",
    "units in headings": picks_text(" ", heading=("Hole_ID", "X (m)", "Y [m]", "Z/m")),
    "chinese": picks_text(heading=("钻孔名称", "X坐标（米）", "Y坐标", "底板标高/m")),
    "repeated heading": CLEAN.replace("ZK12", f"{HEADING}\nZK12"),
    "total": CLEAN + "Total,,,-6640.625\nChecked by the surveyor\n",
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "no headings": BODY,
    "a title and no headings": "Survey 2019 sheet 4 of the mine\n" + BODY.replace(",", " "),
}


@pytest.mark.parametrize("variant", SAME)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, variant):
    picks = Desk(tmp_path).read(read_picks, "points.csv", SAME[variant])
    np.testing.assert_array_equal(picks.xyz, PICKS)
    assert picks.holes == HOLES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n1,2,3\n4,5,abc\n7,8,d", r'row 3: "abc" under "z" is not a number.* 4\.'),
        ("x,y,z\n1_0,2,3", '"1_0" under "x" is not a number'),
        ("x,y,z\n1,2,inf", '"inf" under "z" is not a number'),
        ('x,y,z\n10,20,"1,650"', "can be 1650 or 1.65"),
        ("x;y;z\n10,5;20,5;1.650", "can be 1.65 or 1650"),
        ("x,y,z\n10,5,20,5,30,5", "row 2: 6 values stand in 3 columns"),
        ("x,y,z,,,\n10,5,20,5,30,5", "row 2: 6 values stand in 3 columns"),
        ("hole x y z\nA 1 2 3\nNorth 2 4 5 6", "row 3: 5 values stand in 4 columns"),
        ('hole,x,y,z\n"A,1,2,3\nB,4,5,6\nC",7,8,9', "row 2: a quotation mark"),
        ("x,y,z,Z\n1,2,3,4", "can both be z"),
        ("x,y,floor\n1,2,3", "no column holds z; the headings are x, y, floor"),
        ("1 2 3 4\n5 6 7 8", "no column holds x; it has no headings"),
        ("x,y,孔口标高,底板标高\n1,2,300,40", "can both be the horizon's z"),
        ("x,y,z,seam\n1,2,3,A\n4,5,6,B", "names 2 horizons"),
        ("x,y,z\n", "holds no rows"),
        ("x,y,z\n1,2,\n", "every row lacks"),
        ("<html><table>", "web page"),
        ("", "is empty"),
    ],
)
def test_an_ambiguous_or_broken_file_is_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"(?s)points.csv.*{message}"):
        Desk(tmp_path).read(read_picks, "points.csv", text)


def test_the_source_settles_what_the_file_leaves_open(tmp_path):
    desk = Desk(tmp_path)
    text = 'a,b,c,Seam,Flag\n1,2,"1,650",M3,\n4,5,"1,7",M3,bad\n7,8,9,M5,\n'
    columns = {"x": 2, "y": "A", "z": "c"}
    chosen = {"columns": columns, "where": {"horizon": "m3"}, "exclude": {"flag": "b*"}}
    assert desk.read(read_picks, "p.csv", text, decimal=".", **chosen).xyz.tolist() == [[2, 1, 1650]]
    assert desk.read(read_picks, "p.csv", decimal=",", **chosen).xyz.tolist() == [[2, 1, 1.65]]
    with pytest.raises(InputError, match=r'no row has Seam = "M33"\. Did you mean "M3"'):
        desk.read(read_picks, "p.csv", columns=columns, where={"Seam": "M33"})
    with pytest.raises(InputError, match='unknown key "zz"'):
        desk.read(read_picks, "p.csv", columns={"zz": 1})


@pytest.mark.parametrize("marker", ["-999.25", "-9999", "1e30", "1.70141e38", "NA", "#N/A", "-", ""])
def test_null_markers_leave_a_row_out_and_say_so(tmp_path, marker):
    desk = Desk(tmp_path)
    picks = desk.read(read_picks, "p.csv", f"x,y,z\n0,0,100\n50,0,{marker}\n0,50,110\n")
    assert picks.rows.tolist() == [2, 4]
    assert "row 3 has no x, y or z" in desk.warnings


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("hole,x,y,z\nA,-,-,-\nB,110,210,305", "row 2 has no x, y or z"),
        ("hole,x,y,z\n1,100,200,300\n#2,110,210,305", 'row 3 starts with "#2"'),
        ("x,y,z\n3.84584E+07,4328900,300", '"x" is rounded to 100 m'),
        ("x,y,elevation,depth\n100,200,300,40", 'z is read from "elevation", not "depth"'),
    ],
)
def test_doubts_are_reported(tmp_path, text, warning):
    desk = Desk(tmp_path)
    assert len(desk.read(read_picks, "p.csv", text)) == 1
    assert warning in desk.warnings


def test_a_marker_among_real_values_is_kept_and_questioned(tmp_path):
    desk = Desk(tmp_path)
    text = "x,y,z\n0,0,-950\n50,0,-999\n0,50,-1010\n"
    assert len(desk.read(read_picks, "p.csv", text)) == 3
    assert "often means no value" in desk.warnings
    assert len(desk.read(read_picks, "p.csv", nulls=[-999])) == 2
    assert len(desk.read(read_picks, "p.csv", text + "9,9,-999\n")) == 2


def test_units_in_headings_are_converted(tmp_path):
    picks = Desk(tmp_path).read(read_picks, "p.csv", "x (km),y_m,z [ft]\n1.5,20,100\n")
    np.testing.assert_allclose(picks.xyz, [[1500, 20, 30.48]])


def test_one_file_per_hole(tmp_path):
    desk = Desk(tmp_path)
    desk.write("logs/ZK10.csv", "TO;Unit\n7,5;clay\n")
    desk.write("logs/ZK9.csv", "unit,to\nsand,2.25\ncoal,4\n")
    for name in ("logs", "logs\\*.csv", "LOGS"):
        table = desk.read(lambda job, source: read_table(job, source, [HOLE, UNIT, BASE]), name)
        assert table.text(HOLE).tolist() == ["ZK9", "ZK9", "ZK10"]
        assert table.numbers(BASE).tolist() == [2.25, 4, 7.5]
        assert table.place(2) == "logs/ZK10.csv, row 2"


def test_blocks_side_by_side_under_their_holes_names(tmp_path):
    text = "Hole: A1,,,Hole: B2,\nunit,to,,unit,to\nsand,2,,clay,5\ncoal,3,,,\n"
    table = Desk(tmp_path).read(lambda job, source: read_table(job, source, [HOLE, UNIT, BASE]), "logs.csv", text)
    assert list(zip(table.text(HOLE), table.text(UNIT), table.numbers(BASE), strict=True)) == [
        ("A1", "sand", 2),
        ("A1", "coal", 3),
        ("B2", "clay", 5),
    ]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_the_sheet_is_found_by_its_columns_or_named(tmp_path):
    desk = Desk(tmp_path)
    rows = [
        ["Mine survey"],
        [],
        ["hole", "x", "y", "z"],
        *([h, *p] for h, p in zip(HOLES, PICKS.tolist(), strict=True)),
    ]
    workbook(tmp_path / "one.xls", Notes=[["read me"], ["first"]], M3=rows)
    picks = desk.read(read_picks, "one.xls")
    np.testing.assert_array_equal(picks.xyz, PICKS)
    assert (picks.holes, picks.rows[0], picks.source) == (HOLES, 4, "one.xls [M3]")
    workbook(tmp_path / "two.xlsx", M3=rows, M5=rows[:4])
    with pytest.raises(InputError, match='"M3", "M5" could each be meant'):
        desk.read(read_picks, "two.xlsx")
    assert len(desk.read(read_picks, "two.xlsx", sheet="m5")) == 1
    assert len(desk.read(read_picks, "text.xls", picks_text("\t"))) == 4


def test_merged_cells_repeat_and_dates_for_names_are_reported(tmp_path):
    desk = Desk(tmp_path)
    rows = [["hole", "unit", "to"], [12, "sand", 2], [None, datetime.date(2024, 3, 1), 3]]
    book = workbook(tmp_path / "logs.xlsx", logs=rows)
    book["logs"].merge_cells("A2:A3")
    book.save(tmp_path / "logs.xlsx")
    table = desk.read(lambda job, source: read_table(job, source, [HOLE, UNIT, BASE]), "logs.xlsx")
    assert table.text(HOLE).tolist() == ["12", "12"]
    table.text(UNIT)
    assert 'row 3: "2024-03-01" under "unit" is a date' in desk.warnings


def test_oversized_workbooks_are_refused_before_they_are_unpacked(tmp_path, monkeypatch):
    desk = Desk(tmp_path)
    book = workbook(tmp_path / "far.xlsx", picks=[["x", "y", "z"], [1, 2, 3]])
    book["picks"]["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "formatted.xlsx")
    assert len(desk.read(read_picks, "formatted.xlsx")) == 1
    book["picks"]["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="as far as column XFD and row 1,048,576"):
        desk.read(read_picks, "far.xlsx")
    monkeypatch.setattr("graben_builtins.formats.workbook.MAX_FILE_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "formatted.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 1_000_000)
    with pytest.raises(InputError, match="unpacks to"):
        desk.read(read_picks, "formatted.xlsx")


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    desk = Desk(tmp_path)
    desk.write("points.csv", CLEAN)
    with pytest.raises(InputError, match=r'Did you mean "points\.csv"'):
        desk.read(read_picks, "pionts.csv")


def test_a_vendors_reader_is_chosen_by_extension_content_or_name(tmp_path):
    class Slashes(TableReader):
        extensions = (".lev",)

        @classmethod
        def recognises(cls, file):
            return file.opening.startswith("LEVELS") or None

        def read(self, file):
            cells = [line.split("/") for line in file.text().split() if "/" in line]
            return [Table(dict(zip("xyz", zip(*cells, strict=True), strict=True)))]

    registry = Registry.installed()
    registry.register("slashes", Slashes)
    desk = Desk(tmp_path, registry)
    assert desk.read(read_picks, "a.lev", "1/2/3,5").xyz.tolist() == [[1, 2, 3.5]]
    assert desk.read(read_picks, "a.csv", "LEVELS\n1/2/3").xyz.tolist() == [[1, 2, 3]]
    assert desk.read(read_picks, "b.csv", "1/2/3", reader="slashes").xyz.tolist() == [[1, 2, 3]]
    with pytest.raises(InputError, match=r"a\.lev: it is damaged"):
        desk.read(read_picks, "a.lev", "1/2")


@given(
    st.lists(st.tuples(*[st.integers(-(10**7), 10**7)] * 3), min_size=1, max_size=6),
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from([".", ","]),
    st.booleans(),
    st.integers(0, 3),
)
@settings(max_examples=150)
def test_numbers_are_read_exactly_or_refused(tmp_path_factory, rows, separator, mark, grouped, decimals):
    values = np.array(rows) / 10**decimals
    spelling = str.maketrans(".,", ".," if mark == "." else ",.")
    cells = [[f"{v:{',' * grouped}.{decimals}f}".translate(spelling) for v in row] for row in values]
    if mark == "," and grouped and not decimals and all(cell.count(".") < 2 for row in cells for cell in row):
        return  # nothing in such a file tells 1.234 from the everyday decimal
    lines = ["xyz", *([f'"{cell}"' if separator in cell else cell for cell in row] for row in cells)]
    desk = Desk(tmp_path_factory.getbasetemp(), crs="local")
    try:
        table = desk.read(read_table, "numbers.csv", "\n".join(map(separator.join, lines)), nulls=[])
        read = np.column_stack([table.values(heading) for heading in "xyz"])
    except InputError as error:
        assert "can be" in str(error)
    else:
        np.testing.assert_array_equal(read, values)


@given(st.text('xyz019 ,;.-"#\n\t(米，', max_size=60), st.sampled_from(["", "x,y,z\n", "x y z\n1 2 3\n"]))
@settings(max_examples=300)
def test_any_text_gives_picks_or_a_planned_message(tmp_path_factory, text, start):
    try:
        assert np.isfinite(Desk(tmp_path_factory.getbasetemp()).read(read_picks, "any.csv", start + text).xyz).all()
    except GrabenError as error:
        assert error.__cause__ is None


def test_numbers_may_head_columns(tmp_path):
    desk = Desk(tmp_path)
    desk.write("floors.csv", "0,hole,x,y,3,5,9\n0,W1,15,37,60,41,20\n1,W2,308,23,61,42,21\n")
    assert desk.read(read_picks, "floors.csv", columns={"z": "5"}).xyz.tolist() == [[15, 37, 41], [308, 23, 42]]
    assert desk.warnings == ""
    desk.read(read_picks, "floors.csv", columns={"z": 5})
    assert 'For the one headed "5", write z = "5"' in desk.warnings
