# SPDX-License-Identifier: GPL-2.0-or-later
"""Calls from random places in the US reach the county that GEOS names."""

import json
import os
import random
from pathlib import Path

from shapely.geometry import Point, shape

from lab import SOS, Lab, flows, keyword, located, pidf

CALLS = 1000
SEED = 112


def read_counties(path):
    features = json.loads(path.read_text("latin-1"))["features"]
    return {feature["properties"]["GEO_ID"]: shape(feature["geometry"])
            for feature in features}


def random_places(counties):
    """(lat, lon, county), drawn from the boxes of random counties.

    So small counties get their share, and many points lie near a border.
    """
    dice = random.Random(SEED)
    boxes = [(*area.bounds, name) for name, area in counties.items()]
    places = []
    while len(places) < CALLS:
        west, south, east, north, _ = dice.choice(boxes)
        lat = round(dice.uniform(south, north), 6)
        lon = round(dice.uniform(west, east), 6)
        names = [name for w, s, e, n, name in boxes
                 if w <= lon <= e and s <= lat <= n
                 and counties[name].intersects(Point(lon, lat))]
        if len(names) == 1:
            places.append((lat, lon, names[0]))
    return places


def test_each_call_reaches_its_county():
    boundaries = Path(os.environ["REFERENCE_DATA"], "us-counties.geojson")
    counties = read_counties(boundaries)
    places = random_places(counties)
    with Lab() as lab:
        psap, tables = lab.psap(), lab.tables()
        tables.write(boundaries.name, boundaries.read_bytes())
        tables.add("psaps.csv", *({"id": name, "uri": psap.address.uri(name)}
                                  for name in counties))
        ecscf = lab.ecscf(tables, psap, params={"psap_id_property": "GEO_ID"},
                          children=2, shm_mb=128)
        lat, lon = keyword("field0"), keyword("field1")
        flow = flows.call(SOS, f"Subject: {lat} {lon}",
                          located(pidf.point(lat, lon)))
        caller = lab.sipp(flow, to=ecscf, rows=places, rate=200).wait(120)

        assert len(caller.received(200, "INVITE")) == CALLS
        assert {invite.header("Subject"): invite.uris("Route")
                for invite in psap.received("INVITE")} == {
            f"{lat} {lon}": [f"{psap.address.uri(name)};lr"]
            for lat, lon, name in places}
