# SPDX-License-Identifier: GPL-2.0-or-later
"""What psapmap draw --calls reads from a log. test_draw.py has the page."""

import json

import pytest

from lab import NORTH, NOWHERE, SOS, SOUTH, Cell, World, flows, located, pidf
from logs import audit_line
from running import FINE, SAMPLE, TROUBLE, answer, psapmap

COUNTS = "total", "no_source", "failed_over", "placed", "tests", "damaged"


@pytest.fixture
def read(tmp_path):
    def calls_of(log, tables=SAMPLE):
        path = tmp_path / "log"
        path.write_bytes(log if isinstance(log, bytes) else log.encode())
        return answer("draw", tables, "--calls", path, "-o",
                      tmp_path / "map.html", status=FINE)["calls"]
    return calls_of


def counts(calls):
    return {name: calls[name] for name in COUNTS if calls[name]}


def log_of_calls(lab, **params):
    world = World(lab, north=flows.reject(500))
    ecscf = world.ecscf(params=params)
    for parts in ([located(pidf.point(*SOUTH))], [located(pidf.point(*NORTH))],
                  [located(pidf.circle(*NOWHERE, 70))],
                  [located(pidf.circle(*NOWHERE, 70))], [],
                  [Cell(9, 8).header(), located(pidf.civic(country="XA"))]):
        ecscf.audit(lab.call(ecscf, SOS, *parts).call_id)
    ecscf.audit(lab.call(ecscf, "urn:service:test.sos").call_id)
    return ecscf.log, world.tables


def test_log_of_the_module(lab, read):
    calls = read(*log_of_calls(lab, audit_location=1))
    assert counts(calls) == {
        "total": 6, "no_source": 4, "failed_over": 1, "placed": 3, "tests": 1}
    assert [(group["lat"], group["lon"], group["radius"], group["count"],
             group["failed_over"]) for group in calls["places"]] == [
        (*NOWHERE, 70, 2, False), (*NORTH, 0, 1, True)]
    silent, unknown = calls["unplaced"]
    assert silent["reason"] == "no location in the request"
    assert (unknown["cell"], unknown["address"]) == (
        "lte:001-01-9-8", "country=XA")
    assert calls["notes"] == ["Left out: 1 test call."]


def test_log_without_locations(lab, read):
    calls = read(*log_of_calls(lab))
    assert counts(calls) == {
        "total": 6, "no_source": 4, "failed_over": 1, "tests": 1}
    assert sum(group["count"] for group in calls["unplaced"]) == 5
    assert "only with audit_location" in calls["notes"][0]


def test_unknown_cells_and_addresses(read):
    cell, address = "lte:001-01-9-9", "country=XA;A1=Nowhere"
    calls = read(audit_line(unknown_address=address)
                 + audit_line(unknown_cell=cell) * 2
                 + audit_line(unknown_cell=cell, test=True)
                 + audit_line(unknown_cell="lte:001-01-101-1001"))
    assert counts(calls) == {
        "total": 4, "no_source": 4, "placed": 1, "tests": 1}
    assert [(group.get("cell"), group.get("address"), group["count"])
            for group in calls["unplaced"]] == [
        (cell, None, 2), (None, address, 1)]
    assert calls["places"][0]["cell"] == "lte:001-01-101-1001"


def test_forms_of_a_line(read):
    line = audit_line(lat=1, lon=2)
    calls = read("".join([
        line.replace("\n", "#012\n"), line.replace("\n", "\r\n"),
        json.dumps({"_PID": 1, "MESSAGE": line}) + "\n", line.rstrip()]))
    assert counts(calls) == {"total": 4, "no_source": 4, "placed": 4}


def test_junk(read):
    line = audit_line(lat=1, lon=2).encode()
    cut = [line[:end] + b"\n" for end in range(len(line) - 1)]
    odd = [audit_line(lat=91, lon=2), audit_line(lat="1", lon=None, reason=7),
           audit_line(source=[], attempts=[1, {"to": {}}])]
    calls = read(b"".join([
        *cut, bytes(range(256)) * 5000, b"\0", line, "".join(odd).encode(),
        b'sshd: audit: {"user": "x"}\n', b'audit: {"a":' + b"[" * 9999]))
    assert counts(calls) == {
        "total": 4, "no_source": 3, "placed": 1,
        "damaged": 1 + sum(b'audit: {"' in each for each in cut)}
    assert "no audit lines" in read(b"\x1f\x8b\x08")["notes"][0]


def test_standard_input_and_the_summary():
    result = psapmap("draw", SAMPLE, "--calls", "-", status=FINE,
                     input=audit_line(lat=1, lon=2) + audit_line(test=True))
    assert result.stdout.endswith("</html>\n")
    assert result.stderr.splitlines() == [
        "standard input: 1 of 1 call went to default_psap (1 as no source "
        "gave a PSAP, 0 by failover); 1 on the map", "Left out: 1 test call."]


@pytest.mark.parametrize("name", ["missing", "."])
def test_unreadable_log(tmp_path, name):
    page = tmp_path / "map.html"
    result = psapmap("draw", SAMPLE, "--calls", tmp_path / name, "-o", page,
                     status=TROUBLE)
    assert "cannot read" in result.stderr and not page.exists()
