"""Entry point: the `gosim` simulator, and the readers and writers of sections and voxels."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration("simulator", "gosim", "graben_builtins.gosim.simulator:Gosim"),
        Registration("reader", "gslib", "graben_builtins.rasters.gslib:GslibReader"),
        Registration("reader", "numpy", "graben_builtins.rasters.arrays:NumpyReader"),
        Registration("reader", "picture", "graben_builtins.rasters.pictures:PictureReader"),
        Registration("reader", "vtk-legacy", "graben_builtins.rasters.legacy_vtk:LegacyVtkReader"),
        Registration("writer", "gslib", "graben_builtins.rasters.gslib:GslibWriter"),
        Registration("writer", "vtk-image", "graben_builtins.rasters.vtk_image:VtkImageWriter"),
    ]
