# SPDX-License-Identifier: GPL-2.0-or-later
"""The lab itself, against a plain relay without the module."""

import os
import signal

import pytest

from lab import (SOS, Ack, Body, Lab, LabError, Receive, Reply, RpcError, Send,
                 StartupError, flows, keyword, wait_until)

RELAY = """#!KAMAILIO
tcp_rd_buf_size=65536
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "pv.so"
loadmodule "rr.so"
loadmodule "siputils.so"
loadmodule "auth.so"
request_route {
    if(method == "CANCEL") {
        if(t_check_trans()) t_relay();
        exit;
    }
    if(has_totag()) {
        if(loose_route() || t_check_trans()) t_relay();
        exit;
    }
    if(method == "REGISTER" && !pv_www_authenticate("lab", "secret", "0")) {
        www_challenge("lab", "0");
        exit;
    }
    record_route();
    $du = NEXT_HOP;
    t_relay();
}
"""


def relay(lab, peer, **settings):
    return lab.kamailio(RELAY, defines={"NEXT_HOP": peer.uri}, **settings)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize("ipv6", [False, True])
def test_call(lab, transport, ipv6):
    psap = lab.psap(at=lab.address(ipv6), transport=transport)
    proxy = relay(lab, psap, at=lab.address(ipv6), tcp=True)
    caller = lab.call(proxy, transport=transport)
    assert caller.final.status == 200
    assert [m.method for m in psap.received()] == ["INVITE", "ACK", "BYE"]
    assert not caller.errors + psap.errors


@pytest.mark.parametrize("data", [
    b" [a] \\x41 ]]> \r\n\r\n\t b \nc\r\xff\r\n\r\n", b"x", b"x\r\n", b"x\n"])
def test_sipp_sends_text_as_given(lab, data):
    psap = lab.socket()
    lab.sipp([Send("MESSAGE", "Subject: [x]", Body("a/b", data), uri=SOS)],
             to=psap)
    message = psap.wait_for("MESSAGE")
    assert (message.header("Subject"), message.body) == ("[x]", data)
    assert message.header("Content-Length") == str(len(data))


@pytest.mark.parametrize("flow, status", [
    (flows.reject(401), 401), (flows.reject(478), 478),
    (flows.redirect("<sip:a@example.com>"), 302)])
def test_refusal_is_acknowledged(lab, flow, status):
    psap = lab.psap(flow, calls=1)
    assert lab.call(relay(lab, psap)).final.status == status
    psap.wait()


def test_cancel(lab):
    psap = lab.psap(flows.ring(), calls=1)
    caller = lab.sipp(flows.cancelled_call(), to=relay(lab, psap)).wait()
    assert caller.final.status == 487
    assert len(psap.wait().sent(487)[0].values("Via")) == 2


def test_requests_in_both_directions(lab):
    psap = lab.psap([
        Receive("INVITE"), Reply(183, "Require: 100rel", "RSeq: 1"),
        Receive("PRACK"), Reply(200), Reply(200, to="INVITE"), Receive("ACK"),
        Send("INVITE"), Receive(200), Ack(), Send("INFO"), Receive(200),
        flows.hang_up()], calls=1)
    caller = lab.sipp([
        Send("INVITE", uri=SOS), Receive(183),
        Send("PRACK", "RAck: 1 1 INVITE"), Receive(200), Receive(200), Ack(),
        flows.until_bye()], to=relay(lab, psap)).wait()
    bye = caller.wait_for("BYE")
    assert bye.header("From") == caller.final.header("To")
    assert bye.header("To") == caller.request.header("From")
    assert [bye.uri] == caller.request.uris("Contact")
    assert not caller.errors + psap.wait().errors


@pytest.mark.parametrize("password, status", [("secret", 200), ("x", 401)])
def test_digest(lab, password, status):
    flow = flows.register("sip:example.com", credentials=("me", password))
    ue = lab.sipp(flow, to=relay(lab, lab.psap())).wait()
    assert [m.status for m in ue.received()] == [401, status]


def test_one_call_for_each_row(lab):
    psap = lab.psap()
    lab.sipp(flows.call(SOS, f"Subject: {keyword('field0')}"),
             to=relay(lab, psap), rows=[[n] for n in range(50)]).wait()
    subjects = {m.header("Subject") for m in psap.received("INVITE")}
    assert subjects == {str(n) for n in range(50)}


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_socket_peers(lab, transport):
    body = Body("application/octet-stream", bytes(range(256)) * 80)
    psap = lab.socket(transport=transport)
    ue = lab.socket(to=relay(lab, psap, tcp=True), transport=transport)
    ue.send("INVITE", body, uri=SOS)
    invite = psap.wait_for("INVITE")
    psap.reply(invite, 200)
    ue.ack(ue.final)
    psap.wait_for("ACK")
    psap.send("BYE", dialog=invite)
    ue.reply(ue.wait_for("BYE"), 200)
    assert psap.wait_for(200).method == "BYE"
    assert invite.body == body.data


def test_unfinished_flow_fails(lab):
    psap = lab.psap(flows.silent())
    caller = lab.sipp(flows.call(), to=psap)
    psap.wait_for("INVITE")
    caller.assert_nothing()
    with pytest.raises(LabError, match="received"):
        psap.assert_nothing()
    with pytest.raises(LabError, match="finish its flow"):
        caller.wait(timeout=0.1)


def test_control_sockets(lab):
    proxy = relay(lab, lab.socket())
    assert proxy.rpc("core.echo", "a", "b") == ["a", "b"]
    assert "kamailio" in proxy.kamcmd("core.version")
    with pytest.raises(RpcError):
        proxy.rpc("no.such")


def test_failed_startup(lab):
    with pytest.raises(StartupError, match="no_such"):
        relay(lab, lab.socket(), modparams={"tm": {"no_such": 1}})


def test_crash_is_noticed_and_nothing_is_left():
    with pytest.raises(LabError, match="signal 9"), Lab() as lab:
        psap = lab.psap()
        proxy = relay(lab, psap)
        worker = next(process["PID"] for process in proxy.rpc("core.psx")
                      if "udp receiver" in process["DSC"])
        os.kill(worker, signal.SIGKILL)
        proxy.wait_for_log("exited by a signal")
    wait_until(proxy.address.is_free, "Kamailio's address to be free")
    assert psap.address.is_free() and not lab.directory.exists()


def test_answering_psap_accepts_any_request(lab):
    psap = lab.psap(calls=2)
    proxy = relay(lab, psap)
    assert lab.sipp(flows.request("FOO"), to=proxy).final.status == 200
    caller = lab.sipp([
        flows.connect(), Send("INVITE"), Receive(200), Ack(), Send("UPDATE"),
        Receive(200), Send("REFER"), Receive(200), flows.hang_up()], to=proxy)
    assert not caller.wait().errors + psap.wait().errors
