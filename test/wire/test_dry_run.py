# SPDX-License-Identifier: GPL-2.0-or-later
"""emergency_ims.route says where a call would go."""

import pytest

from lab import (FIRE, NORTH, NORTH_CELL, SOS, SOUTH, RpcError, World, located,
                 pidf)

CELL = f"cell=lte:001-01-{NORTH_CELL.area}-{NORTH_CELL.cell}"
IN_SOUTH = "position={},{}".format(*SOUTH)


@pytest.fixture(scope="module")
def ecscf(shared_world):
    return shared_world.ecscf()


@pytest.mark.parametrize("arguments, psap, source, service", [
    ([IN_SOUTH], "south", "geodetic", SOS),
    ([IN_SOUTH, "service=fire"], "fire", "geodetic", FIRE),
    ([IN_SOUTH, "service=118"], "fire", "geodetic", FIRE),
    ([IN_SOUTH, "service=urn:service:sos.gas"], "south", "geodetic", SOS),
    (["address=country=US;A1=XX;A3=southtown"], "south", "civic", SOS),
    ([CELL], "north", "ue-access", SOS),
    ([IN_SOUTH + ",50000", CELL], "north", "ue-access", SOS),
    (["position=-40,50"], "default", "default", SOS),
    ([], "default", "default", SOS),
])
def test_decision(ecscf, shared_world, arguments, psap, source, service):
    answer = ecscf.rpc("emergency_ims.route", *arguments)
    assert (answer["psap"], answer["source"], answer["service"]) == (
        psap, source, service)
    assert answer["uri"] == shared_world[psap].uri
    assert answer["reason"]


@pytest.mark.parametrize("argument, cause", [
    ("position=91,0", "latitude,longitude"), ("cell=lte:1", "mcc-mnc"),
    ("address=Main Street", "country="), ("service=555", "listed"),
    ("colour=red", "is not position"),
])
def test_bad_argument(ecscf, argument, cause):
    with pytest.raises(RpcError, match=cause):
        ecscf.rpc("emergency_ims.route", argument)


def test_agrees_with_a_real_call_and_is_not_counted(lab):
    world = World(lab)
    world.add_psap("east", fallback="south")
    world.tables.add("civic.csv", {"country": "DE", "psap": "east"})
    ecscf = world.ecscf()
    ecscf.rpc("emergency_ims.disable", "east")
    answer = ecscf.rpc("emergency_ims.route", "address=country=DE")
    assert [(each["id"], each["state"]) for each in answer["order"]] == [
        ("south", "up"), ("default", "up"), ("east", "out-of-service")]
    assert ecscf.rpc("cnt.get", "emergency_ims", "calls") == 0
    caller = lab.call(ecscf, SOS, located(pidf.civic(country="DE")))
    assert world.reached(caller) == answer["psap"]
    assert ecscf.audit(caller.call_id)["reason"] == answer["reason"]


def test_through_kamcmd(ecscf):
    text = ecscf.kamcmd("emergency_ims.route", "position={},{}".format(*NORTH))
    assert "psap: north" in text and "areas.geojson" in text
