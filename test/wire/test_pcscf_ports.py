# SPDX-License-Identifier: GPL-2.0-or-later
"""An emergency call from another port or transport than the registration's."""

import pytest
from edge import ALICE, BOB, PAI, PPI, Edge, arrival, final

from lab import Address

CLAIM = f"{PPI}: <{ALICE[0]}>"
PRIVATE = "192.168.0.2:5060"


@pytest.fixture(scope="module")
def edge(shared_lab):
    return Edge(shared_lab, tcp=True)


def other_socket(edge, ue, transport, shift=0):
    """A TCP one connects from a new port, whatever it listens on."""
    return edge.handset(transport=transport,
                        at=Address(ue.address.host, ue.address.port + shift))


def private_via(ue):
    return (f"Via: SIP/2.0/{ue.transport.upper()} {PRIVATE};rport"
            f";branch=z9hG4bK{id(ue)}")


def asserted(edge, ue, *parts):
    return edge.dial(ue, *parts).uris(PAI)


@pytest.mark.parametrize("sos", [False, True])
@pytest.mark.parametrize("first, then, shift", [
    ("tcp", "udp", 0), ("udp", "tcp", 0), ("tcp", "tcp", 1)])
def test_identity_is_kept(edge, first, then, shift, sos):
    ue = edge.handset(transport=first)
    edge.register(ue, sos=sos)
    caller = other_socket(edge, ue, then, shift)
    invite, _ = edge.connect(caller, CLAIM, uri="tel:112")
    assert invite.uris(PAI) == ALICE and invite.lines(PPI) == []
    assert arrival(caller, edge.ecscf.send("BYE", dialog=invite))


def test_registered_contact_is_enough_for_an_anonymous_caller(edge):
    ue = edge.registered()
    assert asserted(edge, other_socket(edge, ue, "tcp")) == ALICE


def test_caller_who_claims_nothing_of_it_gets_nothing(edge):
    ue = edge.registered()
    assert asserted(edge, other_socket(edge, ue, "tcp", 1),
                    f"{PPI}: <{BOB[0]}>") == []


@pytest.mark.parametrize("first, then", [("tcp", "udp"), ("udp", "tcp")])
@pytest.mark.parametrize("sign", ["contact", "via", "caller", "second user"])
def test_neighbour_behind_a_nat_cannot_borrow_it(edge, first, then, sign):
    ue = edge.handset(transport=first)
    contact = f"<sip:ue@{PRIVATE}>" if sign == "contact" else f"<{ue.uri}>"
    request = edge.ask(ue, *[private_via(ue)] * (sign == "via"),
                       contact=contact)
    edge.scscf.reply(request, 200, f"Contact: {contact};expires=600")
    assert final(ue, request).status == 200
    if sign == "second user":
        edge.register(edge.beside(ue), user="bob")
    neighbour = other_socket(edge, ue, then)
    assert asserted(edge, neighbour, CLAIM, f"Contact: {contact}",
                    *[private_via(neighbour)] * (sign == "caller")) == []
    assert asserted(edge, ue) == ALICE[:1]


def test_nat_is_not_forgotten_when_the_handset_hides_it(edge):
    ue = edge.registered(contact=f"<sip:ue@{PRIVATE}>")
    edge.register(ue)
    assert asserted(edge, other_socket(edge, ue, "tcp"), CLAIM) == []


def test_datagram_must_come_from_a_port_of_the_registration(edge):
    ue = edge.handset(transport="tcp")
    edge.register(ue)
    assert asserted(edge, other_socket(edge, ue, "udp", 1), CLAIM) == []


def test_it_ends_with_the_registration(edge):
    ue = edge.registered()
    edge.register(ue, expires=0)
    assert asserted(edge, other_socket(edge, ue, "tcp"), CLAIM) == []


def test_ordinary_request_needs_the_flow(edge):
    caller = other_socket(edge, edge.registered(), "tcp")
    message = caller.send("MESSAGE", CLAIM, uri=edge.scscf.uri)
    edge.settle(caller)
    edge.scscf.assert_nothing(call_id=message.call_id, within=0)


def test_it_can_be_switched_off(lab):
    edge = Edge(lab, tcp=True, defines={"SAME_PORT_ONLY": True})
    caller = other_socket(edge, edge.registered(), "tcp")
    assert asserted(edge, caller, CLAIM) == []
