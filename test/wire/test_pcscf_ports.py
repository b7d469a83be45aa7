# SPDX-License-Identifier: GPL-2.0-or-later
"""An emergency call from another port or transport than the registration's."""

import pytest
from edge import ALICE, PAI, PPI, Edge, arrival, final

from lab import Address

CLAIM = f"{PPI}: <{ALICE[0]}>"
PRIVATE = "192.168.0.2:5060"
IMEI = '+sip.instance="<urn:gsma:imei:90420156-025763-0>"'
UUID = '+sip.instance="<urn:uuid:00000000-0000-1000-8000-000a95a0e128>"'


@pytest.fixture(scope="module")
def edge(shared_lab):
    return Edge(shared_lab, tcp=True)


def other_socket(edge, ue, transport, shift=0):
    """A TCP one connects from a new port, whatever it listens on."""
    return edge.handset(transport=transport,
                        at=Address(ue.address.host, ue.address.port + shift))


def contact_of(ue, user="ue", params=IMEI):
    return f"<{ue.address.uri(user)}>;{params}".rstrip(";")


def with_imei(ue):
    return f"Contact: {contact_of(ue)}"


def registered(edge, transport="udp", **contact):
    ue = edge.handset(transport=transport)
    edge.register(ue, contact=contact_of(ue, **contact))
    return ue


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
    edge.register(ue, contact=f"<{ue.uri}{';sos' * sos}>;{IMEI};reg-id=1")
    caller = other_socket(edge, ue, then, shift)
    invite, _ = edge.connect(
        caller, CLAIM, f"Contact: <{caller.uri}>;{IMEI}", uri="tel:112")
    assert invite.uris(PAI) == ALICE and invite.lines(PPI) == []
    assert arrival(caller, edge.ecscf.send("BYE", dialog=invite))


@pytest.mark.parametrize("user, then, params", [
    ("ue", IMEI, IMEI), ("ue", UUID, UUID),
    ("8c1f27d0", "", ""), ("alice-0x55d3c8a1", "", UUID)])
def test_what_only_the_handset_knows_is_enough(edge, user, then, params):
    ue = registered(edge, user=user, params=params)
    assert asserted(edge, other_socket(edge, ue, "tcp", 1),
                    f"Contact: {contact_of(ue, user, then)}") == ALICE


@pytest.mark.parametrize("first, then", [("tcp", "udp"), ("udp", "tcp")])
@pytest.mark.parametrize("user, params, guess", [
    ("ue", IMEI, ""), ("ue", IMEI, IMEI.replace("763", "764")),
    ("ue", IMEI, '+sip.instance="<urn:gsma:imei:"'),
    ("ue", IMEI, "+sip.instance"), ("ue", UUID, ""), ("", "", ""),
    ("ue", "", ""), ("ue", "", '+sip.instance="{uri}"'),
    ("+15555550100", "", ""), ("5555550100", "", ""),
    ("05555550100", "", ""), ("8c1f27d0", IMEI, "")])
def test_neighbour_behind_a_nat_that_leaves_no_trace(edge, first, then, user,
                                                     params, guess):
    """It knows the user's identities, and the Contact from an earlier call."""
    ue = registered(edge, first, user=user, params=params)
    contact = contact_of(ue, user, guess.format(uri=ue.address.uri(user)))
    assert asserted(edge, other_socket(edge, ue, then), CLAIM,
                    f"Contact: {contact}") == []


def test_neighbour_has_to_know_the_whole_contact(edge):
    ue = registered(edge, user="8c1f27d0", params="")
    assert asserted(edge, other_socket(edge, ue, "tcp"), CLAIM,
                    f"Contact: {contact_of(ue, '8c1f27d1', '')}") == []


def test_contact_that_is_the_users_name_is_no_secret(edge):
    ue = edge.handset()
    contact = contact_of(ue, "alice.example", "")
    edge.register(ue, contact=contact,
                  associated=["sip:alice.example@example.com"])
    assert asserted(edge, other_socket(edge, ue, "tcp"),
                    f"Contact: {contact}") == []


@pytest.mark.parametrize("first, then", [("tcp", "udp"), ("udp", "tcp")])
@pytest.mark.parametrize("sign", ["contact", "via", "caller", "second user"])
def test_neighbour_behind_a_nat_cannot_borrow_it(edge, first, then, sign):
    ue = edge.handset(transport=first)
    contact = f"<sip:ue@{PRIVATE}>" if sign == "contact" else f"<{ue.uri}>"
    contact += f";{IMEI}"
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
    ue = edge.registered(contact=f"<sip:ue@{PRIVATE}>;{IMEI}")
    edge.register(ue, contact=contact_of(ue))
    assert asserted(edge, other_socket(edge, ue, "tcp"), with_imei(ue)) == []


def test_datagram_must_come_from_a_port_of_the_registration(edge):
    ue = registered(edge, "tcp")
    assert asserted(edge, other_socket(edge, ue, "udp", 1),
                    with_imei(ue)) == []


def test_it_ends_with_the_registration(edge):
    ue = registered(edge)
    edge.register(ue, contact=contact_of(ue), expires=0)
    assert asserted(edge, other_socket(edge, ue, "tcp"), with_imei(ue)) == []


def test_ordinary_request_needs_the_flow(edge):
    caller = other_socket(edge, registered(edge), "tcp")
    message = caller.send("MESSAGE", with_imei(caller), uri=edge.scscf.uri)
    edge.settle(caller)
    edge.scscf.assert_nothing(call_id=message.call_id, within=0)


def test_it_can_be_switched_off(lab):
    edge = Edge(lab, tcp=True, defines={"SAME_PORT_ONLY": True})
    caller = other_socket(edge, registered(edge), "tcp")
    assert asserted(edge, caller, with_imei(caller)) == []
