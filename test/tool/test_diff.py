# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap diff"""

import random

import pytest
from pytest import approx

from lab import FIRE, SOS, Cell, feature, rectangle, ring
from running import (FINE, LOOK, SAMPLE, answer, km2, lies_in, of_kind,
                     psapmap, tables_with)

A = rectangle(10, 20, 11, 21, psap="a")
B = rectangle(10, 21, 11, 22, psap="b")
WIDER_A = rectangle(10, 20, 11, 21.25, psap="a")
NARROWER_B = rectangle(10, 21.25, 11, 22, psap="b")
STRIP = (10, 21, 11, 21.25)


@pytest.fixture
def old(tmp_path):
    return tables_with(tmp_path / "old", A, B)


@pytest.fixture
def new(tmp_path):
    return tables_with(tmp_path / "new")


def move(change):
    return tuple(change[end] and change[end]["id"] for end in ("from", "to"))


def changes(old, new, kind, *options):
    return of_kind(answer("diff", old, new, *options, status=LOOK)["changes"],
                   kind)


def test_the_same_tables():
    assert psapmap("diff", SAMPLE, SAMPLE, status=FINE).stdout == "0 changes\n"


@pytest.mark.parametrize("features", [
    [B, A],
    [B, feature("Polygon", [ring(10, 20, 11, 21)[::-1]], psap="a")],
    [B, rectangle(10, 20, 10.5, 21, psap="a"),
     rectangle(10.5, 20, 11, 21, psap="a")],
    [A, rectangle(10, 21.000001, 11, 22, psap="b")],
    [A, B, rectangle(10, 20, 11, 22, psap="c")],
    [A, B, rectangle(10, 20, 11, 21, psap="a", ServiceURN=FIRE)],
])
def test_another_drawing_of_the_same_map(old, new, features):
    new.add("other.geojson", *features)
    assert answer("diff", old, new, status=FINE)["changes"] == []


@pytest.mark.parametrize("features, service, psaps, ground", [
    ([WIDER_A, NARROWER_B], SOS, ("b", "a"), STRIP),
    ([A, NARROWER_B], SOS, ("b", None), STRIP),
    ([A, rectangle(10, 21, 11, 23, psap="b")], SOS, (None, "b"),
     (10, 22, 11, 23)),
    ([A, B, rectangle(*STRIP, psap="c")], SOS, ("b", "c"), STRIP),
    ([A, B, rectangle(*STRIP, psap="c", ServiceURN=FIRE)], FIRE, ("b", "c"),
     STRIP),
    ([rectangle(10, 20, 11, 21, psap="c"), A, B], SOS, ("a", "c"),
     (10, 20, 11, 21)),
])
def test_ground_changes_hands(old, new, features, service, psaps, ground):
    new.add("areas.geojson", *features)
    for first, second, expected in (old, new, psaps), (new, old, psaps[::-1]):
        change, = changes(first, second, "area")
        assert (change["service"], move(change)) == (service, expected)
        assert change["size_km2"] == approx(km2(*ground))
        assert lies_in(change, *ground)


def test_a_border_moves_a_cell_and_an_access_point(old, new):
    new.add("areas.geojson", WIDER_A, NARROWER_B)
    for tables in old, new:
        tables.add("areas.geojson",
                   rectangle(0, 0, 1, 1, psap="c", ServiceURN=FIRE))
        tables.add("cells.csv", Cell(1, 1).row(lat=10.5, lon=21.1),
                   Cell(1, 2).row(lat=10.5, lon=21.5),
                   Cell(1, 3).row(lat=10.5, lon=21.1, psap="b"))
        tables.add("access.csv",
                   {"kind": "dsl", "id": "x", "lat": 10.5, "lon": 21.1})
    lines = psapmap("diff", old, new, status=LOOK).stdout.splitlines()
    assert lines[1:] == [f"cell: lte:001-1-1-1, areas changed ({SOS}): b -> a",
                         f"access: dsl:x, areas changed ({SOS}): b -> a",
                         "3 changes"]


def test_rows_of_cells(old, new):
    new.add("areas.geojson", A, B)
    old.add("cells.csv", Cell(1, 1).row(psap="a"), Cell(1, 2).row(psap="a"),
            Cell(1, 3).row(lat=10.5, lon=20.5), Cell(1, 5).row(psap="a"),
            Cell(2, "").row(psap="c"), Cell(2, 6).row(psap="c"),
            Cell(3, 7).row(psap="a", radio=""))
    new.add("cells.csv", Cell(1, 2).row(psap="b"), Cell(1, 4).row(psap="b"),
            Cell(1, 3).row(lat=10.5, lon=21.5), Cell(2, "").row(psap="c"),
            Cell(1, 5).row(lat=10.5, lon=20.5), Cell(3, 7).row(psap="a"))
    assert [(each["id"], each["cause"], *move(each))
            for each in changes(old, new, "cell")] == [
        ("any:001-1-3-7", "row removed", "a", None),
        ("lte:001-1-1-1", "row removed", "a", None),
        ("lte:001-1-1-2", "row changed", "a", "b"),
        ("lte:001-1-1-3", "position moved", "a", "b"),
        ("lte:001-1-1-4", "row added", None, "b")]


def test_a_psap_moves_to_another_uri(old, new):
    new.add("areas.geojson", A, B)
    new.write("psaps.csv", "id,uri,fallback\na,sip:a@example.net,\n"
              "b,sip:b@example.com,a\nc,sip:c@example.com,\n"
              "e,sip:e@example.com,\n")
    for tables in old, new:
        tables.add("cells.csv", Cell(1, 1).row(psap="a"))
    assert [each["text"] for each in changes(old, new, "psap")] == [
        "a: uri sip:a@example.com -> sip:a@example.net",
        "b: fallback none -> a", "d: removed", "e: added"]
    for kind in "area", "cell":
        change, = changes(old, new, kind)
        assert (change["from"]["uri"], change["to"]["uri"]) == (
            "sip:a@example.com", "sip:a@example.net")


def test_addresses(old, new):
    for tables, psap in (old, "a"), (new, "b"):
        tables.add("civic.csv", {"country": "XA", "A1": "North", "psap": "a"},
                   {"country": "XA", "A1": "South", "psap": psap})
    old.add("civic.csv",
            {"country": "XA", "A1": "North", "A3": "Town", "psap": "c"})
    new.add("civic.csv",
            {"country": "XA", "A1": "South", "service": FIRE, "psap": "d"})
    assert [(each["id"], each["service"], *move(each))
            for each in changes(old, new, "address")] == [
        ("country=XA;A1=South", SOS, "a", "b"),
        ("country=XA;A1=South", FIRE, "a", "d"),
        ("country=XA;A1=North;A3=Town", SOS, "c", "a")]


def test_numbers(old, new):
    old.write("numbers.csv", "number,service\n110,sos.police\n118,sos.fire\n")
    new.write("numbers.csv", "number,service,mcc,action\n112,sos,,\n"
              "118,sos.fire,,\n118,sos.fire,001,380\n")
    assert [each["text"] for each in changes(old, new, "number")] == [
        f"110: {SOS}.police -> not listed",
        f"118 in MCC 001: {FIRE} -> {FIRE} (380)"]


def test_a_change_that_is_scheduled(old):
    old.add("areas.geojson",
            rectangle(*STRIP, psap="c", Effective="2999-01-01"))
    psapmap("diff", old, old, status=FINE)
    change, = changes(old, old, "area", "--new-time=2999-01-01")
    assert move(change) == ("b", "c")


@pytest.mark.parametrize("seed", range(5))
def test_the_ground_agrees_with_the_decisions_for_cells(tmp_path, seed):
    """Random overlapping areas on a grid, with a cell in every square."""
    dice = random.Random(seed)
    squares = [(lat, lon) for lat in range(12) for lon in range(12)]

    def random_area():
        south, north = sorted(dice.sample(range(13), 2))
        west, east = sorted(dice.sample(range(13), 2))
        psap = dice.choice("abcde")
        return rectangle(south, west, north, east, psap=psap,
                         ServiceURN=FIRE if psap in "de" else SOS)

    kept = [random_area() for _ in range(6)]
    sides = [tables_with(tmp_path / name, *kept, random_area(), random_area(),
                         random_area(), psaps="abcde")
             for name in ("old", "new")]
    for tables in sides:
        tables.add("cells.csv", *(
            Cell(lat, lon).row(lat=lat + .5, lon=lon + .5)
            for lat, lon in squares))
    expected = {}
    for cell in changes(*sides, "cell"):
        lat, lon = map(int, cell["id"].split("-")[2:])
        key = (cell["service"], *move(cell))
        expected[key] = expected.get(key, 0) + km2(lat, lon, lat + 1, lon + 1)
    assert {(each["service"], *move(each)): each["size_km2"]
            for each in changes(*sides, "area")} == approx(expected)
