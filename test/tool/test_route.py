# SPDX-License-Identifier: GPL-2.0-or-later
"""psapmap route gives the answer that a running Kamailio gives."""

import pytest

from lab import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, NOWHERE, SOS, SOUTH,
                 SOUTH_CELL, Cell, Lab, World, located, pidf, rectangle)
from running import FINE, LOOK, SAMPLE, answer, psapmap, tables_with

CELL = f"cell=lte:001-01-{NORTH_CELL.area}-{NORTH_CELL.cell}"
IN_SOUTH = "position={},{}".format(*SOUTH)
SOUTH_POINT = pidf.point(*SOUTH)
ABROAD = Cell(1, 1, mcc="999")
PARAMETERS = {
    "defaults": {},
    "others": {"source_order": "last-cell,geodetic,ue-access,civic",
               "geolocation_routing": "unless-no", "max_radius": 60000,
               "max_cell_age": 10}}


def add_chain(tables, country, uris):
    """PSAPs that fall back on each other in a circle."""
    tables.add("psaps.csv", *(
        {"id": f"{country}{n}", "uri": uri,
         "fallback": f"{country}{(n + 1) % len(uris)}"}
        for n, uri in enumerate(uris)))
    tables.add("civic.csv", {"country": country, "psap": f"{country}0"})


@pytest.fixture(scope="module")
def world():
    with Lab() as lab:
        world = World(lab)
        uris = [world["north"].address.uri(f"desk{n}") for n in range(20)]
        add_chain(world.tables, "XA", uris)
        add_chain(world.tables, "XB",
                  [uris[0], uris[0], world["default"].uri, uris[1]])
        world.tables.add("numbers.csv",
                         {"number": "118", "service": SOS, "mcc": ABROAD.mcc},
                         {"number": "118", "service": FIRE, "mcc": "001"})
        yield world


@pytest.fixture(scope="module", params=PARAMETERS)
def twins(request, world):
    """An E-CSCF, and the command line with the same parameters."""
    params = PARAMETERS[request.param]
    return world.ecscf(params=params), [
        "route", world.tables, "--default-psap", world["default"].uri,
        *(f"--{name.replace('_', '-')}={value}"
          for name, value in params.items())]


def essence(decision):
    return ([decision[key]
             for key in ("psap", "uri", "source", "service", "reason")],
            [(each["id"], each["uri"], each["hop"])
             for each in decision["order"]])


@pytest.mark.parametrize("words", [
    [], [IN_SOUTH], [IN_SOUTH, "service=118"], [IN_SOUTH, "service=gas"],
    ["position=11,20.5"], [CELL], [IN_SOUTH + ",50000", CELL],
    ["position=-40,50"], ["address=country=US;A1=XX;A3=southtown"],
    ["address=country=XA"], ["address=country=XB"],
], ids=" ".join)
def test_a_dry_run(twins, words):
    ecscf, command = twins
    expected = ecscf.rpc("emergency_ims.route", *words)
    status = LOOK if expected["source"] == "default" else FINE
    said = answer(*command, *words, status=status)
    assert essence(said) == essence(expected)


@pytest.mark.parametrize("uri, parts", [
    (SOS, []),
    (SOS, [located(SOUTH_POINT), NORTH_CELL.header()]),
    (SOS, [located(SOUTH_POINT, routing=None), NORTH_CELL.header()]),
    (SOS, [located(pidf.point(*NOWHERE)), SOUTH_CELL.header(True)]),
    (SOS, [located(pidf.civic(**NORTH_ADDRESS))]),
    (SOS, [located("<presence"), NORTH_CELL.header()]),
    (SOS, [SOUTH_CELL.header(),
           f"Cellular-Network-Info: {NORTH_CELL.access};cell-info-age=5"]),
    (SOS, [f"Cellular-Network-Info: {NORTH_CELL.access};cell-info-age=60"]),
    (FIRE, [located(pidf.point(*NORTH))]),
    ("tel:118", [located(SOUTH_POINT)]),
    ("tel:118", [located(SOUTH_POINT), ABROAD.header()]),
    ("tel:118", [located(SOUTH_POINT), NORTH_CELL.header(),
                 ABROAD.header(True)]),
])
def test_a_saved_call(world, twins, tmp_path, uri, parts):
    ecscf, command = twins
    caller = world.lab.call(ecscf, uri, *parts)
    audit = ecscf.audit(caller.call_id)
    sent = caller.sent("INVITE")[0].raw
    saved = tmp_path / "invite.txt"
    for text in sent, sent.replace(b"\r\n", b"\n"):
        saved.write_bytes(text)
        said = answer(*command, "--message", saved)
        assert (said["psap"], said["source"], said["reason"]) == (
            world.reached(caller), audit["source"], audit["reason"])


def test_as_text():
    text = psapmap("route", SAMPLE, "--position", "46.73,-19.55", "--service",
                   "fire", status=FINE).stdout
    assert [line.split()[:2] for line in text.splitlines()] == [
        ["psap:", "upland-fire"], ["service:", FIRE], ["source:", "geodetic"],
        ["reason:", "Point"], ["fallback:", "northmoor"],
        ["fallback:", "eastmarch"], ["fallback:", "default"]]


@pytest.mark.parametrize("start, status, note", [
    ("\ufeffINVITE tel:112 SIP/2.0\n", FINE, ""),
    ("UDP message received [512] bytes :\n\nINVITE tel:112 SIP/2.0\n", FINE,
     ""),
    ("INVITE tel:5550100 SIP/2.0\n", LOOK, "not an emergency"),
    ("INVITE tel:112 SIP/2.0\nGeolocation: <https://lis.example.com/1>\n",
     FINE, "not fetched"),
])
def test_a_message_on_standard_input(start, status, note):
    said = answer("route", SAMPLE, "--message=-", status=status,
                  input=start + Cell(101, 1001).header())
    assert said["psap"] == "northmoor"
    assert [note in each for each in said["notes"]] == [True] * bool(note)


@pytest.mark.parametrize("time, psap", [
    ("2030-01-31T04:59:59Z", "a"), ("2030-01-31T00:00:00-05:00", "b")])
def test_the_time(tmp_path, time, psap):
    change = "2030-01-31T05:00:00Z"
    tables_with(tmp_path, rectangle(0, 0, 2, 2, psap="a", Expire=change),
                rectangle(0, 0, 2, 2, psap="b", Effective=change))
    assert answer("route", tmp_path, "position=1,1", "--time", time,
                  status=FINE)["psap"] == psap


def test_warnings_of_loading_are_shown(tmp_path):
    tables = tables_with(tmp_path)
    tables.write("areas.json", "{}")
    result = psapmap("route", tables, status=LOOK)
    assert "warning: areas.json" in result.stderr
