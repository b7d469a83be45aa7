# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap check"""

import os

import pytest
from pytest import approx

from lab import FIRE, SOS, Cell, feature, rectangle, ring
from running import (FINE, LOOK, REFUSED, SAMPLE, answer, km2, lies_in,
                     of_kind, psapmap, tables_with)

WEST = rectangle(10, 20, 11, 21, psap="a")
METRE = 1 / 111195


def findings(path, *features, status, options=()):
    return answer("check", tables_with(path, *features), *options,
                  status=status)["findings"]


def kinds(found):
    return [(each["severity"], each["kind"]) for each in found]


def test_the_sample_tables_have_only_notes():
    said = answer("check", SAMPLE, status=FINE)
    assert said["loads"] and said["totals"] == {"fallback-loop": 2}
    assert (said["counts"]["areas"], said["counts"]["cells"]) == (6, 22)


def test_what_the_module_would_refuse(tmp_path):
    tables_with(tmp_path).write("psaps.csv", "id,uri\na,http://example.com\n")
    text = psapmap("check", tmp_path, status=REFUSED).stdout
    assert "error: refused: psaps.csv, line 2" in text
    assert "would refuse" in text
    assert not answer("check", tmp_path / "none", status=REFUSED)["loads"]


def test_a_directory_without_tables(tmp_path):
    assert answer("check", tmp_path, status=LOOK)["totals"] == {"empty": 1}


def test_every_unknown_psap_is_named_and_the_rest_still_checked(tmp_path):
    tables = tables_with(tmp_path, WEST, rectangle(10, 20.5, 11, 22, psap="x"))
    tables.add("cells.csv", Cell(1, 1).row(psap="y"))
    found = answer("check", tables, status=REFUSED)["findings"]
    assert [each["text"] for each in of_kind(found, "unknown-psap")] == [
        'cells.csv, line 2: PSAP "y" is not in psaps.csv',
        'areas.geojson, feature 2: PSAP "x" is not in psaps.csv']
    assert of_kind(found, "overlap")


def test_the_warnings_of_the_module(tmp_path):
    found, = findings(tmp_path, WEST, feature("Point", [1, 2], psap="a"),
                      status=LOOK)
    assert found["kind"] == "file" and "feature 2" in found["text"]


def test_a_ring_that_crosses_itself(tmp_path):
    bow_tie = [[20, 10], [22, 12], [22, 10], [20, 12], [20, 10]]
    found, = findings(tmp_path, feature("Polygon", [bow_tie], psap="a"),
                      status=LOOK)
    assert found["kind"] == "invalid-ring"
    assert found["position"] == {"lat": 11, "lon": 21}


def test_a_ring_without_width(tmp_path):
    flat = feature("Polygon", [[[0, 0], [1, 1], [2, 2], [0, 0]]], psap="b")
    assert kinds(findings(tmp_path, WEST, flat, status=LOOK)) == [
        ("warning", "invalid-ring")]


def test_an_overlap_has_a_size_a_position_and_a_winner(tmp_path):
    found, = findings(tmp_path, rectangle(10, 20.75, 11, 23, psap="b"), WEST,
                      status=LOOK)
    assert found["size_km2"] == approx(km2(10, 20.75, 11, 21))
    assert lies_in(found, 10, 20.75, 11, 21)
    assert [area["psap"] for area in found["areas"]] == ["a", "b"]


@pytest.mark.parametrize("other, expected", [
    (rectangle(10, 21, 11, 22, psap="b"), []),
    (rectangle(10, 20, 11, 21, psap="b"), [("warning", "overlap")]),
    (rectangle(10, 20, 11, 21, psap="b", ServiceURN=FIRE), []),
    (rectangle(10, 20.5, 11, 22, psap="a"), [("note", "overlap-same-psap")]),
    (rectangle(10.2, 20.2, 10.4, 20.4, psap="b"),
     [("note", "overlap-enclave")]),
    (rectangle(10, 21 - 0.3 * METRE, 11, 22, psap="b"),
     [("note", "hairlines")]),
    (rectangle(10, 21 - 3 * METRE, 11, 22, psap="b"),
     [("warning", "overlap")]),
    (rectangle(10, 21 + 0.3 * METRE, 11, 22, psap="b"), []),
    (rectangle(10, 21 + 3 * METRE, 11, 22, psap="b"), [("warning", "gap")]),
    (rectangle(10, 21.04, 11, 22, psap="b"), [("warning", "gap")]),
    (rectangle(10, 21.5, 11, 22, psap="b"), []),
    (rectangle(11, 21, 12, 22, psap="b"), []),
    (rectangle(10, 20, 11, 21, psap="b", Expire="2001-01-01"),
     [("note", "not-in-force")]),
])
def test_two_areas(tmp_path, other, expected):
    warns = any(severity == "warning" for severity, _ in expected)
    assert kinds(findings(tmp_path, WEST, other,
                          status=LOOK if warns else FINE)) == expected


@pytest.mark.parametrize("other, option, kind", [
    (rectangle(10, 21 - 0.3 * METRE, 11, 22, psap="b"), "--tolerance=0",
     "overlap"),
    (rectangle(10, 21.1, 11, 22, psap="b"), "--max-sliver=12000", "gap"),
    (rectangle(10, 20, 11, 21, psap="b", Effective="2999-01-01"),
     "--time=2999-01-01", "overlap"),
])
def test_an_option_brings_more_to_light(tmp_path, other, option, kind):
    findings(tmp_path, WEST, other, status=FINE)
    assert kinds(findings(tmp_path, WEST, other, options=[option],
                          status=LOOK)) == [("warning", kind)]


def test_a_hole_without_the_island_in_it(tmp_path):
    found, = findings(
        tmp_path, rectangle(0, 0, 1, 3, psap="a"),
        rectangle(2, 0, 3, 3, psap="a"), rectangle(1, 0, 2, 1, psap="b"),
        rectangle(1, 2, 2, 3, psap="b"),
        rectangle(1.25, 1.25, 1.75, 1.75, psap="c"), status=LOOK)
    assert (found["shape"], found["service"]) == ("hole", SOS)
    assert found["size_km2"] == approx(
        km2(1, 1, 2, 2) - km2(1.25, 1.25, 1.75, 1.75))
    assert lies_in(found, 1, 1, 2, 2)
    assert not lies_in(found, 1.25, 1.25, 1.75, 1.75)
    assert len(found["areas"]) == 5


def test_a_hole_between_areas_that_meet_at_their_corners(tmp_path):
    found, = findings(tmp_path, *(
        rectangle(south, west, south + 1, west + 1, psap="a")
        for south, west in [(0, 1), (1, 0), (1, 2), (2, 1)]), status=LOOK)
    assert found["size_km2"] == approx(km2(1, 1, 2, 2))


def test_a_hole_in_one_service_names_who_answers_instead(tmp_path):
    rings = [ring(10, 20, 11, 21), ring(10.4, 20.4, 10.6, 20.6)]
    found, = findings(tmp_path, WEST, feature(
        "Polygon", rings, psap="b", ServiceURN=FIRE), status=LOOK)
    assert found["service"] == FIRE and found["text"].endswith("goes to a")


@pytest.mark.parametrize("south", [10, 69])
def test_an_open_sliver(tmp_path, south):
    found, = findings(tmp_path, rectangle(south, 20, south + 1, 21, psap="a"),
                      rectangle(south, 21.001, south + 1, 22, psap="b"),
                      status=LOOK)
    strip = (south, 21, south + 1, 21.001)
    assert found["shape"] == "sliver" and lies_in(found, *strip)
    assert found["size_km2"] == approx(km2(*strip), rel=0.02)


def test_a_fjord_is_no_gap(tmp_path):
    coast = [[0, 0], [1, 0], [1, 1], [0.51, 1], [0.5, 0.2], [0.49, 1], [0, 1]]
    assert not findings(tmp_path, feature("Polygon", [coast], psap="a"),
                        rectangle(0, 1, 1, 2, psap="b"), status=FINE)


def test_an_overlap_across_the_antimeridian(tmp_path):
    found, = findings(tmp_path, rectangle(10, 179, 11, -179, psap="a"),
                      rectangle(10, -179.5, 11, -170, psap="b"), status=LOOK)
    assert found["size_km2"] == approx(km2(10, 0, 11, 0.5))
    assert lies_in(found, 10, -179.5, 11, -179)


def test_cells_and_access_points_outside_every_area(tmp_path):
    tables = tables_with(tmp_path, WEST)
    tables.add("cells.csv", Cell(1, 1).row(lat=10.5, lon=20.5),
               Cell(1, 2).row(lat=50, lon=5),
               Cell(1, 3).row(lat=50, lon=5, psap="b"),
               Cell(2, 4).row(lat=50, lon=5), Cell(2, "").row(psap="c"))
    tables.add("access.csv", {"kind": "dsl", "id": "x", "lat": 1, "lon": 2})
    found = answer("check", tables, status=LOOK)["findings"]
    assert [(each["kind"], each["id"], each["text"].split()[-1])
            for each in found] == [
        ("cell-outside", "lte:001-1-1-2", "default_psap"),
        ("cell-outside", "lte:001-1-2-4", "c"),
        ("access-outside", "dsl:x", "default_psap")]


def test_a_long_list_is_cut_as_text_but_not_as_json(tmp_path):
    tables = tables_with(tmp_path, WEST)
    tables.add("cells.csv", *(Cell(1, n).row(lat=1, lon=1) for n in range(30)))
    text = psapmap("check", tables, status=LOOK).stdout
    assert text.count("warning: ") == 20 and "and 10 more" in text
    assert "30 warnings" in text
    assert len(answer("check", tables)["findings"]) == 30
    assert psapmap("check", tables, "--limit=0",
                   status=LOOK).stdout.count("warning: ") == 30


def test_each_fallback_loop_is_named_once(tmp_path):
    tables = tables_with(tmp_path, WEST)
    tables.write("psaps.csv", "id,uri,fallback\n" + "".join(
        f"{name},sip:{name}@example.com,{fallback}\n"
        for name, fallback in ["ab", "bc", "cb", "dd", "ec"]))
    found = answer("check", tmp_path, status=LOOK)["findings"]
    assert [(each["severity"], each["text"].split(":")[0])
            for each in found] == [("note", "b -> c -> b"),
                                   ("warning", "d -> d")]


def test_an_odd_file_name_stays_text(tmp_path):
    tables = tables_with(tmp_path, WEST)
    tables.add(os.fsdecode(b"\x1b[2J\xff.geojson"), WEST)
    found, = answer("check", tables, status=FINE)["findings"]
    assert found["areas"][0]["file"].endswith("[2J?.geojson")
    tables.add("cells.csv", Cell(1, 1).row(psap="\x1b[2J"))
    text = psapmap("check", tables, status=REFUSED).stdout
    assert "[2J?.geojson" in text and "\x1b" not in text
