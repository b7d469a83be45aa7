# SPDX-License-Identifier: GPL-2.0-or-later
"""PSAPs that are slow, that ring in vain, or that are on the blocklist."""

import os
import signal
import time

import pytest
from ecscf_support import (HASTY, HERE, SERIAL, attempts, start,
                           wait_until_forgotten, wait_until_idle,
                           workers_paused)

from lab import SOS, TOP, World, flows, wait_until

BRIEF = {"tm": {"wt_timer": 100}}


class Call:
    """To `first`, which falls back on `default`."""

    def __init__(self, lab, method="INVITE", **params):
        self.first, self.default = lab.socket(), lab.socket(name="default")
        self.ecscf = start(lab, self.first, default=self.default,
                           params=HASTY | params, modparams=BRIEF)
        self.caller = lab.socket(to=self.ecscf, name="caller")
        self.request = self.caller.send(method, HERE, uri=SOS)
        self.at_first = self.first.wait_for(method)

    def answered_by(self, psap):
        psap.reply(psap.received("INVITE")[0], 200)
        self.caller.ack(ok := self.caller.wait_for(200))
        assert ok.uris("Contact") == [psap.uri]
        psap.wait_for("ACK")
        return ok


@pytest.mark.parametrize("said", [None, 100], ids=["silent", "100"])
@pytest.mark.parametrize("other", [None, 100, 180, 486, 503, 603])
def test_psap_that_was_passed_over_still_takes_the_call(lab, said, other):
    call = Call(lab)
    if said:
        call.first.reply(call.at_first, said)
    at_default = call.default.wait_for("INVITE")
    if other:
        call.default.reply(at_default, other)
    call.first.assert_nothing("CANCEL", within=0.5)
    call.first.reply(call.at_first, 183)
    assert call.caller.wait_for(183).uris("P-Asserted-Identity") == ["tel:112"]
    ok = call.answered_by(call.first)
    assert attempts(call.ecscf, call.caller)[0] == ("psap0", 200)
    if other in (100, 180):
        call.default.wait_for("CANCEL")
    figures = call.ecscf.rpc("emergency_ims.psaps", "psap0")[0]
    assert (figures["answered"], figures["failed"]) == (1, 0)
    call.caller.send("BYE", dialog=ok)
    call.first.reply(call.first.wait_for("BYE"), 200)
    wait_until_forgotten(call.ecscf)


@pytest.mark.parametrize("said, rings_after", [(None, 2.3), (100, 3.5)])
def test_only_live_psap_is_slow_with_the_examples_timers(lab, said,
                                                         rings_after):
    slow = lab.socket()
    ecscf = start(lab, slow, lab.psap(flows.reject(503)))
    caller = lab.socket(to=ecscf)
    caller.send("INVITE", HERE, uri=SOS)
    invite = slow.wait_for("INVITE")
    if said:
        slow.reply(invite, said)
    slow.assert_nothing("CANCEL", within=rings_after)
    slow.reply(invite, 180)
    caller.wait_for(180)
    slow.reply(invite, 200)
    assert caller.final.status == 200


def test_invite_is_still_retransmitted_to_one_that_was_passed_over(lab):
    call = Call(lab)
    call.default.wait_for("INVITE")
    seen = len(call.first.transcript)
    wait_until(lambda: len(call.first.transcript) > seen, "a retransmission")


def test_one_that_was_passed_over_is_cancelled_by_an_answer(lab):
    call = Call(lab)
    call.first.reply(call.at_first, 100)
    call.default.wait_for("INVITE")
    call.answered_by(call.default)
    call.first.wait_for("CANCEL")


def test_refusal_moves_on_at_once_while_another_is_open(lab):
    first, second = lab.psap(flows.only_trying()), lab.socket()
    ecscf = start(lab, first, second, default=lab.psap(), params={
        "ring_timeout": 200, "silence_timeout": 60000, "default_within": 0})
    caller = lab.sipp(flows.call(SOS, HERE), to=ecscf)
    second.reply(second.wait_for("INVITE"), 486)
    assert attempts(ecscf, caller.wait()) == [
        ("psap0", 408), ("psap1", 486), ("default", 200)]


@pytest.mark.parametrize("winner", ["first", "default"])
def test_ringing_that_nobody_answers(lab, winner):
    call = Call(lab, answer_timeout=600, silence_timeout=20000)
    deadline = time.monotonic() + 15
    while not call.default.received() and time.monotonic() < deadline:
        call.first.reply(call.at_first, 180)  # each would buy more time
        time.sleep(0.1)
    call.default.reply(call.default.wait_for("INVITE", timeout=0), 180)
    call.answered_by(getattr(call, winner))
    (call.default if winner == "first" else call.first).wait_for("CANCEL")


def test_early_dialog_is_remembered_while_the_list_of_psaps_grows(lab):
    first, *others = (lab.socket() for _ in range(4))
    ecscf = start(lab, first, *others[:2], default=others[2], params={
        "answer_timeout": 300, "silence_timeout": 60000, "default_within": 0,
        "suppress_identity": 1})
    caller = lab.socket(to=ecscf)
    with workers_paused(ecscf, "slow timer"):  # so that the UPDATE comes first
        caller.send("INVITE", HERE, uri=SOS)
        first.reply(invite := first.wait_for("INVITE"), 183)
        caller.send("UPDATE", "Privacy: id", dialog=caller.wait_for(183))
        first.reply(first.wait_for("UPDATE"), 200)
    others[0].wait_for("INVITE")
    first.reply(invite, 200)
    caller.send("BYE", "P-Asserted-Identity: <tel:+15555550100>",
                dialog=caller.wait_for(200, "INVITE"))
    assert first.wait_for("BYE").uris("P-Asserted-Identity") == []


def test_late_ringing_holds_off_further_attempts(lab):
    first, second, default = (lab.socket() for _ in range(3))
    ecscf = start(lab, first, second, default=default,
                  params={"silence_timeout": 1500, "default_within": 2000})
    lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
    invite = second.wait_for("INVITE")
    first.reply(first.wait_for("INVITE"), 180)
    second.reply(invite, 503)
    default.assert_nothing(within=2)
    first.reply(first.received("INVITE")[0], 480)
    default.wait_for("INVITE")


@pytest.mark.parametrize("policy", [{}, SERIAL], ids=["kept", "serial"])
@pytest.mark.parametrize("hop", ["psap", "lrf"])
def test_repeated_100s_do_not_extend_the_wait(lab, policy, hop):
    stalling, default = lab.socket(), lab.socket()
    ecscf = start(lab, *[stalling][:hop == "psap"], default=default,
                  defines={"LRF_URI": hop == "lrf" and stalling.uri},
                  params={"ring_timeout": 1500, "lrf_timeout": 1500, **policy})
    lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
    invite = stalling.wait_for("INVITE")
    wait_until(lambda: stalling.reply(invite, 100) and default.received(),
               "the next attempt")


def test_message_that_is_answered_late(lab):
    call = Call(lab, "MESSAGE")
    call.default.reply(call.default.wait_for("MESSAGE"), 503)
    call.caller.assert_nothing(within=0.3)
    call.first.reply(call.at_first, 200)
    assert call.caller.final.status == 200


@pytest.mark.parametrize("said", [None, 100])
def test_wait_for_those_passed_over_has_an_end(lab, said):
    call = Call(lab, give_up_timeout=1000)
    if said:
        call.first.reply(call.at_first, said)
    call.default.reply(call.default.wait_for("INVITE"), 486)
    assert call.caller.final.status == 480
    call.caller.ack(call.caller.final)
    assert call.ecscf.count("unanswered") == 1
    wait_until_forgotten(call.ecscf)
    wait_until_idle(call.ecscf)


def test_caller_who_gives_up_is_counted_and_answered(lab):
    call = Call(lab)
    call.default.reply(invite := call.default.wait_for("INVITE"), 180)
    call.caller.wait_for(180)
    call.caller.cancel(call.request)
    call.default.reply(call.default.wait_for("CANCEL"), 200)
    call.default.reply(invite, 487)
    assert call.caller.final.status == 487  # before first's 30 s are over
    assert call.ecscf.count("abandoned") == 1
    assert call.ecscf.count("unanswered") == 0


@pytest.mark.parametrize("policy", [{}, SERIAL], ids=["kept", "serial"])
def test_blocklist_keeps_no_psap_from_being_called(lab, policy):
    default = lab.psap()
    ecscf = start(lab, default=default, params=policy,
                  append="use_dst_blocklist=on")
    ecscf.rpc("dst_blocklist.add", default.address.host, default.address.port,
              1, 16)  # UDP, prohibited
    assert default.address.host in ecscf.kamcmd("dst_blocklist.view")
    assert lab.call(ecscf).final.status == 200


def test_kemi_failure_route_runs_while_a_branch_is_open(lab):
    kemi = TOP / "examples" / "kemi"
    world = World(lab, north=flows.only_trying())
    ecscf = world.ecscf(script=kemi / "kamailio.cfg",
                        defines={"LUA_SCRIPT": kemi / "ecscf.lua"},
                        params={"keep_passed_over": 1, "ring_timeout": 200})
    assert lab.call(ecscf, SOS, HERE).final.status == 200
    assert "completed elsewhere" in world["north"].wait_for("CANCEL").text


def test_timer_process_that_was_held_up_passes_nobody_over(lab):
    """Kamailio's ticks stand still meanwhile, and then jump."""
    psap, default = lab.socket(), lab.socket()
    ecscf = start(lab, psap, default=default, params={"silence_timeout": 3000})
    [timer] = [p["PID"] for p in ecscf.rpc("core.psx") if p["DSC"] == "timer"]
    os.kill(timer, signal.SIGSTOP)
    try:
        time.sleep(3.2)
        sent = lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS)
    finally:
        time.sleep(0.1)
        os.kill(timer, signal.SIGCONT)
    assert default.wait_for("INVITE").time - sent.time > 2.9
