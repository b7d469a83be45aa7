# SPDX-License-Identifier: GPL-2.0-or-later
"""From a location to a PSAP (24.229 5.11.2 steps 5 to 6)."""

import re

import pytest

from lab import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, NOWHERE, SOS, SOUTH,
                 SOUTH_ADDRESS, SOUTH_CELL, Cell, access_info, feature,
                 located, pidf, rectangle, ring)
from lab.pidf import DEGREES, METRES, WGS84_2D, WGS84_3D

IN_THE_NORTH = located(pidf.point(*NORTH))
WIFI = access_info("IEEE-802.11;i-wlan-node-id=00005e0053ff")  # not listed
COAST_CELL = Cell(0x0A07, 7)  # its mast is in the sea, off the south
ON_THE_BEACH = (12.0002, 20.5)  # 22 m off the north


def add_areas(tables):
    tables.add(
        "more.geojson",
        feature("Polygon", [ring(30, 0, 34, 4), ring(31, 1, 33, 3)],
                psap="north"),
        rectangle(31.5, 1.5, 32.5, 2.5, psap="south"),
        feature("MultiPolygon", [[ring(40, 0, 41, 1)], [ring(40, 2, 41, 3)]],
                psap="north"),
        rectangle(50, 0, 54, 4, psap="north"),
        rectangle(51, 1, 52, 2, psap="south"),
        feature("MultiPolygon", [[ring(-18, 179, -17, 180)],
                                 [ring(-18, -180, -17, -179)]], psap="north"),
        rectangle(-28, 179, -27, -179, psap="south"),
        rectangle(60, 0, 61, 1, psap="north", Expire="2001-01-01T00:00:00Z"),
        rectangle(62, 0, 63, 1, psap="north",
                  Effective="2999-01-01T00:00:00Z"),
        rectangle(64, 0, 65, 1, psap="north", Effective="2001-01-01T00:00:00Z",
                  Expire="2999-01-01T00:00:00Z"))


def add_accesses(tables):
    north = {"lat": NORTH[0], "lon": NORTH[1]}
    tables.add(
        "cells.csv",
        Cell(0x0A01, 0x0B01).row(radio="GSM", **north),
        Cell(0x0A02, 0xB000002).row(radio="UMTS", **north),
        Cell(0x0A03, 0xB000003, mnc="123").row(**north),
        Cell(0x0A0004, 0xB000004).row(**north),
        Cell(0x0A0005, 0xB00000005).row(radio="NR", **north),
        Cell(0x0A06, 0).row(cell="", psap="south"),
        Cell(0x0A06, 6).row(psap="north"),
        COAST_CELL.row(lat=9.999, lon=20.5))
    tables.add(
        "access.csv", {"kind": "wlan", "id": "00:00:5e:00:53:01", **north},
        {"kind": "dsl", "id": "line 1/7", "psap": "north"},
        {"kind": "eth", "id": "port-2", "psap": "south"},
        {"kind": "fiber", "id": "olt-3", **north})


@pytest.fixture(scope="module")
def ecscf(shared_world):
    tables = shared_world.tables
    add_areas(tables)
    add_accesses(tables)
    tables.add("civic.csv", {"country": "US", "A1": "YY", "psap": "north"},
               {"country": "US", "A1": "YY", "PC": "01234", "psap": "south"},
               {"country": "US", "A1": "YY", "service": FIRE, "psap": "fire"})
    return shared_world.ecscf()


@pytest.fixture
def route(shared_lab, shared_world, ecscf):
    """Places a call; gives the PSAP that got it and the decision's source."""
    def place(*parts, uri=SOS):
        caller = shared_lab.call(ecscf, uri, *parts)
        assert caller.final.status == 200
        return (shared_world.reached(caller),
                ecscf.audit(caller.call_id)["source"])
    return place


def measures(unit, **values):
    return "".join(f"<gs:{name} {unit}>{value}</gs:{name}>"
                   for name, value in values.items())


def around(name, crs, position, *children):
    return (f"<gs:{name} {crs}><gml:pos>{position}</gml:pos>"
            f"{''.join(children)}</gs:{name}>")


def polygon(crs="", height=""):
    """Its first vertex is in the south and its centroid in the north."""
    vertices = ["10.999 20.5", "11.004 20.503", "11.004 20.497", "10.999 20.5"]
    positions = " ".join(f"{vertex} {height}" for vertex in vertices)
    return (f"<gml:Polygon {crs}><gml:exterior><gml:LinearRing><gml:posList>"
            f"{positions}</gml:posList></gml:LinearRing></gml:exterior>"
            "</gml:Polygon>")


AXES = measures(METRES, semiMajorAxis=90, semiMinorAxis=40)
ORIENTATION = measures(DEGREES, orientation=43.2)
SHAPES = {
    "Point": pidf.point_xml(*NORTH),
    "Polygon": polygon(WGS84_2D),
    "Circle": around("Circle", WGS84_2D, "11.5 20.5",
                     measures(METRES, radius=50)),
    "Ellipse": around("Ellipse", WGS84_2D, "11.5 20.5", AXES, ORIENTATION),
    # The mast stands in the south and faces north.
    "ArcBand": around("ArcBand", WGS84_2D, "10.995 20.5",
                      measures(METRES, innerRadius=900, outerRadius=1200),
                      measures(DEGREES, startAngle=345, openingAngle=30)),
    "Sphere": around("Sphere", WGS84_3D, "11.5 20.5 30",
                     measures(METRES, radius=50)),
    "Ellipsoid": around("Ellipsoid", WGS84_3D, "11.5 20.5 30", AXES,
                        measures(METRES, verticalAxis=20), ORIENTATION),
    "Prism": (f"<gs:Prism {WGS84_3D}><gs:base>{polygon(height=30)}</gs:base>"
              f"{measures(METRES, height=3)}</gs:Prism>"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shape_stands_for_its_centroid(route, shape):
    body = located(pidf.document(SHAPES[shape]))
    assert route(body) == ("north", "geodetic")


@pytest.mark.parametrize("position, psap", [
    pytest.param(SOUTH, "south", id="inside"),
    pytest.param(NOWHERE, "default", id="outside"),
    pytest.param((20.5, 11.5), "default", id="latitude comes first"),
    pytest.param((12, 21), "north", id="on a vertex"),
    pytest.param((30.5, 2), "north", id="around a hole"),
    pytest.param((31.2, 2), "default", id="in a hole"),
    pytest.param((32, 2), "south", id="enclave"),
    pytest.param((40.5, 0.5), "north", id="first part"),
    pytest.param((40.5, 1.5), "default", id="between parts"),
    pytest.param((40.5, 2.5), "north", id="second part"),
    pytest.param((51.5, 1.5), "south", id="smallest of two"),
    pytest.param((-17.5, 179.5), "north", id="cut at 180, west"),
    pytest.param((-17.5, -179.5), "north", id="cut at 180, east"),
    pytest.param((-27.5, 179.5), "south", id="across 180, west"),
    pytest.param((-27.5, -179.5), "south", id="across 180, east"),
    pytest.param((-27.5, 1), "default", id="not the long way round"),
    pytest.param((60.5, 0.5), "default", id="expired"),
    pytest.param((62.5, 0.5), "default", id="not yet effective"),
    pytest.param((64.5, 0.5), "north", id="in force"),
])
def test_areas(route, position, psap):
    assert route(located(pidf.point(*position)))[0] == psap


def test_shared_border_always_gets_the_same_neighbour(route):
    psaps = {route(located(pidf.point(11, 20.5)))[0] for _ in range(4)}
    assert psaps in ({"north"}, {"south"})


def test_service_falls_back_where_it_has_no_area(route):
    assert route(located(pidf.point(30.5, 2)), uri=FIRE)[0] == "north"


@pytest.mark.parametrize("address, uri, psap", [
    (NORTH_ADDRESS, SOS, "north"),
    ({**SOUTH_ADDRESS, "RD": "High Street", "HNO": "1"}, SOS, "south"),
    ({"country": "US", "A1": "YY", "PC": "99999"}, SOS, "north"),
    ({"country": "US", "A1": "YY", "PC": "01234"}, SOS, "south"),
    ({"country": "US", "A1": "YY", "PC": "1234"}, SOS, "north"),
    ({"country": "US", "A1": "YY"}, FIRE, "fire"),
    (NORTH_ADDRESS, FIRE, "north"),
])
def test_civic_address(route, address, uri, psap):
    assert route(located(pidf.civic(**address)), uri=uri) == (psap, "civic")


@pytest.mark.parametrize("entry, psap", [
    ("3GPP-GERAN;cgi-3gpp=001010A010B01", "north"),
    ("3GPP-UTRAN-FDD;utran-cell-id-3gpp=001010A02B000002", "north"),
    (SOUTH_CELL.access, "south"),
    ("3GPP-E-UTRAN-TDD;utran-cell-id-3gpp=0011230A03B000003", "north"),
    ("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010A0004B000004", "north"),
    ("3GPP-NR-TDD;utran-cell-id-3gpp=001010A0005B00000005", "north"),
    (Cell(0x0A06, 6).access, "north"),
    (Cell(0x0A06, 7).access, "south"),
    ("IEEE-802.11n;i-wlan-node-id=00005e005301", "north"),
    ('ADSL2+;dsl-location="line 1/7"', "north"),
    ("IEEE-802.3;eth-location=port-2", "south"),
    ("GPON;fiber-location=olt-3", "north"),
])
def test_access_network(route, entry, psap):
    assert route(access_info(entry)) == (psap, "ue-access")


def last_cell(cell, age=60):
    return f"Cellular-Network-Info: {cell.access};cell-info-age={age}"


def both(position, address):
    return located(pidf.document(pidf.point_xml(*position)
                                 + pidf.civic_xml(**address)))


SOURCES = {
    "shape before address": (
        [both(NORTH, SOUTH_ADDRESS), SOUTH_CELL.header(True)],
        "north", "geodetic"),
    "address when the shape is in no area": (
        [both(NOWHERE, NORTH_ADDRESS), SOUTH_CELL.header(True)],
        "north", "civic"),
    "cell when the address is unknown": (
        [located(pidf.civic(country="ZZ")), NORTH_CELL.header()],
        "north", "ue-access"),
    "network before handset": (
        [SOUTH_CELL.header(), NORTH_CELL.header(True)],
        "north", "network-access"),
    "handset when the network's cell is unknown": (
        [Cell(9, 9).header(True), NORTH_CELL.header()], "north", "ue-access"),
    "access before last cell": (
        [NORTH_CELL.header(), last_cell(SOUTH_CELL)], "north", "ue-access"),
    "last cell on Wi-Fi": (
        [WIFI, last_cell(NORTH_CELL)], "north", "last-cell"),
    "last cell of long ago": (
        [WIFI, last_cell(NORTH_CELL, 999999999)], "default", "default"),
    "vague shape yields to a cell": (
        [located(pidf.circle(*NORTH, 90000)), SOUTH_CELL.header()],
        "south", "ue-access"),
    "vague shape before the default": (
        [located(pidf.circle(*NORTH, 90000)), WIFI], "north", "geodetic"),
    "beach": ([located(pidf.circle(*ON_THE_BEACH, 200))], "north", "geodetic"),
    "cell before the nearest area": (
        [located(pidf.circle(*ON_THE_BEACH, 200)), SOUTH_CELL.header()],
        "south", "ue-access"),
    "beach without permission": (
        [located(pidf.point(*ON_THE_BEACH), routing="no")],
        "default", "default"),
    "mast in the sea": ([COAST_CELL.header(True)], "south", "network-access"),
    "beyond max_distance": (
        [located(pidf.point(12.019, 20.5))], "default", "default"),
    "ellipse that is nearest to the north and lies over the south": (
        [located(pidf.document(around(
            "Ellipse", WGS84_2D, "11.001 21.001",
            measures(METRES, semiMajorAxis=3000, semiMinorAxis=40),
            measures(DEGREES, orientation=20))))], "south", "geodetic"),
    "another network's cell": (
        [Cell(NORTH_CELL.area, NORTH_CELL.cell, mnc="02").header()],
        "default", "default"),
    "nothing": ([], "default", "default"),
}


@pytest.mark.parametrize("case", SOURCES)
def test_order_of_sources(route, case):
    parts, psap, source = SOURCES[case]
    assert route(*parts) == (psap, source)


def test_order_is_a_parameter(lab, world):
    ecscf = world.ecscf(params={"source_order": "ue-access,geodetic"})
    caller = lab.call(ecscf, SOS, IN_THE_NORTH, SOUTH_CELL.header())
    assert world.reached(caller) == "south"
    caller = lab.call(ecscf, SOS, located(pidf.civic(**NORTH_ADDRESS)))
    assert world.reached(caller) == "default"


@pytest.mark.parametrize("metres, psaps", [
    (30, ["north", "default", "north"]), (0, ["default"] * 3)])
def test_distance_is_a_parameter(lab, world, metres, psaps):
    ecscf = world.ecscf(params={"max_distance": metres})
    documents = [pidf.point(*ON_THE_BEACH), pidf.point(12.0003, 20.5),
                 pidf.circle(12.0003, 20.5, 200)]
    assert [world.reached(lab.call(ecscf, SOS, located(document)))
            for document in documents] == psaps


def test_nearest_area_is_named_and_the_position_is_not(shared_lab, ecscf):
    caller = shared_lab.call(ecscf, FIRE, located(pidf.point(*ON_THE_BEACH)))
    audit = ecscf.audit(caller.call_id)
    assert (audit["psap"], audit["reason"]) == (
        "fire", "Point is nearest to feature 3 of areas.geojson; "
        "Point is in no service area")


@pytest.mark.parametrize("shape", SHAPES)
def test_position_without_its_element(route, shape):
    bare = re.sub("</?gml:pos(List)?>", "", SHAPES[shape])
    assert route(located(pidf.document(bare)),
                 SOUTH_CELL.header()) == ("north", "geodetic")


def sized(name, **sizes):
    return [located(pidf.document(
        around(name, WGS84_2D, "11.5 20.5", measures(METRES, **sizes))))]


UNREADABLE_SIZES = {
    "ambiguous radius": sized("Circle", radius="50,000"),
    "no radius": sized("Circle"),
    "negative radius": sized("Sphere", radius=-1),
    "word for an axis": sized("Ellipse", semiMajorAxis="far", semiMinorAxis=9),
    "negative axis": sized("Ellipsoid", semiMajorAxis=-1, semiMinorAxis=9),
    "geo URI": ["Geolocation: <geo:11.5,20.5;u=far>",
                "Geolocation-Routing: yes"],
}


@pytest.mark.parametrize("case", UNREADABLE_SIZES)
def test_unreadable_size_yields_to_a_cell_but_beats_the_default(route, case):
    parts = UNREADABLE_SIZES[case]
    assert route(*parts, SOUTH_CELL.header()) == ("south", "ue-access")
    assert route(*parts, WIFI) == ("north", "geodetic")


def test_radius_is_a_parameter(lab, world):
    ecscf = world.ecscf(params={"max_radius": 100})
    for radius, psap in ((99, "north"), (101, "south")):
        caller = lab.call(ecscf, SOS, located(pidf.circle(*NORTH, radius)),
                          SOUTH_CELL.header())
        assert world.reached(caller) == psap


@pytest.mark.parametrize("params, permitting", [
    ({}, ["yes"]),
    ({"geolocation_routing": "unless-no"}, ["yes", None]),
    ({"geolocation_routing": "always"}, ["yes", None, "no", "maybe"]),
])
def test_step_5a(lab, world, params, permitting):
    ecscf = world.ecscf(params=params)
    for routing in ("yes", None, "no", "maybe"):
        for document in (pidf.point(*NORTH), pidf.civic(**NORTH_ADDRESS)):
            caller = lab.call(ecscf, SOS, located(document, routing=routing),
                              SOUTH_CELL.header())
            expected = "north" if routing in permitting else "south"
            assert world.reached(caller) == expected, routing


@pytest.mark.parametrize("preloaded", [False, True])
def test_psap_is_the_top_route_and_the_rest_is_unchanged(
        shared_lab, shared_world, ecscf, preloaded):
    kept = [NORTH_CELL.header(), "X-Unknown:  two  spaces ;a=B"]
    own_route = [f"Route: <{ecscf.uri};lr>"] if preloaded else []
    caller = shared_lab.call(ecscf, SOS, *own_route, *kept, IN_THE_NORTH)
    invite = shared_world.delivered(caller)
    assert invite.values("Route") == [f"<{shared_world['north'].uri};lr>"]
    assert invite.uri == SOS
    assert invite.body == IN_THE_NORTH.data
    for line in kept + IN_THE_NORTH.headers:
        assert f"\r\n{line}\r\n" in invite.text
    assert invite.uris("Record-Route")[0].startswith(ecscf.uri)
    assert shared_world["north"].wait_for("BYE", call_id=caller.call_id)


def test_area_can_name_its_psap_by_uri(lab):
    psap, tables = lab.psap(), lab.tables()
    tables.add("nena.geojson", rectangle(
        11, 20, 12, 21, ServiceURI=psap.uri, DsplayName="North",
        ServiceURN="urn:emergency:service:sos.psap"))
    lab.call(lab.ecscf(tables, lab.psap(name="default")), SOS, IN_THE_NORTH)
    assert psap.wait_for("INVITE").values("Route") == [f"<{psap.uri};lr>"]


@pytest.mark.parametrize("parts, params, why", [
    (["Geolocation: <https://lis.example/1>", "Geolocation-Routing: yes"], {},
     "it is a reference, and was not fetched"),
    (["Geolocation: <https://lis.example/1>"], {},
     "Geolocation-Routing is absent"),
    (["Geolocation: <geo:11.5,20.5>"], {}, "Geolocation-Routing is absent"),
    (["Geolocation: <geo:11.5,20.5>", "Geolocation-Routing: yes"],
     {"source_order": "civic"}, "source_order leaves it out")])
def test_location_that_was_not_used_is_counted(lab, world, parts, params, why):
    ecscf = world.ecscf(params=params)
    caller = lab.call(ecscf, SOS, *parts)
    assert ecscf.audit(caller.call_id)["reason"] == (
        f"no source gave a PSAP; location not used: {why}")
    assert ecscf.count("location_unused") == 1
    assert ecscf.count("no_location") == 0


def test_define_relaxes_step_5a(lab, world):
    ecscf = world.ecscf(defines={"GEOLOCATION_ROUTING": "unless-no"})
    caller = lab.call(ecscf, SOS, "Geolocation: <geo:11.5,20.5>")
    assert world.reached(caller) == "north"
    assert ecscf.count("location_unused") == 0
