# SPDX-License-Identifier: GPL-2.0-or-later
"""What cfg/pcscf.cfg does for a call holds in a whole IMS core too."""

import pytest
from edge import ICSI, PAI, arrival, final
from isolation import isolated

from lab import SDP, SOS, Address, Body
from lab.ims import stock
from lab.ims.core import Core
from lab.ims.handset import IMEI, Handset
from lab.ims.hss import ALICE, BOB

pytestmark = pytest.mark.skipif(not stock.is_installed(),
                                reason="needs the IMS scripts of Kamailio 5.6")

VECTOR = "P-Charging-Vector"
HOLD = Body("application/sdp", SDP.data + b"a=sendonly\r\n")


def core_and_ecscf(lab, **defines):
    ecscf = lab.socket(name="ecscf")
    return Core(lab, pcscf={"ECSCF_URI": ecscf.uri, **defines}), ecscf


def connect(caller, callee, sent):
    """The INVITE at the callee, and the 200 at the caller."""
    invite = arrival(callee, sent)
    callee.reply(invite, 200)
    ok = final(caller, sent)
    arrival(callee, caller.ack(ok))
    return invite, ok


def passed(sender, receiver, method, *parts, dialog):
    request = arrival(receiver, sender.send(method, *parts, dialog=dialog))
    receiver.reply(request, 200)
    assert final(sender, request).status == 200
    return request


@isolated
def test_caller_cannot_hold_transfer_or_join(lab):
    core, ecscf = core_and_ecscf(lab)
    handset = Handset(core)
    assert handset.register().status == 200
    ue = handset.socket
    invite, ok = connect(ue, ecscf, handset.dial("tel:112"))
    own, other = (ok.header(name).rpartition("tag=")[2]
                  for name in ("From", "To"))
    join = f"Join: {ok.call_id};from-tag={own};to-tag={other}"
    for method, part, where in [
            ("INVITE", HOLD, {"dialog": ok}), ("UPDATE", HOLD, {"dialog": ok}),
            ("REFER", f"Refer-To: <{BOB.sip}>", {"dialog": ok}),
            ("INVITE", join, {"uri": BOB.sip})]:
        response = final(ue, ue.send(method, part, **where))
        assert response.start_line.endswith("403 Not During an Emergency Call")
        if method == "INVITE":
            ue.ack(response)
    passed(ue, ecscf, "UPDATE", SDP, dialog=ok)
    assert len({request.cseq for request in ecscf.received()}) == 2

    passed(ecscf, ue, "UPDATE", HOLD, dialog=invite)
    passed(ue, ecscf, "UPDATE", HOLD, dialog=ok)
    passed(ecscf, ue, "BYE", dialog=invite)
    assert ok.call_id not in str(core.pcscf.rpc("htable.dump",
                                                "emergency_ims"))


@isolated
def test_operator_can_allow_hold(lab):
    core, ecscf = core_and_ecscf(lab, ALLOW_HOLD=True)
    handset = Handset(core)
    _, ok = connect(handset.socket, ecscf, handset.dial(SOS))
    hold = passed(handset.socket, ecscf, "UPDATE", HOLD, dialog=ok)
    assert b"a=sendonly" in hold.body


@isolated
def test_ordinary_call_can_be_held(lab):
    core = Core(lab)
    handset = Handset(core)
    assert handset.register().status == 200
    invite, _ = connect(core.gateway, handset.socket,
                        core.gateway.send("INVITE", uri=ALICE.sip))
    hold = passed(handset.socket, core.gateway, "UPDATE", HOLD, dialog=invite)
    assert b"a=sendonly" in hold.body


@isolated
def test_one_icid_for_a_whole_call(lab):
    core, ecscf = core_and_ecscf(lab)
    handset, forged = Handset(core), f"{VECTOR}: icid-value=1"
    ue = handset.socket
    invite, ok = connect(ue, ecscf, handset.dial(SOS, forged))
    [vector] = invite.lines(VECTOR)
    assert ecscf.received("ACK")[0].lines(VECTOR) == [vector]
    assert passed(ecscf, ue, "INFO", dialog=invite).lines(VECTOR) == []
    for method in "UPDATE", "BYE":
        assert passed(ue, ecscf, method, forged,
                      dialog=ok).lines(VECTOR) == [vector]
    [of_text] = arrival(ecscf, ue.send("MESSAGE", uri=SOS)).lines(VECTOR)
    assert len({vector, of_text, "icid-value=1"}) == 3


@pytest.mark.parametrize("same_port_only", [False, True])
@isolated
def test_call_from_a_new_tcp_port(lab, same_port_only):
    core, ecscf = core_and_ecscf(lab, SAME_PORT_ONLY=same_port_only)
    handset = Handset(core)
    assert handset.register(sos=True).status == 200
    caller = lab.socket(to=core.pcscf, transport="tcp", at=Address(
        handset.address.host, handset.address.port + 1))

    def asserted(*parts):
        return arrival(ecscf, caller.send(
            "INVITE", f"From: <{ALICE.sip}>;tag=1", *parts, uri=SOS)).uris(PAI)

    assert asserted(f"Contact: <{caller.uri}>;{IMEI}") == (
        [] if same_port_only else [ALICE.sip, ALICE.tel])
    assert asserted() == []


@isolated
def test_no_reg_event_for_an_emergency_contact(lab):
    core = Core(lab)
    handset = Handset(core)
    route = f"Route: {handset.register().header('Service-Route')}"
    assert handset.register(sos=True).status == 200
    uri = handset.address.uri(ALICE.imsi)

    def status(contact):
        return handset.final(handset.socket.send(
            "SUBSCRIBE", route, f"From: <{ALICE.sip}>;tag=1", "Event: reg",
            "Expires: 600000", f"Contact: {contact}", uri=ALICE.sip)).status

    assert status(f"<{uri};sos>") == status(f"<{uri}>;{ICSI}") == 489
    assert status(f"<{uri}>") == 200
