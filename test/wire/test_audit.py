# SPDX-License-Identifier: GPL-2.0-or-later
"""What the audit line says of the tables, and of PSAPs that were skipped."""

import shutil
from datetime import datetime, timedelta, timezone

import pytest

from lab import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, SOS, Cell, World,
                 flows, located, pidf)

STRANGE_CELL = Cell(0x77, 0x12345)
ELSEWHEN = (datetime.now(timezone.utc) + timedelta(days=3)).strftime("%a")
SKIPPED = [{"psap": "disabled", "why": "out-of-service"},
           {"psap": "pstn", "why": "no-bgcf"},
           {"psap": "shut", "why": "closed"},
           {"psap": "old", "why": "not-in-force"},
           {"psap": "sea", "why": "other-service"}]


def town(name):
    return located(pidf.civic(country="DE", A3=name))


@pytest.fixture(scope="module")
def site(shared_lab):
    world = World(shared_lab)
    world.add_psap("disabled", fallback="pstn")
    world.add_psap("shut", fallback="old", hours=f"{ELSEWHEN} 08:00-09:00 UTC")
    world.add_psap("old", fallback="sea", Expire="2001-01-01")
    world.add_psap("sea", fallback="north", service=f"{SOS}.marine")
    world.add_psap("good", fallback="disabled")
    world.add_psap("busy", flows.reject(486), fallback="disabled")
    world.add_psap("off", id="trio", weight=9)
    world.add_psap("bad", flows.reject(503), id="trio", weight=0)
    world.add_psap("spare", id="trio", weight=0)
    world.tables.add("psaps.csv", {"id": "pstn", "uri": "tel:+15555550199",
                                   "fallback": "shut"})
    world.tables.add("civic.csv", *(
        {"country": "DE", "A3": name, "psap": name}
        for name in ("disabled", "good", "busy", "trio")))
    world.tables.add("cells.csv", Cell(5, 5).row(lat=50, lon=50))
    ecscf = world.ecscf(params={"audit_location": 1})
    for name in "disabled", world["off"].uri:
        ecscf.rpc("emergency_ims.disable", name)
    return world, ecscf


def audit(site, *parts, uri=FIRE):
    world, ecscf = site
    return ecscf.audit(world.lab.call(ecscf, uri, *parts).call_id)


@pytest.mark.parametrize("first, psap, skipped", [
    ("disabled", "north", SKIPPED), ("busy", "north", SKIPPED),
    ("good", "good", None)])
def test_only_those_that_were_jumped_over(site, first, psap, skipped):
    line = audit(site, town(first))
    assert (line["psap"], line.get("skipped")) == (psap, skipped)
    assert "gateway" not in line and "test" not in line


def test_which_gateway(site):
    off, bad, spare = (site[0][name].uri for name in ("off", "bad", "spare"))
    line = audit(site, town("trio"))
    assert line["skipped"] == [
        {"psap": "trio", "gateway": off, "why": "out-of-service"}]
    assert [(each["gateway"], each["status"]) for each in line["attempts"]
            ] == [(bad, 503), (spare, 200)]
    assert (line["psap"], line["gateway"]) == ("trio", spare)


def test_a_test_call(site):
    line = audit(site, town("disabled"), uri="urn:service:test.sos.fire")
    assert (line["test"], line["test_for"], line["psap"], line["status"],
            line["skipped"]) == (True, "north", "", 486, SKIPPED)


@pytest.mark.parametrize("parts, unknown", [
    ([STRANGE_CELL.header()], {"cell": "lte:001-01-119-74565"}),
    ([STRANGE_CELL.header(), located(pidf.point(*NORTH))],
     {"cell": "lte:001-01-119-74565"}),
    (["P-Access-Network-Info: IEEE-802.11;i-wlan-node-id=00005e005301"],
     {"cell": "wlan:00005e005301"}),
    ([located(pidf.civic(country="FR", A3='Île; "d\'Yeu"', NAM="A Name",
                         PC="85350"))],
     {"address": "country=FR;A3=Île   d'Yeu ;PC=85350"}),
    ([NORTH_CELL.header(), located(pidf.civic(**NORTH_ADDRESS))], {}),
    ([Cell(5, 5).header()], {}),
    (["P-Access-Network-Info: IEEE-802.11"], {})])
def test_what_the_tables_lack(site, parts, unknown):
    line = audit(site, *parts)
    assert {name.removeprefix("unknown_"): value for name, value
            in line.items() if name.startswith("unknown_")} == unknown
    for name, value in unknown.items():
        assert site[1].rpc("emergency_ims.route",
                           f"{name}={value}")["source"] == "default"


def test_the_digest_follows_the_contents(site, lab):
    world, first = site
    digest = first.rpc("emergency_ims.status")["digest"]
    assert audit(site)["tables"] == digest
    copy = shutil.copytree(world.tables, lab.directory / "copy")
    ecscf = lab.ecscf(copy, world["default"],
                      defines={"STATE_DIR": lab.directory / "state"})

    def tables():
        line = ecscf.audit(lab.call(ecscf, SOS, STRANGE_CELL.header()).call_id)
        assert "unknown_cell" not in line
        return line["tables"], line["generation"], line.get("origin")

    assert tables() == (digest, 1, None)
    (copy / "callers.csv").write_text("caller,psap\ntel:+15555550142,north\n")
    status = ecscf.rpc("emergency_ims.reload")
    assert status["callers"] == 1 and status["digest"] != digest
    assert tables() == (status["digest"], 2, None)
    shutil.rmtree(copy)
    ecscf.restart()
    assert tables() == (status["digest"], 1, "saved")
