# SPDX-License-Identifier: GPL-2.0-or-later
"""Which requests are emergency requests (24.229 5.11.2, RFC 5031)."""

import pytest

from lab import (EXAMPLE, FIRE, MINIMAL, NORTH, SOS, Body, flows, located,
                 pidf)

IN_THE_NORTH = located(pidf.point(*NORTH))


@pytest.fixture(scope="module", params=[EXAMPLE, MINIMAL],
                ids=["example", "minimal"])
def ecscf(request, shared_world):
    shared_world.tables.add(
        "numbers.csv", {"number": "000"}, {"number": "08"},
        {"number": "*55", "service": FIRE})
    return shared_world.ecscf(script=request.param)


@pytest.mark.parametrize("uri, psap", [
    (SOS, "north"),
    ("URN:Service:SOS", "north"),
    ("urn:service:sos.police", "north"),
    ("urn:service:sos.ecall.automatic", "north"),
    ("urn:service:sos.country-specific.xy.567", "north"),
    ("urn:service:sos.fireworks", "north"),
    (FIRE, "fire"),
    ("urn:service:SOS.Fire", "fire"),
    ("urn:service:sos.fire.forest", "fire"),
    ("tel:112", "north"),
    ("tel:911", "north"),
    ("tel:118", "fire"),
    ("tel:000", "north"),
    ("tel:08", "north"),
    ("tel:*55;phone-context=example.com", "fire"),
    ("tel:112;phone-context=+1555", "north"),
    ("tel:1-1-8;phone-context=ims.example.com", "fire"),
    ("tel:(9)1.1", "north"),
    ("sip:112@ims.example.com", "north"),
    ("SIP:118@ims.example.com:5060", "fire"),
    ("sip:112@ims.example.com;user=phone", "north"),
    ("sip:118;phone-context=+1555@ims.example.com;user=phone", "fire"),
    ("sip:118;phone-context=example.com@example.com;user=dialstring", "fire"),
    ("sip:112;phone-context=example.com@ims.example.com", "north"),
    ("sip:%31%31%38@ims.example.com", "fire"),
    ("sip:9-1-1@ims.example.com;user=phone", "north"),
])
def test_emergency_call_keeps_its_uri(shared_lab, shared_world, ecscf, uri,
                                      psap):
    caller = shared_lab.call(ecscf, uri, IN_THE_NORTH)
    assert caller.final.status == 200
    assert shared_world.reached(caller) == psap
    assert shared_world.delivered(caller).uri == uri


def assert_refused(world, caller):
    assert caller.final.status == 403
    for psap in world.psaps.values():
        psap.assert_nothing(call_id=caller.call_id, within=0)


@pytest.mark.parametrize("uri", [
    "urn:service:sosx", "urn:service:sos-fire", "urn:service:so",
    "urn:service:test.sosx", "urn:service:test.counseling",
    "urn:service:counseling", "urn:example:sos",
    "tel:1120", "tel:11", "tel:0112", "tel:00", "tel:8", "tel:+15555550112",
    "tel:5550123;phone-context=112", "sip:1120@ims.example.com",
    "sip:112a@ims.example.com", "sip:alice@112.example.com",
    "sip:alice@ims.example.com;service=urn:service:sos",
])
def test_other_call_is_refused(shared_lab, shared_world, ecscf, uri):
    assert_refused(shared_world, shared_lab.call(ecscf, uri, IN_THE_NORTH))


@pytest.mark.parametrize("header", [
    "Priority: emergency", f"To: <{SOS}>", "To: <tel:112>",
    "Resource-Priority: esnet.1"])
def test_only_the_request_uri_counts(shared_lab, shared_world, ecscf, header):
    caller = shared_lab.call(ecscf, "sip:alice@ims.example.com", header)
    assert_refused(shared_world, caller)


@pytest.mark.parametrize("uri", [SOS, "tel:112"])
@pytest.mark.parametrize("method", ["MESSAGE", "OPTIONS", "PUBLISH", "ALARM"])
def test_any_method(shared_lab, shared_world, ecscf, method, uri):
    body = located(pidf.point(*NORTH), Body("text/plain", "Help"))
    caller = shared_lab.sipp(flows.request(method, uri, body), to=ecscf).wait()
    assert caller.final.status == 200
    assert shared_world["north"].wait_for(method, call_id=caller.call_id)


@pytest.mark.parametrize("uri, status", [
    ("tel:112", 200), ("tel:911", 200), ("tel:118", 403)])
def test_without_tables_only_112_and_911_work(lab, uri, status):
    ecscf = lab.ecscf(None, lab.psap())
    assert lab.call(ecscf, uri).final.status == status
