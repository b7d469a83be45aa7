# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap check says what is not read, and diff sees every table."""

import pytest

from lab import FIRE, SOS, feature, rectangle
from running import FINE, LOOK, REFUSED, answer, of_kind, psapmap, tables_with

WEST = rectangle(10, 20, 11, 21, psap="a")
CELLS = "radio,mcc,net,area,cell,psap"


def texts(tables, kind, status):
    return [each["text"] for each in of_kind(
        answer("check", tables, status=status)["findings"], kind)]


@pytest.mark.parametrize("name, content, expected", [
    ("cells_5g.csv", CELLS, "cells_5g.csv: not read"),
    ("city.json", "{}", "city.json: not read"),
    ("cells.csv", CELLS, "cells.csv: the table has no rows"),
    ("callers.csv", "caller,psap", "callers.csv: the table has no rows"),
    ("more.geojson", "[]", "more.geojson: the map has no features"),
    ("numbers.csv", "number,service\n118,sos.fier", '"sos.fier" is not a reg'),
    ("civic.csv", "country,FLR,psap\nXA,2,a", 'column "FLR" is not read'),
])
def test_a_likely_mistake(tmp_path, name, content, expected):
    tables = tables_with(tmp_path, WEST)
    tables.write(name, content)
    found, = texts(tables, "likely-mistake", LOOK)
    assert expected in found


@pytest.mark.parametrize("name, content, expected", [
    ("areas.shp", "", "not read: areas.shp"),
    ("cells.csv", f"{CELLS},site,band\nLTE,1,1,1,1,a,x,7", "read: site, band"),
    ("cells.csv", CELLS + "\nLTE,1,1,1,1,a" * 4,
     "line 3: skipped: it repeats an earlier row (and 2 more like it: 4, 5)"),
    ("cells.csv", f"{CELLS}\nLTE,1,1,1,1,a\n#LTE,1,1,1,2,a", "line 3: skip"),
    ("callers.csv", "caller,psap\n100,a\n100,a", "line 3: skipped: it rep"),
    ("callers.csv", "caller,psap,desk\n100,a,7", "not read: desk"),
    ("psaps.csv", "id,uri" + "\na,sip:a@example.com" * 2, "line 3: skipped"),
    ("civic.csv", "Title\ncountry,psap\nXA,a", "line 2: this is the header"),
    ("civic.csv", "country,A1,psap\nUS,Kansass,a", "line 2: A1 is no state"),
])
def test_what_is_left_alone_is_a_note(tmp_path, name, content, expected):
    tables = tables_with(tmp_path, WEST)
    tables.write(name, content)
    found, = texts(tables, "not-read", FINE)
    assert expected in found


def test_many_fields_take_one_line(tmp_path):
    fields = {f"field_{n}": n for n in range(200)}
    tables = tables_with(tmp_path, *(
        rectangle(n, 0, n + 1, 1, psap="a", **fields) for n in range(30)))
    lines = psapmap("check", tables, status=FINE).stdout.splitlines()
    assert len(lines) == 3 and lines[0].endswith(" more")


@pytest.mark.parametrize("properties, meant", [
    ({"EndDate": "2020-01-01"}, "Expire"), ({"layer": FIRE}, "service")])
def test_a_likely_property(tmp_path, properties, meant):
    tables = tables_with(tmp_path,
                         rectangle(0, 0, 1, 1, psap="a", **properties))
    found, = texts(tables, "likely-mistake", LOOK)
    assert found.endswith(f"name it {meant}")


@pytest.mark.parametrize("name", ["fire", "PolicePolygon", "county_ems"])
def test_a_layer_gets_its_service_and_id_from_files_csv(tmp_path, name):
    tables = tables_with(tmp_path, WEST)
    tables.add(f"{name}.geojson", rectangle(10.2, 20.2, 10.4, 20.4, psap="b"))
    found, = texts(tables, "likely-mistake", LOOK)
    assert "give the file a service in files.csv" in found
    tables.write(f"{name}.geojson", "")
    tables.add(f"{name}.geojson", rectangle(10.2, 20.2, 10.4, 20.4, code="b"))
    tables.add("files.csv", {"file": f"{name}.geojson", "service": FIRE,
                             "id_property": "code"})
    psapmap("check", tables, status=FINE)
    assert [answer("route", tables, "position=10.3,20.3",
                   f"service={service}")["psap"]
            for service in ("fire", "police")] == ["b", "a"]


def test_every_fault_of_every_file_is_listed(tmp_path):
    tables = tables_with(tmp_path, feature("Polygon", 7, psap="a"), WEST,
                         rectangle(0, 0, 1, 1, psap="a", Expire="soon"))
    tables.write("cells.csv", f"{CELLS}\nLTE,x,1,1,1,a\nLTE,1,1,1,y,a\n"
                 "LTE,1,1,1,1,a\nLTE,1,1,1,1,b\n")
    tables.write("civic.csv", "nothing")
    assert [text.split(":")[0] for text in texts(tables, "refused", REFUSED)
            ] == ["civic.csv, line 1", "cells.csv, line 2",
                  "cells.csv, line 3", "cells.csv, line 5",
                  "areas.geojson, feature 1", "areas.geojson, feature 3"]


@pytest.mark.parametrize("codes, expected", [
    ("ab", ": code (2 of 2 are in psaps.csv)"), ("xy", ": code, row")])
def test_properties_that_could_be_the_id(tmp_path, codes, expected):
    tables = tables_with(tmp_path, *(
        rectangle(n, 0, n + 1, 1, code=code, row=n, state="KS")
        for n, code in enumerate(codes)))
    found, = texts(tables, "id-property", REFUSED)
    assert found.endswith(expected)


def test_callers_are_counted_and_placed(tmp_path):
    tables = tables_with(tmp_path, WEST)
    tables.write("callers.csv", "caller,lat,lon,country,A1\n100,10.5,20.5,,\n"
                 "101,50,50,,\n102,,,XA,Nowhere\n")
    assert answer("check", tables)["counts"]["callers"] == 3
    assert [text.split(":")[0] for text in texts(
        tables, "caller-outside", LOOK)] == ["callers.csv, line 3",
                                             "callers.csv, line 4"]


def test_a_loop_through_gateways_is_named_once(tmp_path):
    tables = tables_with(tmp_path, WEST)
    tables.write("psaps.csv", "id,uri,fallback\na,sip:1@example.com,\n"
                 "b,sip:2@example.com,a\na,sip:3@example.com,b\n")
    found, = texts(tables, "fallback-loop", FINE)
    assert found.startswith("a -> b -> a")
    assert "2 PSAPs" in psapmap("check", tables, status=FINE).stdout


GATEWAYS = "id,uri,weight,hours\n"
ONE, TWO = "a,sip:1@example.com,,\n", "a,sip:2@example.com,,\n"


@pytest.mark.parametrize("name, header, old, new, expected", [
    ("cells.csv", f"{CELLS},service\n", "LTE,1,1,1,1,a,",
     "LTE,1,1,1,1,a,\nLTE,1,1,1,1,b,sos.fire",
     [f"lte:001-1-1-1, row changed ({FIRE}): a -> b"]),
    ("access.csv", "kind,id,psap,Expire\n", "dsl,x,a,", "dsl,x,a,2020-01-01",
     [f"dsl:x, row changed ({SOS}): a -> default_psap"]),
    ("civic.csv", "country,RD,HNO,psap\n", "XA,High,1-99,a", "XA,High,1-49,a",
     [f"country=XA;RD=High;HNO=99 ({SOS}): a -> default_psap"]),
    ("civic.csv", "country,A1,psap\n", "US,KS,a", "US,Kansas,a", []),
    ("callers.csv", "caller,psap\n", "+15555550100,a\n192.0.2.0/24,a",
     "tel:+15555550100,a\n192.0.2.0/24,b\nx@example.com,c",
     [f"192.0.2.0/24 ({SOS}): a -> b",
      f"x@example.com ({SOS}): default_psap -> c"]),
    ("numbers.csv", "number,service\n", "", "933,test.sos",
     [f"933: not listed -> a test of {SOS}"]),
    ("psaps.csv", GATEWAYS, ONE + TWO, TWO + ONE, []),
    ("psaps.csv", GATEWAYS, ONE, ONE + TWO,
     ["a: gateway sip:2@example.com added"]),
    ("psaps.csv", GATEWAYS, ONE + TWO, ONE + "a,sip:2@example.com,3,",
     ["a: gateway sip:2@example.com weight 1 -> 3"]),
    ("psaps.csv", GATEWAYS, ONE, "a,sip:1@example.com,,Sat 22:00-06:00 UTC",
     ["a: hours 24/7 -> Sa 22:00-24:00 Su 00:00-06:00 UTC"]),
    ("psaps.csv", "id,uri,keys\na,sip:1@example.com,", "", "+15555550170",
     ["a: keys none -> +15555550170"]),
])
def test_diff(tmp_path, name, header, old, new, expected):
    sides = [tables_with(tmp_path / side, WEST) for side in ("old", "new")]
    for tables, rows in zip(sides, (old, new)):
        tables.write(name, header + rows)
    assert [each["text"]
            for each in answer("diff", *sides)["changes"]] == expected
