# SPDX-License-Identifier: GPL-2.0-or-later
"""The manual's ogr2ogr lines give maps on which calls are routed."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from lab import NORTH, SOS, SOUTH, Lab, StartupError, World, located, pidf
from lab.tables import rectangle

MANUAL = Path(__file__).parents[2] / "doc" / "data-formats.md"
UTM_34N = "EPSG:32634"


def run(directory, line):
    subprocess.run(shlex.split(line), cwd=directory, check=True)


def documented_line(source):
    line, = re.findall(rf"^    (ogr2ogr .* {re.escape(source)}.*)$",
                       MANUAL.read_text(encoding="utf-8"), re.MULTILINE)
    return line


def write_map(path, *features):
    path.write_text(json.dumps({"type": "FeatureCollection",
                                "features": features}))


def reached(world, ecscf, *places):
    return [world.reached(world.lab.call(ecscf, SOS, located(pidf.point(*at))))
            for at in places]


@pytest.fixture
def world():
    with Lab() as lab:
        yield World(lab)


@pytest.fixture
def office(tmp_path, world):
    """A NENA layer, unlike the world's own map: its halves are exchanged."""
    nena = {"ServiceURN": "urn:emergency:service:sos.psap",
            "DsplayName": "Süd", "Effective": "2020-01-31", "Expire": None}
    write_map(
        tmp_path / "drawn.json",
        rectangle(11, 20, 12, 21, ServiceURI=world["south"].uri, **nena),
        rectangle(10, 20, 11, 21, ServiceURI=world["north"].uri, **nena),
        rectangle(11.4, 20.4, 11.6, 20.6, ServiceURI=world["fire"].uri,
                  **nena | {"Expire": "2021-01-31"}))
    return tmp_path


@pytest.mark.parametrize("source", ["boundaries.shp", "boundaries.gpkg"])
def test_a_projected_layer_is_converted(world, office, source):
    run(office,
        f"ogr2ogr -t_srs {UTM_34N} -nln PsapPolygon {source} drawn.json")
    run(office, documented_line(source))
    shutil.copy(office / "areas.geojson", world.tables)
    assert reached(world, world.ecscf(), NORTH, SOUTH) == ["south", "north"]


def test_a_map_left_projected_is_refused_with_the_cure(world, office):
    run(office, f"ogr2ogr -t_srs {UTM_34N} areas.geojson drawn.json")
    shutil.copy(office / "areas.geojson", world.tables)
    with pytest.raises(StartupError, match="32634.*ogr2ogr -t_srs EPSG:4326"):
        world.ecscf()


def test_swapped_axes_are_refused_and_cured(world, tmp_path):
    swapped = tmp_path / "swapped.geojson"
    write_map(swapped, rectangle(-105, 39, -104, 40, psap="north"))
    world.tables.write("areas.geojson", swapped.read_bytes())
    with pytest.raises(StartupError, match="feature 1: .* seem swapped"):
        world.ecscf()

    run(tmp_path, documented_line(swapped.name))
    shutil.copy(tmp_path / "areas.geojson", world.tables)
    assert reached(world, world.ecscf(), (39.5, -104.5)) == ["north"]
