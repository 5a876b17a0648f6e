"""A small project with every part that a report shows, whose names look like markup; and reading a report back."""

import base64
import json
import zlib
from html.parser import HTMLParser

import numpy as np

from graben.cli.demos.geology import Coalfield, Seam, Slip
from graben.cli.demos.tables import ORIGIN
from support.coalfields import write_project

UPPER = "<b>煤3-1</b> &amp; %{x} $a$"
LOWER = "</script><img src=x onerror=alert(1)>"
FAULT = "<i>断层</i><br>F1"
HOLE = "<a href=x>钻孔</a>"
SECTION = "<!-- end -->剖面"
CLASS = "<s>砂岩</s>"

_FIELD = Coalfield(
    (2000.0, 1500.0),
    (Seam("S0", 0, 3.0), Seam("S1", -30, 2.0, washout=(1500, 400, 250))),
    (Slip(FAULT, (700, 750, 25), 10, 1100, 60, 20), Slip("T1", (1400, 950, 50), 350, 700, 30, -14)),
    200,
)

_EXTRA = f"""
[uncertainty]
realizations = 20

[[cross_sections]]
name = "{SECTION}"
line = [[{ORIGIN[0]}, {ORIGIN[1] + 750}], [{ORIGIN[0] + 2000}, {ORIGIN[1] + 750}]]
corridor = 200

[voxels]
origin = [{ORIGIN[0]}, {ORIGIN[1]}, -200]
cell = [100, 125, 10]
shape = [20, 12, 10]
realizations = 3
boreholes = false
classes = [{{ code = 3, name = "{CLASS}", colour = "#e0c060" }}, {{ code = 4 }}, {{ code = 300 }}]
"""


def awkward_project(folder):
    """The logs of the first hole hang from a collar that is 60 m too low."""
    extra = _EXTRA
    for number, north in enumerate((60, 810, 1440)):
        height = np.arange(10) + number + 2 * np.sin(np.arange(20) / 3 + number)[:, None]
        np.save(folder / f"s{number}.npy", np.array([3, 4, 300])[np.digitize(height, (4, 8))])
        start, end = ((ORIGIN[:2] + np.array([east, north])).tolist() for east in (0, 2000))
        extra += f'[[voxels.sections]]\nfile = "s{number}.npy"\nstart = {start}\nend = {end}\n'
    project = write_project(folder, _FIELD, holes=40, cell=100, extra=extra, unit_keys={"S0": "density = 1.4"})
    project.write_text(project.read_text("utf-8").replace('"S0"', f'"{UPPER}"').replace('"S1"', f'"{LOWER}"'), "utf-8")
    header, first, *others = (folder / "collars.csv").read_text("utf-8").splitlines()
    name, x, y, z, depth = first.split(",")
    (folder / "collars.csv").write_text(
        "\n".join([header, f"{name},{x},{y},{float(z) - 60},{depth}", *others]), "utf-8"
    )
    for table in (folder / "collars.csv", folder / "intervals.csv"):
        text = table.read_text("utf-8").replace("ZK001", HOLE).replace("S0", UPPER).replace("S1", LOWER)
        table.write_text(text, "utf-8")
    return project


class Report(HTMLParser):
    """tags: all that occur. text: what is shown. charts: by chapter, with their arrays decoded."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.charts, self._open, self._chapter = set(), "", {}, ("", {}), ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._open = tag, dict(attributes)
        if tag == "section":
            self._chapter = self._open[1]["id"]
            self.charts[self._chapter] = []

    def handle_endtag(self, tag):
        self._open = "", {}

    def handle_data(self, data):
        tag, attributes = self._open
        if tag not in ("script", "style"):
            self.text += data + "\n"
        elif kind := attributes.get("type"):
            source = zlib.decompress(base64.b64decode(data)) if kind == "application/zlib" else data
            self.charts[self._chapter].append(json.loads(source, object_hook=_array, parse_constant=_refuse))


def _array(node):
    if "bdata" not in node:
        return node
    return np.frombuffer(base64.b64decode(node["bdata"]), node["dtype"]).reshape([*map(int, node["shape"].split(","))])


def _refuse(constant):
    raise ValueError(f"a browser cannot read {constant} in JSON")
