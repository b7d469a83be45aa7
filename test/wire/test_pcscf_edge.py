# SPDX-License-Identifier: GPL-2.0-or-later
"""The two sides of the P-CSCF: what may cross, and who counts as which."""

from types import SimpleNamespace

import pytest
from edge import ALICE, BOB, PAI, PPI, Edge, arrival, final

from lab import (NORTH, NORTH_CELL, SOS, SOUTH_CELL, Bare, flows, located,
                 pidf)

CHARGING = ["P-Charging-Vector: icid-value=forged",
            "P-Charging-Function-Addresses: ccf=forged.example.com"]
FORGED = [
    *CHARGING, "p-asserted-identity : <sip:forged@example.com>",
    "Resource-Priority: ESNET.4, wps.3", "Priority: psap-callback",
    "Feature-Caps: *;+forged", f"{PPI}: <tel:+15555550100;cpc=forged;oli=00>",
    "Geolocation: <cid:a@example.com>;loc-src=forged.example.com;x=1",
    f"{SOUTH_CELL.header(network_provided=True)},\r\n {NORTH_CELL.access}"]
GRUU = f"{ALICE[0]};gr=urn:uuid:00000000-0000-1000-8000-000000000001"


@pytest.fixture(scope="module")
def edge(shared_lab):
    return Edge(shared_lab, tcp=True, defines={"ESNET": "esnet.1"})


def assert_screened(message, *priorities):
    assert b"forged" not in message.raw and b"oli=" not in message.raw
    assert message.values("Resource-Priority") == ["wps.3", *priorities]
    assert message.lines("Priority") == []
    assert message.lines("Geolocation") == ["<cid:a@example.com>;x=1"]
    assert message.values("P-Access-Network-Info") == [NORTH_CELL.access]


def call_back(edge, ue, *parts, caller=None):
    return (caller or edge.scscf).send(
        "INVITE", f"Route: <{ue.path}>", *parts, uri="sip:ue@192.0.2.1")


def test_what_a_handset_may_not_say_is_removed(edge):
    invite = edge.dial(edge.handset(), *FORGED,
                       "From: <tel:+15555550100;cpc=forged>;tag=1")
    assert_screened(invite, "esnet.1")
    assert invite.uris(PPI) == invite.uris("From") == ["tel:+15555550100"]


@pytest.mark.parametrize("bad", ["no colon", "CSeq: x", "Content-Length: x"])
def test_nothing_hides_behind_a_header_that_cannot_be_parsed(edge, bad):
    ue = edge.handset()
    hidden = "\r\n".join(["", bad, *FORGED, "", ""]).encode()
    invite = ue.send_raw(ue.compose("INVITE", uri=SOS).replace(b"\r\n\r\n",
                                                               hidden, 1))
    assert b"forged" not in arrival(edge.ecscf, invite).raw


def test_ordinary_requests_and_register_are_screened_too(edge):
    ue = edge.registered()
    assert_screened(arrival(edge.scscf, ue.send("MESSAGE", *FORGED,
                                                uri=edge.scscf.uri)))
    digest = 'Digest username="a", realm="b", nonce="c", uri="d", response="e"'
    request = edge.ask(ue, *FORGED,
                       f'Authorization: {digest},integrity-protected="forged"')
    assert_screened(request)
    assert request.header("Authorization") == digest


def test_screening_does_not_undo_the_scripts_removal(lab):
    screen = "\tpcscf_emerg_screen_from_ue();\n\tif(has_totag()"
    edge = Edge(lab, replace={screen: f'remove_hf("Geolocation");{screen}'})
    assert edge.dial(edge.handset(), *FORGED).lines("Geolocation") == []


def test_no_esnet_without_the_policy(lab):
    edge = Edge(lab)
    assert_screened(edge.dial(edge.handset(), *FORGED))


def test_dialog_is_screened_both_ways(edge):
    ue = edge.handset()
    invite, ok = edge.connect(ue)

    update = arrival(edge.ecscf, ue.send("UPDATE", *FORGED, dialog=ok))
    assert_screened(update, "esnet.1")
    edge.ecscf.reply(update, 200, *CHARGING, f"{PAI}: <tel:112>")
    response = final(ue, update)
    assert b"forged" not in response.raw and response.uris(PAI) == ["tel:112"]

    for method, status in ("INVITE", 488), ("BYE", 200):
        request = arrival(ue, edge.ecscf.send(method, *CHARGING,
                                              dialog=invite))
        assert b"forged" not in request.raw and request.lines("Route") == []
        ue.reply(request, status, *FORGED)
        assert_screened(final(edge.ecscf, request))


def test_ordinary_dialog_gets_no_esnet(edge):
    ue = edge.registered()
    invite = arrival(edge.scscf, ue.send("INVITE", uri=edge.scscf.uri))
    edge.scscf.reply(invite, 200)
    bye = ue.send("BYE", *FORGED, dialog=final(ue, invite))
    assert_screened(arrival(edge.scscf, bye))


def test_reply_without_a_transaction_is_screened(edge):
    edge.handset().send_raw("\r\n".join([
        "SIP/2.0 200 OK", f"Via: SIP/2.0/UDP {edge.pcscf.address};branch=0",
        f"Via: SIP/2.0/UDP {edge.ecscf.address};branch=z9hG4bK1", *FORGED,
        "From: <sip:a@example.com>;tag=1", "To: <sip:b@example.com>;tag=2",
        "Call-ID: stray", "CSeq: 1 INVITE", "", ""]).encode())
    assert_screened(edge.ecscf.wait_for(200, call_id="stray"))


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize("sos", [False, True])
def test_callback_reaches_the_handset_on_its_flow(edge, sos, transport):
    ue = edge.handset(transport=transport)
    ue.path = edge.register(ue, contact="<sip:ue@192.0.2.1" + ";sos" * sos
                            + ">")
    invite = arrival(ue, call_back(edge, ue, "Priority: psap-callback",
                                   f"{PAI}: <tel:112>", *CHARGING))
    assert invite.header("Priority") == "psap-callback"
    assert invite.uris(PAI) == ["tel:112"] and b"forged" not in invite.raw
    ue.reply(invite, 200, *FORGED, "Contact: <sip:ue@192.0.2.1>")
    ok = final(edge.scscf, invite)
    assert_screened(ok)
    arrival(ue, edge.scscf.ack(ok))
    assert arrival(edge.scscf, ue.send("BYE", dialog=invite))


def test_callback_reaches_a_contact_that_looks_like_an_emergency_number(edge):
    ue = edge.registered(contact="<sip:112@192.0.2.1>")
    assert arrival(ue, edge.scscf.send("INVITE", f"Route: <{ue.path}>",
                                       uri="sip:112@192.0.2.1"))


def test_refused_callback_is_acknowledged_hop_by_hop(edge):
    ue = edge.registered()
    invite = arrival(ue, call_back(edge, ue))
    ue.reply(invite, 486)
    edge.scscf.ack(final(edge.scscf, invite))
    wait = len(edge.scscf.transcript)
    edge.scscf.assert_nothing(403, call_id=invite.call_id, within=0.8)
    assert not [m for m in edge.scscf.transcript[wait:] if m.status == 486]


def test_withheld_identity_does_not_reach_the_handset(edge):
    ue = edge.registered()
    invite = call_back(edge, ue, f"{PAI}: <{BOB[0]}>", "Privacy: id")
    assert arrival(ue, invite).lines(PAI) == []


@pytest.mark.parametrize("sent, shown", [
    ("<tel:112>", ["<tel:112>"]), ("<tel:118>", ["<tel:118>"]),
    (f'<{BOB[0]}>, "Desk 4" <sip:911@desk4.example.org;user=phone>',
     ["<tel:911>"]), (f"<{BOB[1]}>", []), ("<sip:112@desk4.example.org>", [])])
def test_psaps_privacy_hides_all_but_the_emergency_number(edge, sent, shown):
    ue = edge.handset()
    invite = edge.dial(ue)
    for status in 180, 200:
        edge.ecscf.reply(invite, status, f"{PAI}: {sent}", "Privacy: id")
        assert ue.wait_for(status).values(PAI) == shown


def test_callees_privacy_hides_a_short_number(edge):
    ue = edge.registered()
    invite = arrival(edge.scscf, ue.send("INVITE", uri=edge.scscf.uri))
    edge.scscf.reply(invite, 200, f"{PAI}: <tel:118>", "Privacy: id")
    assert final(ue, invite).lines(PAI) == []


def test_path_ends_with_its_registration(edge):
    ue = edge.registered()
    edge.register(ue, expires=0)
    assert final(edge.scscf, call_back(edge, ue)).status == 480


def test_altered_path_leads_nowhere(edge):
    ue = edge.registered()
    ue.path = ue.path[:-1] + ("1" if ue.path.endswith("0") else "0")
    assert final(edge.scscf, call_back(edge, ue)).status == 480
    ue.assert_nothing("INVITE", within=0)
    invite = edge.dial(edge.handset(), f"Route: <{ue.path}>", *FORGED)
    assert_screened(invite, "esnet.1")


def test_registered_handset_cannot_use_anothers_path(edge):
    victim = edge.registered()
    ue = edge.registered(f"Service-Route: <{edge.scscf.uri};lr>", user="bob")
    invite = call_back(edge, victim, *FORGED, caller=ue)
    assert arrival(edge.scscf, invite).uris(PAI) == BOB
    victim.assert_nothing("INVITE", within=0)


def test_core_net_keeps_out_a_stranger_who_has_the_path(lab):
    inside = lab.address()
    edge = Edge(lab, defines={"CORE_NET": Bare(f"{inside.host}/32"),
                              "SCSCF_URI": inside.uri()})
    edge.scscf = lab.socket(at=inside, to=edge.pcscf)
    ue, stranger = edge.registered(), edge.handset()
    call_back(edge, ue, caller=stranger)
    genuine = call_back(edge, ue)
    assert ue.wait_for("INVITE").call_id == genuine.call_id


@pytest.mark.parametrize("change", ["Call-ID: other", "Route:", "address",
                                    "From: <sip:a@example.com>;tag=other"])
def test_dialog_token_serves_only_its_own_dialog(edge, change):
    ue = edge.handset()
    _, ok = edge.connect(ue)
    if change == "address":
        thief = edge.handset()
        data = ue.send("INFO", dialog=ok).raw.replace(b"INFO", b"BYE")
        ue, bye = thief, thief.send_raw(data)
    else:
        bye = ue.send("BYE", change, dialog=ok)
    assert final(ue, bye).status == 403
    edge.ecscf.assert_nothing("BYE", call_id=bye.call_id, within=0)


def test_handset_cannot_play_the_far_end_of_its_dialog(edge):
    ue = edge.handset()
    _, ok = edge.connect(ue)
    bye = ue.send("BYE", f"From: {ok.header('To')}",
                  f"To: {ok.header('From')}", dialog=ok)
    assert final(ue, bye).status == 403


def test_dialog_goes_on_from_a_new_port(edge):
    ue = edge.handset()
    _, ok = edge.connect(ue)
    moved = edge.beside(ue)
    data = ue.send("INFO", *FORGED, dialog=ok).raw.replace(b"INFO", b"BYE")
    assert_screened(arrival(edge.ecscf, moved.send_raw(data)), "esnet.1")


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_proxy_before_the_pcscf_keeps_its_route(edge, transport):
    proxy = edge.handset(transport=transport)
    route = f"<{proxy.uri};lr;state=1>"
    invite = edge.dial(proxy, f"Record-Route: {route}")
    edge.ecscf.reply(invite, 200)
    bye = arrival(proxy, edge.ecscf.send("BYE", dialog=invite))
    assert bye.values("Route") == [route]


@pytest.mark.parametrize("sos", [False, True])
def test_target_refresh_to_a_gruu_reaches_the_handset(edge, sos):
    ue = edge.registered(sos=sos)
    invite, _ = edge.connect(ue, f"Contact: <{GRUU}>")
    assert invite.uris("Contact") == [GRUU]
    refresh = edge.ecscf.send("INVITE", dialog=invite)
    assert refresh.uri == GRUU
    assert arrival(ue, refresh).uri == ue.uri + ";sos" * sos


def test_dialog_outlives_a_restart_with_a_secret(lab):
    settings = {"at": lab.address(), "defines": {"FLOW_SECRET": "x" * 16}}
    edge = Edge(lab, **settings)
    ue = edge.handset()
    invite, _ = edge.connect(ue)
    edge.pcscf.stop()
    Edge(lab, **settings)
    assert arrival(ue, edge.ecscf.send("BYE", dialog=invite))


def test_handset_on_ipv6_reaches_a_core_on_ipv4(lab):
    access = lab.address(ipv6=True)
    edge = Edge(lab, listen=[access])
    ue = edge.handset(to=SimpleNamespace(address=access))
    ue.path = edge.register(ue, sos=True)
    invite, _ = edge.connect(ue)
    assert invite.uris(PAI) == ALICE
    assert arrival(ue, edge.ecscf.send("BYE", dialog=invite))
    assert arrival(ue, call_back(edge, ue))


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize("hangs_up", ["caller", "psap"])
def test_one_instance_is_pcscf_and_ecscf(lab, transport, hangs_up):
    psap = lab.socket(name="psap")
    edge = Edge(lab, ecscfs=0, tcp=True, defines={
        "WITH_ECSCF": True, "DEFAULT_PSAP": psap.uri})
    ue = edge.handset(transport=transport)
    edge.register(ue, sos=True)
    invite = arrival(psap, ue.send("INVITE", *FORGED, uri="tel:112"))
    assert_screened(invite)
    assert invite.uri == SOS and sorted(invite.uris(PAI)) == ALICE
    assert len(invite.values("Via")) == 3
    psap.reply(invite, 200)
    ok = final(ue, invite)
    assert ok.uris(PAI) == ["tel:112"]
    arrival(psap, ue.ack(ok))
    sender, receiver, dialog = ((ue, psap, ok) if hangs_up == "caller"
                                else (psap, ue, invite))
    bye = arrival(receiver, sender.send("BYE", dialog=dialog))
    receiver.reply(bye, 200)
    assert final(sender, bye).status == 200


def test_pcscf_alone_is_its_own_ecscf(lab, world):
    pcscf = world.ecscf(defines={"WITH_PCSCF": True, "WITH_ECSCF": False})
    caller = lab.call(pcscf, SOS, located(pidf.point(*NORTH)))
    assert caller.final.status == 200 and world.reached(caller) == "north"


def test_forged_cell_does_not_steer_the_call(lab, world):
    edge = Edge(lab, defines={"ECSCF_URI": world.ecscf().uri})
    caller = lab.sipp(flows.call("tel:112", NORTH_CELL.header(),
                                 SOUTH_CELL.header(network_provided=True)),
                      to=edge.pcscf).wait()
    assert caller.final.status == 200 and world.reached(caller) == "north"


STARVE = """
    $var(reserve) = $mb + $mb + $mb + $mb + $mb + $mb;
    while(append_to_reply("$mb")) $var(full) = 0;
    while(append_to_reply("x")) $var(full) = 0;
    $var(rc) = pcscf_emerg_screen_from_ue();
    $var(reserve) = $null;
    xwarn("screened: $var(rc)\\n");
    if(has_totag()"""


def test_nothing_forged_passes_without_private_memory(lab):
    edge = Edge(lab, append="max_while_loops=0", replace={
        "\tpcscf_emerg_screen_from_ue();\n\tif(has_totag()": STARVE})
    invite = edge.dial(edge.handset(), *FORGED, "Subject: " + "x" * 4000)
    edge.pcscf.wait_for_log("screened: -3")
    for name in PAI, "Resource-Priority", "P-Charging-Function-Addresses":
        assert invite.lines(name) == []
