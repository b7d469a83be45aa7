# SPDX-License-Identifier: GPL-2.0-or-later
"""The smallest script that users were promised works as it stands."""

import os
from pathlib import Path

import pytest

from lab import FIRE, NORTH, SOS, SOUTH_CELL, Lab, World, flows, located, pidf


@pytest.fixture
def world():
    with Lab() as lab:
        yield World(lab, south=flows.ring())


@pytest.fixture
def ecscf(world):
    script = Path(os.environ["REFERENCE_DATA"], "..", "minimal-ecscf.cfg")
    return world.ecscf(script=script, unchanged=True)


@pytest.mark.parametrize("uri, parts, psap, number", [
    (SOS, [located(pidf.point(*NORTH))], "north", "112"),
    (FIRE, [SOUTH_CELL.header()], "fire", "118"),
    ("tel:911", [], "default", "911"),
])
def test_call(world, ecscf, uri, parts, psap, number):
    caller = world.lab.call(ecscf, uri, *parts)
    assert world.reached(caller) == psap
    assert world.delivered(caller).uri == uri
    assert caller.final.values("P-Asserted-Identity") == [f"<tel:{number}>"]
    assert world[psap].wait_for("BYE")


def test_cancel(world, ecscf):
    flow = flows.cancelled_call(SOS, SOUTH_CELL.header())
    assert world.lab.sipp(flow, to=ecscf).wait().final.status == 487
    assert world["south"].wait_for("CANCEL")


def test_ordinary_call_is_refused(world, ecscf):
    assert world.lab.call(ecscf, "tel:+15555550123").final.status == 403
