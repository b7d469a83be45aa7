# SPDX-License-Identifier: GPL-2.0-or-later
"""Layers and their attributes, through GDAL."""

import datetime
import importlib
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from .report import Report, Trouble
from .sources import Source
from .table import decode
from .workbook import number_text

SPREADSHEETS = {".xlsx", ".xlsm", ".xls", ".ods"}
UTC_FLAG = 100  # OGR counts time zones in quarters of an hour from this


@cache
def osgeo(name: str) -> Any:
    """One of GDAL's modules: gdal, ogr or osr."""
    try:
        module = importlib.import_module(f"osgeo.{name}")
    except ImportError as error:
        raise Trouble("GDAL's Python bindings are missing (on Debian: apt "
                      f"install python3-gdal): {error}") from error
    module.UseExceptions()
    return module


@dataclass
class Feature:
    values: dict[str, str]  # without the empty ones
    geometry: Any  # may be None


class Layer:
    def __init__(self, layer: Any, source: Source, code_page: str | None,
                 report: Report) -> None:
        self._layer, self._code_page, self._report = layer, code_page, report
        self.label = source.label
        self.name = self._decoded(layer.GetName())
        if self.name in ("OGRGeoJSON", "ESRIJSON"):
            self.name = source.stem
        if self.name != source.stem:
            self.label += f", layer {self.name}"
        self.fields = [self._decoded(field.name) for field in layer.schema]
        self._types = [field.type for field in layer.schema]
        self.crs = layer.GetSpatialRef()

    @property
    def may_have_areas(self) -> bool:
        ogr = osgeo("ogr")
        kind = ogr.GT_Flatten(self._layer.GetGeomType())
        return kind in (ogr.wkbUnknown, ogr.wkbGeometryCollection) or any(
            ogr.GT_IsSubClassOf(kind, surface)
            for surface in (ogr.wkbSurface, ogr.wkbMultiSurface))

    def _decoded(self, text: str | bytes) -> str:
        """GDAL hands over as they are the bytes that it could not recode."""
        raw = text if isinstance(text, bytes) else text.encode(
            errors="surrogateescape")
        text, was_guessed = decode(raw, self._code_page)
        if was_guessed:
            self._report.warn("encoding", f"{self.label}: its text is not "
                              "UTF-8, and is read as Windows-1252; "
                              "--code-page names another")
        return text

    def _value(self, feature: Any, index: int) -> str:
        ogr, kind = osgeo("ogr"), self._types[index]
        if not feature.IsFieldSetAndNotNull(index) or kind == ogr.OFTBinary:
            return ""
        if kind in (ogr.OFTDate, ogr.OFTDateTime):
            return _moment(*feature.GetFieldAsDateTime(index))
        if kind == ogr.OFTReal:
            number = feature.GetFieldAsDouble(index)
            return number_text(number) if math.isfinite(number) else ""
        return self._decoded(feature.GetFieldAsString(index)).strip()

    def _feature(self, feature: Any) -> Feature:
        values = {name: value for index, name in enumerate(self.fields)
                  if (value := self._value(feature, index))}
        geometry = feature.GetGeometryRef()
        return Feature(values, None if geometry is None else geometry.Clone())

    def features(self) -> list[Feature]:
        """In the order of their ids, which a database need not keep."""
        if self._layer.GetLayerDefn().GetGeomFieldCount() > 1:
            self._report.warn("skipped", f"{self.label}: only the first of "
                              "its geometry columns is read")
        found = [(int(feature.GetFID()), self._feature(feature))
                 for feature in self._layer]
        return [feature for _, feature in sorted(found, key=lambda f: f[0])]


def _moment(year: int, month: int, day: int, hour: int, minute: int,
            second: float, zone: int) -> str:
    """ISO 8601; the module takes a time without a zone for UTC."""
    text = (f"{year:04}-{month:02}-{day:02}"
            f"T{hour:02}:{minute:02}:{int(second):02}")
    if zone <= 1:  # unknown, or local
        return text
    offset = datetime.timedelta(minutes=15 * (zone - UTC_FLAG))
    return text + datetime.time(
        tzinfo=datetime.timezone(offset)).isoformat()[len("00:00:00"):]


def _refuse_first_page(source: Source) -> None:
    if source.suffix in (".json", ".geojson") and re.search(
            rb'"exceededTransferLimit"\s*:\s*true',
            Path(source.address).read_bytes()):
        raise Trouble(f"{source.label} holds only a part of the features: the "
                      "ArcGIS server cut its answer short")


def _open(source: Source, code_page: str | None) -> Any:
    gdal = osgeo("gdal")
    os.environ.setdefault("PGCONNECT_TIMEOUT", "10")
    for driver in ("XLSX", "XLS", "ODS"):
        gdal.SetConfigOption(f"OGR_{driver}_HEADERS", "DISABLE")
        gdal.SetConfigOption(f"OGR_{driver}_FIELD_TYPES", "STRING")
    options = []
    if source.address.startswith("PG:"):
        options = ["LIST_ALL_TABLES=YES"]
    elif code_page and source.suffix in (".shp", ".dbf"):
        options = [f"ENCODING={code_page}"]
    return gdal.OpenEx(source.address, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR,
                       open_options=options)


def layers(source: Source, code_page: str | None,
           report: Report) -> Iterator[Layer]:
    """Each is valid until the next. GDAL's errors are RuntimeErrors."""
    gdal = osgeo("gdal")

    def on_message(level: int, _: int, text: str) -> None:
        if level >= gdal.CE_Warning:
            # A newer GeoPackage, such as NENA's template, is read whole.
            if "user_version" not in text:
                report.warn("gdal", f"{source.label}: GDAL says: {text}")

    _refuse_first_page(source)
    gdal.PushErrorHandler(on_message)
    try:
        dataset = _open(source, code_page)
        for index in range(dataset.GetLayerCount()):
            yield Layer(dataset.GetLayer(index), source, code_page, report)
    finally:
        gdal.PopErrorHandler()
