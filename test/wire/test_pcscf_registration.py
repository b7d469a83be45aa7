# SPDX-License-Identifier: GPL-2.0-or-later
"""What the P-CSCF learns from a registration, and to whom it applies."""

import socket

import pytest
from edge import (ALICE, BOB, DOMAIN, ICSI, PAI, PPI, Edge, arrival,
                  alternative_service, final)

from lab import wait_until

INSTANCE = ';+sip.instance="<urn:gsma:imei:90420156-025763-0>"'


@pytest.fixture(scope="module")
def edge(shared_lab):
    return Edge(shared_lab, tcp=True, defines={"ESNET": "esnet.1"})


def asserted(edge, ue, *parts):
    return edge.dial(ue, *parts).uris(PAI)


def may_call(edge, ue):
    """Whether an ordinary request is let through, or else refused."""
    message = ue.send("MESSAGE", uri=edge.scscf.uri)
    edge.settle(ue)
    return bool(edge.scscf.received(call_id=message.call_id))


@pytest.mark.parametrize("marker, priority", [
    (";sos>", ["esnet.1"]), (f">;{ICSI}", ["esnet.1"]), (">", []),
    (">;sos", [])])
def test_register_gets_path_and_esnet(edge, marker, priority):
    ue = edge.handset()
    request = edge.ask(
        ue, "Resource-Priority: esnet.4", "Path: <sip:evil.example.com;lr>",
        f"Route: <{edge.ecscf.uri};lr>", contact=f"<{ue.uri}{marker}")
    assert request.values("Resource-Priority") == priority
    [path] = request.uris("Path")
    assert path.startswith(f"{edge.pcscf.uri};lr;flow=")
    assert request.uri == f"sip:{DOMAIN}" and request.lines("Route") == []


def test_register_may_repeat_the_to_tag(edge):
    request = edge.handset().send("REGISTER", f"To: <{ALICE[0]}>;tag=2",
                                  uri=f"sip:{DOMAIN}")
    assert arrival(edge.scscf, request).lines("Path")


def test_no_subscription_follows_an_emergency_registration(edge):
    edge.settle(edge.registered(sos=True))
    edge.scscf.assert_nothing("SUBSCRIBE")


@pytest.mark.parametrize("status", [403, 404, 503])
def test_refused_emergency_registration_invites_an_anonymous_call(
        edge, status):
    ue = edge.handset()
    request = edge.ask(ue, contact=f"<{ue.uri};sos>")
    edge.scscf.reply(request, status)
    response = final(ue, request)
    assert response.status == 403 and response.uris(PAI) == [edge.pcscf.uri]
    assert response.header("Content-Disposition") == "render;handling=optional"
    body = dict(alternative_service(response))
    assert body["type"] == "emergency"
    assert body["action"] == "anonymous-emergencycall"
    assert asserted(edge, ue) == []


def test_silent_registrar_invites_an_anonymous_call(lab):
    edge = Edge(lab, replace={"t_set_fr(0, 4000)": "t_set_fr(0, 200)"})
    ue = edge.handset()
    response = final(ue, edge.ask(ue, contact=f"<{ue.uri};sos>"))
    assert b"anonymous-emergencycall" in response.body


def test_no_anonymous_call_is_invited_where_none_is_taken(lab):
    edge = Edge(lab, params={"pcscf_unregistered": 0})
    ue = edge.handset()
    request = edge.ask(ue, contact=f"<{ue.uri};sos>")
    edge.scscf.reply(request, 404)
    response = final(ue, request)
    assert (response.status, response.body) == (403, b"")


@pytest.mark.parametrize("sos, status", [
    (";sos", 401), (";sos", 423), (";sos", 501), ("", 403)])
def test_other_answers_to_register_pass_and_teach_nothing(edge, sos, status):
    ue = edge.handset()
    request = edge.ask(ue, contact=f"<{ue.uri}{sos}>")
    edge.scscf.reply(request, status, f"Contact: <{ue.uri}{sos}>;expires=60")
    response = final(ue, request)
    assert (response.status, response.body) == (status, b"")
    assert asserted(edge, ue) == []


def test_emergency_and_normal_registration_coexist(edge):
    ue = edge.registered(associated=BOB)
    edge.register(ue, sos=True, granted=f"<{ue.uri}>;expires=0, "
                                        f"<{ue.uri};sos>;expires=60")
    assert asserted(edge, ue) == ALICE
    message = ue.send("MESSAGE", uri=edge.scscf.uri)
    assert arrival(edge.scscf, message).uris(PAI) == BOB

    edge.register(ue, granted="")  # the normal one ends
    assert asserted(edge, ue) == ALICE and not may_call(edge, ue)


def test_the_200_decides_whether_it_is_an_emergency_registration(edge):
    ue = edge.handset()
    edge.register(ue, sos=True, granted=f"<{ue.uri}>;expires=60")
    assert may_call(edge, ue)


def test_registration_ends_when_the_200_says(edge):
    ue = edge.registered(expires=2)
    assert asserted(edge, ue) == ALICE
    wait_until(lambda: not may_call(edge, ue), "the registration to end")
    assert asserted(edge, ue) == []


def test_200_without_an_expiry_grants_no_more_than_was_asked(edge):
    ue = edge.registered()
    edge.register(ue, contact=f"<{ue.uri}>;expires=0", granted=f"<{ue.uri}>")
    assert asserted(edge, ue) == []


def test_another_devices_contact_grants_nothing(edge):
    ue = edge.registered(granted="<sip:ue@192.0.2.1>;expires=600")
    assert asserted(edge, ue) == []


def test_two_users_share_a_flow(edge):
    ue = edge.registered()
    edge.register(ue, user="bob")
    assert asserted(edge, ue, f"{PPI}: <{ALICE[0]}>") == ALICE
    assert asserted(edge, ue, f"{PPI}: <{BOB[0]}>") == BOB


def test_registration_holds_only_on_its_flow(edge):
    ue = edge.registered()
    neighbour = edge.beside(ue)
    invite = edge.dial(
        neighbour, f"Via: SIP/2.0/UDP {ue.address};branch=z9hG4bK{id(ue)}",
        f"From: <{ALICE[0]}>;tag=1", f"Contact: <{ue.uri}>",
        f"{PPI}: <{ALICE[0]}>", f"Route: <{ue.path}>")
    assert invite.lines(PAI) == []


def test_handset_that_moves_leaves_no_identity_behind(edge):
    before, after = edge.handset(), edge.handset()
    for ue in before, after:
        edge.register(ue, contact=f"<{ue.uri}>{INSTANCE}")
    assert asserted(edge, after) == ALICE and asserted(edge, before) == []


@pytest.mark.parametrize("instance", ["", INSTANCE])
@pytest.mark.parametrize("ended_from", ["old flow", "new flow"])
def test_ending_the_old_contact_spares_the_new_one(edge, instance, ended_from):
    before, after = edge.handset(), edge.handset()
    for ue in before, after:
        edge.register(ue, contact=f"<{ue.uri}>{instance}")
    edge.register(before if ended_from == "old flow" else after,
                  contact=f"<{before.uri}>{instance};expires=0",
                  granted=f"<{after.uri}>{instance};expires=600")
    assert asserted(edge, after) == ALICE and asserted(edge, before) == []


def test_star_ends_the_registration_whatever_its_contact(edge):
    ue = edge.registered()
    request = edge.ask(ue, "Expires: 0", contact="*")
    edge.scscf.reply(request, 200, "Contact:")
    assert final(ue, request).status == 200 and asserted(edge, ue) == []


@pytest.mark.parametrize("contact, identities", [
    (None, ALICE), ("<sip:ue@192.168.0.2>", [])], ids=["direct", "nat"])
def test_large_invite_may_come_over_tcp_from_the_same_port(
        edge, contact, identities):
    ue = edge.registered(contact=contact)
    with ue.address.bind(socket.SOCK_STREAM) as stream:
        stream.connect((edge.pcscf.address.host, edge.pcscf.address.port))
        stream.sendall(ue.compose("INVITE", f"Call-ID: tcp{ue.address.port}",
                                  uri="tel:112").replace(b"/UDP", b"/TCP"))
        invite = edge.ecscf.wait_for(call_id=f"tcp{ue.address.port}")
    assert invite.uris(PAI) == identities


def test_idle_connection_is_kept_as_long_as_its_registration(edge):
    ue = edge.handset(transport="tcp")
    edge.register(ue, expires=3600)
    [connection] = [each for each in edge.pcscf.rpc("core.tcp_list")
                    if each["src_ip"] == ue.address.host]
    assert connection["lifetime"] > 3600


def test_handset_cannot_answer_its_own_register(edge):
    ue = edge.handset()
    request = edge.ask(ue)
    ok = [f"{name}: {value}" for name, value in request.headers
          if name in ("Via", "From", "To", "Call-ID", "CSeq", "Contact")]
    ue.send_raw("\r\n".join(["SIP/2.0 200 OK", *ok, "Content-Length: 0",
                             "", ""]).encode())
    edge.pcscf.wait_for_log("a registration is ignored")
    assert asserted(edge, ue) == []


@pytest.mark.parametrize("by_route", [False, True])
def test_without_scscf_uri_register_follows_route_or_uri(lab, by_route):
    edge = Edge(lab, defines={"SCSCF_URI": None})
    routes = [f"<{edge.pcscf.uri};lr>", f"<{edge.scscf.uri};lr>"]
    request = edge.handset().send(
        "REGISTER", f"Route: {', '.join(routes[:1 + by_route])}",
        uri=f"sip:{DOMAIN if by_route else edge.scscf.address}")
    assert arrival(edge.scscf, request).lines("Path")


def test_registrar_outside_core_net_is_not_believed(lab):
    edge = Edge(lab, defines={"SCSCF_URI": None, "CORE_NET": "192.0.2.0/24"})
    ue = edge.handset()
    request = arrival(edge.scscf, ue.send("REGISTER", uri=edge.scscf.uri))
    edge.scscf.reply(request, 200, f"Contact: <{ue.uri}>;expires=60")
    assert final(ue, request).status == 200 and asserted(edge, ue) == []


def test_registration_survives_a_restart_in_htables_database(lab):
    database = lab.subdirectory("database")
    (database / "version").write_text(
        "table_name(string) table_version(int)\n")
    (database / "htable").write_text(
        "id(int,auto) key_name(string) key_type(int) value_type(int) "
        "key_value(string) expires(int)\n")
    settings = {
        "at": lab.address(),
        "replace": {'loadmodule "kex.so"':
                    'loadmodule "db_text.so"\nloadmodule "kex.so"',
                    'autoexpire=43200")':
                    'autoexpire=43200;dbtable=htable;dbmode=1")'},
        "modparams": {"htable": {"db_url": f"text://{database}",
                                 "db_expires": 1}}}
    edge = Edge(lab, **settings)
    ue = edge.registered(sos=True)
    edge.pcscf.rpc("htable.store", "emergency_ims")
    edge.pcscf.rpc("db_text.dump")
    edge.pcscf.kill()
    edge = Edge(lab, **settings)
    assert asserted(edge, ue) == ALICE
    assert arrival(ue, edge.scscf.send("INVITE", f"Route: <{ue.path}>",
                                       uri=ue.uri))
