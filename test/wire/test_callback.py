# SPDX-License-Identifier: GPL-2.0-or-later
"""PSAP callback (RFC 7090): who is believed, and what that earns."""

import pytest

from scscf_support import (ALICE, ALICE_TEL, BOB, CALLBACK, CAROL, PAI, PSAP,
                           Core, arrival, conclude, connect, counter, exchange)

PSAPS = f"{PSAP}, tel:+15555550911, sip:centre.example.org"


@pytest.fixture
def core(lab):
    return Core(lab, {"CALLBACK_PSAPS": PSAPS})


@pytest.mark.parametrize("called", [
    ALICE, ALICE_TEL, "sip:+1-555-555-0101@gw.example.org;user=phone"])
def test_callback_follows_the_path_of_the_emergency_binding(core, called):
    path = [core.path(core.sos_pcscf), core.path(core.handset)]
    core.register()
    core.register_sos(*(f"Path: {hop}" for hop in path))
    _, invite = connect(core.gateway, core.sos_pcscf, core.call_back(called))
    assert invite.uri == f"{core.handset.uri};sos"
    assert invite.values("Route") == path
    assert invite.values("Priority") == ["psap-callback"]
    assert invite.uris(PAI) == [PSAP]
    core.pcscf.assert_nothing("INVITE")
    assert counter(core.scscf, "callbacks") == 1


def test_callback_falls_back_to_the_normal_binding(core):
    core.register()
    core.register_sos()
    request = core.call_back()
    core.sos_pcscf.reply(arrival(core.sos_pcscf, request), 480)
    invite = arrival(core.pcscf, request)
    assert invite.uri == core.handset.uri
    assert invite.values("Route") == [core.path(core.pcscf)]


def test_callback_skips_barring(core):
    core.register(user="bob")
    assert exchange(core.gateway, "INVITE", uri=BOB).status == 603
    assert arrival(core.pcscf, core.call_back(BOB)).uri == core.handset.uri


def test_callback_skips_diversion(lab, core):
    carols = lab.address().uri("carol")
    core.register()
    assert conclude(core.gateway, core.call_back(CAROL)).status == 480
    core.register(f"Contact: <{carols}>", user="carol")
    ordinary = core.gateway.send("INVITE", uri=CAROL)
    assert arrival(core.pcscf, ordinary).uri == core.handset.uri
    assert arrival(core.pcscf, core.call_back(CAROL)).uri == carols


@pytest.mark.parametrize("psap", [
    "sips:desk@PSAP.example.org:5061", "tel:+1-555-555-0911",
    "sip:+15555550911@gw.example.org;user=phone",
    "sip:anyone@centre.example.org"])
def test_psap_is_known_in_any_spelling(core, psap):
    core.register_sos()
    arrival(core.sos_pcscf, core.call_back(psap=psap))


@pytest.mark.parametrize("via, psap", [
    ("stranger", PSAP), ("pcscf", PSAP), ("gateway", BOB),
    ("gateway", "sip:other@psap.example.org"),
    ("gateway", "sip:a@centre.example.org.example.com"),
    ("gateway", "sip:centre.example.org@example.com")])
def test_untrusted_marking_is_removed_and_the_call_goes_on(core, via, psap):
    core.register()
    core.register_sos()
    peer = getattr(core, via)
    invite = arrival(core.pcscf, core.call_back(via=peer, psap=psap))
    assert not invite.values("Priority")
    core.sos_pcscf.assert_nothing("INVITE")
    barred = core.call_back(BOB, via=peer, psap=psap)
    assert conclude(peer, barred).status == 603
    assert counter(core.scscf, "untrusted_callbacks") == 2


def test_from_alone_is_not_believed(core):
    core.register()
    request = core.gateway.send("INVITE", "priority: PSAP-Callback;x",
                                f"From: <{PSAP}>;tag=1", uri=ALICE)
    assert not arrival(core.pcscf, request).values("Priority")


def test_by_default_nobody_is_believed(lab):
    core = Core(lab, {"CALLBACK_PSAPS": None, "CALLBACK_SOURCES": None})
    core.register()
    assert not arrival(core.pcscf, core.call_back()).values("Priority")


def test_other_priority_is_left_alone(core):
    core.register()
    request = core.stranger.send("INVITE", "Priority: emergency", uri=ALICE)
    assert arrival(core.pcscf, request).values("Priority") == ["emergency"]


def test_each_cause_has_its_code_however_often_it_is_asked(lab):
    core = Core(lab, {"CALLBACK_WINDOW": 60}, replace={
        "	if(!is_psap_callback()) {":
        'is_psap_callback(); append_hf("X-Result: $rc\\r\\n");'
        "if(!is_psap_callback()) {"})
    core.register()
    requests = [core.call_back(via=core.stranger), core.call_back(psap=BOB),
                core.call_back()]
    invites = [arrival(core.pcscf, request) for request in requests]
    assert [m.header("X-Result") for m in invites] == ["-22", "-23", "-24"]
    assert not any(CALLBACK in m.text for m in invites)
    assert counter(core.scscf, "untrusted_callbacks") == 3
