# SPDX-License-Identifier: GPL-2.0-or-later
"""Any geometry as flat polygons or a point, in WGS 84."""

from typing import Any

from .gis import Layer, osgeo
from .report import Report, Trouble

Position = tuple[float, float]  # longitude, latitude
Polygon = list[list[Position]]

DECIMALS = 8  # a millimetre
ARC_STEP_DEGREES = 0.5  # 10 cm off an arc with a radius of 10 km
# A straight edge in a projection is a curve in degrees: 2 cm off at this.
LONGEST_EDGE_M = 1000
MARGIN_DEGREES = 5  # by which data may lie outside its projection's area


def polygons_in(geometry: Any) -> list[Any]:
    """Curves become chords; points and lines are left out."""
    ogr = osgeo("ogr")
    if geometry is None or geometry.IsEmpty() or geometry.GetDimension() < 2:
        return []
    flat = geometry.GetLinearGeometry(ARC_STEP_DEGREES)
    flat.FlattenTo2D()
    if flat.GetGeometryType() in (ogr.wkbPolygon, ogr.wkbTriangle):
        return [flat]
    return [polygon for index in range(flat.GetGeometryCount())
            for polygon in polygons_in(flat.GetGeometryRef(index))]


def named_crs(name: str) -> Any:
    """With the easting or longitude first, as GIS files store it."""
    osr = osgeo("osr")
    crs = osr.SpatialReference()
    try:
        crs.SetFromUserInput(name)
    except RuntimeError as error:
        raise Trouble(f"--crs: {name} is not known: {error}") from error
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def _is_known(crs: Any) -> bool:
    return crs is not None and not crs.IsLocal() and not (
        crs.GetName() or "").lower().startswith("undefined")


class Projection:
    """Brings one layer's coordinates to WGS 84, and notes their extent."""

    def __init__(self, layer: Layer, crs: str | None, swap_axes: bool) -> None:
        self._label, self._swap_axes = layer.label, swap_axes
        wgs84 = named_crs("EPSG:4326")
        self._is_assumed = not crs and not _is_known(layer.crs)
        self._crs = (named_crs(crs) if crs
                     else wgs84 if self._is_assumed else layer.crs)
        self._transformation = osgeo("osr").CoordinateTransformation(
            self._crs, wgs84)
        self._corners: list[Position] = []

    def _fail(self, x: float, y: float) -> Trouble:
        if self._is_assumed and max(abs(x), abs(y)) > 360:
            return Trouble(f"{self._label} does not say which projection it "
                           "is in (is its .prj missing?): name it with --crs, "
                           "such as --crs=EPSG:25832")
        return Trouble(f"{self._label}: {x:.10g}, {y:.10g} is no place in "
                       f"{self._crs.GetName()}; try --crs, or --swap-axes if "
                       "the latitude comes first")

    def _positions(self, points: list[tuple[float, ...]]) -> list[Position]:
        given = [(p[1], p[0]) if self._swap_axes else p[:2] for p in points]
        try:
            moved = self._transformation.TransformPoints(given)
        except RuntimeError as error:
            raise self._fail(*given[0]) from error
        for point, (lon, lat, *_) in zip(given, moved):
            if not (abs(lon) <= 360 and abs(lat) <= 90):
                raise self._fail(*point)
        positions = [(round(lon, DECIMALS), round(lat, DECIMALS))
                     for lon, lat, *_ in moved]
        self._corners = _corners(self._corners + positions)
        return positions

    def polygon(self, polygon: Any) -> Polygon:
        if self._crs.IsProjected():
            polygon.Segmentize(LONGEST_EDGE_M / self._crs.GetLinearUnits())
        return [self._positions(points) for ring in polygon
                if (points := ring.GetPoints())]

    def point(self, geometry: Any) -> Position | None:
        """None unless the geometry is one point."""
        if geometry is None or geometry.IsEmpty() or geometry.GetDimension():
            return None
        if geometry.GetGeometryCount() == 1:
            return self.point(geometry.GetGeometryRef(0))
        points = geometry.GetPoints()
        return self._positions(points)[0] if points else None

    @property
    def extent(self) -> str:
        (west, south), (east, north) = self._corners
        return (f"latitude {south:.2f} to {north:.2f}, "
                f"longitude {west:.2f} to {east:.2f}")

    def _is_far_from_home(self) -> bool:
        home = self._crs.GetAreaOfUse()
        if not home or home.west_lon_degree > home.east_lon_degree:
            return False
        (west, south), (east, north) = self._corners
        return bool(MARGIN_DEGREES < max(
            home.west_lon_degree - east, west - home.east_lon_degree,
            home.south_lat_degree - north, south - home.north_lat_degree))

    def warn_of_doubts(self, report: Report) -> None:
        """After the last geometry."""
        if self._corners and self._is_assumed:
            report.warn("projection", f"{self._label} does not say which "
                        "projection it is in, so WGS 84 is assumed; --crs "
                        "names another")
        elif self._corners and self._is_far_from_home():
            report.warn("projection", f"{self._label} lies outside the area "
                        f"of {self._crs.GetName()}; try --crs or --swap-axes")


def _corners(positions: list[Position]) -> list[Position]:
    lons, lats = zip(*positions)
    return [(min(lons), min(lats)), (max(lons), max(lats))]
