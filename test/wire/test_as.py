# SPDX-License-Identifier: GPL-2.0-or-later
"""The application server (23.167 6.2.8 and 6.1)."""

import pytest

from edge import assert_380
from lab import FIRE, SDP, SOS, Body, Cell, World, flows
from scscf_support import (ALICE, ALICE_TEL, BOB, BOB_TEL, PAI, Core, arrival,
                           conclude, connect, exchange)

PRIVATE = "P-Private-Network-Indication: corp.example.com"
HOME, ABROAD = Cell(1, 1), Cell(1, 1, mcc="999")
HOLD = Body("application/sdp", SDP.data + b"a=sendonly\r\n")


@pytest.fixture(scope="module")
def core(shared_lab):
    tables = shared_lab.tables()
    tables.add("numbers.csv", {"number": "118", "service": FIRE})
    core = Core(shared_lab, {"DATA_DIR": tables,
                             "HOME_NETWORKS": "001-01, 002, home.example"})
    core.register()
    return core


@pytest.mark.parametrize("dialled, urn", [
    ("tel:112", SOS), ("sip:118@ims.example.com;user=phone", FIRE),
    (FIRE, FIRE)])
def test_request_is_detected_and_marked(core, dialled, urn):
    invite = arrival(core.ecscf, core.dial(dialled))
    assert invite.uri == urn
    assert invite.values("Route") == [f"<{core.ecscf.uri};lr>"]
    assert invite.values("Resource-Priority") == ["esnet.1"]
    assert invite.body == SDP.data


def test_route_of_the_pcscf_is_kept(core):
    chosen = f"<{core.gateway.uri};lr>"
    invite = arrival(core.gateway, core.dial(
        SOS, f"Route: <{core.scscf.uri};lr>, {chosen}",
        "Resource-Priority: esnet.4"))
    assert invite.values("Route") == [chosen]
    assert invite.values("Resource-Priority") == ["esnet.1"]


@pytest.mark.parametrize("sent, expected", [
    ([ALICE], [ALICE, ALICE_TEL]),
    ([ALICE, "tel:+1-555-555-0101;cpc=x"], None),
    (["sip:+15555550101@ims.example.com;user=phone"], None),
    ([ALICE, BOB_TEL], [ALICE, ALICE_TEL]),
    ([BOB_TEL, ALICE], [ALICE, ALICE_TEL]),
    ([], None),
    ([ALICE, "tel:0101;phone-context=+1555555"], [ALICE, ALICE_TEL]),
    ([BOB], [BOB, BOB_TEL]),  # barred, but not from this
    (["sip:trunk@corp.example.com", "tel:+15555550199"], None)])
def test_tel_uri_is_checked_or_supplied(core, sent, expected):
    request = core.pcscf.send(
        "INVITE", *(f"{PAI}: <{uri}>" for uri in sent), uri=SOS)
    assert arrival(core.ecscf, request).uris(PAI) == (expected or sent)


def test_preferred_number_is_taken_if_it_is_the_users(lab):
    core = Core(lab, replace={
        'as_emerg_assert_tel("$avp(tel)");':
        'as_emerg_assert_tel("0100, +15555550111, tel:+15555550122");'
        'append_hf("X-Result: $rc\\r\\n");'})
    for parts, tel, result in [
            (["P-Preferred-Identity: <tel:+15555550122>"], "22", "2"),
            (["P-Preferred-Identity: <tel:+15555550133>"], "11", "2"),
            ([f"{PAI}: <tel:+15555550122>"], "22", "1"),
            ([f"{PAI}: <tel:+15555550133>"], "11", "3")]:
        invite = arrival(core.ecscf, core.dial(SOS, *parts))
        assert invite.uris(PAI) == [ALICE, f"tel:+155555501{tel}"]
        assert invite.header("X-Result") == result


def test_stranger_reaches_help_but_is_not_believed(core):
    invite = arrival(core.ecscf, core.stranger.send(
        "INVITE", f"{PAI}: <{ALICE}>", "Resource-Priority: esnet.4", PRIVATE,
        f"Route: <{core.scscf.uri};lr>, <{core.gateway.uri};lr>", uri=SOS))
    assert not invite.values(PAI)
    assert not invite.values("P-Private-Network-Indication")
    assert invite.values("Route") == [f"<{core.ecscf.uri};lr>"]
    assert invite.values("Resource-Priority") == ["esnet.1"]


def test_stranger_cannot_speak_for_the_network(core):
    invite = arrival(core.ecscf, core.stranger.send(
        "INVITE", HOME.header(), ABROAD.header(network_provided=True),
        "Geolocation: <cid:a@example.com>;loc-src=lrf.example.com",
        "From: <tel:+15555550100;cpc=police>;tag=1",
        "Resource-Priority: esnet.4, wps.0", uri=SOS))
    assert invite.values("P-Access-Network-Info") == [HOME.access]
    assert invite.values("Geolocation") == ["<cid:a@example.com>"]
    assert invite.uris("From") == ["tel:+15555550100"]
    assert invite.values("Resource-Priority") == ["esnet.1"]


@pytest.mark.parametrize("parts", [
    [ABROAD.header()], [Cell(1, 1, mnc="02").header()],
    [HOME.header(), ABROAD.header(network_provided=True)],
    ['P-Visited-Network-ID: "visited.example"', HOME.header()]])
def test_roamer_is_sent_to_the_visited_network(core, parts):
    request = core.dial("tel:112", *parts)
    response = conclude(core.pcscf, request)
    assert response.status == 380
    assert response.values(PAI) == [core.path(core.pcscf)]
    assert_380(response, f"{core.pcscf.uri};lr")
    core.ecscf.assert_nothing(call_id=request.call_id)


@pytest.mark.parametrize("user, parts", [
    (ALICE, [HOME.header()]), (ALICE, [Cell(1, 1, "002", "77").header()]),
    (ALICE, [ABROAD.header(), HOME.header(network_provided=True)]),
    (ALICE, ['P-Visited-Network-ID: "Home.example";x', ABROAD.header()]),
    (BOB, [ABROAD.header()])])  # no Path, so he would not obey a 380
def test_everyone_else_is_put_through(core, user, parts):
    assert arrival(core.ecscf, core.dial("tel:112", *parts,
                                         user=user)).uri == SOS


def dial_privately(core):
    request = core.dial(
        "tel:112", PRIVATE,
        f"Route: <{core.scscf.uri};lr>, <{core.gateway.uri};lr>")
    return request, arrival(core.gateway, request)


def test_private_traffic_keeps_its_routing(core):
    request, invite = dial_privately(core)
    assert invite.uri == "tel:112"
    assert invite.values("P-Private-Network-Indication")
    assert not invite.values("Resource-Priority")
    core.ecscf.assert_nothing(call_id=request.call_id)


@pytest.mark.parametrize("refusal", [None, 503, 603])
def test_private_call_that_fails_becomes_public(core, refusal):
    if refusal:
        request, invite = dial_privately(core)
        core.gateway.reply(invite, refusal)
    else:
        request = core.dial("tel:112", PRIVATE)
    invite = arrival(core.ecscf, request)
    assert invite.uri == SOS
    assert invite.values("Route") == [f"<{core.ecscf.uri};lr>"]
    assert invite.uris(PAI) == [ALICE, ALICE_TEL]
    assert not invite.values("P-Private-Network-Indication")


@pytest.mark.parametrize("refusal", [None, 302, 480, 503])
def test_without_an_ecscf_the_default_psap_is_called(core, refusal):
    request = core.dial("tel:112")
    if refusal:
        core.ecscf.reply(arrival(core.ecscf, request), refusal)
    invite = arrival(core.default, request)
    assert invite.uri == SOS
    assert invite.values("Route") == [f"<{core.default.uri};lr>"]
    assert invite.values("Resource-Priority") == ["esnet.1"]


def test_scscf_that_is_named_as_the_ecscf_does_not_loop(lab):
    core, own = Core(lab), lab.address()
    core.defines["ECSCF_URI"] = own.uri()
    core.use(core.start(at=own))
    assert len(arrival(core.default, core.dial()).values("Via")) == 2


def test_ack_of_a_refusal_confirms_no_session(lab):
    core = Core(lab)
    request = core.dial(SOS, f"Route: <{core.scscf.uri};lr>")
    core.ecscf.reply(arrival(core.ecscf, request), 486)
    conclude(core.pcscf, request)
    exchange(core.pcscf, "OPTIONS", uri=core.scscf.uri)  # the ACK is through
    sessions = str(core.scscf.rpc("htable.dump", "emergency_ims"))
    assert "State: call,early" in sessions


def test_call_reaches_the_psap_through_a_real_ecscf(lab):
    world, handset = World(lab), lab.address()
    core = Core(lab, {"ECSCF_URI": world.ecscf().uri,
                      "TRUSTED_HOPS": f"{handset.host}/32"})
    caller = lab.sipp(flows.call("tel:112", f"{PAI}: <{ALICE}>"),
                      to=core.scscf, at=handset).wait()
    assert world.delivered(caller).uris(PAI) == [ALICE, ALICE_TEL]
    assert caller.received(200, "BYE")


class Session:
    """An answered call; `user` and `psap` are each (peer, dialog)."""

    def __init__(self, core, kind):
        if kind == "call":
            sides = core.pcscf, core.ecscf
            self.user, self.psap = zip(sides, connect(*sides, core.dial()))
            return
        sides = core.gateway, core.pcscf
        request = (core.call_back() if kind == "callback"
                   else core.gateway.send("INVITE", uri=ALICE))
        self.psap, self.user = zip(sides, connect(*sides, request))

    def id(self, psap, user):
        """The dialog's id, with these names for the two tags."""
        sides = [self.user[1], self.psap[1]]
        answer = next(message for message in sides if message.status)
        tags = [answer.header("From" if message.status else "To")
                .rpartition("=")[2] for message in sides]
        return f"{answer.call_id};{user}={tags[0]};{psap}={tags[1]}"


def assert_passes(sender, receiver, method, *parts):
    request = sender[0].send(method, *parts, dialog=sender[1])
    receiver[0].reply(arrival(receiver[0], request), 200)
    assert conclude(sender[0], request).status == 200


@pytest.fixture
def telling(lab):
    """Its refusals say which service was tried."""
    core = Core(lab, replace={
        "if(!as_emerg_is_precluded()) return;":
        "as_emerg_is_precluded(); $var(service) = $rc;"
        "if($var(service) < 0) return;"
        'append_to_reply("X-Service: $var(service)\\r\\n");'})
    core.register()
    return core


def refused(response):
    assert response.status == 403
    return ["hold", "conference", "transfer"][
        int(response.header("X-Service")) - 1]


@pytest.mark.parametrize("kind", ["call", "callback"])
def test_user_cannot_hold_confer_or_transfer(telling, kind):
    session = Session(telling, kind)
    user, dialog = session.user
    for method, part, service in [
            ("INVITE", HOLD, "hold"), ("UPDATE", HOLD, "hold"),
            ("REFER", f"Refer-To: <{BOB}>", "transfer"),
            ("REFER", f"Refer-To: <{BOB}>;isfocus", "conference")]:
        assert refused(exchange(user, method, part, dialog=dialog)) == service
    replaces = session.id("to-tag", "from-tag")
    escaped = replaces.translate({ord(c): f"%{ord(c):X}" for c in ";=@"})
    for method, part, service in [
            ("INVITE", f"Join: {replaces}", "conference"),
            ("INVITE", f"Replaces: {replaces}", "transfer"),
            ("REFER", f"Refer-To: <{BOB}?Replaces={escaped}>", "transfer"),
            ("REFER", "Target-Dialog: " + session.id("local-tag",
                                                     "remote-tag"),
             "transfer")]:
        assert refused(exchange(user, method, part, uri=ALICE)) == service
    assert_passes(session.user, session.psap, "INVITE", SDP)
    assert_passes(session.user, session.psap, "BYE")
    assert "session:" not in str(
        telling.scscf.rpc("htable.dump", "emergency_ims"))


@pytest.mark.parametrize("kind", ["call", "callback"])
def test_psap_can(telling, kind):
    session = Session(telling, kind)
    assert_passes(session.psap, session.user, "REFER", f"Refer-To: <{BOB}>")
    arrival(telling.pcscf, telling.gateway.send(
        "INVITE", "Replaces: " + session.id("from-tag", "to-tag"), uri=ALICE))
    assert_passes(session.psap, session.user, "UPDATE", HOLD)
    assert_passes(session.user, session.psap, "UPDATE", HOLD)  # a refresh
    assert_passes(session.psap, session.user, "UPDATE", SDP)
    user, dialog = session.user
    assert refused(exchange(user, "UPDATE", HOLD, dialog=dialog)) == "hold"


def test_ordinary_call_can_be_held_and_transferred(telling):
    session = Session(telling, "ordinary")
    assert_passes(session.user, session.psap, "INVITE", HOLD)
    assert_passes(session.user, session.psap, "REFER", f"Refer-To: <{BOB}>")


def test_early_offer_is_no_hold(core):
    request = core.dial()
    invite = arrival(core.ecscf, request)
    core.ecscf.reply(invite, 183)
    early = core.pcscf.wait_for(183, call_id=request.call_id)
    assert_passes((core.pcscf, early), (core.ecscf, invite), "UPDATE", HOLD)
