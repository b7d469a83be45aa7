# SPDX-License-Identifier: GPL-2.0-or-later
"""A program written against a release's psapmap works with today's."""

import json
import re

import pytest

from lab import FIRE, Cell, Tables, feature, rectangle
from release import TODAY, assert_kept, members

BOW_TIE = [[[30, 10], [31, 11], [31, 10], [30, 11], [30, 10]]]


def faulty(path, first, second):
    """Tables with most kinds of finding; two of them differ in every file."""
    tables = Tables(path)
    tables.add("psaps.csv", *({"id": name, "uri": f"sip:{name}@example.com",
                               "fallback": first} for name in (first, second)),
               {"id": path.name, "uri": f"sip:{path.name}@example.com"})
    tables.add("areas.geojson", rectangle(10, 20, 11, 21.1, psap=first),
               rectangle(10, 21, 11, 22, psap=second),
               rectangle(11.001, 20, 12, 22, psap=second),
               rectangle(0, 0, 1, 1, psap=first, Expire="2001-01-01"),
               feature("Polygon", BOW_TIE, psap=first))
    tables.add("cells.csv", Cell(1, 1).row(lat=50, lon=50),
               Cell(1, 2).row(psap=first))
    tables.add("civic.csv", {"country": "US", "A1": "XX", "psap": first})
    tables.add("numbers.csv", {"number": "118", "mcc": "001",
                               "service": f"{FIRE}.{first}"})
    return tables


@pytest.mark.parametrize("command", ["check", "route", "diff", "draw"])
def test_flags(release, command):
    assert_kept(lambda version: re.findall(
        r"(?<!\S)--?[a-z][\w-]*(?:=|\b)", "\n".join(re.findall(
            r"^ +(-.*?)(?:  |$)", version.psapmap(command, "--help").stdout,
            re.M))), release)


@pytest.mark.parametrize("arguments", [
    "check {old}", "check {old}/missing", "route {old} position=10.5,20.5",
    "route {old}", "diff {old} {new}", "draw {old} -o {new}/map.html"])
def test_json_members_and_exit_status(release, tmp_path, arguments):
    words = arguments.format(old=faulty(tmp_path / "old", "a", "b"),
                             new=faulty(tmp_path / "new", "b", "a")).split()

    def answer(version):
        result = version.psapmap(*words, "--json")
        return {result.returncode, *members(json.loads(result.stdout))}

    assert_kept(answer, release)


def test_sample_tables_load_whole(release):
    then, now = (json.loads(version.psapmap(
        "check", release / "examples/tables", "--json").stdout)
        for version in (release, TODAY))
    del then["counts"]["bytes"]
    assert now["loads"] and then["counts"].items() <= now["counts"].items()
