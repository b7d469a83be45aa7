# SPDX-License-Identifier: GPL-2.0-or-later
"""More than one machine: P-CSCFs that share state, E-CSCFs in a set."""

import pytest
from ecscf_support import records
from edge import ALICE, BOB, PAI, Edge, arrival, assert_380, final
from scscf_support import wait_until_joined

from lab import NORTH_CELL, SOS, Cell, flows, wait_until


def knows(edge, ue):
    """The record of its flow: others name it too, and may come first."""
    return any(str(ue.address) in key for key in records(edge.pcscf, "flow:"))


class Pair:
    def __init__(self, lab):
        self.lab = lab
        self.addresses = [lab.address(), lab.address()]
        self.one, self.other = self.start(0), self.start(1)

    def start(self, index):
        edge = Edge(self.lab, at=self.addresses[index], defines={
            "DMQ_PEER": self.addresses[1 - index].uri(),
            "HOME_PLMNS": "001-01"})
        if index:
            wait_until(lambda: str(edge.pcscf.rpc("dmq.list_nodes")).count(
                "'active'") == 2, "the nodes to meet")
        return edge


@pytest.fixture
def pair(lab):
    return Pair(lab)


def test_registration_holds_on_the_other_node(pair):
    one, other = pair.one, pair.other
    ue = one.registered(sos=True)
    roamer = one.registered(user="bob")
    wait_until(lambda: knows(other, roamer), "replication")
    one.pcscf.kill()
    ue.to = roamer.to = other.pcscf

    assert other.dial(ue).uris(PAI) == ALICE
    assert final(ue, ue.send("INVITE", uri=BOB[0])).status == 403
    assert arrival(ue, other.scscf.send("INVITE", f"Route: <{ue.path}>",
                                        uri=ue.uri))
    invite = roamer.send("INVITE", Cell(1, 1, "234", "15").header(), uri=SOS)
    assert_380(final(roamer, invite), roamer.path)


def test_deregistration_holds_on_the_other_node(pair):
    # htable's first copy of a whole table could overtake the removal.
    wait_until_joined(pair.one.pcscf, pair.other.pcscf)
    earlier = pair.one.registered(user="bob")
    wait_until(lambda: knows(pair.other, earlier), "the first copy to be over")
    ue = pair.other.registered()
    wait_until(lambda: knows(pair.one, ue), "replication")
    pair.other.register(ue, expires=0)
    wait_until(lambda: not knows(pair.one, ue), "the removal")
    ue.to = pair.one.pcscf
    assert pair.one.dial(ue).lines(PAI) == []


def test_node_that_comes_back_catches_up(pair):
    pair.other.pcscf.kill()
    ue = pair.one.registered()
    other = pair.start(1)
    wait_until(lambda: knows(other, ue), "the initial synchronisation")
    ue.to = other.pcscf
    assert other.dial(ue).uris(PAI) == ALICE


def test_kdmq_from_a_stranger_is_refused(pair):
    ue = pair.one.handset()
    request = ue.send("KDMQ", uri=pair.one.pcscf.address.uri("htable"))
    assert final(ue, request).status == 403


def test_every_new_call_reaches_its_psap_when_an_ecscf_is_killed(lab, world):
    ecscfs = [world.ecscf(name=f"ecscf{i}") for i in range(2)]
    listing = lab.directory / "ecscfs"
    listing.write_text("".join(f"1 {ecscf.uri}\n" for ecscf in ecscfs))
    edge = Edge(lab, ecscfs=0, children=2, defines={"ECSCF_LIST": listing},
                modparams={"tm": {"fr_timer": 3000},
                           "dispatcher": {"ds_ping_interval": 2}})
    call = [flows.connect(SOS, NORTH_CELL.header()), flows.hang_up()]

    lab.sipp(call, to=edge.pcscf, name="load", calls=1500, rate=50,
             record=False)
    wait_until(lambda: all(ecscf.rpc("cnt.get", "emergency_ims", "calls") > 10
                           for ecscf in ecscfs), "both to take calls")
    ecscfs[0].kill()
    callers = lab.sipp(call, to=edge.pcscf, calls=100, rate=50).wait(30)

    placed = {invite.call_id for invite in callers.sent("INVITE")}
    assert len(placed) == 100
    assert placed <= {i.call_id for i in world["north"].received("INVITE")}
    assert edge.pcscf.rpc("cnt.get", "emergency_ims", "pcscf_failovers") > 0
    wait_until(lambda: "'IP'" in str(edge.pcscf.rpc("dispatcher.list")),
               "probing to take the dead one out", 30)
