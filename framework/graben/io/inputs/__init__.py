"""Reading a project's inputs into easting, northing and elevation, whatever their format."""

from graben.io.inputs.consistency import Footprint, check_consistency, footprints
from graben.io.inputs.crs import model_crs
from graben.io.inputs.faults import read_fault_lines, read_fault_points
from graben.io.inputs.fields import HOLE, Field, X, Y, Z
from graben.io.inputs.files import read_raster
from graben.io.inputs.picks import read_picks
from graben.io.inputs.polygons import read_polygons
from graben.io.inputs.selection import read_table
from graben.io.inputs.table import InputTable

__all__ = [
    "HOLE", "Field", "Footprint", "InputTable", "X", "Y", "Z", "check_consistency", "footprints", "model_crs",
    "read_fault_lines", "read_fault_points", "read_picks", "read_polygons", "read_raster", "read_table",
]  # fmt: skip
