"""The entry point of the built-in readers and writers."""

from graben_interfaces import Registration, hookimpl

_READERS = {
    "ags": "ags:AgsReader",
    "dxf": "dxf_reader:DxfReader",
    "esri-grid": "elevation_models:EsriGridReader",
    "excel": "workbook:WorkbookReader",
    "fault-sticks": "interpretation:FaultStickReader",
    "geojson": "geojson:GeoJsonReader",
    "geotiff": "elevation_models:GeoTiffReader",
    "gis": "gis:GisReader",
    "gocad": "gocad:GocadReader",
    "iesx": "interpretation:IesxReader",
    "irap-grid": "irap_grid:IrapGridReader",
    "irap-points": "irap_points:IrapPointsReader",
    "obj": "obj:ObjReader",
    "opendtect": "interpretation:OpendTectReader",
    "petrel-points": "interpretation:PetrelReader",
    "rms-attributes": "interpretation:RmsAttributeReader",
    "rms-well": "rms_well:RmsWellReader",
    "ruled-text": "interpretation:RuledTextReader",
    "segments": "segments:SegmentReader",
    "surfer-bln": "surfer:BlankingReader",
    "surfer-grid": "surfer:SurferGridReader",
    "text": "delimited:DelimitedReader",
    "zmap": "zmap:ZmapReader",
}
_WRITERS = {
    "csv": "spreadsheets:CsvWriter",
    "dxf": "dxf_writer:DxfWriter",
    "geopackage": "gis:GeoPackageWriter",
    "geotiff": "elevation_models:GeoTiffWriter",
    "gocad": "gocad:GocadWriter",
    "irap": "irap_grid:IrapGridWriter",
    "obj": "obj:ObjWriter",
    "vtk": "vtk:VtkWriter",
    "xlsx": "spreadsheets:XlsxWriter",
    "zmap": "zmap:ZmapWriter",
}


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration(kind, name, f"graben_builtins.formats.{target}")
        for kind, targets in (("reader", _READERS), ("writer", _WRITERS))
        for name, target in targets.items()
    ]
