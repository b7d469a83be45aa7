# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap import: every format, and what goes wrong with maps."""

import json
import os
import shutil
import subprocess

import pytest

from gis_files import (DISTRICTS, EAST, WEST, contents, convert, from_wkt,
                       id_for, psap_for, run_import, uri_for)
from lab import FIRE, SOS, TOP, feature, located, pidf, receiver, rectangle
from lab.databases import PASSWORD, Postgres
from running import FINE, LOOK, REFUSED, TROUBLE, answer

UTM = ("-t_srs", "EPSG:25832")
BY_CODE = "--psap-id-property=code"
FORMATS = {
    "shapefile": ("d.shp", *UTM, "-lco", "ENCODING=UTF-8"),
    "feet, in 3D": ("d.gpkg", "-dim", "XYZM", "-t_srs",
                    "+proj=tmerc +lon_0=9 +datum=WGS84 +units=us-ft"),
    "northing first, another datum": ("d.gpkg", "-t_srs", "EPSG:31467"),
    "geodatabase": ("d.gdb", "-f", "OpenFileGDB", *UTM),
    "kml": ("d.kml", "-f", "LIBKML"),
    "kmz": ("d.kmz", "-f", "LIBKML"),
    "gml, latitude first": ("d.gml", "-dsco", "FORMAT=GML3.2"),
    "geojson of 2008": ("d.geojson", "-t_srs", "EPSG:3857")}


def assert_districts(out):
    assert uri_for(out, WEST) == "sip:w@example.com"
    assert psap_for(out, "position=50.5,8.9999")["id"] == "007"
    assert psap_for(out, "position=50.5,9.0001")["name"] == "Łódź"


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("kind", FORMATS)
def test_format(tmp_path, out, kind, zipped):
    name, *options = FORMATS[kind]
    (tmp_path / "export" / "in here").mkdir(parents=True)
    source = convert(tmp_path / "export" / "in here" / name, DISTRICTS,
                     *options)
    if zipped:
        source = shutil.make_archive(tmp_path / "export", "zip",
                                     tmp_path / "export")
    said = run_import(out, source, BY_CODE, status=FINE)
    assert "2 areas" in said and "left out" not in said
    assert_districts(out)


def test_a_geodatabase_zipped_without_its_folder(tmp_path, out):
    source = convert(tmp_path / "d.gdb", DISTRICTS, "-f", "OpenFileGDB")
    run_import(out, shutil.make_archive(tmp_path / "x", "zip", source),
               BY_CODE, status=FINE)
    assert_districts(out)


def test_arcgis_json(tmp_path, out):
    """By hand, as GDAL does not write it."""
    def area(uri, expire):
        return {"attributes": {"ServiceURI": uri, "Expire": expire},
                "geometry": {"rings": [[[0, 0], [0, 1e5], [1e5, 1e5],
                                        [1e5, 0], [0, 0]]]}}

    page = {"geometryType": "esriGeometryPolygon",
            "spatialReference": {"wkid": 102100, "latestWkid": 3857},
            "fields": [{"name": "ServiceURI", "type": "esriFieldTypeString"},
                       {"name": "Expire", "type": "esriFieldTypeDate"}],
            "features": [area("sip:old@example.com", 1000000000000),
                         area("sip:new@example.com", None)]}
    source = tmp_path / "query.json"
    source.write_text(json.dumps({**page, "exceededTransferLimit": True}))
    assert "only a part" in run_import(out, source, status=TROUBLE)
    source.write_text(json.dumps(page))
    run_import(out, source, status=FINE)
    assert uri_for(out, "position=0.5,0.5") == "sip:new@example.com"
    assert uri_for(out, "position=0.5,0.5",
                   "--time=2000-01-01") == "sip:old@example.com"


def test_postgis_to_a_call(lab, tmp_path, out):
    peers = {name: lab.psap(name=name) for name in ("all", "fire", "default")}
    with Postgres(lab.address()) as server:
        server.run("CREATE EXTENSION postgis; CREATE TABLE centres AS "
                   f"SELECT '01' AS id, '{peers['all'].uri}' AS uri UNION "
                   f"SELECT '02', '{peers['fire'].uri}';")
        for layer, code in ("zones", "01"), ("fire_zones", "02"):
            convert(server.url.replace("postgres:", "PG:postgresql:"),
                    [rectangle(50, 8, 51, 9, centre=code)], *UTM, layer=layer,
                    folder=tmp_path)
        words = (f"PG:host={server.address.host} port={server.address.port} "
                 f"user=kamailio dbname=routing password='{PASSWORD}x y'")
        said = [run_import(out, words, status=TROUBLE),
                run_import(out, server.url + "x", status=TROUBLE),
                run_import(out, "--colour=" + server.url, "x", status=TROUBLE),
                run_import(out, server.url, status=FINE)]
    assert "authentication failed" in said[0]
    assert PASSWORD not in f"{said} {contents(out)}"
    ecscf = lab.ecscf(out, peers["default"])
    assert [receiver(peers, lab.call(ecscf, urn, located(pidf.point(50.5, 8.5))
                                     )) for urn in (SOS, FIRE)] == [
        "all", "fire"]


def test_curves_and_long_straight_edges(tmp_path, out):
    source = from_wkt(tmp_path / "d.gpkg", [
        ("round", "CURVEPOLYGON Z(CIRCULARSTRING Z(490000 5000000 1,"
                  "510000 5000000 1,490000 5000000 1))"),
        ("wide", "GEOMETRYCOLLECTION(POINT(0 0),POLYGON((400000 5500000,"
                 "600000 5500000,600000 5600000,400000 5600000,"
                 "400000 5500000)))")], "-a_srs", "EPSG:32632")
    run_import(out, source, status=FINE)
    # The circle ends at latitude 45.2435. The northern edge is at 50.5519 in
    # the middle, and at 50.5434 at both ends.
    assert [id_for(out, f"position={lat},9", "--max-distance=0")
            for lat in (45.2433, 45.2437, 50.5517, 50.5521)] == [
        "round", "default", "wide", "default"]


def test_a_missing_prj(tmp_path, out):
    source = convert(tmp_path / "d.shp", DISTRICTS, *FORMATS["shapefile"][1:])
    source.with_suffix(".prj").unlink()
    assert "--crs" in run_import(out, source, status=TROUBLE)
    assert not out.exists()
    run_import(out, source, BY_CODE, "--crs=EPSG:25832", status=FINE)
    assert_districts(out)


def test_degrees_without_a_projection_and_in_the_wrong_order(tmp_path, out):
    source = from_wkt(tmp_path / "d.shp", [
        ("a", "POLYGON((40 -100,41 -100,41 -99,40 -99,40 -100))")])
    assert "--swap-axes" in run_import(out, source, status=TROUBLE)
    assert "WGS 84 is assumed" in run_import(out, source, "--swap-axes",
                                             status=LOOK)
    assert id_for(out, "position=40.5,-99.5") == "a"


def test_a_projection_that_does_not_fit(tmp_path, out):
    source = convert(tmp_path / "d.gpkg", DISTRICTS)
    assert "outside the area" in run_import(out, source, "--crs=EPSG:25832",
                                            status=LOOK)


def test_code_pages(tmp_path, out):
    source = convert(tmp_path / "d.shp", DISTRICTS, "-lco", "ENCODING=CP1250")
    run_import(out, source, BY_CODE, status=FINE)
    assert_districts(out)
    source.with_suffix(".cpg").unlink()
    assert "Windows-1252" in run_import(tmp_path / "b", source, status=LOOK)
    assert psap_for(tmp_path / "b", WEST)["name"] == "Köln"
    run_import(tmp_path / "c", source, BY_CODE, "--code-page=CP1250",
               status=FINE)
    assert_districts(tmp_path / "c")


@pytest.mark.parametrize("end", [".shp", ".dbf"])
def test_a_file_that_is_cut_short(tmp_path, out, end):
    source = convert(tmp_path / "d.shp", DISTRICTS, "-lco", "ENCODING=UTF-8")
    os.truncate(source.with_suffix(end),
                source.with_suffix(end).stat().st_size - 60)
    assert "cannot read" in run_import(out, source, status=TROUBLE)
    assert not out.exists()


def test_layers_and_what_is_left_out(tmp_path, out):
    source = convert(tmp_path / "d.gpkg", [
        *DISTRICTS, feature("Point", [8, 50], URI="sip:p@example.com"),
        rectangle(0, 0, 1, 1, NAME="nobody's")])
    for layer, item in {
            "FireDistricts": rectangle(50, 8, 51, 9, url="sip:f@example.com"),
            "wald": rectangle(50, 8, 51, 9, url="sip:g@example.com"),
            "lakes": rectangle(50, 8, 51, 9, depth="deep"),
            "roads": feature("LineString", [[0, 0], [1, 1]], x=1)}.items():
        convert(source, [item], "-update", layer=layer)
    said = run_import(out, source, status=LOOK)
    for words in ("no polygon: number 3", "no PSAP: number 4", "depth (deep)",
                  "nor a known table: roads"):
        assert words in said
    assert uri_for(out, WEST, "service=fire") == "sip:f@example.com"
    said = run_import(tmp_path / "b", source, "--layer=wald=fire.forest",
                      status=None)
    assert "not chosen: districts" in said
    assert id_for(tmp_path / "b", WEST) == "default"
    assert uri_for(tmp_path / "b", WEST,
                   "service=fire.forest") == "sip:g@example.com"
    assert "only districts" in run_import(tmp_path / "c", source, "--layer=x",
                                          status=TROUBLE)


def test_a_layer_of_cells(tmp_path, out):
    source = convert(tmp_path / "d.gpkg", DISTRICTS)
    convert(source, [feature("Point", [9.5, 50.5], MCC=262, MNC="01", TAC=1,
                             NCI=68719476735, radio="NR", Longitude=8.5)],
            "-update", *UTM, layer="masts")
    run_import(out, source, status=FINE)
    assert uri_for(out, "cell=nr:262-01-1-68719476735") == "sip:e@example.com"


def test_psaps_without_a_uri_and_later_imports(tmp_path, out):
    source = convert(tmp_path / "d.gpkg", DISTRICTS, "-select", "CODE,NAME")
    assert "CODE (007), NAME (Köln)" in run_import(out, source, status=TROUBLE)
    assert "has CODE" in run_import(out, source, "--psap-id-property=kode",
                                    status=TROUBLE)
    assert "no URI yet for 2 PSAPs: 007, 08" in run_import(
        out, source, BY_CODE, status=REFUSED)
    ours = ("Our list\nName;URI;ID\nKöln;sip:w@example.com;007\n"
            "Łódź;sip:e@example.com;08\n")
    (out / "psaps.csv").write_text(ours)
    assert_districts(out)
    before = contents(out)
    assert "--update" in run_import(out, source, status=TROUBLE)

    source.unlink()
    convert(source, [rectangle(50, 8, 51, 10, CODE="9")])
    said = answer("import", source, "-o", out, "--update", status=REFUSED)
    assert said["without_uri"] == ["9"] and said["directory"] != str(out)
    assert contents(out) == before

    source.unlink()
    convert(source, [rectangle(50, 8, 51, 10, CODE="9", to="tel:+15555550100")
                     ])
    assert "Replaced: districts.geojson, psaps.csv" in run_import(
        out, source, "--update", status=None)
    assert (out / "psaps.csv").read_text() == ours + ";tel:+15555550100;9\n"
    assert id_for(out, EAST) == "9"


def test_without_gdal(tmp_path, out):
    source = convert(tmp_path / "d.gpkg", DISTRICTS)
    bare = tmp_path / "python"
    bare.write_text('#!/bin/sh\nexec /usr/bin/python3 -S "$@"\n')
    bare.chmod(0o755)
    for python in bare, tmp_path / "none":
        assert "apt install python3-gdal" in run_import(
            out, source, status=TROUBLE,
            env={**os.environ, "PSAPMAP_PYTHON": str(python)})
    assert not out.exists()


def test_installed(tmp_path, out):
    subprocess.run(["make", "-s", "-o", "all", "install", "PREFIX=/opt/x",
                    f"DESTDIR={tmp_path}"], cwd=TOP, check=True)
    (tmp_path / "link").symlink_to(tmp_path / "opt/x/bin/psapmap")
    (tmp_path / "json.py").write_text("raise SystemExit(9)")
    convert(tmp_path / "d.gpkg", DISTRICTS)
    subprocess.run(["./link", "import", "d.gpkg", "-o", "tables", BY_CODE],
                   cwd=tmp_path, check=True)
    assert_districts(out)


def test_an_assumed_service_is_left_for_check_to_doubt(tmp_path, out):
    source = tmp_path / "Feuerwehr.geojson"
    source.write_text(json.dumps({"type": "FeatureCollection", "features": [
        rectangle(10, 20, 11, 21, ServiceURI="sip:a@example.com")]}))
    assert "give the file a service" in run_import(out, source, status=LOOK)
