"""One triangulation in plan, copied once per sheet and raised to the horizon."""

from graben.meshing.faces import fill_faces, horizon_meshes
from graben.meshing.layout import Layout, lay_out
from graben.meshing.plan import Plan, triangulate_plan

__all__ = ["Layout", "Plan", "fill_faces", "horizon_meshes", "lay_out", "triangulate_plan"]
