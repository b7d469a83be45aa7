# SPDX-License-Identifier: GPL-2.0-or-later
"""From one PSAP to the next, and finally to default_psap."""

import re

import pytest

from ecscf_support import (HASTY, HERE, LAST_REFUSAL, SERIAL, attempts, loose,
                           records, start, wait_until_forgotten)
from lab import EXAMPLE, SOS, Body, Pause, Receive, Reply, flows, script_text

TM_BRANCHES = 12


@pytest.mark.parametrize("status", [302, 380, 401, 404, 407, 408, 422, 480,
                                    486, 487, 500, 503, 600, 603])
def test_refusal(lab, status):
    stranger = lab.socket()
    first = lab.psap(flows.reject(status, f"Contact: <{stranger.uri}>"))
    second = lab.psap()
    ecscf = start(lab, first, second)
    caller = lab.call(ecscf, SOS, HERE)
    assert caller.final.status == 200
    assert second.wait_for("INVITE").uris("Route") == loose(second)
    assert attempts(ecscf, caller) == [("psap0", status), ("psap1", 200)]
    assert ecscf.rpc("cnt.get", "emergency_ims", "failovers") == 1
    stranger.assert_nothing()


@pytest.mark.parametrize("status", [600, 603])
def test_e9_6xx_is_final_without_the_policy(lab, status):
    default = lab.psap()
    ecscf = start(lab, lab.psap(flows.reject(status)), default=default,
                  params={"failover_on_6xx": 0})
    assert lab.call(ecscf, SOS, HERE).final.status == status
    default.assert_nothing()


@pytest.mark.parametrize("policy", [{}, SERIAL], ids=["kept", "serial"])
def test_silence_and_trying_alone(lab, policy):
    trying = lab.psap(flows.only_trying())
    ecscf = start(lab, lab.psap(flows.silent()), trying, default=lab.psap(),
                  params=HASTY | policy)
    caller = lab.call(ecscf, SOS, HERE)
    assert attempts(ecscf, caller) == [
        ("psap0", 408), ("psap1", 408), ("default", 200)]
    trying.wait_for("CANCEL")


@pytest.mark.parametrize("status", [180, 182, 183])
def test_psap_that_rings_is_left_to_ring(lab, status):
    psap = lab.psap([Receive("INVITE"), Reply(100), Reply(status), Pause(2),
                     Reply(200), Receive("ACK"), flows.until_bye()])
    default = lab.psap()
    ecscf = start(lab, psap, default=default,
                  params={"silence_timeout": 1000, "ring_timeout": 1000})
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [("psap0", 200)]
    default.assert_nothing()


def test_last_psap_is_not_hurried(lab):
    slow = lab.psap([Receive("INVITE"), Pause(0.6), Reply(100), Pause(0.6),
                     Reply(200), Receive("ACK"), flows.until_bye()])
    ecscf = start(lab, lab.psap(flows.reject(503)), default=slow, params=HASTY)
    assert lab.call(ecscf, SOS, HERE).final.status == 200


def test_psap_that_rang_and_gave_up(lab):
    first = lab.psap([Receive("INVITE"), Reply(180), Reply(480),
                      Receive("ACK")])
    ecscf = start(lab, first, lab.psap(flows.silent()), default=lab.psap(),
                  params={"silence_timeout": 1000})
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [
        ("psap0", 480), ("psap1", 408), ("default", 200)]
    wait_until_forgotten(ecscf)


@pytest.mark.parametrize("replace, status", [({}, 480), (LAST_REFUSAL, 486)])
def test_when_all_have_refused(lab, replace, status):
    ecscf = start(lab, lab.psap(flows.reject(302)), replace=replace,
                  default=lab.psap(flows.reject(486)))
    assert lab.call(ecscf, SOS, HERE).final.status == status
    ecscf.wait_for_log("every PSAP has failed")


# The lab's resolver sends no query, and its servers have no IPv6 socket.
UNREACHABLE = {
    "no-socket": lambda lab: lab.address(ipv6=True).uri("psap"),
    "no-such-host": lambda lab: f"sip:{lab.address().port}@psap.invalid",
    "tcp-refused": lambda lab: lab.address().uri("psap", "tcp"),
}
each_error = pytest.mark.parametrize("error", UNREACHABLE)


@each_error
@pytest.mark.parametrize("chain", ["x", "xx", "xrx", "rxxr", "rx"])
def test_transport_error(lab, error, chain):
    """x cannot be reached; r refuses, so that a failure route goes on."""
    links = [UNREACHABLE[error](lab) if kind == "x"
             else lab.psap(flows.reject(503)) for kind in chain]
    default = lab.psap()
    ecscf = start(lab, *links, default=default, tcp=True,
                  params={"silence_timeout": 1000})
    caller = lab.call(ecscf, SOS, HERE)
    assert caller.final.status == 200
    assert [to for to, _ in attempts(ecscf, caller)] == [
        *(f"psap{i}" for i in range(len(chain))), "default"]
    invite = default.wait_for("INVITE")
    assert invite.uris("Route") == loose(default)
    assert len(invite.values("Record-Route")) == 1
    wait_until_forgotten(ecscf)


@each_error
@pytest.mark.parametrize("first", ["none", "refuses"])
def test_transport_error_on_the_last_target(lab, error, first):
    chain = [lab.psap(flows.reject(480))] if first == "refuses" else []
    ecscf = start(lab, *chain, default=UNREACHABLE[error](lab), tcp=True,
                  modparams={"tm": {"fr_timer": 1000}})
    caller = lab.call(ecscf, SOS, HERE)
    assert caller.final.status == 480
    assert attempts(ecscf, caller)[-1][0] == "default"


@pytest.mark.parametrize("count", [TM_BRANCHES - 1, TM_BRANCHES, 30])
def test_default_is_reached_however_long_the_chain(lab, count):
    busy, default = lab.socket(), lab.psap()
    ecscf = start(lab, *(busy.address.uri(f"p{i}") for i in range(count)),
                  default=default)
    caller = lab.sipp(flows.call(SOS, HERE), to=ecscf)
    for index in range(TM_BRANCHES - 1):
        invite = busy.wait_for("INVITE")
        assert invite.uris("Route") == loose(busy.address.uri(f"p{index}"))
        busy.reply(invite, 486)
    assert caller.wait().final.status == 200
    default.wait_for("INVITE")


def test_no_target_is_tried_twice(lab):
    one, two, three = (lab.psap(flows.reject(503)) for _ in range(3))
    ecscf = start(lab, one, two, f"{one.uri};lr",
                  {"uri": three.uri, "fallback": "psap1"}, default=two)
    caller = lab.call(ecscf, SOS, HERE)
    assert caller.final.status == 480
    assert [to for to, _ in attempts(ecscf, caller)] == [
        "psap0", "psap1", "psap3"]
    assert [len(p.received("INVITE")) for p in (one, two, three)] == [1, 1, 1]


@pytest.mark.parametrize("flow", [flows.reject(503), flows.silent()],
                         ids=["refused", "silent"])
def test_message(lab, flow):
    default = lab.psap()
    ecscf = start(lab, lab.psap(flow), default=default, params=HASTY)
    caller = lab.sipp(flows.request("MESSAGE", SOS, HERE), to=ecscf).wait()
    assert caller.final.status == 200
    message = default.wait_for("MESSAGE")
    assert (message.uris("Route"), message.body) == (loose(default), HERE.data)
    assert not records(ecscf)


@pytest.fixture(params=[{}, SERIAL], ids=["kept", "serial"])
def timed_out(lab, request):
    """A call that rings at `default` because `late` has said nothing."""
    late, default = lab.socket(name="late"), lab.socket(name="default")
    ecscf = start(lab, late, default=default,
                  params=HASTY | request.param | {"suppress_location": 1})
    caller = lab.socket(to=ecscf, name="caller")
    caller.send("INVITE", HERE, "Privacy: id", uri=SOS)
    default.reply(default.wait_for("INVITE"), 180)
    caller.wait_for(180)
    return ecscf, caller, late, default


@pytest.mark.parametrize("timed_out", [SERIAL], indirect=True)
def test_late_ringing_is_cancelled_without_the_policy(timed_out):
    _, caller, late, default = timed_out
    late.reply(late.wait_for("INVITE"), 180)
    late.wait_for("CANCEL")
    default.reply(default.received("INVITE")[0], 200)
    assert caller.wait_for(200).uris("Contact") == [default.uri]
    assert len(caller.received(180)) == 1


def test_late_answer_wins_while_the_next_only_rings(timed_out):
    ecscf, caller, late, default = timed_out
    late.reply(late.wait_for("INVITE"), 200)
    assert caller.wait_for(200).uris("Contact") == [late.uri]
    default.wait_for("CANCEL")
    assert ecscf.audit(caller.call_id)["psap"] == "psap0"


def test_hanging_up_on_a_second_answer_leaves_the_call_private(timed_out):
    ecscf, caller, late, default = timed_out
    default.reply(default.received("INVITE")[0], 200)
    caller.ack(call := caller.wait_for(200))
    late.reply(late.wait_for("INVITE"), 200)
    caller.ack(surplus := caller.wait_for(200))
    caller.send("BYE", dialog=surplus)
    late.reply(late.wait_for("BYE"), 200)
    caller.wait_for(200, "BYE")
    caller.send("INFO", Body("text/plain", "hello"),
                "Geolocation: <geo:11.5,20.5>", dialog=call)
    assert not default.wait_for("INFO").lines("Geolocation")
    caller.send("BYE", dialog=call)
    default.reply(default.wait_for("BYE"), 200)
    wait_until_forgotten(ecscf)


@pytest.mark.parametrize("stage", ["LRF_URI", "first", "second"])
@pytest.mark.parametrize("said, then", [(None, None), (100, 487), (100, 503),
                                        (180, 487), (100, 302)])
def test_nothing_is_tried_after_cancel(lab, stage, said, then):
    held, default = lab.socket(name="held"), lab.psap()
    chain = {"LRF_URI": [], "first": [held],
             "second": [lab.psap(flows.reject(503)), held]}[stage]
    ecscf = start(lab, *chain, default=default, params={"lrf_timeout": 2000},
                  defines={} if chain else {stage: held.uri})
    caller = lab.socket(to=ecscf)
    sent = caller.send("INVITE", HERE, uri=SOS)
    invite = held.wait_for("INVITE")
    if said:
        held.reply(invite, said)
    caller.cancel(sent)
    caller.wait_for(200, "CANCEL")
    if then:
        held.reply(held.wait_for("CANCEL"), 200)
        held.reply(invite, then, f"Contact: <{default.uri}>")
    assert caller.final.status >= 300
    default.assert_nothing()
    assert ecscf.rpc("cnt.get", "emergency_ims", "unanswered") == 0
    wait_until_forgotten(ecscf)


def example_timer(name):
    return int(re.search(rf'"{name}", (\d+)', script_text(EXAMPLE))[1])


@pytest.mark.parametrize("dead, timer", [
    (flows.silent(), "silence_timeout"), (flows.only_trying(), "ring_timeout"),
], ids=["silent", "trying"])
def test_dead_lrf_and_dead_psap_cost_less_than_5_s(lab, dead, timer):
    budget = (example_timer("lrf_timeout") + example_timer(timer)) / 1000
    assert budget <= 4.5
    lrf, first, second = lab.psap(dead), lab.psap(dead), lab.psap()
    ecscf = start(lab, first, second, defines={"LRF_URI": lrf.uri})
    caller = lab.sipp(flows.call(SOS, HERE), to=ecscf).wait(timeout=20)
    assert attempts(ecscf, caller) == [
        ("lrf", 408), ("psap0", 408), ("psap1", 200)]
    # These timers ran, and not tm's 30 s; the margin is for a busy machine.
    waited = caller.wait_for(180).time - caller.request.time
    assert budget - 0.5 < waited < budget + 8
