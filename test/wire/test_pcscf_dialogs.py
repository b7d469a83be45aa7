# SPDX-License-Identifier: GPL-2.0-or-later
"""Within a dialog at the P-CSCF: the icid, and the precluded services."""

import pytest
from edge import BOB, Edge, arrival, final

from lab import SDP, Body

VECTOR = "P-Charging-Vector"
HOLD = Body("application/sdp", SDP.data + b"a=sendonly\r\n")


@pytest.fixture(scope="module")
def edge(shared_lab):
    return Edge(shared_lab)


def passed(sender, receiver, method, *parts, dialog):
    request = arrival(receiver, sender.send(method, *parts, dialog=dialog))
    receiver.reply(request, 200)
    assert final(sender, request).status == 200
    return request


def stored(edge):
    return str(edge.pcscf.rpc("htable.dump", "emergency_ims"))


def test_later_requests_carry_the_dialogs_icid(edge):
    ue = edge.handset()
    invite, ok = edge.connect(ue)
    [vector] = invite.lines(VECTOR)
    assert vector.removeprefix("icid-value=") not in ok.text
    [ack] = edge.ecscf.received("ACK", call_id=invite.call_id)
    assert ack.lines(VECTOR) == [vector]
    assert passed(edge.ecscf, ue, "INFO", dialog=invite).lines(VECTOR) == []
    for method in "UPDATE", "BYE":
        request = passed(ue, edge.ecscf, method, f"{VECTOR}: icid-value=1",
                         dialog=ok)
        assert request.lines(VECTOR) == [vector]


def test_handset_cannot_have_one_icid_for_two_calls(edge):
    ue = edge.handset()
    same = ["Call-ID: again", "From: <sip:a@example.com>;tag=1"]
    first, second = (edge.dial(ue, *same) for _ in range(2))
    assert first.header(VECTOR) != second.header(VECTOR)


def test_called_handset_uses_the_networks_icid(edge):
    ue = edge.registered()
    invite = arrival(ue, edge.scscf.send(
        "INVITE", f"Route: <{ue.path}>",
        f'{VECTOR}: icid-value="theirs";orig-ioi=example.org', uri=ue.uri))
    assert "theirs" not in invite.text
    ue.reply(invite, 200)
    arrival(ue, edge.scscf.ack(final(edge.scscf, invite)))
    bye = passed(ue, edge.scscf, "BYE", dialog=invite)
    assert bye.lines(VECTOR) == ['icid-value="theirs"']
    assert "theirs" not in stored(edge)


def test_media_authorization_crosses_in_neither_direction(edge):
    ue, name = edge.handset(), "P-Media-Authorization"
    invite = edge.dial(ue, f"{name}: 00")
    edge.ecscf.reply(invite, 200, f"{name}: 01")
    assert invite.lines(name) == final(ue, invite).lines(name) == []


@pytest.mark.parametrize("hangs_up", ["caller", "psap"])
def test_caller_cannot_hold_or_transfer(edge, hangs_up):
    ue = edge.handset()
    invite, ok = edge.connect(ue, uri="tel:112")
    for method, part in [("INVITE", HOLD), ("UPDATE", HOLD),
                         ("REFER", f"Refer-To: <{BOB[0]}>")]:
        response = final(ue, ue.send(method, part, dialog=ok))
        assert response.status == 403
        if method == "INVITE":
            ue.ack(response)
    passed(ue, edge.ecscf, "UPDATE", SDP, dialog=ok)
    assert invite.call_id in stored(edge)
    if hangs_up == "caller":
        passed(ue, edge.ecscf, "BYE", dialog=ok)
    else:
        passed(edge.ecscf, ue, "BYE", dialog=invite)
    assert f"session:{invite.call_id}" not in stored(edge)


def test_caller_cannot_join_it_to_another_call(edge):
    ue = edge.registered()
    _, ok = edge.connect(ue)
    own, other = (ok.header(name).rpartition("tag=")[2]
                  for name in ("From", "To"))
    join = ue.send(
        "INVITE", f"Join: {ok.call_id};from-tag={own};to-tag={other}",
        uri=edge.scscf.uri)
    assert final(ue, join).status == 403


def test_psap_can_hold_and_the_caller_may_then_repeat_it(edge):
    ue = edge.handset()
    invite, ok = edge.connect(ue)
    assert passed(edge.ecscf, ue, "UPDATE", HOLD,
                  dialog=invite).body == HOLD.data
    passed(ue, edge.ecscf, "UPDATE", HOLD, dialog=ok)
    passed(edge.ecscf, ue, "UPDATE", SDP, dialog=invite)
    assert final(ue, ue.send("UPDATE", HOLD, dialog=ok)).status == 403


def test_ordinary_call_can_be_held(edge):
    ue = edge.registered()
    invite = arrival(edge.scscf, ue.send("INVITE", uri=edge.scscf.uri))
    edge.scscf.reply(invite, 200)
    ok = final(ue, invite)
    arrival(edge.scscf, ue.ack(ok))
    assert passed(ue, edge.scscf, "UPDATE", HOLD, dialog=ok).body == HOLD.data
