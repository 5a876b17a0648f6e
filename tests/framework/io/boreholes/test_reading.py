import numpy as np
import pytest

from graben.io.boreholes import read_boreholes
from graben.io.job import Job
from graben.io.project.schema import Project
from graben_interfaces import InputError

COLLARS = "hole,x,y,z\nZK1,1000,2000,100\n007,1500,2000,110\n"
LOG = "hole,from,to,unit\nZK1,0,40,rock\nZK1,40,43,M3\nZK1,43,60,rock\n007,0,9,rock\n"


@pytest.fixture
def read(tmp_path, registry):
    def read(intervals=LOG, collars=COLLARS, surveys=None, **settings):
        files = {"collars": collars, "intervals": intervals} | ({"surveys": surveys} if surveys else {})
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        project = Project(boreholes={name: f"{name}.csv" for name in files} | settings, units=[{"name": "M3"}])
        job = Job(project, tmp_path, registry)
        return read_boreholes(job).holes, job.monitor.warnings

    return read


@pytest.mark.parametrize(
    "intervals",
    [
        LOG,
        "Hole ID,Depth From (m),Depth To (m),Lithology,Seam\nzk1,43,60,shale,\nzk1,40,43,coal,M3\nzk1,0,40,shale,\n",
        "钻孔名称,地层名称,深度,厚度\nZK1,rock,40,\n,M3,43,3\n,rock,60,17\n",
        "hole,unit,depth\nZK1,rock,40\nZK1,M3,43\nZK1,rock,60\n",
        "孔号,岩性,厚度\nZK1,rock,40\nZK1,M3,3\nZK1,rock,17\n",
        "hole,unit,top,thickness\nZK1,rock,0,40\nZK1,M3,40,3\nZK1,rock,43,17\n",
        "hole,unit,top\nZK1,rock,0\nZK1,M3,40\nZK1,rock,43\n",
    ],
)
def test_every_layout_gives_the_same_log(read, intervals):
    (hole, other), _ = read(intervals, "hole,x,y,z,total depth\nZK1,1000,2000,100,60\n007,1500,2000,110,\n")
    assert (hole.tops.tolist(), hole.bases.tolist(), hole.labels[1]) == ([0, 40, 43], [40, 43, 60], "M3")
    assert other.name == "007"


def test_columns_can_be_mapped(tmp_path, registry):
    source = {"file": "intervals.csv", "columns": {"hole": "a", "from": "b", "to": "c", "unit": "d"}}
    (tmp_path / "collars.csv").write_text(COLLARS)
    (tmp_path / "intervals.csv").write_text(LOG.replace("hole,from,to,unit", "a,b,c,d"))
    job = Job(
        Project(boreholes={"collars": "collars.csv", "intervals": source}, units=[{"name": "M3"}]), tmp_path, registry
    )
    assert read_boreholes(job).holes[0].bases.tolist() == [40, 43, 60]


@pytest.mark.parametrize(
    ("heading", "angle"), [("dip", -80), ("dip", 80), ("inclination", 10), ("inclination", -80), ("天顶角", 10)]
)
def test_every_convention_gives_the_same_path(read, heading, angle):
    (hole, other), warnings = read(surveys=f"hole,depth,azimuth,{heading}\nZK1,0,90,{angle}\nZK1,50,90,{angle}\n")
    assert hole.path.at(100)[0] == pytest.approx(
        [1000 + 100 * np.sin(np.pi / 18), 2000, 100 - 100 * np.cos(np.pi / 18)]
    )
    assert other.path.at(10).tolist() == [[1500, 2000, 100]]
    assert ["dip_sign" in warning for warning in warnings] == ([True] if angle == 80 else [])


def test_holes_without_collar_or_position_are_named(read):
    holes, warnings = read(LOG + "ZK9,0,5,rock\n", COLLARS + "ZK2,,2000,100\n", exclude=["007"])
    assert [hole.name for hole in holes] == ["ZK1"]
    assert "no collar for ZK9" in warnings[1] and "missing for ZK2" in warnings[0]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"intervals": LOG + "007,20,12,M3\n"}, "intervals.csv, row 6: it runs from 20 to 12"),
        ({"intervals": "hole,from,to,unit\nX,0,1,M3\n"}, "none of its holes is in collars.csv"),
        ({"intervals": "hole,a,unit\nZK1,1,M3\n"}, "no column holds to"),
        ({"collars": COLLARS + "zk1,0,0,0\n"}, "row 4: hole ZK1 has another collar in row 2"),
        ({"surveys": "hole,depth,azimuth,dip\nZK1,0,,-60\n"}, "row 2: an inclined station has no azimuth"),
        ({"surveys": "hole,depth,azimuth,dip\nZK1,5,0,-60\nZK1,5,0,-70\n"}, "row 3: the hole has another direction"),
        ({"surveys": "hole,depth,azimuth,dip\nZK1,5,0,120\n"}, "row 2: the angle is out of range"),
        ({"exclude": ["ZK2"]}, 'no hole "ZK2". Did you mean "ZK1"'),
    ],
)
def test_bad_tables_are_refused_by_row(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


def test_the_mine_workbooks_agree_whether_merged_or_side_by_side(shared_data, registry):
    def seam_bases(intervals):
        project = Project(
            xy="north-east",
            boreholes={"collars": "钻孔位置统计.xls", "intervals": intervals},
            units=[{"name": "煤5-2"}],
        )
        holes = read_boreholes(Job(project, shared_data / "china_coal_23holes", registry))
        return {hole.name: hole.bases[hole.labels.index("煤5-2")] for hole in holes}

    merged = seam_bases("地层统计_标准分段_合并结果.xlsx")
    assert len(merged) == 23 and seam_bases("地层统计.xlsx") == pytest.approx(merged)
