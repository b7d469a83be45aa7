# SPDX-License-Identifier: GPL-2.0-or-later
"""The layers of doc/architecture.md, by what each object file really uses."""

import graphlib
import os
import re
from pathlib import Path

import pytest

from building import TOP, run

LAYERS = ["base", "sip", "location", "tables", "routing", "glue", "roles", ""]
SOURCES = [path.relative_to(TOP) for name in [*LAYERS, "tool"]
           for path in TOP.glob(f"{name}/**/*.[ch]" if name else "*.[ch]")]


def symbols(which):
    """(source, name) pairs. One run, as nm is slow to start."""
    objects = [source.with_suffix(".o") for source in SOURCES
               if source.suffix == ".c"]
    listing = run("nm", "--target=default", "--portability", "-A", "-g", which,
                  *objects, cwd=TOP / "build/release")
    return [(Path(f"{unit}.c"), name)
            for unit, name in re.findall(r"^(\S+)\.o: (\w+)", listing, re.M)]


def includes(source):
    names = re.findall(r'^#include "(.*)"', (TOP / source).read_text(), re.M)
    return {Path(os.path.normpath(source.parent / name)) for name in names}


@pytest.fixture(scope="module")
def needs():
    """For each source, the files whose symbols it uses or that it includes."""
    home = {name: unit for unit, name in symbols("--defined-only")}
    graph = {source: includes(source) for source in SOURCES}
    for unit, name in symbols("--undefined-only"):
        if name in home:
            graph[unit].add(home[name])
    return graph


def layer(path):
    if path.parts[0] == "..":  # Kamailio's own
        return LAYERS.index("glue")
    if path.parts[0] == "tool":
        return LAYERS.index("routing") + 0.5
    return LAYERS.index(path.parts[0] if path.parts[1:] else "")


def pairs(needs):
    return [(user, used) for user in needs for used in needs[user]]


def test_no_circle(needs):
    assert Path("roles/ecscf/attempts.c") in needs[Path("ecscf_route.c")]
    graphlib.TopologicalSorter(needs).prepare()


def test_nothing_uses_a_layer_above_it(needs):
    assert [(user, used) for user, used in pairs(needs)
            if layer(used) > layer(user)] == []


def test_no_role_uses_another(needs):
    assert [(user, used) for user, used in pairs(needs)
            if user.parts[0] == used.parts[0] == "roles"
            and user.parent != used.parent] == []
