# SPDX-License-Identifier: GPL-2.0-or-later
"""Emergencies come before the P-CSCF's limits (24.229 5.2.1)."""

import pytest
from edge import ALICE, PAI, Edge, arrival, final

from lab import SOS, flows, wait_until

FLOOD, ROUNDS = 600, 12


@pytest.mark.parametrize("limit", ["SOURCE_LIMIT", "RATE_LIMIT"])
def test_emergencies_pass_while_the_same_handset_is_limited(lab, limit):
    edge = Edge(lab, defines={"SOURCE_LIMIT": 100000, "RATE_LIMIT": 100000,
                              limit: 3})
    ue = edge.registered()
    for _ in range(ROUNDS):
        ordinary = [ue.send("INVITE", uri=edge.scscf.uri)
                    for _ in range(FLOOD // ROUNDS)]
        edge.register(ue, sos=True)
        invite = edge.dial(ue, uri="tel:112")
        assert invite.uris(PAI) == ALICE
        edge.ecscf.reply(invite, 200)
        bye = ue.send("BYE", dialog=final(ue, invite))
        edge.ecscf.reply(arrival(edge.ecscf, bye), 200)
        # Each round's flood really was held back.
        assert any(not edge.scscf.received(call_id=call.call_id)
                   for call in ordinary)
    assert bool(ue.received(503)) == (limit == "RATE_LIMIT")


def test_normal_registration_has_no_priority(lab):
    edge = Edge(lab, defines={"RATE_LIMIT": 3})
    ue = edge.handset()
    for _ in range(50):
        ue.send("REGISTER", uri="sip:ims.example.com")
    assert ue.wait_for(503, "REGISTER").header("Retry-After")


def test_every_emergency_call_is_answered_during_a_flood(lab, world):
    callee = lab.psap(name="callee", record=False)
    edge = Edge(lab, children=2, defines={
        "ECSCF_URI": world.ecscf().uri, "SOURCE_LIMIT": 100000,
        "RATE_LIMIT": 20})
    subscriber = edge.registered()
    subscriber.stop()
    flood = lab.sipp(flows.call(callee.uri), to=edge.pcscf, name="flood",
                     at=subscriber.address, calls=6000, rate=300)
    wait_until(lambda: flood.received(503), "the limit to bite")
    refused = len(flood.received(503))

    callers = lab.sipp([flows.connect(SOS), flows.hang_up()], to=edge.pcscf,
                       calls=60, rate=40).wait()
    assert len(world["default"].received("INVITE")) == 60
    assert len({m.call_id for m in callers.received(200, "INVITE")}) == 60
    assert len(flood.received(503)) > refused and flood.received(200)
