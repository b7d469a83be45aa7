# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap on the 3,221 counties of the US."""

import json
import os
import sys
from pathlib import Path

import pytest
from pytest import approx
from shapely.geometry import Point, shape

from lab import TOP, Tables

sys.path.append(str(TOP / "test" / "tool"))
from browser import chromium  # noqa: E402
from running import FINE, LOOK, answer, psapmap  # noqa: E402

BY_GEO_ID = "--psap-id-property=GEO_ID"
KM2_PER_SQUARE_MILE = 2.58999
DOUGLAS_KANSAS, SHAWNEE_KANSAS = "0500000US20045", "0500000US20177"
STORY_IOWA = "0500000US19169"


@pytest.fixture(scope="module")
def counties():
    path = Path(os.environ["REFERENCE_DATA"], "us-counties.geojson")
    return {feature["properties"]["GEO_ID"]: feature
            for feature in json.loads(path.read_text("latin-1"))["features"]}


def write(path, counties, features):
    tables = Tables(path)
    tables.add("psaps.csv", *({"id": name, "uri": f"sip:{name}@example.com"}
                              for name in counties))
    tables.add("counties.geojson", *features)
    return tables


@pytest.fixture(scope="module")
def original(counties, tmp_path_factory):
    return write(tmp_path_factory.mktemp("old"), counties, counties.values())


@pytest.fixture(scope="module")
def edited(counties, tmp_path_factory):
    """Story County is left out, and Shawnee takes Douglas over."""
    features = {**counties, DOUGLAS_KANSAS: {
        **counties[DOUGLAS_KANSAS], "properties": {"GEO_ID": SHAWNEE_KANSAS}}}
    del features[STORY_IOWA]
    return write(tmp_path_factory.mktemp("new"), counties, features.values())


def point_of(item):
    return Point(item["position"]["lon"], item["position"]["lat"])


def assert_is_the_county(item, county):
    """The Census Bureau's figure is for the land, at full resolution."""
    assert shape(county["geometry"]).contains(point_of(item))
    assert item["size_km2"] == approx(
        county["properties"]["CENSUSAREA"] * KM2_PER_SQUARE_MILE, rel=0.06)


def test_check_finds_a_missing_county_and_a_few_straits(counties, edited):
    said = answer("check", edited, BY_GEO_ID, status=LOOK)
    assert list(said["totals"]) == ["not-read", "gap"]
    unread, hole, *straits = said["findings"]
    assert "CENSUSAREA" in unread["text"]
    assert_is_the_county(hole, counties[STORY_IOWA])
    assert 0 < len(straits) < 20
    ground = [shape(county["geometry"]) for county in counties.values()]
    for strait in straits:
        point = point_of(strait)
        assert strait["shape"] == "sliver"
        assert not any(county.intersects(point) for county in ground)


def test_diff(counties, original, edited):
    psapmap("diff", original, original, BY_GEO_ID, status=FINE)
    said = answer("diff", original, edited, BY_GEO_ID, status=LOOK)
    lost, merged = said["changes"]
    assert (lost["from"]["id"], lost["to"]) == (STORY_IOWA, None)
    assert (merged["from"]["id"], merged["to"]["id"]) == (
        DOUGLAS_KANSAS, SHAWNEE_KANSAS)
    assert_is_the_county(lost, counties[STORY_IOWA])
    assert_is_the_county(merged, counties[DOUGLAS_KANSAS])


def test_draw(counties, original, tmp_path):
    page = tmp_path / "map.html"
    psapmap("draw", original, BY_GEO_ID, "-o", page, status=FINE)
    with chromium() as browser:
        browser.open(page)
        assert "3,221 areas" in browser.find("#counts").text
        assert browser.search("42.03,-93.46")["PSAP"] == STORY_IOWA
        for x, y in (0, 0), (-60, 10), (40, 30), (-20, 50):
            popup = browser.click(x, y)
            lat, lon = map(float, popup["Position"].split(","))
            county = counties[popup["PSAP"]]
            assert shape(county["geometry"]).intersects(Point(lon, lat))
        assert browser.complaints() == []
