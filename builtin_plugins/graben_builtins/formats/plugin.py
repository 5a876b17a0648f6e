"""The entry point of the built-in readers and writers."""

from graben_interfaces import Registration, hookimpl

_READERS = {
    "excel": "workbook:WorkbookReader",
    "geojson": "geojson:GeoJsonReader",
    "irap-points": "irap_points:IrapPointsReader",
    "text": "delimited:DelimitedReader",
}
_WRITERS = {
    "csv": "spreadsheets:CsvWriter",
    "obj": "obj:ObjWriter",
}


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration(kind, name, f"graben_builtins.formats.{target}")
        for kind, targets in (("reader", _READERS), ("writer", _WRITERS))
        for name, target in targets.items()
    ]
