# SPDX-License-Identifier: GPL-2.0-or-later
"""eCall (RFC 8147). Sockets play both ends, since SIPp cannot carry a NUL."""

import pytest

from ecscf_support import HERE, POSITION, PSTN, parts, start
from lab import (FINAL, SDP, Body, flows, located, multipart, pidf_part,
                 rectangle)

ECALL = "urn:service:sos.ecall"
MSD_TYPE = "application/EmergencyCallData.eCall.MSD"
DATA = b"\x02\x00\r\n--\x00\r\n\r\n\xff\n" + bytes(range(0, 256, 2))
MSD = Body(MSD_TYPE, DATA, "Content-ID: <msd@car.example>",
           "Content-Disposition: by-reference;handling=optional")
CALL_INFO = "<cid:msd@car.example>;purpose=EmergencyCallData.eCall.MSD"
MSD_PART = multipart(MSD).data.removesuffix(b"--\r\n")


def test_manual_and_automatic_route_as_services(lab, world):
    for kind in ("manual", "automatic"):
        world.add_psap(kind)
        world.tables.add("areas.geojson", rectangle(
            11, 20, 12, 21, psap=kind, ServiceURN=f"{ECALL}.{kind}"))
    ecscf = world.ecscf()
    for uri, psap in ((f"{ECALL}.manual", "manual"), (ECALL, "north"),
                      (f"{ECALL}.automatic", "automatic")):
        caller = lab.call(ecscf, uri, HERE)
        assert world.reached(caller) == psap
        assert world.delivered(caller).uri == uri


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize("edit, count", [("none", 3), ("pstn", 3),
                                         ("privacy", 2)])
def test_msd_arrives_unchanged(lab, transport, edit, count):
    hop = lab.socket(transport=transport)
    ecscf = start(lab, PSTN if edit == "pstn" else hop, tcp=True,
                  defines={"BGCF_URI": hop.uri},
                  params={"suppress_identity": 1, "suppress_location": 1})
    body = located(POSITION, MSD)
    lab.socket(to=ecscf, transport=transport).send(
        "INVITE", body, f"Call-Info: {CALL_INFO}",
        f"Privacy: {'id' if edit == 'privacy' else 'none'}",
        uri=f"{ECALL}.automatic")
    invite = hop.wait_for("INVITE")
    assert MSD_PART in invite.body and len(parts(invite)) == count
    assert (invite.body == body.data) == (edit == "none")
    assert invite.lines("Call-Info") == [CALL_INFO]


def test_acknowledgement_and_later_msd(lab):
    psap = lab.socket()
    ecscf = start(lab, psap, params={"suppress_location": 1})
    car = lab.socket(to=ecscf)
    car.send("INVITE", located(POSITION, MSD), "Privacy: id",
             uri=f"{ECALL}.manual")
    ack = multipart(SDP, Body("application/EmergencyCallData.Control+xml",
                              '<ack received="true" ref="msd@car.example"/>'))
    psap.reply(psap.wait_for("INVITE"), 200, ack)
    car.ack(ok := car.wait_for(200))
    assert ok.body == ack.data
    car.send("INFO", multipart(MSD, pidf_part(POSITION)), dialog=ok)
    info = psap.wait_for("INFO")
    assert info.body == multipart(MSD).data and len(parts(info)) == 1


@pytest.mark.parametrize("status", [486, 600, 603])
@pytest.mark.parametrize("received", ["true", "false"])
def test_refusal_that_acknowledges_the_msd_is_final(lab, status, received):
    control = Body("application/EmergencyCallData.Control+xml",
                   f'<EmergencyCallData.Control><ack received="{received}" '
                   'ref="msd@car.example"/></EmergencyCallData.Control>')
    default = lab.psap()
    ecscf = start(lab, lab.psap(flows.reject(status, control)),
                  default=default)
    final = lab.call(ecscf, f"{ECALL}.manual", HERE).final
    if received == "true":
        assert final.status == status and b'received="true"' in final.body
        default.assert_nothing()
    else:
        assert final.status == 200


@pytest.mark.parametrize("others_reply", [None, 404])
@pytest.mark.parametrize("who", ["passed over", "latest"])
def test_acknowledgement_wins_over_another_psap(lab, who, others_reply):
    control = Body("application/EmergencyCallData.Control+xml",
                   '<EmergencyCallData.Control><ack received="true"/>'
                   "</EmergencyCallData.Control>")
    info = "<cid:ack@psap.example>;purpose=EmergencyCallData.Control"
    psaps = [lab.socket(), lab.socket()]
    ecscf = start(lab, psaps[0], default=psaps[1],
                  params={"silence_timeout": 200})
    (car := lab.socket(to=ecscf)).send("INVITE", HERE, uri=ECALL)
    attempts = [(psap, psap.wait_for("INVITE")) for psap in psaps]
    if who == "latest":
        attempts.reverse()
    (psap, invite), (other, others_invite) = attempts
    if others_reply:
        other.reply(others_invite, others_reply)
        other.wait_for("ACK")
    psap.reply(invite, 486, control, f"Call-Info: {info}")
    refusal = car.wait_for(FINAL)
    assert (refusal.status, refusal.body) == (486, control.data)
    assert refusal.lines("Call-Info") == [info]
    assert refusal.lines("Content-Type") == [
        "application/EmergencyCallData.Control+xml"]
