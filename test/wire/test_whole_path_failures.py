# SPDX-License-Identifier: GPL-2.0-or-later
"""What the roles make of each other's failures."""

import pytest
from ecscf_support import start
from edge import Edge, arrival, assert_380, final
from scscf_support import Core

from lab import SOS, Cell, flows
from lab.stage import Stage


@pytest.mark.parametrize("status", [404, 486, 500, 503, 603])
def test_every_psap_fails_at_every_ecscf(lab, status):
    psaps = [lab.psap(flows.reject(status)) for _ in range(2)]
    ecscfs = [start(lab, default=psap) for psap in psaps]
    edge = Edge(lab, defines={"ECSCF_URI": ",".join(e.uri for e in ecscfs)})
    ue = edge.handset()
    assert_380(final(ue, ue.send("INVITE", uri=SOS)), edge.pcscf.uri)
    assert all(psap.received("INVITE") for psap in psaps)


@pytest.mark.parametrize("winner", [0, 1])
def test_pcscf_passes_an_ecscf_that_said_100(lab, winner):
    """With the example's timers: 30 s would outlast the lab's patience."""
    edge = Edge(lab, ecscfs=2)
    ue = edge.handset()
    invites = [first := edge.dial(ue), arrival(edge.ecscfs[1], first)]
    edge.ecscfs[winner].reply(invites[winner], 200)
    assert final(ue, first).uris("Contact") == [edge.ecscfs[winner].uri]


def test_380_when_the_last_ecscf_said_100_and_died(lab):
    edge = Edge(lab, params={"pcscf_ring_timeout": 200,
                             "pcscf_give_up_timeout": 1000})
    ue = edge.handset()
    assert_380(final(ue, edge.dial(ue)), edge.pcscf.uri)
    edge.ecscf.wait_for("CANCEL")


def test_pcscf_never_gives_up_on_ringing(lab):
    edge = Edge(lab, params={"pcscf_ring_timeout": 1000,
                             "pcscf_give_up_timeout": 200})
    ue = edge.handset()
    invite = arrival(edge.ecscf, ue.send("INVITE", uri=SOS))
    edge.ecscf.reply(invite, 180)
    edge.ecscf.assert_nothing("CANCEL", within=2)
    ue.cancel(ue.sent("INVITE")[0])
    edge.ecscf.wait_for("CANCEL")
    edge.ecscf.reply(invite, 487)
    assert final(ue, invite).status == 487
    assert edge.pcscf.count("pcscf_abandoned") == 1


@pytest.mark.parametrize("winner", ["ecscf", "default"])
def test_scscf_passes_an_ecscf_that_said_100(lab, winner):
    core = Core(lab)
    request = core.dial()
    core.ecscf.reply(arrival(core.ecscf, request), 100)
    core.default.wait_for("INVITE")
    peer = getattr(core, winner)
    peer.reply(peer.received("INVITE")[0], 200)
    assert final(core.pcscf, request).uris("Contact") == [peer.uri]


def test_scscf_leaves_an_enterprise_that_said_100(lab):
    core = Core(lab)
    request = core.dial(
        "tel:112", "P-Private-Network-Indication: corp.example.com",
        f"Route: <{core.scscf.uri};lr>, <{core.gateway.uri};lr>")
    core.gateway.reply(arrival(core.gateway, request), 100)
    assert arrival(core.ecscf, request).uri == SOS


def test_scscf_says_480_when_all_have_failed(lab):
    core = Core(lab)
    request = core.dial()
    for peer in core.ecscf, core.default:
        peer.reply(arrival(peer, request), 503)
    assert final(core.pcscf, request).status == 480


def test_max_forwards_1_crosses_every_role(lab):
    psap = lab.socket()
    core = Core(lab, {"ECSCF_URI": start(lab, default=psap).uri})
    ue = Edge(lab, defines={"ECSCF_URI": core.scscf.uri}).handset()
    request = ue.send("INVITE", "Max-Forwards: 1", uri=SOS)
    invite = arrival(psap, request)
    assert len(invite.values("Via")) == 4
    assert int(invite.header("Max-Forwards")) > 0
    psap.reply(invite, 200)
    arrival(psap, ue.ack(final(ue, request), "Max-Forwards: 1"))


def test_a_loop_still_ends(lab):
    at = lab.address()
    ecscf = start(lab, default=at.uri("self"), at=at)
    assert lab.call(ecscf, SOS, "Max-Forwards: 1").final.status == 480
    assert 5 < ecscf.count("calls") < 20


def test_dialog_through_every_role_outlives_their_restarts(lab):
    stage = Stage(lab)
    ue = lab.socket(to=stage.pcscf)
    ue.send("INVITE", Cell(102, 2001).header(), uri=SOS)
    ue.ack(ok := ue.wait_for(200))
    stage.psaps["eastmarch"].wait_for("ACK")
    for server in stage.pcscf, stage.ecscf:
        server.restart()
    for method in "INFO", "BYE":
        assert final(ue, ue.send(method, dialog=ok)).status == 200


def test_6xx_of_the_default_cancels_no_ringing_ecscf_at_the_scscf(lab):
    core = Core(lab, params={"as_ring_timeout": 200})
    caller = lab.socket(to=core.scscf)
    request = caller.send("INVITE", uri=SOS)
    core.ecscf.reply(invite := core.ecscf.wait_for("INVITE"), 100)
    other = core.default.wait_for("INVITE")
    core.ecscf.reply(invite, 180)
    caller.wait_for(180)
    core.default.reply(other, 603)
    core.ecscf.assert_nothing("CANCEL", within=0.3)
    core.ecscf.reply(invite, 200)
    assert caller.wait_for(200).call_id == request.call_id
