# SPDX-License-Identifier: GPL-2.0-or-later
"""The rows of psaps.csv, numbers.csv and callers.csv that hold for a call."""

import json
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
from running import FINE, LOOK, psapmap

from lab import Tables, rectangle

A, B, C = (f"sip:{name}@psap.example" for name in "abc")


@pytest.fixture
def tables(tmp_path):
    made = Tables(tmp_path)
    made.add("areas.geojson", rectangle(11, 20, 12, 21, psap="city"))
    return made


def route(tables, *words):
    done = psapmap("route", tables, "--json", *words, status=None)
    assert done.returncode in (FINE, LOOK), done.stderr
    return json.loads(done.stdout) | {"warnings": done.stderr}


def is_open(tables, time):
    answer = route(tables, "position=11.5,20.5", f"--time={time}")
    assert not answer["warnings"]
    return answer["psap"] == "city"


@pytest.mark.parametrize("hours, opened, closed", [
    ("Mon-Fri 08:00-18:00 UTC", "2030-01-07T08:00 2030-01-11T17:59",
     "2030-01-07T07:59 2030-01-11T18:00 2030-01-12T12:00"),
    ("Mo \N{EN DASH} Fr 8 - 12, 13-17; saturday, Sun 10:30-11 (UTC)",
     "2030-01-08T13:00 2030-01-12T10:30 2030-01-13T10:59",
     "2030-01-08T12:30 2030-01-08T17:00 2030-01-12T13:00"),
    ("Sun 22:00-06:00 UTC", "2030-01-06T23:00 2030-01-07T05:59",
     "2030-01-06T05:00 2030-01-07T06:00"),
    ("Fri-Mon 00:00-24:00 UTC", "2030-01-04T00:00 2030-01-07T23:59",
     "2030-01-08T00:00"),
    ("America/New_York 09:00-10:00", "2030-01-01T14:00 2030-07-01T13:00",
     "2030-01-01T13:00 2030-07-01T14:00")])
def test_hours(tables, hours, opened, closed):
    tables.add("psaps.csv", {"id": "city", "uri": A, "hours": hours})
    assert all(is_open(tables, time) for time in opened.split())
    assert not any(is_open(tables, time) for time in closed.split())


@pytest.mark.parametrize("zone, change", [
    ("Europe/Berlin", "2031-03-30T01:00"),
    ("Europe/Berlin", "2077-10-31T01:00"),
    ("Australia/Lord_Howe", "2031-04-05T15:00")])
def test_hours_follow_the_clocks_as_python_has_them(tables, zone, change):
    tables.add("psaps.csv", {"id": "city", "uri": A, "hours": "01:45-02:30",
                             "Time zone": zone})
    moment = datetime.fromisoformat(change).replace(tzinfo=timezone.utc)
    times = [moment + timedelta(minutes=m) for m in (-31, -1, 0, 29, 31, 61)]
    expected = ["01:45" <= f"{time.astimezone(ZoneInfo(zone)):%H:%M}" < "02:30"
                for time in times]
    assert [is_open(tables, time.isoformat()) for time in times] == expected
    assert len(set(expected)) == 2


@pytest.mark.parametrize("column, value, warning", [
    ("hours", "Mon 08:00-09:00", "time zone"),
    ("hours", "Mon 08:00-09:00 Europe/Berlim", "Europe/Berlim"),
    ("hours", "Mon 08:00-09:00 ../zoneinfo/UTC", "tzdata"),
    ("hours", "Mon 08:00-25:00 UTC", "08:00-25:00"),
    ("hours", "Mon 8-9, Tue UTC", "times are missing"),
    ("hours", "Mon-Fri 9-5 UTC", "9-5"),
    ("hours", 1025 * "x", "1024"),
    ("hours", "office hours", "office hours"),
    ("weight", "heavy", "heavy"), ("Expire", "soon", "soon"),
    ("service", "Dispatch", "Dispatch")])
def test_column_with_another_purpose_only_warns(tables, column, value,
                                                warning):
    tables.add("psaps.csv", {"id": "city", "uri": A, column: value})
    answer = route(tables, "position=11.5,20.5", "--time=2030-01-05")
    assert answer["psap"] == "city"
    assert "line 2" in answer["warnings"] and warning in answer["warnings"]


@pytest.mark.parametrize("words, expected", [
    (["--time=2029-12-31"], [A, C, "", B]),
    (["--time=2030-01-01"], [B, C, "", A]),
    (["--time=2030-01-01", "service=fire"], [C, B, "", A]),
    (["--time=2030-01-01", "service=police"], [B, "", A, C])])
def test_gateways_by_date_and_service(tables, words, expected):
    tables.add("psaps.csv", {"id": "city", "uri": A, "Expire": "2030-01-01"},
               {"id": "city", "uri": B, "Effective": "2030-01-01"},
               {"id": "city", "uri": C, "service": "sos.fire"})
    answer = route(tables, "position=11.5,20.5", *words)
    assert [entry["uri"] for entry in answer["order"]] == expected


def test_number_that_changes_its_service(tables):
    tables.add("psaps.csv", {"id": "city", "uri": A})
    tables.add("areas.geojson", rectangle(11, 20, 12, 21, psap="city",
                                          service="sos.fire"))
    tables.add("numbers.csv",
               {"number": "18", "service": "sos.fire", "Expire": "2030-01-01"},
               {"number": "18", "service": "sos", "Effective": "2030-01-01"})
    answers = [route(tables, f"--time={time}", "position=11.5,20.5",
                     "service=18") for time in ("2029-12-31", "2030-01-01")]
    assert [(a["service"], a["warnings"]) for a in answers] == [
        ("urn:service:sos.fire", ""), ("urn:service:sos", "")]


@pytest.mark.parametrize("row, warning", [
    ("192.0.2.300,city,,", "is not a sip or tel URI"),
    ("192.0.2.0/33,city,,", "is not a sip or tel URI"),
    ("tel:+15555550101,cty,,", "cty"),
    ("tel:+15555550101,,,", "needs a psap"),
    ("tel:+15555550101,,north,1", "north"),
    ("tel:+15555550100,,1,1", "line 2 puts this caller elsewhere"),
    ("tel:+15555550101,city,,,,,more", "7 fields")])
def test_bad_caller_is_skipped_and_named(tables, row, warning):
    tables.add("psaps.csv", {"id": "city", "uri": A})
    tables.write("callers.csv", "caller,psap,lat,lon\n+15555550100,city,,\n"
                 f"{row}\nlast@pbx.example,,11.5,20.5\n")
    for caller in ("tel:+15555550100", "sip:last@pbx.example"):
        answer = route(tables, f"caller={caller}")
        assert (answer["psap"], answer["source"]) == ("city", "caller")
    assert "line 3" in answer["warnings"] and warning in answer["warnings"]


def test_callers_file_of_another_purpose_only_warns(tables):
    tables.add("psaps.csv", {"id": "city", "uri": A})
    tables.write("callers.csv", "name,calls\nreception,12\n")
    assert "callers.csv" in route(tables)["warnings"]


CLOSED = {"id": "city", "hours": "Mon 08:00-09:00 UTC", "fallback": "county"}


@pytest.mark.parametrize("rows", [
    [{**CLOSED, "uri": B}],
    [{**CLOSED, "uri": f"sip:{n}@psap.example"} for n in range(20)]],
    ids=["by its URI", "by taking the room"])
def test_closed_rows_hide_no_open_one(tables, rows):
    tables.add("psaps.csv", *rows, {"id": "county", "uri": B})
    answer = route(tables, "position=11.5,20.5", "--time=2030-01-05")
    assert [entry["id"] for entry in answer["order"][:2]] == ["county",
                                                              "default"]


def test_many_gateways_leave_room_for_the_fallback(tables):
    tables.add("psaps.csv", {"id": "county", "uri": B}, *(
        {"id": "city", "uri": f"sip:{n}@psap.example", "fallback": "county"}
        for n in range(20)))
    assert [entry["id"] for entry in route(tables, "position=11.5,20.5")[
        "order"]] == [*5 * ["city"], "county", *9 * ["city"], "default"]


def test_what_has_expired_for_good_is_named(tables):
    past = {"Expire": "2020-01-01"}
    tables.add("psaps.csv", {"id": "city", "uri": A, **past},
               {"id": "moved", "uri": B, **past}, {"id": "moved", "uri": C})
    tables.add("numbers.csv", {"number": "110", "service": "sos", **past})
    assert [line.split(": ")[-1].split(" has expired")[0] for line in route(
        tables)["warnings"].splitlines()] == ['PSAP "city"', "number 110"]
