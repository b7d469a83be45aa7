# SPDX-License-Identifier: GPL-2.0-or-later
"""The detour through the EATF: 24.229 5.11.2 step 1."""

import pytest

from ecscf_support import (CHARGING, HERE, IDENTITY, IMEI, MEID, NUMBER,
                           OWN_IOI, PAI, TYPE_3_IOI, VECTOR, answered,
                           attempts, device, loose, records, release, route_to,
                           start, vector, wait_until_forgotten)
from lab import CALLER, SOS, Pause, Receive, Reply, Send, flows, wait_until

PROXY = """#!KAMAILIO
loadmodule "tm.so"
loadmodule "rr.so"
loadmodule "pv.so"
loadmodule "xlog.so"
request_route {
    xnotice("$rm from $fu, $hdr(P-Charging-Vector)\\n");
    if(method != "CANCEL") loose_route();
    if(method == "INVITE" && $tt == $null) record_route();
    t_relay();
}
"""


class Network:
    """An E-CSCF with an EATF, and a handset that calls through them."""

    def __init__(self, lab, eatf, *chain, defines=(), **settings):
        self.lab, at = lab, lab.address()
        self.return_uri = at.uri("from-eatf")
        self.ecscf = start(lab, *chain, at=at, **settings, defines={
            "EATF_URI": getattr(eatf, "uri", eatf),
            "EATF_RETURN_URI": self.return_uri, **dict(defines)})

    def dial(self, make=flows.call, *parts, then=(), instance=IMEI):
        at = self.lab.address()
        return self.lab.sipp(
            [make(SOS, HERE, route_to(self.ecscf), device(at, instance),
                  IDENTITY, *CHARGING, *parts), then], to=self.ecscf, at=at)


@pytest.fixture
def proxy(lab):
    return lab.kamailio(PROXY, name="eatf")


@pytest.mark.parametrize("instance", [IMEI, MEID])
def test_request_to_the_eatf(lab, instance):
    eatf = lab.psap()
    network = Network(lab, eatf, params={"mark_cpc": 1, "oli": "62"})
    caller = network.dial(instance=instance).wait()
    invite = eatf.wait_for("INVITE")
    there, back = invite.uris("Route")
    assert [there] == loose(eatf) and invite.uri == SOS
    assert back.startswith(f"{network.return_uri};") and back.endswith(";lr")
    assert invite.uris(PAI) == [f"{NUMBER};cpc=emergency;oli=62"]
    for request in (invite, eatf.wait_for("BYE")):
        assert vector(request) == {"icid-value": "icid1",
                                   "orig-ioi": TYPE_3_IOI}
    assert caller.final.values(PAI) == ["<tel:112>"]
    wait_until_forgotten(network.ecscf)


def test_who_is_not_sent_there(lab):
    eatf, psap = lab.socket(), lab.psap()
    network = Network(lab, eatf, psap)
    ecscf, contact = network.ecscf, device(lab.address())
    for flow in (
            flows.call(SOS, HERE, route_to(ecscf)),
            flows.call(SOS, HERE, contact),
            flows.call(SOS, HERE, contact, route_to(network.return_uri)),
            flows.call(SOS, HERE, contact, route_to(ecscf),
                       f"{VECTOR}: icid-value=1;orig-ioi={TYPE_3_IOI}"),
            flows.call(SOS, HERE, contact,
                       route_to(f"{ecscf.uri};first-pass=1.2")),
            flows.request("MESSAGE", SOS, HERE, contact, route_to(ecscf))):
        assert lab.sipp(flow, to=ecscf).wait().final.status == 200
    eatf.assert_nothing()


def test_e7_one_pass_through_a_proxy(lab, proxy):
    psap = lab.psap()
    lrf = lab.psap(flows.redirect(f"<{psap.uri}>"))
    network = Network(lab, proxy, defines={"LRF_URI": lrf.uri},
                      params={"mark_cpc": 1})
    caller = network.dial().wait()
    invite = psap.wait_for("INVITE")
    assert len(invite.values("Via")) == 4 and len(lrf.received("INVITE")) == 1
    assert (invite.uri, invite.uris("Route")) == (SOS, loose(psap))
    assert invite.uris(PAI) == [f"{NUMBER};cpc=emergency"]
    assert not invite.lines(VECTOR) and not psap.wait_for("BYE").lines(VECTOR)
    for method in ("INVITE", "BYE"):
        response = caller.wait_for(200, method)
        assert response.values(PAI) == ["<tel:112>"]
        assert vector(response) == {
            "icid-value": "icid1", "orig-ioi": "visited.example",
            "term-ioi": OWN_IOI}
    assert network.ecscf.log.count("audit: ") == 1
    wait_until_forgotten(network.ecscf)
    wait_until(lambda: all(d["state"] == 5
                           for d in network.ecscf.rpc("dlg.list")),
               "the dialog to end")


@pytest.mark.parametrize("stays", [True, False], ids=["stays", "leaves"])
def test_privacy_starts_behind_a_proxy(lab, stays):
    proxy = lab.kamailio(
        PROXY, replace={} if stays else {"record_route()": "setflag(1)"})
    psap = lab.psap(answered(Receive("UPDATE"), Reply(200), flows.hang_up()),
                    calls=1)
    network = Network(lab, proxy, psap, params={"suppress_identity": 1})
    caller = network.dial(flows.connect, "Privacy: id", then=[
        Send("UPDATE"), Receive(200), flows.until_bye()]).wait()
    for message in psap.wait().received():
        assert "5555550100" not in message.text
    if stays:
        proxy.wait_for_log(r"UPDATE from sip:\+15555550100.*Type 3")
        proxy.wait_for_log(r"BYE from .*Type 3")
    bye = caller.wait_for("BYE")
    assert [bye.uri] == caller.sent("UPDATE")[0].uris("Contact")
    assert bye.uris("To") == [CALLER]
    wait_until_forgotten(network.ecscf)


def test_release_through_a_proxy(lab, proxy):
    psap = lab.psap()
    network = Network(lab, proxy, psap, params={"suppress_identity": 1})
    caller = network.dial(flows.connect, "Privacy: id", then=flows.until_bye())
    release(network.ecscf)
    assert "5555550100" not in psap.wait_for("BYE").text
    assert caller.wait().wait_for("BYE").uris("To") == [CALLER]
    proxy.wait_for_log("BYE from")
    wait_until_forgotten(network.ecscf)


def test_cancel_through_a_proxy(lab, proxy):
    psap, default = lab.psap(flows.ring()), lab.socket()
    network = Network(lab, proxy, psap, default=default)
    assert network.dial(flows.cancelled_call).wait().final.status == 487
    psap.wait_for("CANCEL")
    default.assert_nothing()
    wait_until_forgotten(network.ecscf)


def anchor(eatf, ecscf):
    """As a B2BUA: take an INVITE, and send a new one along its Route."""
    invite = eatf.wait_for("INVITE")
    eatf.reply(invite, 100)
    eatf.to = ecscf
    eatf.send("INVITE", HERE, f"Route: {invite.values('Route')[1]}",
              f"Contact: {invite.header('Contact')}", IDENTITY, uri=invite.uri)
    return invite


def test_e7_one_pass_through_a_b2bua(lab):
    eatf, psap = lab.socket(name="eatf"), lab.psap()
    network = Network(lab, eatf, psap)
    caller = network.dial()
    invite = anchor(eatf, network.ecscf)
    eatf.ack(answer := eatf.wait_for(200))
    assert len(records(network.ecscf, "dialog:")) == 1
    eatf.reply(invite, 200, "Feature-Caps: *;+g.3gpp.srvcc")
    eatf.reply(eatf.wait_for("BYE"), 200)
    eatf.send("BYE", dialog=answer)
    assert psap.wait_for("BYE").call_id != caller.wait().call_id
    assert caller.final.lines("Feature-Caps") == ["*;+g.3gpp.srvcc"]
    assert caller.final.values(PAI) == ["<tel:112>"]
    assert len(eatf.received("INVITE")) == len(psap.received("INVITE")) == 1
    wait_until_forgotten(network.ecscf)


@pytest.mark.parametrize("flow, status", [
    (flows.silent(), 408), (flows.only_trying(), 408), (None, 477),
    (flows.reject(503), 503), (flows.reject(603), 603),
    ([Receive("INVITE"), Reply(183), Reply(500), Receive("ACK")], 500),
], ids=["silent", "trying", "unreachable", "503", "603", "183-then-500"])
def test_call_goes_on_without_a_dead_eatf(lab, flow, status):
    psap = lab.psap()
    lrf = lab.psap(flows.redirect(f"<{psap.uri}>"))
    network = Network(lab, lab.psap(flow) if flow else "sip:eatf.invalid",
                      defines={"LRF_URI": lrf.uri},
                      params={"suppress_identity": 1})
    caller = network.dial(flows.call, "Privacy: id").wait()
    assert attempts(network.ecscf, caller) == [
        ("eatf", status), ("lrf", 302), (psap.uri, 200)]
    assert psap.wait_for("INVITE").uris("Route") == loose(psap)
    assert "5555550100" not in psap.wait_for("BYE").text
    wait_until_forgotten(network.ecscf)


def test_failover_behind_the_eatf_is_not_cut_short(lab, proxy):
    slow = lab.psap([Receive("INVITE"), Reply(100), Pause(1.5), Reply(200),
                     Receive("ACK"), flows.until_bye()])
    dead = lab.psap(flows.silent())
    network = Network(lab, proxy, dead, default=slow,
                      params={"eatf_timeout": 1000, "silence_timeout": 1000})
    assert network.dial().wait().final.status == 200
    assert len(dead.received("INVITE")) == len(slow.received("INVITE")) == 1


@pytest.mark.parametrize("status", [486, 603])
def test_failover_behind_the_eatf_is_not_repeated(lab, status):
    eatf, psap = lab.socket(name="eatf"), lab.psap(flows.reject(status))
    network = Network(lab, eatf, default=psap)
    caller = network.dial()
    invite = anchor(eatf, network.ecscf)
    eatf.ack(eatf.wait_for(480))
    eatf.reply(invite, 480)
    assert caller.wait().final.status == 480
    assert len(psap.received("INVITE")) == 1
