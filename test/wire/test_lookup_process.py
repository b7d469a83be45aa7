# SPDX-License-Identifier: GPL-2.0-or-later
"""Suspending and resuming: slow and dead servers, CANCEL, load, start-up."""

import contextlib
import os
import re
import signal

import pytest

from lab import (NORTH, SOS, TOP, StartupError, World, flows, located, lookups,
                 pidf, wait_until)
from lab.http_server import Authority
from lab.lookups import mapping

IN_NORTH = located(pidf.point(*NORTH))
IMEI = '+sip.instance="<urn:gsma:imei:90420156-025763-0>"'


def start(world, lost, timeout=20000, params=(), defines=(), **settings):
    return world.ecscf(defines={"LOST_URL": lost.url, **dict(defines)},
                       params={"lookup_timeout": timeout, **dict(params)},
                       **settings)


def pids(ecscf, name):
    return [process["PID"] for process in ecscf.rpc("core.psx")
            if name in process["DSC"]]


@contextlib.contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def wait_until_no_transaction_is_left(ecscf):
    def all_freed():
        stats = ecscf.rpc("tm.stats")
        return stats["created"] == stats["freed"]

    wait_until(all_freed, "every transaction to be freed")


def test_no_server_no_process(world):
    ecscf = world.ecscf(params={"dns_timeout": 0, "shed_methods": ""})
    assert not pids(ecscf, "emergency_ims")


def test_a_silent_server_delays_no_other_call(lab, world):
    """The one SIP worker, and the lookup process, serve on meanwhile."""
    lost = lab.http(None)
    ecscf = start(world, lost, timeout=30000)
    waiting = lab.sipp(flows.call(SOS, IN_NORTH), to=ecscf, calls=50)
    lost.wait_for_requests(50)
    assert world.reached(lab.call(ecscf)) == "default"
    lost.answer = mapping(world["south"].uri)
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"
    assert not world["north"].received()
    lost.stop()
    assert len(waiting.wait().received(200, "INVITE")) == 50
    assert len(world["north"].received("INVITE")) == 50


def test_hundreds_of_lookups_at_once(lab, world):
    psap = lab.socket(name="remote")
    lost = lab.http(mapping(psap.uri))
    lost.hold()
    ecscf = start(world, lost, params={"silence_timeout": 0}, children=2)
    lab.sipp(flows.call(SOS, IN_NORTH), to=ecscf, calls=300, rate=500)
    lost.wait_for_requests(300)
    lost.release()
    wait_until(lambda: len(psap.received("INVITE")) == 300, "every INVITE")
    assert (lost.request_count, lookups.errors(ecscf)) == (300, 0)


def test_a_server_that_goes_and_returns(lab, world):
    lost = lab.http(mapping(world["south"].uri))
    ecscf = start(world, lost)
    for change, psap in ((lost.stop, "north"), (lost.start, "south"),
                         (lambda: (lost.stop(), lost.start()), "south")):
        change()
        assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == psap
    assert lookups.errors(ecscf) == 1


def test_a_dead_server_and_a_dead_psap_with_the_example_timers(lab):
    """A handset may give up after 5 s."""
    world = World(lab, north=flows.silent())
    ecscf = world.ecscf(defines={"LOST_URL": lab.http(None).url})
    caller = lab.call(ecscf, SOS, IN_NORTH)
    assert world["north"].received("INVITE")
    assert caller.received(180)[0].time - caller.request.time < 5
    ecscf.wait_for_log("LoST failed: Timeout")


def test_a_full_queue(lab, world):
    lost = lab.http(mapping(world["south"].uri))
    lost.hold()
    ecscf = start(world, lost, params={"max_lookups": 2})
    waiting = lab.sipp(flows.call(SOS, IN_NORTH), to=ecscf, calls=2)
    lost.wait_for_requests(2)
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "north"
    ecscf.wait_for_log("max_lookups are under way")
    lost.release()
    waiting.wait()
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"
    assert lookups.errors(ecscf) == 1


def test_cancel_and_retransmission_while_suspended(lab, world):
    lost = lab.http(mapping(world["south"].uri))
    lost.hold()
    ecscf = start(world, lost, modparams={"tm": {"wt_timer": 100}})
    ue = lab.socket(to=ecscf)
    invite = ue.send("INVITE", IN_NORTH, uri=SOS)
    ue.wait_for(100)
    lost.wait_for_requests()
    ue.send_raw(invite.raw)
    ue.cancel(invite)
    ue.wait_for(200, "CANCEL")
    ue.ack(ue.wait_for(487))
    lost.release()
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"
    for psap in world.psaps.values():
        psap.assert_nothing(call_id=invite.call_id, within=0.05)
    assert lost.request_count == 2
    assert ecscf.audit(invite.call_id)["status"] == 487
    wait_until_no_transaction_is_left(ecscf)


def test_tm_takes_the_call_from_a_hung_lookup_process(lab):
    """The process wakes while the call rings, and must leave it alone."""
    world = World(lab, north=flows.ring())
    lost = lab.http(mapping(world["south"].uri))
    ecscf = start(world, lost, timeout=1000,
                  modparams={"tm": {"wt_timer": 100}})
    ue = lab.socket(to=ecscf)
    with frozen(*pids(ecscf, "emergency_ims lookup")):
        invite = ue.send("INVITE", IN_NORTH, uri=SOS)
        ue.wait_for(180)
    ecscf.wait_for_log("its process did not answer in time")
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"
    ue.cancel(invite)
    ue.ack(ue.wait_for(487))
    assert world.reached(invite) == "north"
    assert lookups.errors(ecscf) == 1
    wait_until_no_transaction_is_left(ecscf)


def test_a_route_that_blocks_holds_up_no_other_lookup(lab, world):
    """As the DNS may, when the resumed route relays."""
    lost = lab.http(mapping(world["south"].uri))
    ecscf = start(world, lost, replace={
        'loadmodule "tm.so"': 'loadmodule "tm.so"\nloadmodule "cfgutils.so"',
        "route[ECSCF_SELECT] {": """route[ECSCF_SELECT] {
            if(is_present_hf("Slow")) { xnotice("stuck\\n"); sleep(60); }"""})
    lab.socket(to=ecscf).send("INVITE", IN_NORTH, "Slow: 1", uri=SOS)
    ecscf.wait_for_log("stuck")
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"
    ecscf.kill()


def test_the_script_keeps_its_timer_for_the_last_psap(lab, world):
    slow = lab.socket(name="slow")
    ecscf = lab.ecscf(None, slow, defines={"LOST_URL": lab.http(None).url},
                      params={"lookup_timeout": 1})
    ue = lab.socket(to=ecscf)
    ue.send("INVITE", IN_NORTH, uri=SOS)
    invite = slow.wait_for("INVITE")
    wait_until(lambda: len(slow.transcript) >= 3, "1.5 s of retransmissions")
    assert not ue.received(408)
    slow.reply(invite, 200)
    ue.wait_for(200)


def test_tcp_on_both_sides(lab, world):
    psap = lab.psap(transport="tcp")
    ecscf = start(world, lab.http(mapping(psap.uri)), tcp=True)
    for _ in range(3):
        caller = lab.call(ecscf, SOS, IN_NORTH, transport="tcp")
        assert caller.final.status == 200
        assert psap.received("INVITE", call_id=caller.call_id)


def test_https(lab, world):
    authority, at = Authority(lab.subdirectory("ca")), lab.address()
    lost = lab.http(mapping(world["south"].uri), at=at,
                    tls=authority.server(at.host))
    ecscf = start(world, lost, params={"lookup_ca_file": authority.file})
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "south"


@pytest.mark.parametrize("eatf, lrf", [
    (None, flows.silent()), (None, flows.reject(500)),
    (None, flows.reject(302)), (flows.reject(503), None),
    (flows.reject(503), flows.reject(503)),
], ids=["silent LRF", "LRF fails", "LRF names nobody", "EATF", "both"])
def test_lookup_after_a_dead_detour(lab, world, eatf, lrf):
    lost = lab.http(mapping(world["south"].uri))
    detours = {name: lab.psap(flow, name=name.lower())
               for name, flow in (("EATF", eatf), ("LRF", lrf)) if flow}
    ecscf = start(world, lost, defines={
        "EATF_RETURN_URI": "sip:back@127.0.0.1",
        **{f"{name}_URI": peer.uri for name, peer in detours.items()}})
    caller = lab.call(ecscf, SOS, IN_NORTH, f"Route: <{ecscf.uri};lr>",
                      f"Contact: <sip:ue@127.0.0.1>;{IMEI}")
    assert caller.final.status == 200 and world.reached(caller) == "south"
    assert all(peer.received("INVITE") for peer in detours.values())
    assert lookups.errors(ecscf) == (1 if lrf else 0)


def test_lookup_after_an_lrf_that_cannot_be_sent_to(lab, world):
    ecscf = start(world, lab.http(mapping(world["south"].uri)),
                  defines={"LRF_URI": lab.address().uri("lrf", "tcp")})
    caller = lab.call(ecscf, SOS, IN_NORTH)
    assert caller.final.status == 200 and world.reached(caller) == "south"


def test_no_lookup_after_an_lrf_that_answers(lab, world):
    lost = lab.http(mapping(world["south"].uri))
    lrf = lab.psap(flows.redirect(f"<{world['fire'].uri}>"), name="lrf")
    ecscf = start(world, lost, defines={"LRF_URI": lrf.uri})
    assert world.reached(lab.call(ecscf, SOS, IN_NORTH)) == "fire"
    assert lost.connection_count == 0


@pytest.mark.parametrize("define, name", [("LUA_SCRIPT", "ecscf.lua"),
                                          ("PYTHON_SCRIPT", "ecscf.py")])
def test_kemi(lab, world, define, name):
    kemi = TOP / "examples" / "kemi"
    lost = lab.http(mapping(world["south"].uri))
    ecscf = world.ecscf(
        script=kemi / "kamailio.cfg", defines={define: kemi / name},
        params={"lost_url": lost.url},
        environment={"PYTHONDONTWRITEBYTECODE": "1"})
    caller = lab.call(ecscf, SOS, IN_NORTH)
    assert world.reached(caller) == "south"
    assert caller.final.uris("P-Asserted-Identity") == ["tel:112"]


@pytest.mark.parametrize("name, value", [
    ("lost_url", "lost.example.net"), ("lost_url", "ftp://lost.example.net/"),
    ("lost_servers", "https://lost.example.net/"),
    ("held_hosts", "*.example.net"), ("lookup_timeout", 0), ("max_lookups", 0),
    ("lost_cache_time", -1), ("lookup_ca_file", "/no/such.pem"),
    ("lookup_cert_file", "/no/such.pem"), ("lookup_key_file", __file__),
])
def test_a_mistake_stops_start_up(lab, name, value):
    with pytest.raises(StartupError, match=f"parameter {name}:"):
        lab.ecscf(None, lab.address().uri(), params={name: value})


def test_an_unknown_route_stops_start_up(lab):
    with pytest.raises(StartupError, match=re.escape("no route[TYPO]")):
        lab.ecscf(None, lab.address().uri(), replace={
            'ecscf_lookup("ECSCF_SELECT")': 'ecscf_lookup("TYPO")'})
