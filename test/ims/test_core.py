# SPDX-License-Identifier: GPL-2.0-or-later
"""cfg/ims/ in Kamailio's own P-, I- and S-CSCF, with an HSS and a PCRF."""

import re
import subprocess
import sys

import pytest
from edge import PAI, alternative_service, arrival, final
from isolation import isolated

from lab import NORTH, SDP, SOS, TOP, located, pidf, wait_until
from lab.ims import stock
from lab.ims.calls import CALLS
from lab.ims.core import Core
from lab.ims.gateway import Gateway
from lab.ims.handset import Handset
from lab.ims.hss import ALICE, BOB, DOMAIN
from lab.process import Process, find_program

pytestmark = pytest.mark.skipif(not stock.is_installed(),
                                reason="needs the IMS scripts of Kamailio 5.6")

MARKED = "psap-callback"
NUMBER_AS_SIP = f"sip:{ALICE.number}@{DOMAIN};user=phone"


def registered(core, sos, **options):
    handset = Handset(core, **options)
    handset.ok = handset.register(sos)
    assert handset.ok.status == 200
    return handset


def answered(handset, caller, sent):
    """The INVITE at the handset, once the call has been set up and ended."""
    invite = handset.rings(sent)
    handset.socket.reply(invite, 200)
    ok = final(caller, sent)
    arrival(handset.socket, caller.ack(ok))
    bye = handset.socket.send("BYE", dialog=invite)
    caller.reply(arrival(caller, bye), 200)
    assert handset.final(bye).status == 200
    return invite


def call_back(core, uri):
    return core.gateway.call_back(uri)


def ordinary_call(core, uri):
    return core.gateway.send("INVITE", uri=uri)


def assert_told_to_call_anyway(response):
    assert response.status == 403
    assert ("action", "anonymous-emergencycall") in alternative_service(
        response)


def test_demo():
    demo = subprocess.run([sys.executable, "-m", "lab.ims"], cwd=TOP,
                          capture_output=True, text=True)
    if "no network namespace" in demo.stderr:
        pytest.skip(demo.stderr)
    assert demo.returncode == 0, demo.stdout + demo.stderr
    assert demo.stdout.count("rings the emergency contact alone") == 2


def test_manual_names_every_call():
    manual = (TOP / "doc/ims-core.md").read_text()
    for role, calls in CALLS.items():
        section = manual.partition(f"`cfg/ims/{role}.cfg`\n")[2]
        for call in calls:
            assert f"| `{call.text}` |" in section.partition("\n#")[0]


def test_manual_names_every_define():
    manual = (TOP / "doc/ims-core.md").read_text()
    scripts = "".join(path.read_text() for path in TOP.glob("cfg/ims/*.cfg"))
    names = set(re.findall(r"(?:def |, )([A-Z_]+)\b[ )\n]", scripts))
    assert {"DEFAULT_PSAP", "ALLOW_HOLD"} <= names
    assert {name for name in names if f"`{name}`" not in manual} == set()


@pytest.mark.parametrize("order", [(False, True), (True, False)],
                         ids=["normal first", "emergency first"])
@isolated
def test_each_registration_gets_its_own_calls(lab, order):
    core = Core(lab)
    handsets = {sos: registered(core, sos) for sos in order}
    normal, sos = handsets[False], handsets[True]
    (contact,) = sos.ok.values("Contact")
    assert ";sos" in contact and "expires=3600" in contact
    assert sos.ok.uris("P-Associated-URI") == [ALICE.sip, ALICE.tel]
    assert not sos.ok.lines("Service-Route")
    assert ";sos" not in normal.ok.header("Contact")

    for uri in (ALICE.sip, ALICE.tel, NUMBER_AS_SIP):
        invite = answered(sos, core.gateway, call_back(core, uri))
        assert invite.header("Priority") == MARKED
    normal.socket.assert_nothing("INVITE")
    invite = answered(normal, core.gateway, ordinary_call(core, ALICE.sip))
    sos.socket.assert_nothing(call_id=invite.call_id)


@isolated
def test_emergency_registration_alone(lab):
    core = Core(lab)
    handset = registered(core, sos=True)
    invite = handset.dial(SOS, located(pidf.point(*NORTH)),
                          "Require: sec-agree", "Proxy-Require: sec-agree",
                          "Security-Verify: ipsec-3gpp;alg=hmac-md5-96")
    ok = handset.final(invite)
    assert (ok.status, core.world.reached(invite)) == (200, "north")
    delivered = core.world.delivered(invite)
    assert delivered.uris(PAI) == [ALICE.sip, ALICE.tel]
    assert "sec-agree" not in delivered.text
    assert not delivered.lines("Security-Verify")
    handset.socket.ack(ok)
    assert handset.final(handset.socket.send("BYE", dialog=ok)).status == 200

    assert handset.final(handset.dial(BOB.sip)).status == 403
    assert final(core.gateway, ordinary_call(core, ALICE.sip)).status == 404
    assert handset.ask_to_register(sos=True, expires=0).status == 501
    invite = answered(handset, core.gateway, call_back(core, ALICE.tel))
    assert invite.header("Priority") == MARKED


@pytest.mark.parametrize("emergency_first", [False, True])
@isolated
def test_both_registrations_from_one_port(lab, emergency_first):
    core = Core(lab)
    bob = registered(core, sos=False, user=BOB)
    alice = Handset(core)
    oks = {sos: alice.register(sos)
           for sos in [emergency_first, not emergency_first] * 2}
    assert [ok.status for ok in oks.values()] == [200, 200]
    route = f"Route: {oks[False].header('Service-Route')}"
    assert bob.rings(alice.dial(BOB.sip, route)).uris(PAI) == [ALICE.sip]
    assert ";sos" in alice.rings(call_back(core, ALICE.tel)).uri
    assert ";sos" not in alice.rings(ordinary_call(core, ALICE.sip)).uri


@isolated
def test_test_call_is_decided_and_rings_nobody(lab):
    core = Core(lab)
    handset = registered(core, sos=False)
    told = handset.final(handset.dial("urn:service:test.sos",
                                      located(pidf.point(*NORTH))))
    assert told.text.startswith("SIP/2.0 486 Test call for north\r\n")
    assert not core.world["north"].received("INVITE")


@isolated
def test_false_callbacks_are_ordinary_calls(lab):
    core = Core(lab)
    normal, sos = registered(core, False), registered(core, True)
    for server in (core.icscf, core.scscf):
        stranger = Gateway(lab, to=server)
        sent = stranger.call_back(ALICE.tel)
        assert not answered(normal, stranger, sent).lines("Priority")
    sos.socket.assert_nothing("INVITE")
    no_window = registered(core, sos=False, user=BOB)
    assert not no_window.rings(call_back(core, BOB.sip)).lines("Priority")


@isolated
def test_callback_falls_back_on_the_normal_contact(lab):
    core = Core(lab, scscf={"CALLBACK_WINDOW": None})
    normal = registered(core, sos=False)
    invite = answered(normal, core.gateway, call_back(core, ALICE.tel))
    assert invite.header("Priority") == MARKED

    sos = registered(core, sos=True)
    sent = call_back(core, ALICE.tel)
    sos.socket.reply(sos.rings(sent), 480)
    assert answered(normal, core.gateway, sent).header("Priority") == MARKED
    sos.socket.stop()
    assert answered(normal, core.gateway, call_back(core, ALICE.tel))


@isolated
def test_callback_after_the_normal_registration_has_ended(lab):
    core = Core(lab, icscf={"CALLBACK_SCSCF": f"sip:scscf.{DOMAIN}"})
    normal, sos = registered(core, False), registered(core, True)
    assert normal.register(expires=0).status == 200
    wait_until(lambda: ALICE not in core.hss.served, "the HSS to forget")
    invite = answered(sos, core.gateway, call_back(core, ALICE.tel))
    assert invite.header("Priority") == MARKED


@isolated
def test_hss_is_down(lab):
    core = Core(lab)
    core.hss.silent = True
    handset = Handset(core)
    assert_told_to_call_anyway(handset.ask_to_register(sos=True))
    invite = handset.dial(SOS, located(pidf.point(*NORTH)))
    assert handset.final(invite).status == 200
    assert core.world.reached(invite) == "north"


@isolated
def test_pcrf_refuses(lab):
    ecscf = lab.socket(name="ecscf")
    core = Core(lab, pcscf={"WITH_RX": True, "ECSCF_URI": ecscf.uri})
    assert Handset(core).ask_to_register(sos=False).status == 403
    handset = registered(core, sos=True)
    asked = len(core.pcrf.requests)

    sent = handset.dial(SOS)
    invite = arrival(ecscf, sent)
    ecscf.reply(invite, 183, SDP)
    handset.socket.wait_for(183)
    assert len(core.pcrf.requests) > asked
    ecscf.reply(invite, 200)
    ok = handset.final(sent)
    assert ok.status == 200
    arrival(ecscf, handset.socket.ack(ok))

    again = handset.socket.send("INVITE", dialog=ok)
    ecscf.reply(arrival(ecscf, again), 200)
    assert handset.final(again).status == 200
    arrival(ecscf, handset.socket.send("ACK", f"CSeq: {again.cseq} ACK",
                                       dialog=ok))
    bye = ecscf.send("BYE", dialog=invite)
    assert arrival(handset.socket, bye).cseq == bye.cseq
    assert not ecscf.received("BYE") and not ecscf.received("CANCEL")

    sent = call_back(core, ALICE.tel)
    invite = handset.rings(sent)
    handset.socket.reply(invite, 183, SDP)
    core.gateway.wait_for(183)
    handset.socket.reply(invite, 200)
    assert final(core.gateway, sent).status == 200


@isolated
def test_media_of_a_located_call_go_through_the_relay(lab):
    at = lab.address()
    relay = Process([find_program("rtpengine"), "--config-file=none", "-fE",
                     "--table=-1", "--num-threads=2", f"--interface={at.host}",
                     f"--listen-ng={at}"], lab.subdirectory("relay") / "log")
    try:
        wait_until(lambda: at.is_served("udp"), "rtpengine")
        core = Core(lab, relay=at)
        handset = Handset(core)
        invite = handset.dial(SOS, located(pidf.point(*NORTH)))
        ok = handset.final(invite)
        assert core.world.reached(invite) == "north"
        for message in (core.world.delivered(invite), ok):
            assert re.findall(r"c=IN IP4 (\S+)", message.text) == [at.host]
    finally:
        relay.kill()
