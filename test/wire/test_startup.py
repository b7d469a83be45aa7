# SPDX-License-Identifier: GPL-2.0-or-later
"""Mistakes stop start-up, with a message that says where they are."""

import json
import re

import pytest

from lab import (MINIMAL, NORTH, SOS, TOP, StartupError, feature, located,
                 pidf, rectangle)

PSAP = "sip:psap@127.0.0.1:9"
PSAPS = f"id,uri\nnorth,{PSAP}\n"
CELLS = "radio,mcc,net,area,cell,lon,lat\nLTE,1,1,1,1,20,10\n"
GOOD_AREA = rectangle(11, 20, 12, 21, psap="north")


def complaint(lab, tables=None, default_psap=PSAP, **params):
    """The module's own errors from a start-up that must fail."""
    with pytest.raises(StartupError) as failure:
        lab.ecscf(tables, default_psap, MINIMAL, params=params)
    return "\n".join(re.findall(r"ERROR: emergency_ims \[.*?\(\): (.*)",
                                str(failure.value)))


def second_area(area):
    return json.dumps({"type": "FeatureCollection",
                       "features": [GOOD_AREA, area]})


BROKEN_FILES = [
    ("psaps.csv", "id,name\nnorth,North\n", "", "uri"),
    ("psaps.csv", PSAPS + "south,mailto:a@example.com\n", "3", "mailto:"),
    ("psaps.csv", f"id,uri,via\nnorth,{PSAP},\nnorth,{PSAP},ibcf\n", "3",
     "north"),
    ("psaps.csv", PSAPS + f'"south,{PSAP}\n', "3", "quot"),
    ("psaps.csv", f"id,uri,fallback\nnorth,{PSAP},nobody\n", "2", "nobody"),
    ("numbers.csv", "number,service\n110,\nfire,\n", "3", "fire"),
    ("numbers.csv", "number,service\n110,urn:service:pizza\n", "2", "pizza"),
    ("numbers.csv", "number,service,action\n110,,drop\n", "2", "drop"),
    ("cells.csv", CELLS + "LTE,1,1,1,2,20,north\n", "3", "lat"),
    ("cells.csv", CELLS + "LTE,1,1,1,2,400,10\n", "3", "400"),
    ("cells.csv", CELLS + "LTE,1,1,1,x2,20,10\n", "3", "x2"),
    ("civic.csv", "country,psap\nUS,nobody\n", "2", "nobody"),
    ("civic.csv", "A1,psap\nXX,north\n", "", "country"),
    ("access.csv", "kind,id,psap\npigeon,1,north\n", "2", "pigeon"),
    ("access.csv", "kind,id,psap\ndsl,1,nobody\n", "2", "nobody"),
    ("areas.geojson", '{"type": "FeatureCollection",\n"features": [,', "2",
     "JSON|expected"),
    ("areas.geojson", second_area(rectangle(1, 1, 2, 2)), "feature 2",
     "ServiceURI"),
    ("areas.geojson", second_area(rectangle(1, 1, 2, 2, psap="nobody")),
     "feature 2", "nobody"),
    ("areas.geojson", second_area(rectangle(5e6, 4e5, 6e6, 5e5, psap="north")),
     "feature 2", "project"),
    ("areas.geojson", second_area(rectangle(1, 1, 2, 2, psap="north",
                                            Expire="soon")),
     "feature 2", "soon"),
]


@pytest.mark.parametrize(
    "name, content, place, cause", BROKEN_FILES,
    ids=[f"{case[0]}-{case[3]}" for case in BROKEN_FILES])
def test_broken_file(lab, name, content, place, cause):
    tables = lab.tables()
    tables.write("psaps.csv", PSAPS)
    tables.write(name, content)
    assert re.search(rf"{name}\D*{place}\b.*({cause})", complaint(lab, tables))


def test_skipped_feature_is_reported(lab, world):
    world.tables.add("pins.geojson", feature("Point", [1, 1], psap="north"))
    assert re.search(r"WARNING.*pins.geojson, feature 1\b.*no polygon",
                     world.ecscf().log)


def test_missing_directory(lab):
    missing = lab.directory / "missing"
    assert re.search(f"data_dir.*{missing}.*No such", complaint(lab, missing))


@pytest.mark.parametrize("uri", [
    "", "psap.example.com", "https://psap.example.com", "sip:",
    "sip:a@example.com>", "tel:+15555550199"])
def test_bad_default_psap(lab, uri):
    assert "default_psap" in complaint(lab, default_psap=uri)


@pytest.mark.parametrize("name, value", [
    ("source_order", "geodetic,astrology"),
    ("geolocation_routing", "sometimes"),
    ("max_radius", -5),
    ("max_cell_age", -5),
    ("code_page", "no-such-page"),
    ("default_number", "help"),
    ("pai_domain", "example.com>"),
    ("bgcf_uri", "bgcf.example.com"),
    ("ibcf_uri", "tel:+15555550199"),
    ("lrf_uri", "https://lrf.example.com"),
    ("eatf_uri", PSAP),
    ("silence_timeout", 2),
    ("refused_methods", "MESSAGE,INVITE"),
    ("oli", "6"),
])
def test_bad_parameter(lab, name, value):
    assert name in complaint(lab, **{name: value})


def test_all_bad_parameters_are_named_at_once(lab):
    text = complaint(lab, max_radius=-5, default_number="help")
    assert "max_radius" in text and "default_number" in text


def test_sample_tables_load_without_a_warning(lab):
    ecscf = lab.ecscf(TOP / "examples" / "tables", PSAP)
    assert not re.findall(r"(?:WARNING|ERROR): emergency_ims.*", ecscf.log)


def test_other_files_are_ignored(lab, world):
    world.tables.write("notes.txt", "Ask the county.")
    world.tables.write("areas.geojson.bak", "{")
    caller = lab.call(world.ecscf(), SOS, located(pidf.point(*NORTH)))
    assert world.reached(caller) == "north"
