# SPDX-License-Identifier: GPL-2.0-or-later
"""Kamailio's own P-CSCF script, with cfg/ims/pcscf.cfg and no other role."""

import pytest
from edge import ALICE, BOB, PAI, PPI, arrival, assert_380, final
from isolation import isolated
from stock_edge import StockEdge

from lab import SOS
from lab.dns import SILENT
from lab.ims import stock

pytestmark = pytest.mark.skipif(not stock.is_installed(),
                                reason="needs the IMS scripts of Kamailio 5.6")


@pytest.fixture(scope="module")
def edge(shared_lab):
    return StockEdge(shared_lab)


def test_unregistered_call_and_its_dialog(edge):
    ue = edge.handset()
    invite, ok = edge.connect(ue, f"{PPI}: <{BOB[0]}>", f"{PAI}: <{BOB[0]}>",
                              uri=f"sip:112@{edge.pcscf.address}")
    assert invite.uri == SOS and invite.lines(PAI) == []
    assert invite.uris(PPI) == BOB[:1]
    bye = ue.send("BYE", f"{PAI}: <{BOB[0]}>", dialog=ok)
    assert arrival(edge.ecscf, bye).lines(PAI) == []


@pytest.mark.parametrize("sos", [False, True])
def test_registered_call(edge, sos):
    ue = edge.registered(f"Service-Route: <{edge.scscf.uri};lr>", sos=sos)
    invite = edge.dial(ue, f"Route: <{ue.path}>, <{edge.scscf.uri};lr>",
                       f"{PAI}: <{BOB[0]}>", uri="tel:112")
    assert invite.uri == SOS and invite.uris(PAI) == ALICE
    assert invite.uris("Route") == [edge.ecscf.uri + ";lr"]


@pytest.mark.parametrize("emergency_too", [False, True])
def test_ordinary_call_is_left_to_the_stock_modules(edge, emergency_too):
    ue = edge.registered(f"Service-Route: <{edge.scscf.uri};lr>")
    if emergency_too:
        edge.register(ue, sos=True)
    invite = ue.send("INVITE", f"Route: <{edge.scscf.uri};lr>", uri=BOB[0])
    assert arrival(edge.scscf, invite).uris(PAI) == ALICE[:1]


def test_ordinary_call_on_emergency_registration_gets_403(edge):
    ue = edge.registered(sos=True)
    response = final(ue, ue.send("INVITE", uri=BOB[0]))
    assert response.start_line == "SIP/2.0 403 Forbidden"


def test_failover_and_380(edge):
    ue = edge.registered()
    invite = ue.send("INVITE", uri=SOS)
    for ecscf in edge.ecscfs:
        ecscf.reply(arrival(ecscf, invite), 480)
    assert_380(final(ue, invite), f"sip:term@{edge.pcscf.address};lr")


def test_banned_address_can_still_call_for_help(edge):
    ue = edge.handset()
    for _ in range(100):
        ue.send("MESSAGE", uri=BOB[0])
    edge.pcscf.wait_for_log(f"pike blocking .*{ue.address}")
    invite = edge.dial(ue)
    cancel = ue.cancel(ue.sent(call_id=invite.call_id)[0])
    assert final(ue, cancel).status == 200
    arrival(edge.ecscf, cancel)
    assert edge.ask(ue, contact=f"<{ue.uri};sos>")


def test_slow_ecscf_keeps_its_chance(edge):
    ue = edge.handset()
    invite = edge.dial(ue)
    edge.ecscfs[1].reply(arrival(edge.ecscfs[1], invite), 100)
    edge.ecscf.reply(invite, 200)
    assert final(ue, invite).status == 200
    assert not edge.ecscf.received("CANCEL", call_id=invite.call_id)


def test_dialog_behind_a_nat(edge):
    ue = edge.handset()
    invite, _ = edge.connect(ue, f"Contact: <{edge.lab.address().uri()}>")
    arrival(ue, edge.ecscf.send("BYE", dialog=invite))


def test_source_beyond_its_share_calls_without_a_transaction(lab):
    edge = StockEdge(lab, params={"source_share": 1})
    ue = edge.handset()
    for _ in range(60):
        invite = edge.dial(ue, f"{PAI}: <{BOB[0]}>", "Subject: " + "x" * 8000)
    assert invite.uri == SOS and not invite.lines(PAI)
    sent = ue.sent(call_id=invite.call_id)[0]
    cancel = arrival(edge.ecscf, ue.cancel(sent))
    assert cancel.header("Via") == invite.header("Via")
    # A transaction would have answered the CANCEL itself.
    ue.assert_nothing(200)


@isolated
def test_call_waits_for_a_name_and_then_goes_on_without_it(lab):
    lab.dns().fault = SILENT
    second = lab.socket(name="ecscf")
    ue = StockEdge(lab, f"sip:ecscf.example.net,{second.uri}").handset()
    invite = ue.send("INVITE", uri=SOS)
    second.reply(arrival(second, invite), 200)
    assert final(ue, invite).status == 200


def test_both_ecscfs_answer(edge):
    ue = edge.handset()
    invites = [edge.dial(ue)]
    invites.append(arrival(edge.ecscfs[1], invites[0]))
    for status in (180, 200):
        for ecscf, invite in zip(edge.ecscfs, invites):
            ecscf.reply(invite, status)
    answers = [final(ue, invite) for invite in invites]
    for ecscf, ok in zip(edge.ecscfs, answers):
        arrival(ecscf, ue.ack(ok))
        bye = ue.send("BYE", dialog=ok)
        ecscf.reply(arrival(ecscf, bye), 200)
        assert final(ue, bye).status == 200
