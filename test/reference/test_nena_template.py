# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap import on NENA's GeoPackage template, filled in."""

import os
import shutil
from pathlib import Path

from osgeo import ogr

from running import FINE, TROUBLE, answer, psapmap

TEMPLATE = Path(os.environ["REFERENCE_DATA"]) / "nena-template-v3.gpkg"
SQUARE = "MULTIPOLYGON(((-90 40,-89 40,-89 41,-90 41,-90 40)))"
RESPONDER = "urn:emergency:service:responder."
CHANGE = "2040/01/01 06:00:00+00"


def add(dataset, name, **values):
    layer = dataset.GetLayer(name)
    feature = ogr.Feature(layer.GetLayerDefn())
    for field in layer.schema:
        if field.name in values:
            feature[field.name] = values[field.name]
        elif not field.IsNullable():
            feature[field.name] = (
                CHANGE if field.type == ogr.OFTDateTime else "US")
    feature.SetGeometry(ogr.CreateGeometryFromWkt(SQUARE))
    assert layer.CreateFeature(feature) == 0


def fill(path):
    dataset = ogr.Open(str(path), update=True)
    for layer, agency, urn, period in [
            ("PsapPolygon", "old", "urn:emergency:service:sos.psap",
             {"Expire": CHANGE}),
            ("PsapPolygon", "new", "urn:emergency:service:sos.psap",
             {"Effective": CHANGE}),
            ("PolicePolygon", "sheriff", RESPONDER + "police", {}),
            ("FirePolygon", "brigade", "", {}),
            ("EmsPolygon", "medics", RESPONDER + "ems", {}),
            ("ServiceBoundaryPolygon", "guard", RESPONDER + "coast_guard",
             {})]:
        add(dataset, layer, Agency_ID=f"{agency}.example.com", ServiceURN=urn,
            ServiceURI=f"sip:sos@{agency}.example.com", DsplayName=agency,
            NGUID=agency, **period)
    add(dataset, "ProvisioningPolygon")
    add(dataset, "A2Polygon")


def test_the_empty_template_is_no_directory(tmp_path):
    source = shutil.copy(TEMPLATE, tmp_path)
    assert "no areas" in psapmap("import", source, "-o", tmp_path / "tables",
                                 status=TROUBLE).stderr


def test_filled_in(tmp_path):
    source, out = tmp_path / "county.gpkg", tmp_path / "tables"
    shutil.copyfile(TEMPLATE, source)
    fill(source)
    said = psapmap("import", source, "-o", out, status=FINE).stdout
    [left_out] = [line for line in said.splitlines() if "NENA" in line]
    assert "ProvisioningPolygon" in left_out and "A2Polygon" in left_out
    for question, agency in [
            ("--time=2040-01-01T05:59:59Z", "old"),
            ("--time=2040-01-01T06:00:00Z", "new"),
            ("service=police", "sheriff"), ("service=fire", "brigade"),
            ("service=ambulance", "medics"), ("service=marine", "guard")]:
        first = answer("route", out, "position=40.5,-89.5",
                       question)["order"][0]
        assert (first["id"], first["name"], first["uri"]) == (
            f"{agency}.example.com", agency, f"sip:sos@{agency}.example.com")
