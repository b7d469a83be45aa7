# SPDX-License-Identifier: GPL-2.0-or-later
"""Writing a data directory."""

import csv
import json
from collections.abc import Mapping
from pathlib import Path

Feature = dict[str, object]
Ring = list[list[float]]


def ring(south: float, west: float, north: float, east: float) -> Ring:
    """A rectangle as a GeoJSON ring."""
    return [[west, south], [east, south], [east, north], [west, north],
            [west, south]]


def feature(kind: str, coordinates: object, **properties: object) -> Feature:
    """A GeoJSON feature of kind Polygon or MultiPolygon."""
    return {"type": "Feature", "properties": properties,
            "geometry": {"type": kind, "coordinates": coordinates}}


def rectangle(south: float, west: float, north: float, east: float,
              **properties: object) -> Feature:
    """For example rectangle(10, 20, 11, 21, psap="north")."""
    return feature("Polygon", [ring(south, west, north, east)], **properties)


class Tables:
    """A data_dir. Pass it wherever its path is wanted."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._rows: dict[str, list[Mapping[str, object]]] = {}
        path.mkdir(exist_ok=True)

    def __str__(self) -> str:
        return str(self.path)

    def __fspath__(self) -> str:
        return str(self.path)

    def write(self, name: str, content: str | bytes) -> None:
        """Write a file exactly as given."""
        self._rows.pop(name, None)
        data = content.encode() if isinstance(content, str) else content
        (self.path / name).write_bytes(data)

    def add(self, name: str, *rows: Mapping[str, object]) -> None:
        """Add rows to a .csv file, or features to a .geojson file."""
        table = self._rows.setdefault(name, [])
        table += rows
        with (self.path / name).open("w", encoding="utf-8", newline="") as out:
            if name.endswith(".geojson"):
                json.dump({"type": "FeatureCollection", "features": table},
                          out)
                return
            columns = dict.fromkeys(key for row in table for key in row)
            writer = csv.DictWriter(out, list(columns), lineterminator="\n")
            writer.writeheader()
            writer.writerows(table)
