# SPDX-License-Identifier: GPL-2.0-or-later
"""Callbacks from a PSAP that is a phone, a PBX or a SIP trunk."""

import pytest

from lab import StartupError
from scscf_support import (ALICE, BOB, PAI, PSAP, Core, arrival, conclude,
                           counter)

PSAPS = (f"{PSAP}, tel:+15555550911, sip:+15555550912@gw.example.org, "
         "tel:112;phone-context=+1555, sip:100@pbx.example.org")
ASSERTED = f"{PAI}: <{PSAP}>"


def start(lab, **defines):
    core = Core(lab, {"CALLBACK_PSAPS": PSAPS, **defines})
    core.register()
    core.register_sos()
    return core


@pytest.fixture(scope="module")
def core(shared_lab):
    return start(shared_lab, CALLBACK_UNMARKED=True)


def assert_callback(core, request):
    invite = arrival(core.sos_pcscf, request)
    assert invite.values("Priority") == ["psap-callback"]


def assert_ordinary(core, request):
    assert arrival(core.pcscf, request).values("Priority") == []


@pytest.mark.parametrize("called", [ALICE, "sip:+15555550101@192.0.2.1"])
@pytest.mark.parametrize("parts", [
    [ASSERTED], [f"From: <{PSAP}>;tag=1"], [ASSERTED, "Priority: urgent"]])
def test_call_within_the_window_is_a_callback(core, called, parts):
    before = counter(core.scscf, "callbacks")
    assert_callback(core, core.gateway.send("INVITE", *parts, uri=called))
    assert counter(core.scscf, "callbacks") == before + 1


@pytest.mark.parametrize("via, method, parts", [
    ("stranger", "INVITE", [ASSERTED]), ("gateway", "OPTIONS", [ASSERTED]),
    ("gateway", "INVITE", []),
    ("gateway", "INVITE", [f"{PAI}: <{BOB}>", f"From: <{PSAP}>;tag=1"])])
def test_other_requests_stay_ordinary(core, via, method, parts):
    before = counter(core.scscf, "untrusted_callbacks")
    assert_ordinary(core, getattr(core, via).send(method, *parts, uri=ALICE))
    assert counter(core.scscf, "untrusted_callbacks") == before


def test_user_without_a_window_stays_barred(core):
    request = core.gateway.send("INVITE", ASSERTED, uri=BOB)
    assert conclude(core.gateway, request).status == 603


def test_it_is_off_by_default(lab):
    core = start(lab, CALLBACK_WINDOW=600)
    assert_ordinary(core, core.gateway.send("INVITE", ASSERTED, uri=ALICE))


def test_it_needs_a_window(lab):
    with pytest.raises(StartupError, match="parameter callback_unmarked:"):
        Core(lab, params={"callback_unmarked": 1})


@pytest.mark.parametrize("psap", [
    "sip:+1-555-555-0911@trunk.example.net", "sip:15555550911@192.0.2.7",
    "sip:%2B15555550911;cpc=emergency@trunk.example.net", "tel:+15555550912",
    "tel:112", "sip:112@trunk.example.net"])
def test_number_is_known_in_any_spelling(core, psap):
    assert_callback(core, core.call_back(psap=psap))


@pytest.mark.parametrize("psap", [
    "sip:+155555509110@trunk.example.net", "sip:5555550911@192.0.2.7",
    "tel:112;phone-context=+44", "sip:100@trunk.example.net"])
def test_other_numbers_are_not(core, psap):
    assert_ordinary(core, core.call_back(psap=psap))
