# SPDX-License-Identifier: GPL-2.0-or-later
"""PSAPs in the PSTN and behind an IBCF: 24.229 5.11.2 steps 6b and 8."""

import pytest

from ecscf_support import (ADDRESSES, CHARGING, HERE, IDENTITY, NUMBER,
                           OWN_IOI, PAI, POSITION, PSTN, VECTOR, loose, parts,
                           route_to, start, vector)
from lab import (GEOLOCATION, NORTH_CELL, ROUTING_ALLOWED, SDP, SOS, Body,
                 flows, multipart, pidf_part)

DISPOSITION = "Content-Disposition"


def assert_for_pstn(invite, bgcf, number=PSTN):
    assert (invite.uri, invite.uris("Route")) == (number, loose(bgcf))
    assert vector(invite) == {"icid-value": "icid1", "orig-ioi": OWN_IOI}
    assert len(invite.lines(ADDRESSES)) == 1
    sdp, location = parts(invite)
    assert sdp.get_payload(decode=True) == SDP.data and not sdp[DISPOSITION]
    assert location.get_all(DISPOSITION) == ["render;handling=optional"]
    assert location.get_payload() == POSITION


def assert_for_ip(invite, psap):
    assert (invite.uri, invite.uris("Route")) == (SOS, loose(psap))
    assert not invite.lines(VECTOR) and not invite.lines(ADDRESSES)
    assert not invite.lines("P-Asserted-Service")
    assert invite.body == HERE.data and len(parts(invite)) == 2


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_e3_pstn_psap(lab, transport):
    bgcf = lab.psap(transport=transport)
    ecscf = start(lab, PSTN, defines={"BGCF_URI": bgcf.uri}, tcp=True)
    caller = lab.call(ecscf, SOS, HERE, route_to(ecscf), NORTH_CELL.header(),
                      *CHARGING)
    assert caller.final.values(PAI) == ["<tel:112>"]
    invite = bgcf.wait_for("INVITE")
    assert_for_pstn(invite, bgcf)
    assert invite.lines("P-Access-Network-Info") == [NORTH_CELL.access]


def test_handling_required_becomes_optional(lab):
    bgcf = lab.psap()
    ecscf = start(lab, default=PSTN, defines={"BGCF_URI": bgcf.uri})
    lab.call(ecscf, SOS, multipart(SDP, pidf_part(
        POSITION, f"{DISPOSITION}: by-reference;handling=required")))
    assert parts(bgcf.wait_for("INVITE"))[1].get_all(DISPOSITION) == [
        "by-reference;handling=optional"]
    lab.call(ecscf, SOS, Body("application/pidf+xml", POSITION, GEOLOCATION,
                              ROUTING_ALLOWED))
    bare = bgcf.wait_for("INVITE")
    assert bare.lines(DISPOSITION) == ["render;handling=optional"]
    assert bare.lines("Content-Type") == ["application/pidf+xml"]
    assert bare.body == POSITION.encode()


def test_pstn_psap_is_skipped_without_a_bgcf(lab):
    psap = lab.psap()
    ecscf = start(lab, PSTN, psap)
    assert lab.call(ecscf, SOS, HERE).final.status == 200
    assert_for_ip(psap.wait_for("INVITE"), psap)
    ecscf.wait_for_log("skipping psap0.*bgcf_uri")


@pytest.mark.parametrize("order", ["ip,pstn,ip,pstn", "pstn,ip,pstn,ip"])
def test_nothing_is_left_of_the_attempt_before(lab, order):
    bgcf, psaps = lab.socket(name="bgcf"), lab.socket(name="psaps")
    chain = [f"{PSTN}{i}" if kind == "pstn" else psaps.address.uri(f"p{i}")
             for i, kind in enumerate(order.split(","))]
    ecscf = start(lab, *chain, defines={"BGCF_URI": bgcf.uri},
                  params={"mark_cpc": 1, "asserted_service": "urn:urn-7:x"})
    caller = lab.sipp(flows.connect(SOS, HERE, route_to(ecscf), IDENTITY,
                                    *CHARGING), to=ecscf)
    for uri in chain:
        hop = bgcf if uri.startswith("tel:") else psaps
        invite = hop.wait_for("INVITE")
        hop.reply(invite, 200 if uri == chain[-1] else 503)
        if hop is bgcf:
            assert_for_pstn(invite, bgcf, uri)
        else:
            assert_for_ip(invite, uri)
        assert invite.uris(PAI) == [f"{NUMBER};cpc=emergency"]
        assert len(invite.values("Record-Route")) == 1
    assert caller.wait().final.status == 200


def test_uri_is_restored_when_the_bgcf_cannot_be_reached(lab):
    psap = lab.psap()
    ecscf = start(lab, PSTN, psap, defines={"BGCF_URI": "sip:bgcf.invalid"})
    assert lab.call(ecscf, SOS, HERE, *CHARGING).final.status == 200
    assert_for_ip(psap.wait_for("INVITE"), psap)


@pytest.mark.parametrize("psap", [
    {"uri": "sip:psap@esinet.example", "via": "ibcf"},
    {"uri": "sip:psap@[2001:db8::1]"}], ids=["table", "ip-version"])
def test_ibcf(lab, psap):
    ibcf = lab.psap()
    ecscf = start(lab, psap, defines={"IBCF_URI": ibcf.uri})
    assert lab.call(ecscf, SOS, HERE, *CHARGING).final.status == 200
    invite = ibcf.wait_for("INVITE")
    assert (invite.uri, invite.body) == (SOS, HERE.data)
    assert invite.uris("Route") == loose(ibcf, psap["uri"])
    assert vector(invite)["orig-ioi"] == OWN_IOI


def test_ibcf_is_only_for_those_that_need_it(lab):
    ibcf, psap = lab.psap(flows.reject(503)), lab.psap()
    ecscf = start(lab, {"uri": "sip:psap@esinet.example", "via": "ibcf"}, psap,
                  defines={"IBCF_URI": ibcf.uri})
    assert lab.call(ecscf, SOS, HERE, *CHARGING).final.status == 200
    assert_for_ip(psap.wait_for("INVITE"), psap)
