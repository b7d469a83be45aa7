# SPDX-License-Identifier: GPL-2.0-or-later
"""emergency_check_ue() lists what a request breaks, and never rejects it."""

import pytest

from lab import (GEOLOCATION, NORTH, NORTH_CELL, ROUTING_ALLOWED, SDP, SOS,
                 multipart, pidf, pidf_part)
from scscf_support import INSTANCE, counter

CHECK = """request_route {
    if(is_method("INVITE")) {
        if(is_present_hf("X-State")) {
            emergency_check_ue_as("$hdr(X-State)");
        } else {
            emergency_check_ue();
        }
        append_hf("X-Check: $rc $emergency(ue_faults)\\r\\n");
    }"""
OPTIONAL = "Content-Disposition: render;handling=optional"
BODY = multipart(SDP, pidf_part(pidf.point(*NORTH), OPTIONAL))
GOOD = [BODY, GEOLOCATION, ROUTING_ALLOWED, NORTH_CELL.header(),
        "P-Preferred-Identity: <tel:+15555550100>"]


@pytest.fixture(scope="module")
def ecscf(shared_world):
    return shared_world.ecscf(replace={"request_route {": CHECK})


@pytest.mark.parametrize("uri, parts, verdict", [
    (SOS, GOOD, "1 <null>"),
    (SOS, [], "-25 preferred-identity,access-info"),
    ("tel:112", GOOD, "-25 request-uri"),
    ("urn:service:sos;x=1", [*GOOD, f"To: <{SOS}>"], "-25 request-uri,to"),
    (SOS, [*GOOD, multipart(SDP, pidf_part("<presence", OPTIONAL))],
     "-25 pidf"),
    (SOS, [*GOOD, "X-State: registered"], "1 <null>"),
    (SOS, [*GOOD, "X-State: unregistered"],
     "-25 from,equipment-id,rport,route"),
    (SOS, [*GOOD, "X-State: roaming"], "-7 <null>")])
def test_faults_are_listed_and_the_call_goes_on(
        shared_lab, shared_world, ecscf, uri, parts, verdict):
    before = counter(ecscf, "ue_faults")
    caller = shared_lab.socket(to=ecscf)
    caller.send("INVITE", *parts, uri=uri)
    caller.ack(caller.wait_for(200))
    assert shared_world.delivered(caller).header("X-Check") == verdict
    code, faults = verdict.split()
    assert counter(ecscf, "ue_faults") - before == (code == "-25")
    if code == "-25":
        ecscf.wait_for_log(f"{caller.call_id}: .*5.1.6.8: {faults}$")


def test_good_unregistered_request(shared_lab, shared_world, ecscf):
    caller = shared_lab.socket(to=ecscf)
    caller.send("INVITE", NORTH_CELL.header(), f"Route: <{ecscf.uri};lr>",
                'From: "Anonymous" <sip:anonymous@anonymous.invalid>;tag=1',
                f"Via: SIP/2.0/UDP {caller.address};rport;branch=z9hG4bK1",
                f"Contact: <{caller.uri}>;{INSTANCE}", uri=SOS)
    assert shared_world.delivered(caller).header("X-Check") == "1 <null>"
