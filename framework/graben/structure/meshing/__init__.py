"""One triangulation in plan, copied once per sheet and raised to the horizon."""

from graben.structure.meshing.faces import fill_faces, horizon_meshes
from graben.structure.meshing.layout import Layout, lay_out
from graben.structure.meshing.plan import Plan, triangulate_plan

__all__ = ["Layout", "Plan", "fill_faces", "horizon_meshes", "lay_out", "triangulate_plan"]
