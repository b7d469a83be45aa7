# SPDX-License-Identifier: GPL-2.0-or-later
"""Files for psapmap import, which GDAL writes."""

import json
import subprocess

from lab import rectangle
from running import answer, psapmap

# Two neighbours in UTM zone 32.
DISTRICTS = [
    rectangle(50, 8, 51, 9, CODE="007", NAME="Köln", URI="sip:w@example.com"),
    rectangle(50, 9, 51, 10, CODE="08", NAME="Łódź", URI="sip:e@example.com")]
WEST, EAST = "position=50.5,8.5", "position=50.5,9.5"


def ogr2ogr(*arguments):
    subprocess.run(["ogr2ogr", *map(str, arguments)], check=True)


def convert(target, features, *options, layer="districts", folder=None):
    """The features, of WGS 84, in the format that the name's end stands for.
    """
    origin = (folder or target.parent) / ".origin.geojson"
    origin.write_text(json.dumps(
        {"type": "FeatureCollection", "features": features}))
    ogr2ogr(*options, "-nln", layer, target, origin)
    return target


def from_wkt(target, rows, *options):
    """rows: (psap, WKT), in whatever projection the options name."""
    origin = target.parent / ".origin.csv"
    origin.write_text("psap,URI,WKT\n" + "".join(
        f'{psap},sip:{psap}@example.com,"{wkt}"\n' for psap, wkt in rows))
    ogr2ogr("-oo", "KEEP_GEOM_COLUMNS=NO", "-nln", target.stem, *options,
            target, origin)
    return target


def run_import(directory, *arguments, status, **options):
    """All that it says, on one line."""
    result = psapmap("import", *arguments, "-o", directory, status=status,
                     **options)
    assert "Traceback" not in result.stderr
    assert not list(directory.parent.glob(f".{directory.name}-*"))
    return " ".join((result.stdout + result.stderr).split())


def psap_for(directory, *question):
    """The first PSAP, with no flag given."""
    return answer("route", directory, *question)["order"][0]


def uri_for(directory, *question):
    return psap_for(directory, *question)["uri"]


def id_for(directory, *question):
    return psap_for(directory, *question)["id"]


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}
