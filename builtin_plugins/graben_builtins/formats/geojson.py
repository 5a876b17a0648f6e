"""GeoJSON (RFC 7946), with the `crs` member of its 2008 form. It needs no GIS library."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from graben_builtins.formats.geometry import vertex_table
from graben_interfaces import Floats
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

# How deeply each type nests its positions.
_NESTING = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}


class GeoJsonReader(TableReader):
    """GeoJSON points, lines and polygons with their properties."""

    extensions = (".geojson", ".json")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        marked = file.opening.lstrip().startswith("{") and re.search(r'"(coordinates|FeatureCollection)"', file.opening)
        return True if marked else None

    def declared_crs(self, file: InputFile) -> str | None:
        return _crs(_document(file)) if '"crs"' in file.opening else None

    def read(self, file: InputFile) -> list[Table]:
        document = _document(file)
        features = document.get("features", [document if "geometry" in document else {"geometry": document}])
        parts: list[Floats] = []
        owners: list[int] = []
        properties = []
        for index, feature in enumerate(features if isinstance(features, list) else [{}]):
            try:
                found = list(_parts(feature["geometry"]))
                properties.append(dict(feature.get("properties") or {}))
            except (KeyError, TypeError, ValueError, IndexError, AttributeError):
                raise file.error(
                    f'feature {index + 1} is not GeoJSON: it needs a "geometry" with a "type" and "coordinates" '
                    "that are lists of numbers. Export the file again."
                ) from None
            if not found:
                file.monitor.warn(f"{file.label}: feature {index + 1} has no geometry, and is left out.")
            parts += found
            owners += [index] * len(found)
        keys = dict.fromkeys(key for entry in properties for key in entry)
        attributes = {key: [_text(entry.get(key)) for entry in properties] for key in keys}
        table = vertex_table(parts, owners, attributes, crs=_crs(document))
        return [replace(table, crs="OGC:CRS84") if table.crs is None and _in_degrees(table) else table]


def _document(file: InputFile) -> dict[str, Any]:
    try:
        document = json.loads(file.text())
    except json.JSONDecodeError as error:
        raise file.error(f"this is not valid JSON ({error.msg}). Export the file again.", error.lineno) from None
    if not isinstance(document, dict):
        raise file.error("this is JSON, but not GeoJSON. Export it as GeoJSON or CSV.")
    return document


def _crs(document: dict[str, Any]) -> str | None:
    member = document.get("crs")
    properties = member.get("properties") if isinstance(member, dict) else None
    if not isinstance(properties, dict):
        return member if isinstance(member, str) else None
    return f"EPSG:{properties['code']}" if "code" in properties else properties.get("name")


def _in_degrees(table: Table) -> bool:
    """The standard says longitude and latitude, but many programs write projected coordinates without a word."""
    x, y = table.columns["easting"], table.columns["northing"]
    return bool(len(x) and abs(x).max() <= 180 and abs(y).max() <= 90 and max(np.ptp(x), np.ptp(y)) < 10)


def _parts(geometry: dict[str, Any] | None) -> Iterator[Floats]:
    if geometry is None:
        return
    if geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _parts(member)
        return
    lines = [geometry["coordinates"]]
    for _ in range(_NESTING[geometry["type"]] - 1):
        lines = [inner for outer in lines for inner in outer]
    if geometry["type"].endswith("Point"):
        lines = [[position] for position in (lines if geometry["type"] == "Point" else lines[0]) if position]
    for line in filter(None, lines):
        points = np.array([[p[0], p[1], p[2] if len(p) > 2 else None] for p in line], float)
        open_ring = geometry["type"].endswith("Polygon") and (points[0, :2] != points[-1, :2]).any()
        yield np.r_[points, points[:1]] if open_ring else points


def _text(value: object) -> str:
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
