"""Projects on the layer cake's square kilometre that have samples and a resource statement."""

import csv
import json

import shapely

import graben
from support.layer_cake import GRID, units, write

SAMPLES = 'samples = "samples.csv"\n'


def level_seam(x, y):
    """Two metres of coal, 98 m under the collars."""
    return [("A", 2, 0)]


def write_samples(folder, results, names="density ash"):
    """results(x, y, unit): the values of equal samples from roof to floor of a logged bed, or none."""
    with (folder / "collars.csv").open() as collars, (folder / "intervals.csv").open(encoding="utf-8") as logs:
        places = {row["hole"]: (float(row["x"]), float(row["y"])) for row in csv.DictReader(collars)}
        beds = [row for row in csv.DictReader(logs) if row["unit"] != "rock"]
    lines = [",".join(["hole", "from", "to", *names.split()])]
    for bed in beds:
        top, base, found = float(bed["from"]), float(bed["to"]), results(*places[bed["hole"]], bed["unit"])
        for number, values in enumerate(found):
            depths = [top + (base - top) * (number + end) / len(found) for end in (0, 1)]
            lines.append(",".join(map(str, [bed["hole"], *depths, *values])))
    (folder / "samples.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_polygons(path, **polygons):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shapely.geometry.mapping(polygon)}
        for name, polygon in polygons.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")


def build(folder, text, results=None, beds=level_seam, seams=None, names="density ash", xy=GRID, out=None):
    """Without `results` there are no samples, and seam A has a density of 1.5."""
    seams = seams or units("A", A="" if results else "density = 1.5")
    project = write(folder, beds, (SAMPLES if results else "") + seams + text, xy)
    if results:
        write_samples(folder, results, names)
    return graben.build(project, out)


def tonnes(model, heading, status="resource"):
    return {row[heading]: row["tonnes"] for row in model.resources.statement(heading, status=status)}
