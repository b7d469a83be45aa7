# SPDX-License-Identifier: GPL-2.0-or-later
"""While a UDP queue is long, the kernel sheds what is ordinary.

The worker is stopped to make the queue long, so nothing here is timed.
"""

import contextlib
import os
import re
import signal
from pathlib import Path

import pytest

from edge import Edge, arrival, final
from isolation import isolated
from lab import SOS, TOP, Bare, wait_until
from lab.bench.storm import ROLES, Storm

BOB = "sip:bob@example.com"
MARK = {"shed_above": 40000}
# In place of the script's own work, it answers whatever it reads.
ECHO = {"\troute(CHECK);": '\tsl_send_reply("200", "OK"); exit;'}
OPTMEM_MAX = Path("/proc/sys/net/core/optmem_max")


@contextlib.contextmanager
def stalled(server):
    workers = [entry["PID"] for entry in server.rpc("core.psx")
               if "udp receiver" in entry["DSC"]]
    for pid in workers:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in workers:
            os.kill(pid, signal.SIGCONT)


def register(peer, contact=""):
    return peer.send("REGISTER", f"Contact: <{peer.uri}{contact}>",
                     uri="sip:example.com")


@contextlib.contextmanager
def storm(lab, server):
    """The filter is on in this block, and the queue is read after it."""
    crowd = lab.socket(to=server, name="crowd")
    with stalled(server):
        for _ in range(80):
            crowd.send("ACK", uri=BOB)
        server.wait_for_log("is long: ordinary requests are shed")
        yield


def read(peer, requests):
    """The names of those that the server has answered."""
    final(peer, peer.send("INFO", uri=BOB))  # behind them all in the queue
    return {name for name, request in requests.items()
            if peer.received(200, call_id=request.call_id)}


def one_of_each(peer):
    return {
        "REGISTER": register(peer),
        **{method: peer.send(method, uri=BOB) for method in (
            "INVITE", "MESSAGE", "OPTIONS", "PUBLISH", "SUBSCRIBE", "CANCEL")},
        "number": peer.send("INVITE", uri="tel:+15555550100"),
        "urn": peer.send("INVITE", uri=f"{SOS}.fire"),
        "text": peer.send("MESSAGE", uri="sip:112@example.com;user=phone"),
        "disguised": peer.send("INVITE", uri=f"sip:{SOS}"),
        "sos": register(peer, ";sos"),
        "dialog": peer.send("INVITE", f"To: <{BOB}>;tag=1", uri=BOB)}


NEVER_SHED = {"CANCEL", "urn", "text", "disguised", "sos", "dialog"}


def start(lab, role="PCSCF", defines=(), **settings):
    psaps = "sip:psap.example" if "CALLBACK_SOURCES" in defines else None
    return lab.kamailio(replace=ECHO, params=MARK, **settings, defines={
        f"WITH_{role}": True, "CALLBACK_PSAPS": psaps, **dict(defines)})


@isolated
@pytest.mark.parametrize("role, spared", [
    ("PCSCF", set()), ("SCSCF", {"OPTIONS"}),
    ("ECSCF", {"OPTIONS", "SUBSCRIBE"})])
def test_only_the_ordinary_is_shed_and_only_meanwhile(lab, role, spared):
    server = start(lab, role)
    peer = lab.socket(to=server)
    with stalled(server):
        before = one_of_each(peer)
    assert read(peer, before) == set(before)
    with storm(lab, server):
        during = one_of_each(peer)
    assert read(peer, during) == NEVER_SHED | spared
    shed = len(during) - len(NEVER_SHED | spared)
    server.wait_for_log(f"is short again: {shed} requests were shed")
    assert (server.count("shed"), server.count("overflows")) == (shed, 0)
    assert read(peer, after := one_of_each(peer)) == set(after)


@isolated
def test_call_is_set_up_and_ended_in_storms(lab):
    edge = Edge(lab, params=MARK)
    ue = edge.registered()
    with storm(lab, edge.pcscf):
        register(ue)
        invite = ue.send("INVITE", uri="tel:112")
    arrived = arrival(edge.ecscf, invite)
    edge.pcscf.wait_for_log("is short again: 1 requests")
    with stalled(edge.pcscf):
        crowd = lab.socket(to=edge.pcscf)
        wait_until(lambda: register(crowd) and edge.pcscf.count("shed") > 1,
                   "the second storm")
        edge.ecscf.reply(arrived, 200)
    arrival(edge.ecscf, ue.send("BYE", dialog=final(ue, invite)))


@isolated
@pytest.mark.parametrize("role, define", [("PCSCF", "CORE_NET"),
                                          ("SCSCF", "CALLBACK_SOURCES")])
def test_callbacks_are_not_shed(lab, role, define):
    core = lab.address()
    network = f"{core.host}/32"
    server = start(lab, role, {
        define: Bare(network) if role == "PCSCF" else network})
    peers = lab.socket(to=server, at=core), lab.socket(to=server)
    with storm(lab, server):
        sent = [one_of_each(peer) for peer in peers]
    assert set(sent[0]) - read(peers[0], sent[0]) == {"REGISTER"}
    assert "INVITE" not in read(peers[1], sent[1])


@isolated
def test_instance_with_two_roles_spares_both_lists_and_itself(lab):
    peers, at = [lab.socket() for _ in range(3)], lab.address()
    server = lab.kamailio(at=at, params=MARK, defines={
        "WITH_PCSCF": True, "WITH_SCSCF": True, "CALLBACK_PSAPS": "sip:psap",
        "CORE_NET": Bare(f"{peers[0].address.host}/32"),
        "CALLBACK_SOURCES": peers[1].address.host}, replace=ECHO, append="""
        loadmodule "rtimer.so"
        loadmodule "corex.so"
        modparam("rtimer", "timer", "name=own;interval=50000u;mode=1")
        modparam("rtimer", "exec", "timer=own;route=OWN")
        route[OWN] {
            if($shv(go) != 1) return;
            $shv(go) = 0;
            send_data("sip:SELF", "$shv(own)");
            xwarn("sent to itself\\n");
        }""".replace("SELF", str(at)))
    with storm(lab, server):
        sent = []
        for peer in peers:
            peer.to = server
            sent.append(peer.send("INVITE", uri=BOB))
        server.rpc("pv.shvSet", "own", "str", sent[2].text)
        server.rpc("pv.shvSet", "go", "int", 1)
        server.wait_for_log("sent to itself")
    for peer, invite in zip(peers[:2], sent):
        assert read(peer, {"INVITE": invite})
    server.wait_for_log("short again: 1 requests were shed")


@isolated
@pytest.mark.parametrize("network, is_spared", [("::/127", True),
                                                ("::2/127,0.0.0.0/0", False)])
def test_ipv6(lab, network, is_spared):
    server = start(lab, "SCSCF", {"CALLBACK_SOURCES": network},
                   at=lab.address(ipv6=True))
    peer = lab.socket(to=server)
    with storm(lab, server):
        sent = one_of_each(peer)
    answered = read(peer, sent)
    assert "REGISTER" not in answered and NEVER_SHED <= answered
    assert ("INVITE" in answered) == is_spared


@isolated
def test_long_emergency_number_of_a_reload(lab):
    tables = lab.tables()
    server = start(lab, defines={"DATA_DIR": tables})
    peer = lab.socket(to=server)
    with storm(lab, server):
        first = peer.send("INVITE", uri="tel:08005550100")
        tables.add("numbers.csv", {"number": "08005550100", "service": SOS})
        server.rpc("emergency_ims.reload")
        server.wait_for_log("filter is made anew")
        second = peer.send("INVITE", uri="tel:08005550100")
        other = register(peer)
    assert read(peer, {1: first, 2: second, 3: other}) == {2}


@isolated
def test_kernel_with_little_room_for_a_filter(lab):
    """20,480 bytes is the default before Linux 6.9."""
    if not OPTMEM_MAX.exists():
        pytest.skip("this kernel has no optmem_max for each namespace")
    OPTMEM_MAX.write_text("20480")
    server = start(lab)
    peer = lab.socket(to=server)
    with storm(lab, server):
        sent = one_of_each(peer)
    assert set(sent) - read(peer, sent) == {"REGISTER"}
    server.wait_for_log("sheds REGISTER and looks .* net.core.optmem_max")


@isolated
def test_shipped_sysctl_settings_are_enough(lab):
    if not OPTMEM_MAX.exists():
        pytest.skip("this kernel has no optmem_max for each namespace")
    shipped = dict(re.findall(r"^net\.core\.(\w+) = (\d+)$",
                              (TOP / "cfg/sysctl.conf").read_text(), re.M))
    OPTMEM_MAX.write_text(shipped["optmem_max"])
    server = start(lab)
    with storm(lab, server):
        assert "does not fit" not in server.log
    assert f"maxbuffer={shipped['rmem_max']} " in server.script.read_text()


@isolated
def test_overflow_is_counted_apart(lab):
    server = start(lab, append="maxbuffer=65536")
    peer = lab.socket(to=server)
    with stalled(server):
        wait_until(lambda: [peer.send("ACK", uri=BOB) for _ in range(50)]
                   and server.count("overflows"), "the queue to overflow")
    assert server.count("shed") == 0
    server.wait_for_log("too few for a storm")


@isolated
def test_switched_off(lab):
    server = start(lab, defines={"SHED_METHODS": ""})
    assert not [entry for entry in server.rpc("core.psx")
                if "shedding" in entry["DSC"]]
    peer = lab.socket(to=server)
    with stalled(server):
        sent = {number: register(peer) for number in range(80)}
    assert read(peer, sent) == set(sent)


@isolated
@pytest.mark.parametrize("role, transport", [
    *((role, "udp") for role in ROLES), ("P-CSCF", "tcp"),
    ("P-CSCF", "reconnect")])
def test_benchmark_times_calls_among_registers(lab, role, transport):
    outcome = Storm(1, 1, 1 << 20, role, transport).run(-5)
    assert outcome.share_within(60) == 1 and len(outcome.rang_after) == 10
    assert outcome.served == pytest.approx(outcome.offered, abs=5)
    assert outcome.offered > 0 == outcome.overflows
