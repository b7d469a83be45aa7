# SPDX-License-Identifier: GPL-2.0-or-later
"""The callback window, on one node and on two."""

import pytest

from lab import MINIMAL, SOS, StartupError, flows, wait_until
from scscf_support import (ALICE, ALICE_TEL, BOB, PAI, Core, arrival, conclude,
                           connect, wait_until_joined, windows)

WINDOW = {"CALLBACK_WINDOW": 600}


def is_believed(core, called=ALICE):
    """For a user who has only a normal binding."""
    request = core.call_back(called)
    invite = arrival(core.pcscf, request)
    core.pcscf.reply(invite, 486)
    conclude(core.gateway, request)
    return bool(invite.values("Priority"))


@pytest.mark.parametrize("caller", [ALICE, ALICE_TEL])
def test_emergency_call_opens_it_for_both_identities(lab, caller):
    core = Core(lab, WINDOW)
    core.register()
    assert not is_believed(core)
    arrival(core.ecscf, core.dial(user=caller))
    assert is_believed(core, ALICE) and is_believed(core, ALICE_TEL)
    assert conclude(core.gateway, core.call_back(BOB)).status == 603


def test_emergency_registration_opens_it(lab):
    core = Core(lab, WINDOW)
    core.register_sos()
    assert windows(core.scscf) == [ALICE, ALICE_TEL]
    arrival(core.sos_pcscf, core.call_back(ALICE_TEL))


def test_nothing_else_opens_it(lab):
    core = Core(lab, WINDOW)
    core.register()
    core.register_sos(password="wrong")
    arrival(core.pcscf, core.dial(ALICE))
    arrival(core.ecscf, core.stranger.send("INVITE", f"{PAI}: <{ALICE}>",
                                           uri=SOS))
    assert not windows(core.scscf)


def test_it_closes_and_opens_again_when_the_call_ends(lab):
    core = Core(lab, {"CALLBACK_WINDOW": 2})
    core.register()
    _, invite = connect(core.pcscf, core.ecscf, core.dial())
    wait_until(lambda: not is_believed(core), "the window to close")
    arrival(core.pcscf, core.ecscf.send("BYE", dialog=invite))
    assert is_believed(core)


def test_it_needs_the_table(lab):
    with pytest.raises(StartupError, match="callback_window.*htable"):
        lab.ecscf(None, lab.address().uri(), MINIMAL,
                  params={"callback_window": 60})


def test_ecscf_stores_nothing_while_it_is_off(lab, world):
    ecscf = world.ecscf()
    lab.sipp(flows.connect(SOS, f"{PAI}: <{ALICE}>"), to=ecscf).wait()
    stored = str(ecscf.rpc("htable.dump", "emergency_ims"))
    assert "callback:" not in stored and "session:" not in stored


def test_window_and_binding_hold_on_the_other_node(lab):
    one, other = lab.address(), lab.address()
    core = Core(lab, {**WINDOW, "DMQ_PEER": other.uri()}, at=one)
    core.defines["DMQ_PEER"] = one.uri()
    first, second = core.scscf, core.start(at=other)
    wait_until_joined(first, second)
    core.register_sos()
    moved = f"{lab.address().uri('moved')};sos"
    core.register_sos(contact=f"<{moved}>")
    core.use(second)
    wait_until(lambda: list(core.bindings().values()) == [[moved]]
               and len(windows(second)) == 2, "replication")
    first.kill()
    invite = arrival(core.sos_pcscf, core.call_back(ALICE_TEL))
    assert (invite.uri, invite.header("Priority")) == (moved, "psap-callback")


def test_call_at_the_ecscf_opens_it_at_the_scscf(lab, world):
    one, other = lab.address(), lab.address()
    core = Core(lab, {**WINDOW, "DMQ_PEER": other.uri()}, at=one)
    ecscf = world.ecscf(defines={**WINDOW, "DMQ_PEER": one.uri()}, at=other)
    wait_until_joined(core.scscf, ecscf)
    core.register()
    assert not is_believed(core)
    lab.call(ecscf, SOS, f"{PAI}: <{ALICE}>", f"{PAI}: <{ALICE_TEL}>")
    wait_until(lambda: windows(core.scscf) == [ALICE, ALICE_TEL], "the window")
    assert is_believed(core, ALICE) and is_believed(core, ALICE_TEL)
