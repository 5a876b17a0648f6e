"""The entry point of the writers of volume meshes and OMF."""

from graben_interfaces import Registration, hookimpl

_WRITERS = {
    "flac3d": "volume_meshes:Flac3dWriter",
    "gmsh": "volume_meshes:GmshWriter",
    "omf": "open_mining_format:OmfWriter",
    "vtu": "volume_meshes:VtuWriter",
}


@hookimpl
def graben_plugins() -> list[Registration]:
    return [Registration("writer", name, f"graben_builtins.exchange.{target}") for name, target in _WRITERS.items()]
