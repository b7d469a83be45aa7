# SPDX-License-Identifier: GPL-2.0-or-later
"""The P-CSCF and an initial request (24.229 5.2.10.2 to 5.2.10.5)."""

import pytest
from edge import (ALICE, BOB, DOMAIN, ICSI, PAI, PPI, Edge, arrival,
                  alternative_service, assert_380, final)

from lab import (FIRE, SOS, Body, Cell, StartupError, located, multipart, pidf)

POLICE, AMBULANCE = SOS + ".police", SOS + ".ambulance"
HOME, ABROAD = Cell(1, 1, "001", "01"), Cell(1, 1, "234", "15")
NUMBERS = [{"number": "118", "service": FIRE},
           {"number": "1530", "service": SOS + ".coastguard"},
           {"number": "999", "service": SOS, "mcc": "234"},
           {"number": "17", "service": POLICE, "mcc": "208"},
           {"number": "144", "service": AMBULANCE, "mcc": "232"},
           {"number": "144", "service": FIRE, "mcc": "234"},
           {"number": "119", "service": AMBULANCE, "action": "380"}]
STANDINGS = ["unregistered", "emergency", "normal"]
IMEI = "sip:90420156-025763-0@ims.example.com"
CS_MEDIA = Body("application/sdp", "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-"
                "\r\nt=0 0\r\nm=audio 9 PSTN -\r\nc=PSTN E164 -\r\n")


@pytest.fixture(scope="module")
def edge(shared_lab):
    return Edge(shared_lab, numbers=NUMBERS, defines={"HOME_PLMNS": "001-01"})


def handset(edge, standing):
    if standing == "unregistered":
        ue = edge.handset()
        ue.path = edge.pcscf.uri
        return ue
    return edge.registered(f"Service-Route: <{edge.scscf.uri};lr>",
                           sos=standing == "emergency")


def test_unregistered_call_keeps_ppi_and_gets_no_pai(edge):
    ue = edge.handset()
    body = located(pidf.point(1, 2))
    invite = edge.dial(ue, f"{PPI}: <{IMEI}>", f"{PAI}: <{BOB[1]}>", body)
    assert invite.uri == SOS and invite.body == body.data
    assert invite.uris(PPI) == [IMEI] and invite.lines(PAI) == []
    assert invite.uris("Route") == [edge.ecscf.uri + ";lr"]
    assert str(edge.pcscf.address) in invite.header("Record-Route")
    assert ue.wait_for(100)


def test_each_call_gets_an_icid_of_its_own(edge):
    vectors = [edge.dial(edge.handset()).lines("P-Charging-Vector")
               for _ in range(2)]
    assert all(len(v) == 1 and v[0].startswith("icid-value=") for v in vectors)
    assert vectors[0] != vectors[1]


def test_unregistered_ordinary_call_gets_no_response(edge):
    ue = edge.handset()
    invite = ue.send("INVITE", "Priority: emergency", uri=edge.scscf.uri)
    edge.settle(ue)
    ue.assert_nothing(call_id=invite.call_id)
    edge.scscf.assert_nothing(call_id=invite.call_id)


@pytest.mark.parametrize("standing", STANDINGS)
@pytest.mark.parametrize("uri", [
    "tel:118;phone-context=+1",
    f"sip:118;phone-context=+1@{DOMAIN};user=phone",
    f"sip:118;phone-context=+1@{DOMAIN};user=dialstring", f"sip:118@{DOMAIN}"])
def test_number_becomes_its_urn(edge, standing, uri):
    assert edge.dial(handset(edge, standing), uri=uri).uri == FIRE


@pytest.mark.parametrize("standing", STANDINGS)
@pytest.mark.parametrize("uri, urn", [
    (f"sip:+911@{DOMAIN};user=phone", SOS), (f"sip:+1911@{DOMAIN}", SOS),
    ("tel:+118", FIRE), ("urn:service.sos.fire", FIRE)])
def test_misspelt_request_is_an_emergency(edge, standing, uri, urn):
    invite, _ = edge.connect(handset(edge, standing), uri=uri)
    assert invite.uri == urn


@pytest.mark.parametrize("dialled, sent", [
    (".fire.forest", ".fire"), (".unheard-of", ""), (".coastguard.x.y",
                                                     ".coastguard"),
    (".ecall.automatic", ".ecall.automatic"), (".marine", ".marine"),
    (".country-specific.at.140", ".country-specific.at.140")])
def test_unknown_sub_service_is_generalised(edge, dialled, sent):
    assert edge.dial(edge.handset(), uri=SOS + dialled).uri == SOS + sent


def test_message_is_an_emergency_request_too(edge):
    ue = handset(edge, "emergency")
    message = edge.dial(ue, uri="tel:112", method="MESSAGE")
    assert (message.uri, message.uris(PAI)) == (SOS, ALICE)


@pytest.mark.parametrize("cell, uri, urn", [
    (ABROAD, "tel:999", SOS), (ABROAD, "tel:144", FIRE),
    (Cell(1, 1, "232", "01"), "tel:144", AMBULANCE), (HOME, "tel:17", POLICE)])
def test_partners_numbers_follow_the_country(edge, cell, uri, urn):
    assert edge.dial(edge.handset(), cell.header(), uri=uri).uri == urn


def test_foreign_number_is_ordinary_for_a_user_at_home(edge):
    ue = handset(edge, "normal")
    invite = ue.send("INVITE", HOME.header(), uri="tel:999")
    assert arrival(edge.scscf, invite).uri == "tel:999"
    assert edge.dial(ue, uri="tel:999").uri == SOS  # from who knows where


def test_inbound_roamer_keeps_the_numbers_of_home(edge):
    ue = edge.registered(associated=[
        "sip:208010000000001@ims.mnc001.mcc208.3gppnetwork.org"])
    assert edge.dial(ue, HOME.header(), uri="tel:17").uri == POLICE


@pytest.mark.parametrize("marker", [";sos>", f">;{ICSI}"])
@pytest.mark.parametrize("method", ["INVITE", "MESSAGE", "SUBSCRIBE"])
def test_ordinary_request_on_emergency_registration_gets_403(
        edge, marker, method):
    ue = edge.handset()
    edge.register(ue, contact=f"<{ue.uri}{marker}")
    request = ue.send(method, "Event: reg", "Expires: 60", uri=edge.scscf.uri)
    assert final(ue, request).status == 403
    edge.scscf.assert_nothing(call_id=request.call_id, within=0)


@pytest.mark.parametrize("standing", STANDINGS)
def test_preloaded_route_is_replaced(edge, standing):
    ue = handset(edge, standing)
    invite = edge.dial(
        ue, f"Route: <{ue.path};lr>, <{edge.scscf.uri};lr>",
        f"Route: <sip:more@{edge.scscf.address};lr>", uri="tel:112")
    assert invite.uris("Route") == [edge.ecscf.uri + ";lr"]


@pytest.mark.parametrize("standing", STANDINGS[1:])
@pytest.mark.parametrize("preferred, asserted", [
    ([], ALICE), (ALICE[:1], ALICE), (ALICE[1:], ALICE[::-1]),
    ([f"sip:+1-555-555-0100@{DOMAIN};user=phone"], ALICE[::-1]),
    (BOB, ALICE), ([BOB[0], ALICE[1] + ";cpc=operator"], ALICE[::-1])])
def test_two_identities_are_asserted(edge, standing, preferred, asserted):
    invite = edge.dial(handset(edge, standing), f"{PAI}: <{BOB[1]}>",
                       *(f'{PPI}: "Me" <{uri}>' for uri in preferred))
    assert invite.values(PAI) == [f"<{uri}>" for uri in asserted]
    assert invite.lines(PPI) == []


RANGES = [f"sip:desk!.*!@{DOMAIN}", "tel:+155555501!.*!"]


@pytest.mark.parametrize("own, preferred, asserted", [
    (ALICE, ["tel:+1-555-555-0142;cpc=x"], ["tel:+15555550142", ALICE[0]]),
    (ALICE, [f"sip:desk7@{DOMAIN};x=1", "tel:+15555550142"],
     [f"sip:desk7@{DOMAIN}", "tel:+15555550142"]),
    (ALICE, ["tel:+15555550242"], ALICE), (ALICE, RANGES, ALICE),
    (ALICE, [], ALICE), ([], [], ALICE[:1])])
def test_wildcard_is_never_asserted_but_its_members_are(
        edge, own, preferred, asserted):
    ue = edge.registered(associated=RANGES + own)
    invite = edge.dial(ue, *(f"{PPI}: <{uri}>" for uri in preferred))
    assert invite.uris(PAI) == asserted


def test_ordinary_call_follows_the_service_route(edge):
    routes = [f"{edge.scscf.uri};lr", "sip:next.example.com;lr"]
    ue = edge.registered(*(f"Service-Route: <{uri}>" for uri in routes))
    invite = arrival(edge.scscf, ue.send(
        "INVITE", f"Route: <{edge.ecscf.uri};lr>", uri=BOB[0]))
    assert invite.uri == BOB[0] and invite.uris("Route") == routes
    assert invite.uris(PAI) == ALICE


def test_ordinary_call_without_service_route_follows_its_uri(edge):
    callee = edge.lab.socket()
    invite = edge.registered().send(
        "INVITE", f"Route: <{edge.ecscf.uri};lr>", uri=callee.uri)
    assert arrival(callee, invite).lines("Route") == []


@pytest.mark.parametrize("uri, urn", [(SOS, SOS), ("tel:118", FIRE)])
def test_roamer_at_home_pcscf_gets_380(edge, uri, urn):
    ue = handset(edge, "normal")
    invite = ue.send("INVITE", ABROAD.header(),
                     HOME.header(network_provided=True), uri=uri)
    assert_380(final(ue, invite), ue.path, urn)
    edge.ecscf.assert_nothing(call_id=invite.call_id, within=0)
    assert edge.dial(ue, HOME.header(), uri=uri).uri == urn


def test_roamer_gets_through_after_emergency_registration(edge):
    ue = handset(edge, "normal")
    edge.register(ue, sos=True)
    assert edge.dial(ue, ABROAD.header()).uris(PAI) == ALICE


@pytest.mark.parametrize("standing", STANDINGS)
def test_number_marked_380(edge, standing):
    ue = handset(edge, standing)
    invite = ue.send("INVITE", uri="tel:119")
    assert_380(final(ue, invite), ue.path, AMBULANCE)
    assert edge.dial(ue, uri=AMBULANCE).uri == AMBULANCE


def test_380_names_the_path_of_the_registration_in_use(edge):
    ue = handset(edge, "normal")
    path = edge.register(ue, sos=True)
    assert path != ue.path
    for uri, parts, expected in [
            ("tel:119", [], ue.path), (AMBULANCE, [CS_MEDIA], path),
            ("tel:119", [f"Contact: <{ue.uri};sos>"], path)]:
        response = final(ue, ue.send("INVITE", *parts, uri=uri))
        assert_380(response, expected, AMBULANCE)


def test_emergency_registration_is_not_for_another_user_of_the_flow(edge):
    ue = handset(edge, "emergency")
    path = edge.register(ue, user="bob")
    as_bob = f"{PPI}: <{BOB[0]}>"
    assert edge.dial(ue, as_bob).uris(PAI) == BOB
    assert_380(final(ue, ue.send("INVITE", as_bob, CS_MEDIA, uri=SOS)), path)


@pytest.mark.parametrize("standing", STANDINGS)
def test_circuit_switched_media_gets_380(edge, standing):
    ue = handset(edge, standing)
    assert_380(final(ue, ue.send("INVITE", multipart(CS_MEDIA), uri=SOS)),
               ue.path)


def test_policy_may_send_unregistered_callers_to_register(lab):
    edge = Edge(lab, params={"pcscf_unregistered": 0})
    ue = edge.handset()
    assert_380(final(ue, ue.send("INVITE", uri=SOS)), edge.pcscf.uri)
    edge.register(ue, sos=True)
    assert edge.dial(ue).uris(PAI) == ALICE


def test_380_takes_the_operators_words(lab):
    edge = Edge(lab, numbers=NUMBERS, params={
        "pcscf_reason": "Wähle 112", "pcscf_ask_registration": 0,
        "pcscf_uri": "sip:pcscf.example.com"})
    ue = edge.handset()
    response = final(ue, ue.send("INVITE", uri="tel:119"))
    assert response.uris(PAI) == ["sip:pcscf.example.com"]
    assert alternative_service(response) == [("type", "emergency"),
                                             ("reason", "Wähle 112")]
    assert edge.pcscf.rpc("cnt.get", "emergency_ims", "pcscf_redirected") == 1


@pytest.mark.parametrize("name, value", [
    ("pcscf_ecscfs", "sip:a.example.com,tel:112"), ("pcscf_ecscf_set", 1),
    ("pcscf_silence_timeout", 0), ("pcscf_ring_timeout", -1),
    ("pcscf_uri", "pcscf"), ("pcscf_secret", "short"),
    ("pcscf_plmns", "001-01,00101"), ("pcscf_priority", "esnet.5"),
    ("pcscf_reason", "<b>"), ("pcscf_ibcfs", "tel:112")])
def test_mistake_stops_start_up(lab, name, value):
    with pytest.raises(StartupError, match=f"parameter {name}:"):
        Edge(lab, params={name: value})
