# SPDX-License-Identifier: GPL-2.0-or-later
"""Over 1,300 bytes a request goes by TCP (RFC 3261 18.1.1), if that works."""

import contextlib
import socket

import pytest
from ecscf_support import HERE, attempts, start
from edge import Edge, arrival, final

from lab import MINIMAL, SOS, Body, flows

PATIENT = {"tcp_timeout": 60000, "silence_timeout": 60000,
           "default_within": 0}


def both(lab):
    """A peer on UDP, and one on TCP at the same address."""
    udp = lab.socket(name="udp")
    return udp, lab.socket(name="tcp", at=udp.address, transport="tcp")


def test_the_limit_is_the_size_as_sent(lab):
    udp, tcp = both(lab)
    ecscf = start(lab, default=udp, tcp=True, params=PATIENT)
    caller = lab.socket(to=ecscf)
    for size in range(500, 1100, 20):
        caller.send("INVITE", Body("text/plain", "x" * size), uri=SOS)
    tcp.wait_for("INVITE", call_id=caller.sent()[-1].call_id)
    by_udp, by_tcp = ([len(m.raw) for m in peer.received()]
                      for peer in (udp, tcp))
    assert len(by_udp) + len(by_tcp) == 30
    assert 1270 < max(by_udp) <= 1300 < min(by_tcp) < 1330


def test_whole_call_over_tcp(lab):
    udp, tcp = both(lab)
    ecscf = start(lab, udp, tcp=True, params=PATIENT)
    caller = lab.socket(to=ecscf)
    caller.send("INVITE", HERE, uri=SOS)
    invite = tcp.wait_for("INVITE")
    assert invite.values("Via")[0].startswith("SIP/2.0/TCP")
    assert invite.body == HERE.data
    tcp.reply(invite, 200)
    caller.ack(caller.wait_for(200))
    tcp.wait_for("ACK")
    tcp.send("BYE", dialog=invite)
    caller.wait_for("BYE")
    udp.assert_nothing()


def test_peer_that_refuses_tcp_is_called_at_once_over_udp(lab):
    ecscf = start(lab, lab.psap(), tcp=True, params=PATIENT)
    for _ in range(2):
        assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [("psap0", 200)]
    assert ecscf.count("tcp_fallbacks") == 1 and not ecscf.count("failovers")


def test_peer_that_hangs_up_is_called_at_once_over_udp(lab):
    psap = lab.psap()
    ecscf = start(lab, psap, tcp=True, params=PATIENT)
    with psap.address.bind(socket.SOCK_STREAM) as listener:
        listener.listen()
        caller = lab.sipp(flows.call(SOS, HERE), to=ecscf)
        listener.accept()[0].close()
        assert attempts(ecscf, caller.wait()) == [("psap0", 200)]


@contextlib.contextmanager
def deaf(address, accepts):
    """Linux drops a SYN that finds the listener's queue full."""
    with address.bind(socket.SOCK_STREAM) as listener, socket.socket() as plug:
        listener.listen(8 if accepts else 0)
        plug.connect((address.host, address.port))
        yield


@pytest.mark.parametrize("accepts", [False, True], ids=["drops", "mute"])
@pytest.mark.parametrize("hop", ["psap", "lrf"])
def test_peer_that_ignores_tcp_delays_one_call(lab, accepts, hop):
    psap = lab.psap()
    peer = psap if hop == "psap" else lab.psap(flows.redirect(f"<{psap.uri}>"))
    ecscf = start(lab, psap, tcp=True,
                  defines={"LRF_URI": hop == "lrf" and peer.uri},
                  params=PATIENT | {"tcp_timeout": 300, "lrf_timeout": 60000})
    with deaf(peer.address, accepts):
        for _ in range(3):
            assert lab.call(ecscf, SOS, HERE).final.status == 200
    assert len(peer.received("INVITE")) == 3
    assert ecscf.count("tcp_fallbacks") == len({peer, psap})


def test_pcscf_sends_by_tcp_too(lab):
    udp, tcp = both(lab)
    edge = Edge(lab, tcp=True, params=PATIENT, defines={"ECSCF_URI": udp.uri})
    ue = edge.handset()
    tcp.reply(arrival(tcp, request := ue.send("INVITE", HERE, uri=SOS)), 200)
    arrival(tcp, ue.ack(final(ue, request)))


def test_pcscf_that_is_its_own_ecscf(lab):
    psap = lab.psap()
    edge = Edge(lab, ecscfs=0, tcp=True, defines={"DEFAULT_PSAP": psap.uri})
    assert lab.call(edge.pcscf, SOS, HERE).final.status == 200


@pytest.mark.parametrize("setting, size", [
    ("", 65536), ("tcp_rd_buf_size=16384", 16384),
    ("tcp_rd_buf_size = 20000", 20000), ('include_file "{file}"', 16384)])
def test_the_admins_tcp_buffer_stands(lab, setting, size):
    file = lab.directory / "tcp.cfg"
    file.write_text("  tcp_rd_buf_size=16384\n")
    ecscf = lab.ecscf(None, lab.psap(), MINIMAL, tcp=True,
                      append='loadmodule "cfg_rpc.so"\n'
                      + setting.format(file=file))
    assert ecscf.rpc("cfg.get", "tcp", "rd_buf_size") == size


def test_peer_that_was_down_is_not_taken_for_one_without_tcp(lab):
    at = lab.address()
    ecscf = start(lab, at.uri(), default=lab.psap(), tcp=True,
                  params={"silence_timeout": 300})
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE))[-1] == ("default", 200)
    tcp = lab.socket(at=at, transport="tcp")
    arrival(tcp, lab.socket(to=ecscf).send("INVITE", HERE, uri=SOS))


def test_message_that_went_by_tcp_is_not_sent_again(lab):
    udp, tcp = both(lab)
    ecscf = start(lab, udp, tcp=True, params=PATIENT | {"tcp_timeout": 200})
    caller = lab.socket(to=ecscf)
    message = arrival(tcp, caller.send("MESSAGE", HERE, uri=SOS))
    udp.assert_nothing(within=0.6)
    tcp.reply(message, 200)
    assert caller.final.status == 200


def test_peer_that_was_slow_over_tcp_may_refuse_the_copy(lab):
    (udp, tcp), default = both(lab), lab.socket()
    ecscf = start(lab, udp, default=default, tcp=True, params=PATIENT | {
        "tcp_timeout": 200, "ring_timeout": 60000})
    caller = lab.socket(to=ecscf)
    copy = arrival(udp, caller.send("INVITE", HERE, uri=SOS))
    tcp.reply(invite := tcp.wait_for("INVITE"), 100)
    tcp.reply(invite, 100)
    udp.reply(copy, 482)
    default.assert_nothing(within=0.4)
    tcp.reply(invite, 200)
    assert caller.final.status == 200
    arrival(tcp, caller.send("INVITE", HERE, uri=SOS))


def test_the_admins_udp_mtu_try_proto_spares_no_fallback(lab):
    udp, tcp = both(lab)
    ecscf = start(lab, lab.psap(), tcp=True, params=PATIENT, replace={
        "request_route {": 'request_route {\nif($rU == "other") {'
                           "t_relay(); exit; }"},
                  append="udp_mtu=1300\nudp_mtu_try_proto=TCP")
    assert attempts(ecscf, lab.call(ecscf, SOS, HERE)) == [("psap0", 200)]
    arrival(tcp, lab.socket(to=ecscf).send(
        "MESSAGE", HERE, uri=udp.address.uri("other")))


@pytest.mark.parametrize("is_connected", [True, False])
def test_within_a_dialog_only_over_a_connection_that_is_up(lab, is_connected):
    udp, tcp = both(lab)
    ecscf = start(lab, default=udp, tcp=True, params=PATIENT)
    caller, peer = lab.socket(to=ecscf), tcp if is_connected else udp
    caller.send("INVITE", *[HERE][:is_connected], uri=SOS)
    peer.reply(peer.wait_for("INVITE"), 200, f"Contact: <{udp.uri}>")
    caller.ack(ok := caller.wait_for(200))
    udp.wait_for("ACK")
    caller.send("UPDATE", HERE, dialog=ok)
    assert len(peer.wait_for("UPDATE").raw) > 1300
