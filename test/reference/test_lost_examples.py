# SPDX-License-Identifier: GPL-2.0-or-later
"""The examples of RFC 5222 on the wire, against lost/expected.tsv.

No host that a sample names is contacted: a script takes the next hop's name
down, and sends the call to a local PSAP instead.
"""

import csv
import os
import re
from pathlib import Path

import pytest

from lab import NORTH, Lab, World, located, lookups, pidf
from lab.http_server import HttpResponse

DATA = Path(os.environ["REFERENCE_DATA"], "lost")
ROWS = list(csv.DictReader((DATA / "expected.tsv").read_text().splitlines(),
                           delimiter="\t"))
POLICE = "urn:service:sos.police"


def rows(kind):
    return [pytest.param(row, id=row["file"]) for row in ROWS
            if row["kind"] == kind]


def pairs(text):
    return dict(pair.split("=") for pair in text.split(";"))


@pytest.fixture(scope="module")
def shared_lab():
    with Lab() as lab:
        yield lab


@pytest.fixture(scope="module")
def shared_world(shared_lab):
    return World(shared_lab)


@pytest.fixture(scope="module")
def servers(shared_lab, shared_world):
    lost = shared_lab.http(None)
    east = shared_lab.http(lookups.mapping("sip:east@example.com"))
    select = "ecscf_select_psap();"
    ecscf = shared_world.ecscf(
        defines={"LOST_URL": lost.url},
        params={"lost_servers": f"eastpsap.example={east.url}",
                "lookup_timeout": 5000,
                "dns_timeout": 0},  # the examples' hosts are never resolved
        replace={select: f'{select} $du = "{shared_world["north"].uri}";'})
    return ecscf, lost, east


def test_every_file_has_a_row():
    assert {path.name for path in DATA.glob("*.xml")} == {
        row.id for row in rows("lost-request") + rows("lost-response")}


@pytest.mark.parametrize("row", rows("lost-request"))
def test_we_ask_what_the_example_asks(shared_lab, servers, row):
    """Its location goes through the PIDF-LO reader and out as our query."""
    ecscf, lost, _ = servers
    lost.answer = lookups.lost_error("notFound")
    lost.requests.clear()
    place = re.findall(r'<location\s[^>]*profile="(?:geodetic-2d|civic)"\s*>'
                       r"(.*?)</location>", (DATA / row["file"]).read_text(),
                       re.S)[0]
    service = pairs(row["other_expected"])["service"]
    shared_lab.call(ecscf, service, located(pidf.document(place)))
    assert list(map(lookups.query, lost.requests)) == [lookups.Query(
        service, pairs(row["civic"]) if row["civic"]
        else (float(row["lat"]), float(row["lon"])))]


@pytest.mark.parametrize("row", rows("lost-response"))
def test_the_example_routes_a_call(shared_lab, shared_world, servers, row):
    ecscf, lost, east = servers
    expected = pairs(row["other_expected"])
    lost.answer = HttpResponse((DATA / row["file"]).read_bytes())
    east.requests.clear()
    caller = shared_lab.call(ecscf, POLICE, located(pidf.point(*NORTH)))
    uri = "sip:east@example.com" if "redirect" in expected \
        else expected.get("uri", shared_world["north"].uri)
    assert shared_world.delivered(caller).uris("Route") == [f"{uri};lr"]
    assert len(east.requests) == ("redirect" in expected)
    reason = ecscf.audit(caller.call_id)["reason"]
    assert reason.partition("warning ")[2] == expected.get("warning", "")
    if "error" in expected:
        ecscf.wait_for_log(f"{caller.call_id}: LoST .* {expected['error']}")
