# SPDX-License-Identifier: GPL-2.0-or-later
"""Running psapmap. $PSAPMAP names another build of it."""

import json
import math
import os
import re
import subprocess

from lab import TOP, Tables

PROGRAM = TOP / os.environ.get("PSAPMAP", "psapmap")
SAMPLE = TOP / "examples" / "tables"
FINE, LOOK, REFUSED, TROUBLE = range(4)


def psapmap(*arguments, status, **options):
    result = subprocess.run([PROGRAM, *map(str, arguments)],
                            capture_output=True, encoding="utf-8", **options)
    assert not re.search("Sanitizer|runtime error", result.stderr), result
    assert status in (result.returncode, None), result.stdout + result.stderr
    return result


def answer(*arguments, status=None, **options):
    """What a command says with --json."""
    return json.loads(
        psapmap(*arguments, "--json", status=status, **options).stdout)


def of_kind(items, kind):
    return [item for item in items if item["kind"] == kind]


def tables_with(path, *features, psaps="abcd"):
    tables = Tables(path)
    tables.add("psaps.csv", *({"id": name, "uri": f"sip:{name}@example.com"}
                              for name in psaps))
    if features:
        tables.add("areas.geojson", *features)
    return tables


def km2(south, west, north, east):
    """The size of a rectangle on the sphere."""
    return 6371 ** 2 * math.radians(east - west) * (
        math.sin(math.radians(north)) - math.sin(math.radians(south)))


def lies_in(item, south, west, north, east):
    position = item["position"]
    return south < position["lat"] < north and west < position["lon"] < east
