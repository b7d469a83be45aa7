# SPDX-License-Identifier: GPL-2.0-or-later
"""A layer of polygons as a GeoJSON file of service areas."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from . import nena
from .geometry import Polygon, Projection, polygons_in
from .gis import Feature, Layer
from .psaps import Psaps, is_uri
from .report import Report, Trouble, count, some
from .table import plain

KML_NAME = "Name"
# These say only how a placemark is drawn.
KML_LOOKS = {"altitudeMode", "tessellate", "extrude", "visibility",
             "drawOrder", "icon", "snippet"}


@dataclass
class Area:
    number: int  # of its feature, from 1
    values: dict[str, str]
    polygons: list[Polygon]

    def get(self, *names: str) -> str:
        """The first of these properties that it has, however it is spelt."""
        values = {plain(name): value for name, value in self.values.items()}
        return next(filter(None, (values.get(plain(n)) for n in names)), "")


class AreaLayer:
    """Read at once; its PSAPs are settled when psaps.csv is known."""

    def __init__(self, layer: Layer, features: Sequence[Feature],
                 projection: Projection, report: Report) -> None:
        self.label, self.name = layer.label, layer.name
        self._report, self._projection = report, projection
        self._is_kml = "altitudeMode" in layer.fields or layer.fields == [
            KML_NAME, "Description"]
        self.id_property = self.service = ""
        self.areas = [
            Area(number, {name: value for name, value in feature.values.items()
                          if not (self._is_kml and name in KML_LOOKS)},
                 list(map(projection.polygon, polygons_in(feature.geometry))))
            for number, feature in enumerate(features, 1)]
        self._skip([a for a in self.areas if not a.polygons], "no polygon")
        self._fields = [name for name in layer.fields if self._column(name)]
        projection.warn_of_doubts(report)

    def _skip(self, areas: list[Area], cause: str) -> None:
        if numbers := {area.number for area in areas}:
            self._report.warn(
                "skipped", f"{self.label}: skipped "
                f"{count(len(numbers), 'feature')} with {cause}: number "
                + some(sorted(numbers)))
            self.areas = [a for a in self.areas if a.number not in numbers]

    def _column(self, field: str) -> list[str]:
        return [a.values[field] for a in self.areas if field in a.values]

    def _field(self, *names: str) -> str:
        return next((field for name in names for field in self._fields
                     if plain(field) == plain(name)), "")

    def has_field(self, name: str) -> bool:
        return bool(self._field(name))

    def _only(self, fields: list[str]) -> str:
        return fields[0] if len(fields) == 1 else ""

    def candidates(self) -> str:
        """The fields that every area has, each with a value."""
        return some([f"{field} ({values[0][:30]})" for field in self._fields
                     if len(values := self._column(field)) == len(self.areas)])

    def _uri_field(self) -> str:
        return self._field("ServiceURI") or self._only(
            [f for f in self._fields if all(map(is_uri, self._column(f)))])

    def _guess_id(self, psaps: Psaps) -> str:
        """Row numbers such as OBJECTID match ids by chance alone."""
        listed = [field for field in self._fields
                  if plain(field) not in ("fid", "objectid", "gid", "ogcfid")
                  and all(map(psaps.has, self._column(field)))]
        if listed and all(self._column(field) == self._column(listed[0])
                          for field in listed):
            return listed[0]
        return self._field("Agency_ID") or (
            self._field(KML_NAME) if self._is_kml else "")

    def choose_id(self, wishes: Sequence[str], psaps: Psaps) -> bool:
        """False if nothing in the layer names a PSAP."""
        self.id_property = self._field(*wishes, "psap", "psap_id")
        if not self.id_property and not self._uri_field():
            self.id_property = self._guess_id(psaps)
        return bool(self.id_property or self._uri_field())

    def choose_service(self, wish: str) -> None:
        """For the areas that have none of their own.

        What is only assumed stays empty, so that check can doubt it.
        """
        lacking = [a for a in self.areas if not a.get("ServiceURN", "service")]
        named = nena.services_named(self.name)
        if wish or not lacking:
            self.service = wish
        elif nena.needs_service_urn(self.name):
            self._skip(lacking, "no ServiceURN")
        elif len(named) > 1:
            raise Trouble(f"{self.label} may be for {' or '.join(named)}: "
                          f"say which, as in --layer '{self.name}=sos.fire'")
        else:
            self.service = named[0] if named else ""

    def _list_psap(self, area: Area, uri: str, psaps: Psaps) -> bool:
        name = area.get("DsplayName", "name")
        agency = area.get("Agency_ID")
        if psap := area.values.get(self.id_property) or area.get("psap"):
            psaps.need(psap, uri, name)
        elif uri:
            psaps.need_uri(uri, agency, name)
            if not area.get("ServiceURI"):
                area.values["ServiceURI"] = uri
        elif agency:
            psaps.need(agency, name=name)
            area.values["psap"] = agency
        return bool(psap or uri or agency)

    def list_psaps(self, psaps: Psaps) -> None:
        field = self._uri_field()
        nameless = []
        for area in self.areas:
            uri = area.values.get(field, "")
            if nena.is_emergency(area.get("ServiceURN", "service")) and not (
                    self._list_psap(area, uri if is_uri(uri) else "", psaps)):
                nameless.append(area)
        self._skip(nameless, "no PSAP")

    def summary(self) -> str:
        services = sorted({area.get("ServiceURN", "service") or self.service
                           or nena.SOS for area in self.areas})
        return (f"{count(len(self.areas), 'area')} for {some(services)}, with "
                f"the PSAP in {self.id_property or self._uri_field()}, at "
                + self._projection.extent)

    def geojson(self) -> str:
        """A feature a line, for diff and version control."""
        features = (json.dumps(
            {"type": "Feature", "properties": area.values, "geometry": {
                "type": "MultiPolygon", "coordinates": area.polygons}},
            ensure_ascii=False, separators=(",", ":")) for area in self.areas)
        return ('{"type":"FeatureCollection","features":[\n'
                + ",\n".join(features) + "\n]}\n")
