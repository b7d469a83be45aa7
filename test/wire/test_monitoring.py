# SPDX-License-Identifier: GPL-2.0-or-later
"""Counters, Prometheus, the default-psap event and the audit line."""

import http.client
import json
import re

from lab import (FIRE, NORTH, NORTH_ADDRESS, NORTH_CELL, NOWHERE, SOS, SOUTH,
                 Bare, World, flows, located, pidf)

NUMBER = "P-Asserted-Identity: <tel:+15555550142>"


def scrape(address, path="/metrics"):
    connection = http.client.HTTPConnection(address.host, address.port, 10)
    connection.request("GET", path)
    response = connection.getresponse()
    return response.status, response.read().decode()


def test_counters_reach_prometheus(lab):
    world = World(lab, south=flows.reject(503))
    metrics = lab.address()
    ecscf = world.ecscf(tcp=True, defines={
        "METRICS_LISTEN": Bare(f"tcp:{metrics}")})
    lab.call(ecscf, SOS, located(pidf.point(*NORTH)), NUMBER)
    lab.call(ecscf, SOS, located(pidf.civic(**NORTH_ADDRESS)), NUMBER)
    lab.call(ecscf, SOS, located("<presence"), NORTH_CELL.header(), NUMBER)
    lab.call(ecscf, SOS, located(pidf.point(*SOUTH)), NUMBER)
    lab.call(ecscf, SOS)
    lab.call(ecscf, "tel:+15555550123")
    status, page = scrape(metrics)
    counters = dict(re.findall(
        r"^kamailio_emergency_ims_(?!time_to_ring)(\w+) (\d+)", page, re.M))
    assert status == 200 and counters["lookup_errors"] == "0"
    assert {name: int(n) for name, n in counters.items() if n != "0"} == {
        "calls": 5, "source_geodetic": 2, "source_civic": 1,
        "source_ue_access": 1, "source_default": 1, "default_routed": 2,
        "no_location": 1, "location_errors": 1, "no_callback_number": 1,
        "failovers": 1, "tcp_fallbacks": 3}
    assert scrape(metrics, "/other")[0] == 404
    assert scrape(ecscf.address)[0] == 404


def test_default_routing_raises_an_event_and_says_why(lab):
    world = World(lab, south=flows.reject(503))
    ecscf = world.ecscf(replace={
        'xinfo("default PSAP': 'xnotice("event $ci $emergency(attempts)'})
    found, outside, failed = (
        lab.call(ecscf, SOS, located(pidf.point(*place))).call_id
        for place in (NORTH, NOWHERE, SOUTH))
    ecscf.wait_for_log(f"event {failed} 2")
    ecscf.wait_for_log(f"WARNING.*{failed}: south failed with 503")
    ecscf.wait_for_log(f"event {outside} 1")
    ecscf.wait_for_log(f"WARNING.*{outside}: goes to default_psap: .*Point")
    assert f"event {found}" not in ecscf.log


def test_one_audit_line_a_call_without_identity_or_place(lab):
    world = World(lab, fire=flows.reject(486))
    ecscf = world.ecscf()
    caller = lab.call(ecscf, "tel:118", located(pidf.point(*NORTH)), NUMBER)
    audit = ecscf.audit(caller.call_id)
    assert "areas.geojson" in audit.pop("reason")
    assert audit == {
        "tables": ecscf.rpc("emergency_ims.status")["digest"], "generation": 1,
        "call_id": caller.call_id, "method": "INVITE", "service": FIRE,
        "source": "geodetic", "psap": "default", "status": 200,
        "attempts": [{"to": "fire", "hop": "psap", "status": 486},
                     {"to": "default", "hop": "psap", "status": 200}]}
    ecscf.stop()
    assert ecscf.log.count("audit:") == 1
    assert "5555550" not in ecscf.log and "11.5" not in ecscf.log


def test_identity_and_place_by_parameter(lab, world):
    ecscf = world.ecscf(params={"audit_identity": 1, "audit_location": 1})
    caller = lab.call(ecscf, SOS, located(pidf.circle(*NORTH, 40)), NUMBER)
    audit = ecscf.audit(caller.call_id)
    assert (audit["caller"], audit["lat"], audit["lon"], audit["radius"]) == (
        "tel:+15555550142", *NORTH, 40)


def test_audit_of_calls_that_nobody_answers(lab):
    world = World(lab, north=flows.ring(), default=flows.reject(480))
    ecscf = world.ecscf()
    refused = lab.call(ecscf)
    given_up = lab.sipp(flows.cancelled_call(SOS, NORTH_CELL.header()),
                        to=ecscf).wait()
    assert [(audit["psap"], audit["status"]) for audit in (
        ecscf.audit(refused.call_id), ecscf.audit(given_up.call_id))] == [
        ("default", 480), ("north", 487)]
    assert ecscf.rpc("cnt.get", "emergency_ims", "unanswered") == 1


def test_call_id_stays_text_in_the_log(lab, world):
    ecscf = world.ecscf()
    lab.socket(to=ecscf).send_raw(
        b"MESSAGE urn:service:sos SIP/2.0\r\n"
        b"Via: SIP/2.0/UDP 127.0.0.1:9;rport;branch=z9hG4bK1\r\n"
        b"From: <sip:a@example.com>;tag=1\r\nTo: <urn:service:sos>\r\n"
        b'Call-ID: a","psap":"x\\\x1b\xff\rforged%s\r\n'
        b"CSeq: 1 MESSAGE\r\nContent-Length: 0\r\n\r\n")
    audit = json.loads(ecscf.wait_for_log("audit: ").partition("audit: ")[2])
    assert audit["call_id"] == 'a","psap":"x\\\x1b?\rforged%s'
    assert audit["psap"] == "default"
    assert not re.search("[\r\n]forged|\x1b", ecscf.log)
