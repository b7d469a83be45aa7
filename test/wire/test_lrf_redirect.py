# SPDX-License-Identifier: GPL-2.0-or-later
"""The LRF's 300 (24.229 5.12.2), alone and behind our E-CSCF."""

import calendar
import email
import os
import re
import signal
import time

import pytest

from ecscf_support import (CHARGING, HERE, IDENTITY, NUMBER, PAI, POSITION,
                           PSTN, TYPE_3_IOI, VECTOR, attempts, parts, vector)
from lab import (NORTH, NORTH_CELL, SDP, SOS, Bare, Body, Cell,
                 StartupError, access_info, flows, located, lookups, multipart,
                 pidf)
from lrf_support import DEFAULT, KEYS, POOL, Bench, chain, start_lrf

DESK = "tel:+15555550142"
OFFICE = "tel:+15555550143"
WIFI = access_info("IEEE-802.11;i-wlan-node-id=00005e005301")
URIS = [PSTN, "sip:psap1@192.0.2.1", DEFAULT]
ROOMY = f"+15555550000-{KEYS[-1]}"


@pytest.fixture(scope="module")
def bench(shared_lab):
    tables = chain(shared_lab, {"uri": PSTN, "keys": ROOMY}, {})
    tables.add("cells.csv", Cell(7, 0).row(lat=11.25, lon=20.5) | {"cell": ""})
    tables.add("access.csv", {"kind": "wlan", "id": "00005e005301",
                              "lat": 11.75, "lon": 20.5})
    tables.add("callers.csv", {"caller": DESK, "lat": 11.125, "lon": 20.5},
               {"caller": OFFICE, "country": "US", "A3": "Northtown"})
    return Bench(shared_lab, tables, params={
        "suppress_location": 1, "access_radius": "lte=3000"})


def body_of(contact):
    """The parts of the body that it embeds."""
    whole = email.message_from_string(
        f"Content-Type: {contact.fields['Content-Type']}\r\n\r\n"
        + contact.fields["body"])
    assert whole.get_content_type() == "multipart/mixed" and not whole.defects
    return whole.get_payload()


@pytest.mark.parametrize("method, uri", [
    ("INVITE", SOS), ("INVITE", "tel:112"), ("MESSAGE", SOS),
    ("INVITE", "sip:somebody@example.com"), ("OPTIONS", SOS),
    ("SUBSCRIBE", SOS), ("NOTIFY", SOS), ("NOVEL", SOS)])
def test_every_request_gets_the_psaps_in_q_order(bench, method, uri):
    found = bench.ask(method=method, uri=uri)
    assert [contact.uri for contact in found] == URIS
    assert 1 == found[0].q > found[1].q > found[2].q > 0


@pytest.mark.parametrize("routing", ["no", "perhaps", None])
def test_step_2a_location_needs_consent(bench, routing):
    found = bench.ask(located(POSITION, routing=routing))
    assert [contact.uri for contact in found] == [DEFAULT]


def test_step_3_type_3_ioi(bench):
    assert vector(bench.send(HERE, CHARGING[0] + ";term-ioi=x;other=1")) == {
        "icid-value": "icid1", "orig-ioi": "visited.example",
        "term-ioi": TYPE_3_IOI}
    assert not bench.send().lines(VECTOR)


def test_psap_out_of_service_comes_last(bench):
    bench.lrf.rpc("emergency_ims.disable", "psap0")
    found = bench.ask()
    bench.lrf.rpc("emergency_ims.enable", "psap0")
    assert [contact.uri for contact in found] == [*URIS[1:], PSTN]


@pytest.mark.parametrize("header, method, lat, radius", [
    (NORTH_CELL.header(), "Cell", NORTH[0], 3000),
    (Cell(7, 99).header(), "Cell", 11.25, 50000),
    (WIFI, "802.11", 11.75, 150),
    (f"{PAI}: <{DESK}>", "Manual", 11.125, 100)],
    ids=["cell", "area", "wlan", "caller"])
def test_location_is_made_from_the_tables(bench, header, method, lat, radius):
    for contact in bench.ask(header):
        sdp, location = body_of(contact)
        assert sdp.get_payload().encode() == SDP.data
        assert contact.reference == f"cid:{location['Content-ID'][1:-1]}"
        assert contact.fields["Geolocation-Routing"] == "yes"
        found = re.search(r"pos>(\S+) .*9001\">([^<]+)<.*method>([^<]+)<",
                          location.get_payload())
        assert (float(found[1]), float(found[2]), found[3]) == (
            lat, radius, method)


def test_address_from_callers_csv(bench):
    document = body_of(bench.ask(f"{PAI}: <{OFFICE}>")[0])[1].get_payload()
    assert "<A3>Northtown</A3>" in document and "Circle" not in document


@pytest.mark.parametrize("request_parts", [
    [HERE], [IDENTITY], [NORTH_CELL.header(), "Privacy: id"]],
    ids=["has-its-own", "unknown", "private"])
def test_no_location_is_added(bench, request_parts):
    for contact in bench.ask(*request_parts):
        assert set(contact.fields) <= {PAI}


def test_large_body_goes_to_as_many_as_fit(bench):
    redirect = bench.send(NORTH_CELL.header(),
                          multipart(SDP, Body("text/plain", "x" * 6000)))
    assert len(redirect.raw) < 13000
    assert ["body=" in line for line in redirect.lines("Contact")] == [
        True, False, False]


def test_stranger_and_test_call_get_only_the_psaps(bench, shared_lab):
    before, stranger = bench.pool(), shared_lab.socket()
    for found in (bench.ask(NORTH_CELL.header(), sender=stranger),
                  bench.ask(NORTH_CELL.header(), uri="urn:service:test.sos")):
        assert [(c.uri, c.fields) for c in found] == [(u, {}) for u in URIS]
    assert [c.uri for c in bench.ask(f"{PAI}: <{DESK}>", sender=stranger)] == [
        DEFAULT]
    assert bench.pool()["in_use"] == before["in_use"]


def test_long_chain_fits_an_ecscf_and_keeps_the_default(lab):
    found = Bench(lab, chain(lab, *[{}] * 20)).ask()
    assert len(found) == 13 and found[-1].uri == DEFAULT


@pytest.mark.parametrize("url", [None, "https://lrf.example/"])
def test_location_by_reference(lab, url):
    at = lab.address()
    bench = Bench(lab, tcp=True, defines={
        "LOCATION_LISTEN": Bare(f"tcp:{at}"), "LOCATION_URL": url})
    first, default = bench.ask()
    base = re.escape(url or f"http://{at}/")
    assert re.fullmatch(base + "location/[0-9a-f]{57}", first.reference)
    assert first.reference == default.reference and "body" not in first.fields
    assert bench.ask()[0].reference[-32:] != first.reference[-32:]


def test_held_and_lost_come_before_the_tables(lab):
    lis = lab.http(lookups.location(pidf.circle(*NORTH, 20)))
    lost = lab.http(lookups.mapping("tel:+15555550912"))
    bench = Bench(lab, params={"lrf_lookup_within": 5000},
                  defines={"LOST_URL": lost.url, "HELD_HOSTS": lis.origin})
    found = bench.ask(*lookups.by_reference(lis.url))
    assert [c.uri for c in found] == ["tel:+15555550912", PSTN, DEFAULT]
    assert ">20.0<" in body_of(found[0])[1].get_payload()


def test_closed_psap_that_lost_names_comes_last(lab):
    closed = "tel:+15555550912"
    tables, day = chain(lab), (time.gmtime().tm_wday + 3) % 7
    tables.add("psaps.csv", {"id": "closed", "uri": closed, "hours":
                             f"{calendar.day_abbr[day]} 01:00-02:00 UTC"})
    bench = Bench(lab, tables, params={"lrf_lookup_within": 5000},
                  defines={"LOST_URL": lab.http(lookups.mapping(closed)).url})
    assert [c.uri for c in bench.ask()] == [PSTN, DEFAULT, closed]


def test_slow_lost_server_yields_to_the_tables(lab):
    lost = lab.http(lookups.mapping("tel:+15555550912"), delay=20)
    bench = Bench(lab, defines={"LOST_URL": lost.url}, params={
        "lookup_timeout": 30000, "lrf_lookup_within": 300})
    assert [(c.uri, c.key) for c in bench.ask()] == [
        (PSTN, KEYS[0]), (DEFAULT, None)]


@pytest.mark.parametrize("name, value", [
    ("lrf_location", "reference"), ("key_share", "3/2"),
    ("access_radius", "lte=0"), ("location_url", "ftp://lrf.example")])
def test_bad_parameter_stops_the_start(lab, name, value):
    with pytest.raises(StartupError, match=f"parameter (location_url|{name})"):
        Bench(lab, params={name: value})


@pytest.mark.parametrize("shared", [False, True], ids=["apart", "shared"])
def test_call_to_the_pstn_carries_its_key(lab, shared):
    bgcf, tables, at = lab.psap(name="bgcf"), chain(lab), lab.address()
    defines = {"WITH_LRF": True} if shared else {
        "LRF_URI": start_lrf(lab, tables, at).uri}
    ecscf = lab.ecscf(tables, lab.address().uri(), at=at,
                      defines={"BGCF_URI": bgcf.uri, **defines})
    caller = lab.call(ecscf, SOS, NORTH_CELL.header(), IDENTITY)
    invite = bgcf.wait_for("INVITE")
    assert (invite.uri, invite.uris(PAI)) == (PSTN, [f"tel:{KEYS[0]}"])
    sdp, location = parts(invite)
    assert sdp.get_payload().encode() == SDP.data
    assert invite.uris("Geolocation") == [
        f"cid:{location['Content-ID'][1:-1]}"]
    assert attempts(ecscf, caller) == [("lrf", 300), ("psap0", 200)]


def test_delivery_holds_behind_the_lrf(lab):
    psap = lab.psap()
    tables = chain(lab, {"uri": psap.uri, "delivery": "plain", "keys": POOL})
    ecscf = lab.ecscf(tables, lab.address().uri(), defines={"WITH_LRF": True})
    lab.call(ecscf, SOS, HERE, IDENTITY)
    invite = psap.wait_for("INVITE")
    assert (invite.uri, invite.body) == (psap.uri, SDP.data)
    assert invite.uris(PAI) == [f"tel:{KEYS[0]}"]


def test_via_and_a_gateways_delivery_hold_behind_the_lrf(lab):
    ibcf, default = lab.socket(), lab.psap()
    tables = chain(lab, {"via": "ibcf"})
    tables.add("psaps.csv", {"id": "psap0", "uri": "sip:standby@192.0.2.1",
                             "via": "ibcf", "delivery": "sip", "weight": 0})
    ecscf = lab.ecscf(tables, default,
                      defines={"WITH_LRF": True, "IBCF_URI": ibcf.uri})
    caller = lab.sipp(flows.call(SOS, HERE), to=ecscf)
    for uri in (SOS, "sip:standby@192.0.2.1"):
        ibcf.reply(invite := ibcf.wait_for("INVITE"), 486)
        assert invite.uri == uri
    assert caller.wait().final.status == 200
    assert ecscf.count("default_routed") == 1


def stall(lrf):
    for process in lrf.rpc("core.psx"):
        if "udp receiver" in process["DSC"]:
            os.kill(process["PID"], signal.SIGSTOP)


@pytest.mark.parametrize("fault", ["dead", "stalled", "starved"])
def test_failing_lrf_yields_to_the_ecscfs_tables(lab, fault):
    psap, at = lab.psap(), lab.address()
    tables = chain(lab, {"uri": psap.uri, "keys": POOL})
    hog = ('while($var(n) < 100000 && $stat(free_size) > 30000) {\n'
           '$sht(emergency_ims=>$var(n)) = $mb; $var(n) = $var(n) + 1; }\n')
    lrf = start_lrf(lab, tables, at, shm_mb=8, append="max_while_loops=0",
                    replace={"route[LRF] {": "route[LRF] {\n" + hog}
                    if fault == "starved" else {})
    ecscf = lab.ecscf(tables, lab.address().uri(), at=at,
                      defines={"LRF_URI": lrf.uri},
                      params={"lrf_timeout": 5000 if fault == "starved"
                              else 200})
    if fault == "dead":
        lrf.kill()
    elif fault == "stalled":
        stall(lrf)
    caller = lab.call(ecscf, SOS, located(pidf.point(*NORTH)), IDENTITY)
    lrf.kill()
    assert attempts(ecscf, caller) == [
        ("lrf", 503 if fault == "starved" else 408), ("psap0", 200)]
    assert psap.wait_for("INVITE").uris(PAI) == [NUMBER]


def test_lrf_without_tables_yields_to_the_ecscfs(lab):
    psap, at = lab.psap(), lab.address()
    lrf = start_lrf(lab, lab.directory / "missing", at,
                    {"STATE_DIR": lab.directory / "state"})
    ecscf = lab.ecscf(chain(lab, {"uri": psap.uri}), DEFAULT, at=at,
                      defines={"LRF_URI": lrf.uri})
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [("lrf", 503),
                                                           ("psap0", 200)]


def test_callers_row_is_told_only_where_it_holds(lab):
    tables = chain(lab)
    tables.add("cells.csv", Cell(7, 7).row(psap="psap0"))
    tables.add("callers.csv", {"caller": NUMBER, "psap": "psap0", "RD": "Elm",
                               "country": "US", "NAM": "Reception"})
    bench = Bench(lab, tables, params={"suppress_identity": 1})

    def told(*content):
        body = bench.ask(IDENTITY, *content)[0].fields.get("body", "")
        return [word for word in ("Elm", "Reception") if word in body]

    assert told() == ["Elm", "Reception"]
    assert told("Privacy: id") == ["Elm"]
    assert told(Cell(7, 7).header()) == []
